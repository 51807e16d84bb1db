"""All that a projection needs of each draw, in a form that mixes over models."""

import numpy as np
import xarray as xr

from srgp_pymc.analysis.advice.basis import Basis
from srgp_pymc.analysis.advice.limit import Limit
from srgp_pymc.analysis.advice.recruitment import HELD, Recruitment
from srgp_pymc.analysis.curves import CurveDraws
from srgp_pymc.analysis.results import as_draws
from srgp_pymc.models.history import History
from srgp_pymc.numerics.native import Array


def starting_point(basis: Basis, limit: Limit, past: np.ndarray, start: float | None) -> xr.Dataset:
    """Each draw's `curve`, `limit` and noise, and its `spawners` and `recruits` in `past` years."""

    def analyse(trace: xr.DataTree, curves: CurveDraws) -> xr.Dataset:
        f, every = curves.realise(basis.rng())[0], np.arange(curves.draws)
        table = Recruitment.of(curves, f, basis.rescaling)
        fitted = np.column_stack([f(np.full(curves.draws, x), every) for x in curves.x.T])
        values = {
            "limit": limit.of(curves, table),
            "state": curves.last_state(fitted, basis.rng(4)),
            **{name: np.array(value) for name, value in vars(curves.noise).items()},
        }
        shape = curves.draws, len(past)
        before = {
            k: np.broadcast_to(v, shape).copy() for k, v in _past(curves.history, past, start)
        }
        nodes = {"node": np.arange(table.values.shape[1])}
        found = as_draws(trace, values | before, {"past": past})
        return found.merge(as_draws(trace, {"curve": table.values}, nodes))

    held = any(fit.flexible for fit in basis.fits)
    return basis.answer(analyse).assign_attrs(beyond=HELD if held else "")


def _past(history: History, years: np.ndarray, start: float | None) -> list[tuple[str, Array]]:
    """Spawners, with gaps bridged, and the recruits that are known."""
    if start is not None:
        return [("spawners", np.array(start)), ("recruits", np.array(np.nan))]
    place = np.searchsorted(history.year, years)
    spawners = np.array([np.interp(years, history.year, row) for row in history.spawners])
    recruits = np.where(history.year[place] == years, history.recruits[:, place], np.nan)
    return [("spawners", spawners), ("recruits", recruits)]
