"""Draws that the data only bound, and what can still be said of their quantiles.

A result marks them with two coordinates. ``<name>_censored`` is 1 where the draw's true value is
at least ``<name>_bound``, −1 where it is at most that, and 0 where the bound is the value itself.
"""

import numpy as np
import xarray as xr

from srgp_pymc.errors import warn
from srgp_pymc.notes import Note
from srgp_pymc.numerics.native import Array

SIDE, BOUND = "{}_censored", "{}_bound"
_SLACK = 0.1
"""How far the censored draws may be able to move a quantile before it counts as a bound."""


def bounded(draws: xr.Dataset, name: str) -> tuple[Array, np.ndarray]:
    """A variable's draws with each censored one at its bound, and the side of each."""
    variables = draws.variables
    values = variables[name].values.astype(float)
    if SIDE.format(name) in variables:
        side, bound = (variables[form.format(name)].values for form in (SIDE, BOUND))
        exact = side == 0
        if values.shape == side.shape and np.array_equal(values[exact], bound[exact], True):
            return bound, side
        fact = (
            f"{name} has been changed, so its censored draws are no longer allowed for. Summarize "
            "the result as it came, and convert the summary."
        )
        warn(Note("censoring_lost", fact, quantity=name))
    return values, np.zeros(values.shape, np.int8)


def open_sides(values: Array, side: np.ndarray, levels: Array) -> Array:
    """Each quantile of positive `values`: 1 if only a lower bound, −1 if an upper one, else 0."""
    ranks = np.rint(levels * (len(values) - 1)).astype(int)

    def moved(to: float, which: int) -> Array:
        return np.sort(np.where(side == which, to, values))[ranks]

    reading = np.sort(values)[ranks]
    higher = (moved(np.inf, 1) > reading * (1 + _SLACK)) & (levels >= 0.5)
    lower = (moved(0.0, -1) < reading / (1 + _SLACK)) & (levels <= 0.5)
    return np.where(higher, 1.0, np.where(lower, -1.0, 0.0))
