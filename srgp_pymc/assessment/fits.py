"""Fits of one stock that answer together, and the choices that hold for all that they say."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import pandas as pd
import xarray as xr

from srgp_pymc.analysis.averaging import AVERAGE, covariates_by_model, mixture
from srgp_pymc.analysis.comparison import WEIGHTS, compare
from srgp_pymc.analysis.curves import LONG_RUN, CovariateValues, CurveDraws
from srgp_pymc.data import StockData
from srgp_pymc.errors import collecting, listing, warn
from srgp_pymc.models.single import SingleStockPlan
from srgp_pymc.notes import Note

PROB = 0.95
"""The probability of every interval in a finding."""
EQUAL = "equal"


@dataclass(frozen=True)
class Fits:
    """Traces by name. The first is the one to show where there is room for only one."""

    traces: Mapping[str, xr.DataTree]
    bias_correct: bool = False
    covariates: Mapping[str, float] = field(default_factory=dict)
    """The values at which curves hold, where not the means."""
    weighting: str = "pseudo_bma"
    evidence: str | None = None
    names: Mapping[str, str] = field(default_factory=dict)
    """What to call any of the fits, in place of its title."""

    def __getstate__(self) -> dict[str, Any]:
        """For another process, which rebuilds the plans from the traces."""
        return {name: value for name, value in vars(self).items() if name != "plans"}

    @cached_property
    def plans(self) -> dict[str, SingleStockPlan]:
        return {name: CurveDraws(idata).plan for name, idata in self.traces.items()}

    @property
    def data(self) -> StockData:
        return self.plans[self.first].data

    @property
    def first(self) -> str:
        return next(iter(self.traces))

    @property
    def several(self) -> bool:
        return len(self.traces) > 1

    @property
    def lead(self) -> str:
        """The name under which they answer: that of their average, or of the one fit."""
        return AVERAGE if self.several else self.first

    def only(self, name: str) -> Self:
        """One of the fits by itself."""
        stated = self.stated[name] or {}
        return replace(self, traces={name: self.traces[name]}, covariates=stated)

    @cached_property
    def labels(self) -> dict[str, str]:
        """What to call each fit: its title, or its name if another has that title."""
        titles = {
            name: f"{plan.title} with {listing(plan.effects)}" if plan.effects else plan.title
            for name, plan in self.plans.items()
        }
        uses = Counter(titles.values())
        labels = {name: name if uses[title] > 1 else title for name, title in titles.items()}
        return labels | {AVERAGE: AVERAGE} | dict(self.names)

    @cached_property
    def stated(self) -> dict[str, CovariateValues]:
        """Each fit's share of `covariates`."""
        return covariates_by_model(self.traces, self.covariates)

    @property
    def unranked(self) -> str | None:
        """Why the fits cannot be compared, if they cannot."""
        return next(filter(None, (plan.no_scores for plan in self.plans.values())), None)

    @cached_property
    def comparison(self) -> pd.DataFrame:
        return compare(self.traces, evidence=self.evidence)

    @cached_property
    def weights(self) -> tuple[str, pd.Series]:
        """How the models are averaged, and each one's weight."""
        if self.weighting == EQUAL or self.unranked or not self.several:
            return EQUAL, pd.Series(1 / len(self.traces), list(self.traces))
        method = self.weighting
        if self.comparison[WEIGHTS[method]].isna().any():
            fact = "A model has no evidence, so the average is weighted by pseudo-BMA+ instead."
            warn(Note("weights_replaced", fact, asked=method))
            method = "pseudo_bma"
        return method, self.comparison[WEIGHTS[method]]

    @property
    def curve(self) -> str:
        """Which recruitment the curves stand for."""
        return "mean" if self.bias_correct else "median"

    @cached_property
    def productivity(self) -> str | None:
        """The years or regime that the results hold at, or "long-run"; None if none varies."""
        stated = (CurveDraws(idata).attrs.get("productivity") for idata in self.traces.values())
        levels = list(dict.fromkeys(filter(None, stated)))
        named = [level for level in levels if level != LONG_RUN]
        return " or ".join(named or levels) or None

    def together[T](self, advice: Callable[..., T], **options: Any) -> T:
        """What the one fit gives, or the average of several.

        `advice` is a function such as `stock_status`. Its notes are dropped, since the finding
        that is made of it holds the same doubts as numbers.
        """
        weights = self.weights[1]
        with collecting():
            return advice(self.traces, weights=weights, covariates=self.covariates, **options)

    def by_model[T](self, advice: Callable[..., T], **options: Any) -> dict[str, T]:
        """`together` under the name `lead`, and then what each of several fits gives alone."""
        alone = {name: self.only(name) for name in self.traces} if self.several else {}
        every = {self.lead: self} | alone
        return {name: fits.together(advice, **options) for name, fits in every.items()}

    def with_average(self, draws: dict[str, xr.Dataset], seed: int = 0) -> dict[str, xr.Dataset]:
        """Each fit's draws of a result, followed by their mixture if there are several."""
        return draws | ({AVERAGE: mixture(draws, self.weights[1], seed)} if self.several else {})
