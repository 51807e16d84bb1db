"""Compiled kernels with one signature, ``f(theta, data, out)`` on flat float64 vectors.

``theta`` holds what varies between calls and ``data`` what does not, sizes and flags included,
so one compiled kernel serves every data set. A log-density kernel writes its value to
``out[0]`` and its gradient in ``theta`` to ``out[1:]``; minus infinity rejects the point.

Callers reach a kernel by its address. It is therefore compiled once, and not again inside each
PyMC graph, and a cached graph can never hold an outdated copy of it. A kernel that fails raises
an `OutOfMemoryError` in its caller (`addresses`).
"""

from collections.abc import Callable
from typing import Any, cast

import numba
import numpy as np
from numpy.typing import ArrayLike, NDArray

from srgp_pymc.numerics.addresses import address_of, call_at
from srgp_pymc.numerics.caching import cached

type Array = NDArray[np.float64]
type Kernel = Callable[[Array, Array, Array], None]

# Reordering sums lets loops vectorise; infinities and NaNs keep their meaning. Inlining
# leaves one copy of each loop in a kernel. Otherwise a process that has just compiled it calls
# other copies than one that loads it from disk, and rounding makes a seed's results differ.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "forceinline": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "arcp", "nsz"},
}


def kernel[F: Callable[..., Any]](function: F) -> F:
    """Compile a function on first use, cache it on disk, and let Python call it."""
    return cached(numba.njit(**_OPTIONS)(function))


def routine[F: Callable[..., Any]](function: F) -> F:
    """Compile a function that only other compiled functions call (quicker to build)."""
    return numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function)


def fragment[F: Callable[..., Any]](function: F) -> F:
    """A large routine that is pasted into its callers, and so never optimised on its own."""
    return numba.njit(inline="always", **_OPTIONS)(function)


@kernel
def _rows(address: int, thetas: Array, data: Array, out: Array) -> None:
    for row in range(len(thetas)):
        call_at(address, thetas[row], data[row % len(data)], out[row])


def being_recorded(values: Any) -> bool:
    """Whether these are on a `tape`, which will need their gradient."""
    return hasattr(values, "through")


def each(function: Kernel, thetas: ArrayLike, data: ArrayLike, size: int) -> Array:
    """Run a kernel on every row of ``thetas``; returns an array of shape (rows, size).

    ``data`` is one vector, or has a row for each of theirs.
    """
    if being_recorded(thetas):
        return cast(Any, thetas).through(function, data, size)
    rows = np.require(thetas, np.float64, ["C", "W"])
    out = np.zeros((len(rows), size))
    given = np.require(np.atleast_2d(data), np.float64, ["C", "W"])
    _rows(address_of(function), rows, given, out)
    return out
