"""The shape of the depensatory Beverton-Holt curve from (q, p), with its gradient.

p in (0, 1) places z within the range that q allows, z = z_low + p (z_high − z_low), so that any
prior on q stays exactly that prior. The shape is d and ln w in R*/R = 1 − w + w x^−d.
"""

import math

from srgp_pymc.numerics.liermann.parameters import (
    LN2,
    LN10,
    Q_MAX,
    exponent,
    log_weight,
    odds_range,
)
from srgp_pymc.numerics.native import Array, kernel, routine

D, LN_W, Z = range(3)


@routine
def _bound_slope(q: float, k: float) -> float:
    """dz/dq along the power-law boundary, where ln q = ln(1 + 9k) − log2(10) ln(1 + k)."""
    if q <= 1:
        return 0.0
    return -1 / ((1 + k) ** 2 * q * (9 / (1 + 9 * k) - LN10 / LN2 / (1 + k)))


@kernel
def shape(theta: Array, data: Array, out: Array) -> None:
    """d, ln w or z, as ``data[0]`` chooses, and its gradient in theta = (q, p)."""
    # A sampler's transform can round onto a bound, where the curve is only a limit.
    q = min(max(theta[0], 1e-200), Q_MAX - 1e-12)
    p = min(max(theta[1], 0.0), 1 - 1e-15)
    low, high = odds_range(q)
    width = 1 / (1 + low) - 1 / (1 + high)
    z = 1 / (1 + high) + p * width
    z_by_q = p * _bound_slope(q, low) + (1 - p) * _bound_slope(q, high)
    if data[0] == Z:
        out[0], out[1], out[2] = z, z_by_q, width
        return
    k = (1 - z if z < 0.9 else low / (1 + low) + (1 - p) * width) / z
    ln_k_by_z = -1 / (k * z * z)
    d = exponent(q, math.log(k))
    # d solves ln G(d) = ln(1 − q + 9k) − ln q − ln k.
    half = -math.expm1(-d * LN2)
    slope = LN10 / -math.expm1(-d * LN10) - LN2 / half
    gap = 9 * k - (q - 1)
    d_by_z = (q - 1) / gap * ln_k_by_z / slope
    d_by_q = -(1 / gap + 1 / q) / slope
    value, by_q, by_z = d, d_by_q, d_by_z
    if data[0] == LN_W:
        value = min(log_weight(d, math.log(k)), -1e-15)
        by_q, by_z = -LN2 / half * d_by_q, ln_k_by_z - LN2 / half * d_by_z
    out[0], out[1], out[2] = value, by_q + by_z * z_by_q, by_z * width
