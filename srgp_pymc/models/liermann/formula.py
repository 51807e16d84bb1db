"""The depensatory curve's shape from (q, p) by arithmetic alone, so that any graph can hold it.

`numerics.liermann.curve` finds the same roots by search, for arrays of draws.
"""

from functools import cache
from typing import Any

import numpy as np

from srgp_pymc.numerics.liermann.parameters import LN2, LN5, LN10, Q_MAX, Z_AT_Q_MAX, greatest_q
from srgp_pymc.numerics.native import Array

_DEGREE, _NEWTON_STEPS = 17, 4


@cache
def _boundary() -> Array:
    """The z of the power law with a given q, as a series in ±√ln(Q_MAX / q), good to 10⁻¹³."""
    z = 0.75 + 0.25 * np.cos(np.linspace(0, np.pi, 61))
    root = np.sign(z - Z_AT_Q_MAX) * np.sqrt(np.log(Q_MAX / greatest_q(z)))
    return np.polynomial.polynomial.polyfit(root, z, _DEGREE)


def exponent_and_weight(q: Any, p: Any, xp: Any) -> tuple[Any, Any]:
    """d and ln w of the curve with this q, and with z at position p in the range that q allows."""
    q = xp.minimum(q, np.float64(Q_MAX - 1e-12))
    square = xp.log(Q_MAX / xp.maximum(q, 1.0))
    middle: Any = 0.0
    half_width: Any = 0.0
    for even, odd in _boundary().reshape(-1, 2)[::-1]:
        middle, half_width = middle * square + even, half_width * square + odd
    z = xp.minimum(middle + (2 * p - 1) * half_width * xp.sqrt(square), np.float64(1 - 1e-15))
    k = (1 - z) / z

    # (10^d − 1) / (2^d − 1) = (1 − q + 9k) / (q k), by Newton's method on its logarithm.
    target = xp.log((1 - q + 9 * k) / (q * k))
    d = target / LN5
    for _ in range(_NEWTON_STEPS):
        tenth, half = -xp.expm1(-d * LN10), -xp.expm1(-d * LN2)
        d = d - (d * LN5 + xp.log(tenth / half) - target) / (LN10 / tenth - LN2 / half)
    return d, xp.minimum(xp.log(k / -xp.expm1(-d * LN2)) - d * LN2, -1e-15)
