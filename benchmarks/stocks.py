"""The real series of the prediction test, in two halves: one to tune on, and one to report on."""

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components

import srgp_pymc as srgp
from srgp_pymc.inference.trials import FEWEST_YEARS

_ALIKE, _SHARED_YEARS = 0.9, 10


def halves() -> tuple[dict[str, srgp.StockData], dict[str, srgp.StockData]]:
    """The Myers and British Columbia series of 20 years or more, with copies on the same side.

    Two series of a species are copies of one population if their log spawners, or their log
    recruits, correlate by over 0.9 in ten or more shared years. Populations are dealt out in turn.
    """
    every = srgp.datasets.myers() | srgp.datasets.bc_salmon()
    stocks = [stock for stock in every.values() if len(stock) >= FEWEST_YEARS]
    species = np.array([str(stock.species) for stock in stocks])
    alike = np.zeros((len(stocks),) * 2, bool)
    for column in ("spawners", "recruits"):
        logs = pd.DataFrame([pd.Series(np.log(getattr(s, column)), s.year) for s in stocks]).T
        alike |= logs.corr(min_periods=_SHARED_YEARS).to_numpy() > _ALIKE
    _, population = connected_components(alike & (species[:, None] == species))
    tuning, rest = (
        {str(s.name): s for s, own in zip(stocks, population, strict=True) if own % 2 == side}
        for side in (0, 1)
    )
    return tuning, rest
