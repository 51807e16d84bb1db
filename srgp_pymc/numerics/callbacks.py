"""A log-density kernel as the two C functions that nutpie's sampler calls, with no Python between.

Their last argument points to [the kernel's address, the length of its data, the data].
"""

from typing import Any

import numba
import numpy as np
from numba.core import types

from srgp_pymc.numerics.native import Array, Kernel, call_at, compiled, kernel

_POINTER = types.CPointer(types.float64)  # type: ignore[attr-defined]
_BAD_GRADIENT, _BAD_VALUE = 3, 4  # nutpie takes either as a divergence


@kernel
def _density(size: int, point: Any, gradient: Any, value: Any, given: Any) -> int:
    out, data = np.empty(1 + size), numba.carray(given, 2 + int(given[1]))[2:]
    call_at(int(given[0]), numba.carray(point, size), data, out)
    value[0], total = out[0], 0.0
    for i in range(size):
        gradient[i] = out[1 + i]
        total += out[1 + i]
    return _BAD_VALUE if not np.isfinite(out[0]) else 0 if np.isfinite(total) else _BAD_GRADIENT


@kernel
def _keep(size: int, _kept: int, point: Any, out: Any, _given: Any) -> int:
    for i in range(size):
        out[i] = point[i]
    return 0


def callbacks(function: Kernel, data: Array) -> tuple[int, int, Array]:
    """The addresses of the density and of a function that stores a draw, and their argument."""
    density = compiled(_density, (types.int64, *[_POINTER] * 4))
    keep = compiled(_keep, (types.int64, types.int64, *[_POINTER] * 3))
    return density.address, keep.address, np.r_[compiled(function).address, len(data), data]
