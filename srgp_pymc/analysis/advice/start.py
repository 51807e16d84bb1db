"""All that a projection needs of each draw, in a form that mixes over models."""

import numpy as np
import xarray as xr

from srgp_pymc.analysis.advice.basis import Basis, count, flat
from srgp_pymc.analysis.advice.deviations import Deviations, Resampled, Series, autocorrelation
from srgp_pymc.analysis.advice.limit import Limit
from srgp_pymc.analysis.advice.recruitment import Recruitment, held_caveat
from srgp_pymc.analysis.curves import CurveDraws
from srgp_pymc.analysis.noise import Noise
from srgp_pymc.analysis.results import as_draws
from srgp_pymc.models.history import History
from srgp_pymc.numerics.native import Array


def starting_point(
    basis: Basis, limit: Limit, past: np.ndarray, start: float | None, draws: int | None
) -> xr.Dataset:
    """Each draw's `curve`, `limit` and noise, and its `spawners` and `recruits` in `past` years.

    Given a number of `draws`, at most that many are kept, evenly spaced.
    """

    def analyse(trace: xr.DataTree, curves: CurveDraws) -> xr.Dataset:
        f, every = curves.realise(basis.rng())[0], np.arange(curves.draws)
        table = Recruitment.of(curves, f, basis.rescaling)
        fitted = np.column_stack([f(np.full(curves.draws, x), every) for x in curves.x.T])
        values = {
            "limit": limit.of(curves, table),
            "held": table.held,
            "state": curves.last_state(fitted, basis.rng(4)),
            **{name: np.array(value) for name, value in vars(curves.noise).items()},
        }
        shape = curves.draws, len(past)
        before = {
            k: np.broadcast_to(v, shape).copy() for k, v in _past(curves.history, past, start)
        }
        nodes = {"node": np.arange(table.values.shape[1])}
        found = as_draws(trace, values | before, {"past": past})
        broods = {"brood": curves.data.year}
        found = found.merge(as_draws(trace, {"residuals": curves.residuals(fitted)}, broods))
        return found.merge(as_draws(trace, {"curve": table.values}, nodes))

    begun = basis.answer(analyse)
    if draws is not None:
        begun = thinned(begun, count("draws", draws))
    return begun.assign_attrs(beyond=held_caveat(basis.fits, flat(begun, "held")))


def thinned(begun: xr.Dataset, draws: int) -> xr.Dataset:
    """At most this many draws, evenly spaced."""
    each = min(max(draws // begun.sizes["chain"], 1), begun.sizes["draw"])
    return begun.isel(draw=np.linspace(0, begun.sizes["draw"] - 1, each).astype(int))


def with_residual_runs(basis: Basis, begun: xr.Dataset) -> xr.Dataset:
    """Give each draw of a model with independent years its residuals' autocorrelation, as AR(1)."""
    if not basis.data.has_years:
        return begun
    rho = begun["rho"]
    own = autocorrelation(flat(begun, "residuals"), basis.data.year).reshape(rho.shape)
    return begun.assign(rho=rho.where(rho != 0, own))


def recruitment_of(basis: Basis, begun: xr.Dataset) -> Recruitment:
    """The curves of a `starting_point`."""
    return Recruitment(flat(begun, "curve"), basis.data, flat(begun, "held"))


def deviations_of(basis: Basis, begun: xr.Dataset, *, resample: bool) -> Series:
    """The good and poor years that follow a `starting_point`."""
    noise = Noise(*(flat(begun, name) for name in ("sigma", "rho", "share")))
    if resample:
        return Resampled.of(noise, flat(begun, "residuals"), basis.data.year, basis.rng(2))
    return Deviations(noise, flat(begun, "state"), int(basis.data.year[-1]), basis.rng(2))


def _past(history: History, years: np.ndarray, start: float | None) -> list[tuple[str, Array]]:
    """Spawners, with gaps bridged, and the recruits that are known."""
    if start is not None:
        return [("spawners", np.array(start)), ("recruits", np.array(np.nan))]
    place = np.searchsorted(history.year, years)
    spawners = np.array([np.interp(years, history.year, row) for row in history.spawners])
    recruits = np.where(history.year[place] == years, history.recruits[:, place], np.nan)
    return [("spawners", spawners), ("recruits", recruits)]
