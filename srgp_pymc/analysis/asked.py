"""The spawners and the years that a result is asked for, checked."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from srgp_pymc.data.validate import as_years
from srgp_pymc.display import cell
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note
from srgp_pymc.numerics.native import Array

# Series times years, beyond which one result would not fit in memory.
_MOST_VALUES = 200_000_000


def spawner_values(given: ArrayLike, *, zero: bool = True) -> Array:
    """The spawners that a user asks about, checked."""
    try:
        values = np.atleast_1d(np.asarray(given, dtype=float))
    except (TypeError, ValueError):
        values = np.array([np.nan])
    usable = np.isfinite(values) & (values >= 0 if zero else values > 0)
    if values.ndim != 1 or not values.size or not usable.all():
        least = "zero or more" if zero else "above zero"
        raise SrgpError(f"spawners must be a number or a list of numbers, finite and {least}.")
    return values


def extrapolation_caveat(spawners: Array, observed: Array) -> Note | None:
    """The note for a result asked for above the most spawners observed."""
    beyond = int(np.sum(spawners > observed.max()))
    if not beyond:
        return None
    fact = (
        f"{beyond} of the {len(spawners)} spawner values exceed the most observed "
        f"({cell(observed.max())}). The result there is an extrapolation."
    )
    return Note("spawners_extrapolated", fact, beyond=beyond, most=observed.max())


def given_years(given: ArrayLike | None, first: int, last: int, series: int) -> np.ndarray:
    """The years asked for, or else `first` to `last`, if `series` paths over them fit in memory."""
    times = np.atleast_1d(np.arange(first, last + 1) if given is None else given)
    numbers = times.ndim == 1 and times.size and times.dtype.kind in "iuf"
    if not (numbers and np.isfinite(times).all()):
        raise SrgpError("The years must be one or more finite numbers, as in range(1990, 2031).")
    if len(np.unique(times)) < len(times):
        raise SrgpError("The years repeat. Give each once.")
    if series * len(times) > _MOST_VALUES:
        raise SrgpError(f"{len(times):,} years are too many for these draws. Ask for fewer.")
    return times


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
