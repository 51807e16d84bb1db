"""Noise with covariance σ² [h ρ^|t − u| + (1 − h) 1(t = u)], whitened in time linear in years.

The Kalman filter of the part that wanders turns a series v into independent standard normals,

    (W v)_i = a_i v_i + b_i v_(i−1) + c_i (W v)_(i−1),

exactly across any gaps. `whitening` gives the rows a, b and c. AR(1) noise is h = 1, where c = 0.
"""

import numpy as np

from srgp_pymc.numerics.native import Array, routine


@routine
def whitening(sigma2: float, rho: float, share: float, gaps: Array) -> Array:
    """The rows a, b and c. c[0] is 1 if any later c is needed, and otherwise 0."""
    noise, own = np.empty((3, len(gaps))), 1.0 - share
    precision, variance = 1.0 / np.sqrt(sigma2), 1.0
    for i in range(len(gaps)):
        noise[0, i], noise[1, i], noise[2, i] = precision, 0.0, 0.0
    for i in range(1, len(gaps) if rho != 0.0 else 0):
        carry, doubt = rho ** int(gaps[i]), own / variance
        variance = carry * carry * (own - own * doubt - share) + 1.0
        noise[0, i] = precision / np.sqrt(variance)
        noise[1, i] = -carry * noise[0, i]
        noise[2, i] = -noise[1, i] * doubt / noise[0, i - 1]
    noise[2, 0] = own != 0.0
    return noise


@routine
def whiten(noise: Array, vector: Array, out: Array) -> None:
    """out = W vector."""
    out[0] = noise[0, 0] * vector[0]
    for i in range(1, len(out)):
        out[i] = noise[0, i] * vector[i] + noise[1, i] * vector[i - 1]
    for i in range(1, len(out) if noise[2, 0] else 0):
        out[i] += noise[2, i] * out[i - 1]


@routine
def whiten_transposed(noise: Array, vector: Array, out: Array) -> None:
    """out = Wᵀ vector."""
    n = len(out)
    out[n - 1] = noise[0, n - 1] * vector[n - 1]
    if not noise[2, 0]:
        for i in range(n - 1):
            out[i] = noise[0, i] * vector[i] + noise[1, i + 1] * vector[i + 1]
        return
    later = vector[n - 1]
    for i in range(n - 2, -1, -1):
        now = vector[i] + noise[2, i + 1] * later
        out[i], later = noise[0, i] * now + noise[1, i + 1] * later, now


@routine
def colour(noise: Array, normals: Array, out: Array) -> None:
    """out = W⁻¹ normals: a draw of the noise."""
    out[0] = normals[0] / noise[0, 0]
    for i in range(1, len(out)):
        known = noise[1, i] * out[i - 1] + noise[2, i] * normals[i - 1]
        out[i] = (normals[i] - known) / noise[0, i]


@routine
def precisions(noise: Array, out: Array) -> None:
    """The diagonal of WᵀW."""
    n, echo = len(out), 1.0
    out[n - 1] = noise[0, n - 1] ** 2
    for i in range(n - 2, -1, -1):
        out[i] = noise[0, i] ** 2 + echo * (noise[1, i + 1] + noise[2, i + 1] * noise[0, i]) ** 2
        echo = 1.0 + echo * noise[2, i + 1] ** 2


@routine
def accumulate(noise: Array, left: Array, right: Array, slopes: Array) -> None:
    """Subtract from `slopes` those of left · W right in the rows a, b and c."""
    n = len(left)
    white, later = np.empty(n), 0.0
    whiten(noise, right, white)
    for i in range(n - 1, 0, -1):
        now = left[i] + later
        slopes[0, i] -= now * right[i]
        slopes[1, i] -= now * right[i - 1]
        slopes[2, i] -= now * white[i - 1]
        later = noise[2, i] * now


@routine
def noise_gradient(
    rho: float, share: float, gaps: Array, noise: Array, slopes: Array, d_rho: float, d_share: float
) -> float:
    """The change along (d_rho, d_share) of a function with these `slopes` in a, b and c."""
    own, variance = 1.0 - share, 1.0
    total = d_variance = d_log_before = 0.0
    for i in range(1, len(gaps)):
        gap, doubt = int(gaps[i]), own / variance
        carry, d_carry = rho**gap, d_rho * gap * rho ** (gap - 1)
        d_doubt = (-d_share - doubt * d_variance) / variance
        lost = own - own * doubt - share
        d_lost = d_share * (doubt - 2.0) - own * d_doubt
        variance = carry * carry * lost + 1.0
        d_variance = carry * (2.0 * d_carry * lost + carry * d_lost)
        d_log = -0.5 * d_variance / variance  # of a_i
        total += slopes[0, i] * noise[0, i] * d_log
        total += slopes[1, i] * (noise[1, i] * d_log - d_carry * noise[0, i])
        ratio = noise[0, i] / noise[0, i - 1]
        d_c = ratio * (d_carry * doubt + carry * d_doubt) + noise[2, i] * (d_log - d_log_before)
        total += slopes[2, i] * d_c
        d_log_before = d_log
    return total
