"""An exponential that compiled loops can vectorise, which they cannot do with the C library's.

Half the time of factoring a GP's kernel went on calls to that one.
"""

import math

import numba
import numpy as np

_ROUNDER = 1.5 * 2.0**52  # Added to a number, it leaves the nearest integer in the last bits.
_LN2_HIGH = float(np.float32(math.log(2)))  # short, so that its multiples are exact
_LN2_LOW = -1.904654299957768e-09
_SERIES = tuple(1 / math.factorial(k) for k in range(13, -1, -1))


# Not a @routine, since reordering its sums would undo them.
@numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True, fastmath={"contract"})
def exp_negative(z: float) -> float:
    """e^−z for z ≥ 0, to the last bit or two; 0 past z = 700.

    With −z = k ln 2 + r it is 2^k e^r, and r is small enough for the power series.
    """
    rounded = _ROUNDER - z * (1 / math.log(2))
    k = rounded - _ROUNDER
    r, total = (-z - k * _LN2_HIGH) - k * _LN2_LOW, 0.0
    for coefficient in _SERIES:
        total = total * r + coefficient
    power = np.int64((np.float64(rounded).view(np.int64) + 1023) << 52).view(np.float64)
    return 0.0 if z > 700.0 else total * power
