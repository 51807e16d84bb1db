"""Noise with covariance σ² [h ρ^|t − u| + (1 − h) 1(t = u)], whitened in time linear in years.

The Kalman filter of the part that wanders turns a series v into independent standard normals,

    (W v)_i = a_i v_i + b_i v_(i−1) + c_i (W v)_(i−1),

exactly across any gaps. `whitening` gives the rows a, b and c. AR(1) noise is h = 1, where c = 0.

In units of σ², the filter's state has the stationary variance h, and is seen through white noise
of variance 1 − h, the nugget. The variance of an innovation (a value less its forecast) is F, so
the Kalman gain is 1 − nugget / F. The state's transition over a gap is ρ^gap.
"""

import numpy as np

from srgp_pymc.numerics.native import Array, routine


@routine
def whitening(sigma2: float, rho: float, share: float, gaps: Array) -> Array:
    """The rows a, b and c. c[0] is 1 if any later c is needed, and otherwise 0."""
    noise, nugget = np.empty((3, len(gaps))), 1.0 - share
    inverse_sd, innovation_variance = 1.0 / np.sqrt(sigma2), 1.0
    for i in range(len(gaps)):
        noise[0, i], noise[1, i], noise[2, i] = inverse_sd, 0.0, 0.0
    for i in range(1, len(gaps) if rho != 0.0 else 0):
        transition, one_minus_gain = rho ** int(gaps[i]), nugget / innovation_variance
        filtered_variance = nugget - nugget * one_minus_gain
        innovation_variance = transition * transition * (filtered_variance - share) + 1.0
        noise[0, i] = inverse_sd / np.sqrt(innovation_variance)
        noise[1, i] = -transition * noise[0, i]
        noise[2, i] = -noise[1, i] * one_minus_gain / noise[0, i - 1]
    noise[2, 0] = nugget != 0.0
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
    """The diagonal of WᵀW: the sum of squares of the filter's response to an impulse at each i."""
    n = len(out)
    response_squares = 1.0  # from i + 1 on, over the first of them
    out[n - 1] = noise[0, n - 1] ** 2
    for i in range(n - 2, -1, -1):
        next_response = noise[1, i + 1] + noise[2, i + 1] * noise[0, i]
        out[i] = noise[0, i] ** 2 + response_squares * next_response**2
        response_squares = 1.0 + response_squares * noise[2, i + 1] ** 2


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
    nugget, innovation_variance = 1.0 - share, 1.0
    total = d_variance = d_log_a_before = 0.0
    for i in range(1, len(gaps)):
        gap, one_minus_gain = int(gaps[i]), nugget / innovation_variance
        transition, d_transition = rho**gap, d_rho * gap * rho ** (gap - 1)
        d_one_minus_gain = (-d_share - one_minus_gain * d_variance) / innovation_variance
        # The state's filtered variance, less its stationary one.
        excess = nugget - nugget * one_minus_gain - share
        d_excess = d_share * (one_minus_gain - 2.0) - nugget * d_one_minus_gain
        innovation_variance = transition * transition * excess + 1.0
        d_variance = transition * (2.0 * d_transition * excess + transition * d_excess)
        d_log_a = -0.5 * d_variance / innovation_variance
        total += slopes[0, i] * noise[0, i] * d_log_a
        total += slopes[1, i] * (noise[1, i] * d_log_a - d_transition * noise[0, i])
        ratio = noise[0, i] / noise[0, i - 1]
        d_c = ratio * (d_transition * one_minus_gain + transition * d_one_minus_gain)
        d_c += noise[2, i] * (d_log_a - d_log_a_before)
        total += slopes[2, i] * d_c
        d_log_a_before = d_log_a
    return total
