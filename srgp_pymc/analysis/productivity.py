"""Productivity through time, and results that hold at that of stated years."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from srgp_pymc.analysis.asked import given_years
from srgp_pymc.analysis.curves import STATED_YEARS, CurveDraws
from srgp_pymc.analysis.families import by_family
from srgp_pymc.analysis.results import as_draws
from srgp_pymc.analysis.shown import shown
from srgp_pymc.errors import SrgpError
from srgp_pymc.renamed import formerly

RECENT_BROODS = 5


@formerly("idata")
@shown
@by_family
def productivity(
    source: xr.DataTree, years: ArrayLike | None = None, *, seed: int | None = 0
) -> xr.Dataset:
    """Draws of a(t), the log of recruits per spawner when spawners are few, year by year.

    Each draw is a whole path, so differences between years are right. The steps of any regimes are
    in the path.

    Parameters
    ----------
    source
        A trace of one stock with ``noise="drift"``, or of Hartmann's models.
    years
        Any times, gaps and future years too; by default each year of the data's span.
    seed
        As for `predict`. In Hartmann's models, the draws for one seed belong with those of
        `interactions`, `discrepancy` and `reference_points`.

    Returns
    -------
    xarray.Dataset
        `a` by year and its long-run mean `ln_alpha`, if the curve has a value at the origin;
        Hartmann's models give them by stock. One stock has `deviation` too, the log of that year's
        expected recruitment over the long-run level at any spawners. The coordinate `observed` says
        in which years there are data.
    """
    curves, rng = _drifting(source, "productivity"), np.random.default_rng(seed)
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
    result = as_draws(source, variables, {"year": times}, notes, model=curves.plan.title)
    return result.assign_coords(observed=("year", np.isin(times, data.year)))


@formerly("idata")
def at_productivity(source: xr.DataTree, years: ArrayLike | str = "recent") -> xr.DataTree:
    """A trace with drifting productivity, read at the mean productivity of some years.

    Parameters
    ----------
    source
        A trace of one stock with ``noise="drift"``.
    years
        Brood years, or ``"recent"`` for the last five with data.

    Returns
    -------
    xarray.DataTree
        A trace whose curves, π, reproductive rate, reference points, yields and goals hold at that
        productivity, and not at the long-run one, and say so. Forecasts, residuals and comparisons
        do not change.
    """
    data = _drifting(source, "at_productivity").data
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
    stated = source.copy()
    stated["posterior"].attrs = source["posterior"].attrs | {STATED_YEARS: times}
    return stated


def _drifting(idata: xr.DataTree, caller: str) -> CurveDraws:
    curves = CurveDraws(idata, long_run=True)
    if not curves.drifts:
        raise SrgpError(
            f'{caller} needs a model with noise="drift", or one of Hartmann\'s, and this is of '
            f'{curves.plan.name} without it. Fit again with noise="drift".'
        )
    return curves
