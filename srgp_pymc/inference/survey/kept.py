"""A survey's rows in a checkpoint."""

from collections.abc import Mapping
from typing import Any

from srgp_pymc.data import StockData
from srgp_pymc.errors import SrgpError
from srgp_pymc.inference.checkpoint import Checkpoint, fingerprint, keyed_model, keyed_stock
from srgp_pymc.inference.survey.columns import Row, columns_for
from srgp_pymc.inference.survey.released import released_rows
from srgp_pymc.inference.survey.settings import Settings

REVISION = 1
"""Raise this when a correction changes a row for the same data, priors and options."""


class KeptRows:
    """The rows of these stocks, by name."""

    def __init__(
        self, checkpoint: Checkpoint, stocks: Mapping[str, StockData], settings: Settings
    ) -> None:
        self._checkpoint = checkpoint
        self._keys = {name: _key(stock, settings) for name, stock in stocks.items()}
        self.held = {name: row for name, key in self._keys.items() if (row := checkpoint.get(key))}
        missing = {name: stock for name, stock in stocks.items() if name not in self.held}
        whole, outdated = released_rows(checkpoint, missing, settings)
        self.outdated = outdated
        """Rows whose reference points must be worked out again."""
        self.held |= whole

    def keep(self, key: str, result: Row) -> None:
        """Keep a stock's row, unless it failed through no fault of the data."""
        if not result.get("retry"):
            self._checkpoint.add(self._keys[key], result)


def _key(stock: StockData, settings: Settings) -> str:
    models: list[Any] = []
    for model in settings.models:
        try:
            plan = settings.plan(model, stock)
        except SrgpError as error:  # The row gives this as its reason.
            models.append(str(error))
        else:
            tuning = {"tune": plan.tune, "target_accept": plan.target_accept}
            models.append([keyed_model(plan), tuning | settings.sampler])
    recipe = {key: getattr(settings, key) for key in ("method", "seed", "bias_correct")}
    columns = columns_for(settings.method)
    return fingerprint(REVISION, recipe, models, columns, keyed_stock(stock))
