"""A log-density kernel as the two C functions that nutpie's sampler calls, with no Python between.

Their last argument points to [the kernel's address, the length of its data, the data].

nutpie cannot be told of a failure: it panics, and leaves threads that crash the interpreter. So a
failure is counted, and a standard normal stands in until `stopping_on_failure` discards the run.
"""

from typing import Any

import numba
import numpy as np
from numba import types

from srgp_pymc.numerics.addresses import address_of, c_address_of, call_at, count_failure
from srgp_pymc.numerics.native import Array, Kernel, kernel, routine

_POINTER = types.CPointer(types.float64)  # type: ignore[attr-defined]
_DONE, _BAD_GRADIENT, _BAD_VALUE = 0, 3, 4  # nutpie takes either of the last two as a divergence


@routine
def _evaluate(size: int, point: Any, gradient: Any, value: Any, given: Any) -> int:
    out, data = np.empty(1 + size), numba.carray(given, 2 + int(given[1]))[2:]
    call_at(int(given[0]), numba.carray(point, size), data, out)
    value[0], total = out[0], 0.0
    for i in range(size):
        gradient[i] = out[1 + i]
        total += out[1 + i]
    if not np.isfinite(out[0]):
        return _BAD_VALUE
    return _DONE if np.isfinite(total) else _BAD_GRADIENT


@kernel
def _density(size: int, point: Any, gradient: Any, value: Any, given: Any) -> int:
    try:
        return _evaluate(size, point, gradient, value, given)
    except Exception:
        count_failure()
    value[0] = 0.0
    for i in range(size):
        value[0] -= point[i] * point[i] / 2
        gradient[i] = -point[i]
    return _DONE


@kernel
def _keep(size: int, _kept: int, point: Any, out: Any, _given: Any) -> int:
    for i in range(size):
        out[i] = point[i]
    return _DONE


def callbacks(function: Kernel, data: Array) -> tuple[int, int, Array]:
    """The addresses of the density and of a function that stores a draw, and their argument."""
    density = c_address_of(_density, types.int64, _POINTER, _POINTER, _POINTER, _POINTER)
    keep = c_address_of(_keep, types.int64, types.int64, _POINTER, _POINTER, _POINTER)
    return density, keep, np.r_[address_of(function), len(data), data]
