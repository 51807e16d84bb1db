"""Productivity through time, and results that hold at that of stated years."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from srgp_pymc.analysis.asked import given_years
from srgp_pymc.analysis.curves import STATED_YEARS, CurveDraws
from srgp_pymc.analysis.families import by_family
from srgp_pymc.analysis.results import as_draws
from srgp_pymc.errors import SrgpError

RECENT_BROODS = 5


@by_family
def productivity(
    idata: xr.DataTree, years: ArrayLike | None = None, *, seed: int | None = 0
) -> xr.Dataset:
    """Draws of a(t), the log of recruits per spawner when spawners are few, year by year.

    Each draw is a whole path, so differences between years are right. `years` are any times, gaps
    and future years too; by default each year of the data's span. The coordinate `observed` says
    in which years there are data.

    A single-stock model needs ``noise="drift"``. It gives `deviation`, the log of that year's
    expected recruitment over the long-run level at any spawners; and, if its curve has a value at
    the origin, `a` and its long-run mean `ln_alpha`. The steps of any regimes are in the path.

    Hartmann's models give `a` and `ln_alpha` by stock. For one `seed` their draws belong with
    those of `interactions`, `discrepancy` and `reference_points`.
    """
    curves, rng = _drifting(idata, "productivity"), np.random.default_rng(seed)
    data, form = curves.data, curves.plan.form
    times = given_years(years, data.year[0], data.year[-1], curves.draws)
    has_origin = not (form.no_origin or form.exponent)
    residuals, drawn = curves.with_residuals([0.0] * has_origin, rng)
    path = curves.noise.path(residuals, data.year, times, rng)
    path += curves.plan.regimes.term(curves.params, times)
    variables, notes = {"deviation": path}, []
    if has_origin:
        long_run = drawn[:, -1:] - curves.regime_level
        variables |= {"a": long_run + path, "ln_alpha": long_run[:, 0]}
        notes = [curves.spr0_caveat]
    result = as_draws(idata, variables, {"year": times}, notes, model=curves.plan.title)
    return result.assign_coords(observed=("year", np.isin(times, data.year)))


def at_productivity(idata: xr.DataTree, years: ArrayLike | str = "recent") -> xr.DataTree:
    """The trace of a model with ``noise="drift"``, read at the mean productivity of `years`.

    Curves, π, the reproductive rate, reference points, yields and goals of the result then hold
    at that productivity, and not at the long-run one, and say so. ``"recent"`` is the last five
    broods with data. Forecasts, residuals and comparisons do not change.
    """
    data = _drifting(idata, "at_productivity").data
    if isinstance(years, str):
        if years != "recent":
            raise SrgpError(f"years must be brood years or 'recent', not {years!r}.")
        years = data.year[-RECENT_BROODS:]
    times = np.sort(given_years(years, data.year[0], data.year[-1], 1))
    if times[0] < data.year[0] or times[-1] > data.year[-1]:
        raise SrgpError(
            f"The data show productivity from {data.year[0]} to {data.year[-1]}. Choose years "
            "within those."
        )
    stated = idata.copy()
    stated["posterior"].attrs = idata["posterior"].attrs | {STATED_YEARS: times}
    return stated


def _drifting(idata: xr.DataTree, caller: str) -> CurveDraws:
    curves = CurveDraws(idata, long_run=True)
    if not curves.drifts:
        raise SrgpError(
            f'{caller} needs a model with noise="drift", or one of Hartmann\'s, and this is of '
            f'{curves.plan.name} without it. Fit again with noise="drift".'
        )
    return curves
