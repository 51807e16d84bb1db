"""The coming broods that a forecast is asked for, checked."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from srgp_pymc.analysis.curves import spawner_values
from srgp_pymc.data.validate import as_years
from srgp_pymc.errors import SrgpError
from srgp_pymc.numerics.native import Array


def coming_spawners(spawners: Any, *, zero: bool = False) -> Array:
    """One stock's spawners, a value for each brood."""
    if isinstance(spawners, Mapping):
        raise SrgpError("Give spawners as a list, one value a year, and the years as years=.")
    return spawner_values(spawners, zero=zero)


def coming_years(given: ArrayLike | None, count: int, last: int, step: int) -> np.ndarray:
    """The years of `count` broods after `last`: those given, or else the next ones."""
    if given is None:
        return last + step * np.arange(1, count + 1)
    years = as_years(np.atleast_1d(given))
    if len(years) != count or np.any(np.diff(years, prepend=last) <= 0):
        raise SrgpError(
            f"years must be {count} rising years after {last}, one for each value of spawners."
        )
    return years
