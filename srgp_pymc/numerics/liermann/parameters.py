"""The depensatory Beverton-Holt curve R = a S^d / (b^d + S^d) in terms of R*, z and q.

With S* the largest spawner abundance, R* = R(S*), z = R(S*/2) / R*, and q is R(S*/10) over what
the ordinary Beverton-Holt curve with the same R* and z gives there (Liermann and Hilborn 1997).
Everything here is written in the odds k = (1 − z) / z and in x = S / S*, where

    R* / R = 1 + k (x^−d − 1) / (2^d − 1)
    q = (1 + 9k) / (1 + k G(d)),   G(d) = (10^d − 1) / (2^d − 1).

k travels as its logarithm, because the curve keeps changing long after z has rounded to 1: it
tends to a step, and d to infinity.
"""

import math

import numpy as np

from srgp_pymc.numerics.native import Array, kernel, routine

LN2, LN5, LN9, LN10 = (math.log(number) for number in (2, 5, 9, 10))
_POWER = LN10 / LN2

# A finite asymptote needs z > 2^−d. On that boundary the curve is the power law x^d, and
# q = (1 + 9k) / (1 + k)^log2(10), whose derivative in k vanishes at one point.
_K_AT_Q_MAX = (9 - _POWER) / (9 * (_POWER - 1))
Z_AT_Q_MAX = 1 / (1 + _K_AT_Q_MAX)
Q_MAX = (1 + 9 * _K_AT_Q_MAX) / (1 + _K_AT_Q_MAX) ** _POWER


@routine
def log_expm1(value: float) -> float:
    """ln(e^value − 1), for a positive value of any size."""
    return value + math.log(-math.expm1(-value))


@routine
def softplus(value: float) -> float:
    """ln(1 + e^value), for a value of any size."""
    return max(value, 0.0) + math.log1p(math.exp(-abs(value)))


@routine
def _boundary_odds(ln_q: float, outside: float) -> float:
    """The k between ``outside`` and the peak at which the power law has this q."""
    inside = _K_AT_Q_MAX
    for _ in range(64):
        middle = (inside + outside) / 2
        if math.log1p(9 * middle) - _POWER * math.log1p(middle) >= ln_q:
            inside = middle
        else:
            outside = middle
    return inside


@kernel
def odds_range(q: float) -> tuple[float, float]:
    """The least and greatest k that a curve with this q can have, for z in [0.5, 1)."""
    if q <= 1:
        return 0.0, 1.0
    return _boundary_odds(math.log(q), 0.0), _boundary_odds(math.log(q), 1.0)


@kernel
def exponent(q: float, ln_k: float) -> float:
    """The d of the curve with this q and k, which must be within `odds_range`.

    ln G is convex and above d ln 5, so Newton's method falls to the root from that bound.
    """
    if q == 1:
        return 1.0
    if q < 1:
        ln_rest = math.log1p(-q) - ln_k
        target = LN9 + softplus(ln_rest - LN9) - math.log(q)
    else:
        target = math.log((9 - (q - 1) * math.exp(-ln_k)) / q)
    d = target / LN5
    for _ in range(50):
        tenth, half = -math.expm1(-d * LN10), -math.expm1(-d * LN2)
        slope = LN10 / tenth - LN2 / half
        step = (d * LN5 + math.log(tenth / half) - target) / slope
        if not step < d:  # rounding, where the root is within 1e-15 of zero
            break
        d -= step
        if abs(step) < 1e-8 * d:
            break
    return d


@routine
def log_weight(d: float, ln_k: float) -> float:
    """ln w, where w = k / (2^d − 1) = b^d / (b^d + S*^d) is at most 1."""
    return min(ln_k - log_expm1(d * LN2), 0.0)


@routine
def log_shortfall(ln_x: float, d: float, ln_w: float, w: float) -> float:
    """ln(R* / R) = ln(1 − w + w x^−d), without overflow however steep the curve."""
    power = ln_w - d * ln_x
    if power > 36:
        return power
    return math.log(1 - w + math.exp(power))


@kernel
def _invert(q: Array, z: Array, d: Array, w: Array) -> None:
    for i in range(len(q)):
        ln_k = math.log((1 - z[i]) / z[i])
        d[i] = exponent(q[i], ln_k)
        w[i] = log_weight(d[i], ln_k)


def greatest_q(z: Array) -> Array:
    """The q of the power law through z, which no curve with that z exceeds (eq. 1-5)."""
    return (9 - 8 * z) * z ** (_POWER - 1)


def to_rzq(a: Array, b: Array, d: Array) -> tuple[Array, Array, Array]:
    """(R*, z, q) of the curve (a, b, d), with b in units of S*."""
    ln_b = np.log(b)
    full, half, tenth = (np.logaddexp(0, d * (ln_b + shift)) for shift in (0, LN2, LN10))
    return a * np.exp(-full), np.exp(full - half), _q_from(half - full, tenth - full)


def _q_from(ln_half: Array, ln_tenth: Array) -> Array:
    """q from ln(R*/R) at a half and a tenth of S*; 1 + 9k is 9/z − 8."""
    return (9 - 8 * np.exp(-ln_half)) * np.exp(ln_half - ln_tenth)


def to_abd(r_star: Array, z: Array, q: Array) -> tuple[Array, Array, Array]:
    """(a, b, d) of the curve (R*, z, q), with b in units of S*. A power law has a = b = ∞."""
    r_star, z, q = np.broadcast_arrays(r_star, z, q)
    d, ln_w = np.empty(q.shape), np.empty(q.shape)
    _invert(q.astype(float).ravel(), z.astype(float).ravel(), d.reshape(-1), ln_w.reshape(-1))
    rest = np.abs(np.expm1(ln_w))
    with np.errstate(divide="ignore", over="ignore"):
        return r_star / rest, np.exp((ln_w - np.log(rest)) / d), d
