"""The log density and its gradient."""

import numpy as np

from srgp_pymc.numerics.gp.noise import accumulate, noise_gradient, whiten, whiten_transposed
from srgp_pymc.numerics.gp.solver import (
    AR1,
    HEADER,
    PHI,
    PINNED,
    POWER,
    RHO,
    ROUGH,
    SCALES,
    SHARE,
    SIGMA2,
    TAU2,
    solve,
)
from srgp_pymc.numerics.lowrank import (
    back_substitute,
    dot,
    project,
    subtract,
)
from srgp_pymc.numerics.native import Array, fragment, kernel, routine


@routine
def _rough_gradient(theta: Array, x: Array, noise: Array, q: Array, e: Array, out: Array) -> None:
    """The gradients in φ and a from the dense Σ⁻¹, for a kernel that has no low rank."""
    n, m = len(x), len(q)
    v, alpha, row, weights = np.empty((m, n)), np.empty(n), np.empty(n), np.empty(m)
    unit, column = np.zeros(n), np.empty(n)
    whiten_transposed(noise, e, alpha)
    for j in range(m):
        whiten_transposed(noise, q[j], v[j])
    for i in range(1, n):
        unit[i - 1], unit[i] = 0.0, 1.0
        whiten(noise, unit, column)
        whiten_transposed(noise, column, row)
        for k in range(i):
            row[k] = alpha[i] * alpha[k] - row[k]
        for j in range(m):
            weights[j] = -v[j, i]
        subtract(v, m, weights, row[:i])
        for k in range(i):
            if x[i] != x[k]:
                log_distance = np.log(abs(x[i] - x[k]))
                distance = np.exp(theta[POWER] * log_distance)
                term = row[k] * theta[TAU2] * np.exp(-theta[PHI] * distance) * distance
                out[PHI] -= term
                out[POWER] -= term * theta[PHI] * log_distance


@routine
def timing_gradient(
    theta: Array, data: Array, u: Array, noise: Array, b: Array, w: Array, e: Array, out: Array
) -> None:
    """The gradients in ρ and h, from d ln p = d ln|W| − e · dW (r − U w) − Σ b_j · dW u_j."""
    n, m = len(e), len(w)
    slopes, left = np.zeros((3, n)), np.empty(n)
    for i in range(n):
        slopes[0, i], left[i] = 1.0 / noise[0, i], theta[SCALES + int(data[1]) + i]
    subtract(u, m, w, left)
    accumulate(noise, e, left, slopes)
    for j in range(m):
        accumulate(noise, b[j], u[j], slopes)
    gaps = data[HEADER : HEADER + n]
    out[RHO] = noise_gradient(theta[RHO], theta[SHARE], gaps, noise, slopes, 1.0, 0.0)
    out[SHARE] = noise_gradient(theta[RHO], theta[SHARE], gaps, noise, slopes, 0.0, 1.0)


@routine
def _value(theta: Array, data: Array, noise: Array, chol: Array, w: Array, e: Array) -> float:
    """The log density, from what `solve` gives. It leaves the weights' posterior mean in w."""
    n, flags = int(data[0]), int(data[2])
    back_substitute(chol, w)
    value = -0.5 * (dot(e, e) + dot(w, w) + n * np.log(2.0 * np.pi * theta[SIGMA2]))
    for j in range(len(w)):
        value -= np.log(chol[j, j])
    for i in range(1, n if flags & AR1 else 0):
        value += np.log(noise[0, i] / noise[0, 0])
    return value if np.isfinite(value) else -np.inf


@fragment
def density(
    theta: Array, data: Array, out: Array
) -> tuple[Array, Array, Array, Array, Array, Array, Array]:
    """The value, and the gradient in all but ρ, h and a as if the kernel were smooth.

    For φ that is ½ tr((ααᵀ − Σ⁻¹) dK) with dK = −(x − x′)² K, which expands into products of K's
    factors with x and x². Returns what the other two gradients need.
    """
    n, p, flags = int(data[0]), int(data[1]), int(data[2])
    x, u, noise, q, chol, w, e = solve(theta, data)
    m = len(q)
    rank = m - p
    out[0] = _value(theta, data, noise, chol, w, e)
    # b = (whitened Σ)⁻¹ (whitened U), by back substitution on q.
    b, weights, once = np.empty((m, n)), np.empty(m), np.empty(n)
    if len(out) == 1:
        return x, u, noise, q, b, w, e

    by_phi = by_log_tau = explained = 0.0
    alpha, plain = out[1 + SCALES + p : 1 + SCALES + p + n], np.empty(n)
    whiten_transposed(noise, e, alpha)
    for j in range(m - 1, -1, -1):
        row, scale = b[j], 1.0 / chol[j, j]
        for i in range(n):
            row[i] = q[j, i] * scale
        for k in range(j + 1, m):
            weights[k - j - 1] = chol[k, j] * scale
        subtract(b[j + 1 :], m - j - 1, weights, row)
        # The column times 1, x and x², against Wᵀ b and α = Wᵀ e.
        whiten_transposed(noise, row, plain)
        share = first = second = 0.0
        for i in range(n):
            moment = u[j, i] * x[i]
            share += plain[i] * u[j, i]
            first += alpha[i] * moment
            second += (plain[i] - w[j] * alpha[i]) * moment * x[i]
            plain[i] = moment
        explained += share
        if j < rank:
            whiten(noise, plain, once)
            project(q, m, once, weights)
            by_phi += first * first + second - dot(once, once) + dot(weights, weights)
            by_log_tau += w[j] * w[j] - share
        else:
            own = theta[SCALES + j - rank]
            out[1 + SCALES + j - rank] = (w[j] * w[j] - share) / own if own > 0.0 else 0.0
    if flags & PINNED:  # pinning adds 2 τ² g gᵀ to dK, with g = x exp(−φ x²)
        for i in range(n):
            plain[i] = x[i] * np.exp(-theta[PHI] * x[i] * x[i])
        whiten(noise, plain, once)
        project(q, m, once, weights)
        by_phi += theta[TAU2] * (dot(e, once) ** 2 - dot(once, once) + dot(weights, weights))
    for i in range(n):
        alpha[i] = -alpha[i]
    out[1 + PHI], out[1 + TAU2] = by_phi, 0.5 * by_log_tau / theta[TAU2]
    out[1 + SIGMA2] = 0.5 * (dot(e, e) - n + explained) / theta[SIGMA2]
    out[1 + POWER] = out[1 + RHO] = out[1 + SHARE] = 0.0
    return x, u, noise, q, b, w, e


@kernel
def joint_value(theta: Array, data: Array, out: Array) -> None:
    """`joint` with no gradient, which is all that a fit with no sampler has to compile."""
    _, _, noise, _, chol, w, e = solve(theta, data)
    out[0] = _value(theta, data, noise, chol, w, e)


@kernel
def joint_smooth(theta: Array, data: Array, out: Array) -> None:
    """`joint` without the gradients that AR1 and ROUGH need, which is quicker to compile."""
    density(theta, data, out)


@kernel
def joint(theta: Array, data: Array, out: Array) -> None:
    """out = [log density, its gradient in theta]; the value alone if out has one entry."""
    x, u, noise, q, b, w, e = density(theta, data, out)
    flags = int(data[2]) if len(out) > 1 else 0
    if flags & AR1:
        timing_gradient(theta, data, u, noise, b, w, e, out[1:])
    if flags & ROUGH:
        out[1 + PHI] = 0.0
        _rough_gradient(theta, x, noise, q, e, out[1:])
