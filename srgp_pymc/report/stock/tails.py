"""Intervals whose ends do not move with the seed.

An end that lies in a thin tail rests on a few curves. Each draw of a GP's parameters gives any
number of curves, so the mend is to draw more of those.
"""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd
import xarray as xr

from srgp_pymc.analysis.censoring import bounded
from srgp_pymc.report.plots.reference import tabulate_points
from srgp_pymc.report.sections.points import FAR_ABOVE, FAR_BELOW

_QUOTED = ("msy", "b_msy", "allee_threshold")
_ENDS = ["lower", "upper", "lower_censored", "upper_censored"]
_STEADY = 1.2  # the ratio of an end two Monte Carlo errors up to the same two errors down
_LOOSE = 1.5  # the same ratio, above which an end is still in doubt with more curves
_CURVES = 8  # for each draw, if one is too few

type Draws = Mapping[str, xr.Dataset]


def steady_table(
    draws: Draws, lead: str, again: Callable[[int], Draws] | None, prob: float
) -> pd.DataFrame:
    """`tabulate_points`, with more curves behind the ends if those quoted of `lead` need them.

    ``again(seed)`` gives new curves from the same traces. Formulas have none. The attribute
    `loose` names the points with an end that may still move.
    """
    table = tabulate_points(draws, prob)
    if again and any(_play(draws[lead], name, prob) > _STEADY for name in _QUOTED):
        rounds = [draws, *map(again, range(1, _CURVES))]
        pooled = {name: xr.concat([found[name] for found in rounds], "draw") for name in draws}
        ends = tabulate_points(pooled, prob)[_ENDS]
        table[_ENDS] = ends.where(table["median"].notna(), table[_ENDS], axis=0)
        table.attrs["loose"] = [
            k for k in _QUOTED if _play(pooled[lead], k, prob, _CURVES) > _LOOSE
        ]
    return table


def _play(draws: xr.Dataset, name: str, prob: float, curves: int = 1) -> float:
    """The ratio by which Monte Carlo error could move a quoted end, with `curves` to a draw."""
    values = bounded(draws, name)[0]
    known, tail = values[np.isfinite(values)], (1 - prob) / 2
    if len(known) < values.size / 2 or (median := np.median(known)) == 0:
        return 1.0
    errors = 2 * np.sqrt(tail * (1 - tail) * curves / len(known)) * np.array([-1, 1])
    ends = np.quantile(known, np.add.outer([tail, 1 - tail], errors).clip(0, 1))
    low, high = ends.clip(median / FAR_BELOW, median * FAR_ABOVE).T
    return float(np.max(high / low))
