"""Intervals whose ends do not move with the seed.

An end that lies in a thin tail rests on a few curves. Each draw of a GP's parameters gives any
number of curves, so the mend is to draw more of those.
"""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd
import xarray as xr

from srgp_pymc.analysis.censoring import bounded
from srgp_pymc.assessment.points import FAR_ABOVE, FAR_BELOW, tabulate_points

_QUOTED = ("msy", "b_msy", "allee_threshold")
_ENDS = ["lower", "upper", "lower_censored", "upper_censored"]
_DRAW_MORE_OVER = 1.2
_STILL_ROUGH_OVER = 1.5
"""Two thresholds on `_monte_carlo_spread`: with one curve to a draw, and with more."""
_CURVES_A_DRAW = 8

type Draws = Mapping[str, xr.Dataset]


def steady_table(
    draws: Draws, lead: str, again: Callable[[int], Draws] | None, prob: float
) -> tuple[pd.DataFrame, list[str]]:
    """`tabulate_points`, with more curves behind the ends if those quoted of `lead` need them.

    ``again(seed)`` gives new curves from the same traces. Formulas have none. Also gives the
    points with an end that may still move.
    """
    table = tabulate_points(draws, prob)
    spread = max(_monte_carlo_spread(draws[lead], name, prob) for name in _QUOTED)
    if again is None or spread <= _DRAW_MORE_OVER:
        return table, []
    rounds = [draws, *map(again, range(1, _CURVES_A_DRAW))]
    pooled = {name: xr.concat([found[name] for found in rounds], "draw") for name in draws}
    ends = tabulate_points(pooled, prob)[_ENDS]
    table[_ENDS] = ends.where(table["median"].notna(), table[_ENDS], axis=0)
    return table, [
        name
        for name in _QUOTED
        if _monte_carlo_spread(pooled[lead], name, prob, _CURVES_A_DRAW) > _STILL_ROUGH_OVER
    ]


def _monte_carlo_spread(draws: xr.Dataset, name: str, prob: float, curves: int = 1) -> float:
    """A quoted end two Monte Carlo errors up, over the same two down, with `curves` to a draw."""
    values = bounded(draws, name)[0]
    known, tail = values[np.isfinite(values)], (1 - prob) / 2
    if len(known) < values.size / 2 or (median := np.median(known)) == 0:
        return 1.0
    errors = 2 * np.sqrt(tail * (1 - tail) * curves / len(known)) * np.array([-1, 1])
    ends = np.quantile(known, np.add.outer([tail, 1 - tail], errors).clip(0, 1))
    low, high = ends.clip(median / FAR_BELOW, median * FAR_ABOVE).T
    return float(np.max(high / low))
