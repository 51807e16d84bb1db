"""The log density and its gradient."""

import numpy as np

from srgp_pymc.numerics.gp.solver import (
    AR1,
    HAS_KERNEL,
    HEADER,
    PHI,
    PINNED,
    POWER,
    RHO,
    ROUGH,
    SCALES,
    SIGMA2,
    TAU2,
    solve,
    whiten,
    whiten_transposed,
)
from srgp_pymc.numerics.lowrank import (
    back_substitute,
    dot,
    project,
    subtract,
)
from srgp_pymc.numerics.native import Array, kernel, routine


@routine
def _smooth_gradient(
    x: Array, u: Array, noise: Array, q: Array, b: Array, e: Array, rank: int
) -> float:
    """½ tr((ααᵀ − Σ⁻¹) dK) for dK = −(x − x′)² K, which expands into products of the factors."""
    n, m = len(x), len(q)
    scaled, once, twice, inner = np.empty(n), np.empty(n), np.empty(n), np.empty(m)
    total = 0.0
    for j in range(rank):
        for i in range(n):
            scaled[i] = x[i] * u[j, i]
        whiten(noise, scaled, once)
        for i in range(n):
            scaled[i] *= x[i]
        whiten(noise, scaled, twice)
        whiten(noise, u[j], scaled)
        project(q, m, once, inner)
        total += dot(e, once) ** 2 - dot(e, twice) * dot(e, scaled)
        total += dot(b[j], twice) - dot(once, once) + dot(inner, inner)
    return total


@routine
def _rough_gradient(theta: Array, x: Array, noise: Array, q: Array, e: Array, out: Array) -> None:
    """The gradients in φ and a from the dense Σ⁻¹, for a kernel that has no low rank."""
    n, m = len(x), len(q)
    v, alpha, row, weights = np.empty((m, n)), np.empty(n), np.empty(n), np.empty(m)
    whiten_transposed(noise, e, alpha)
    for j in range(m):
        whiten_transposed(noise, q[j], v[j])
    for i in range(1, n):
        for k in range(i):
            row[k] = alpha[i] * alpha[k]
        row[i - 1] -= noise[0, i] * noise[1, i]
        for j in range(m):
            weights[j] = -v[j, i]
        subtract(v, 0, m, weights, row[:i])
        for k in range(i):
            if x[i] != x[k]:
                log_distance = np.log(abs(x[i] - x[k]))
                distance = np.exp(theta[POWER] * log_distance)
                term = row[k] * theta[TAU2] * np.exp(-theta[PHI] * distance) * distance
                out[PHI] -= term
                out[POWER] -= term * theta[PHI] * log_distance


@routine
def _rho_gradient(
    theta: Array, data: Array, u: Array, noise: Array, b: Array, w: Array, e: Array
) -> float:
    """Fisher's identity: the posterior mean of d/dρ of the noise's own log density."""
    n, m = len(e), len(w)
    total = 0.0
    for i in range(1, n):
        gap = int(data[HEADER + i])
        carry, slope = theta[RHO] ** gap, gap * theta[RHO] ** (gap - 1)
        # Second moments of this year's innovation, with itself and with the noise before it.
        before, square, cross = theta[SCALES + int(data[1]) + i - 1], e[i] * e[i], 0.0
        for j in range(m):
            before -= u[j, i - 1] * w[j]
            square += b[j, i] * (noise[0, i] * u[j, i] + noise[1, i] * u[j, i - 1])
            cross += b[j, i] * u[j, i - 1]
        cross += e[i] * before
        total += slope * (carry * (1.0 - square) / (1.0 - carry * carry) + noise[0, i] * cross)
    return total


@kernel
def joint(theta: Array, data: Array, out: Array) -> None:
    """out = [log density, its gradient in theta]; the value alone if out has one entry."""
    n, p, flags = int(data[0]), int(data[1]), int(data[2])
    x, u, noise, q, chol, w, e = solve(theta, data)
    m = len(q)
    rank = m - p
    back_substitute(chol, w)
    value = -0.5 * (dot(e, e) + dot(w, w) + n * np.log(2.0 * np.pi * theta[SIGMA2]))
    for j in range(m):
        value -= np.log(chol[j, j])
    if flags & AR1:
        for i in range(1, n):
            value += np.log(noise[0, i] / noise[0, 0])
    for i in range(len(out)):
        out[i] = 0.0
    out[0] = value if np.isfinite(value) else -np.inf
    if len(out) == 1 or not np.isfinite(value):
        return

    # b = (whitened Σ)⁻¹ (whitened U), by back substitution on q.
    b, weights, white = np.empty((m, n)), np.empty(m), np.empty(n)
    gradient = out[1:]
    explained = 0.0
    for j in range(m - 1, -1, -1):
        row, scale = b[j], 1.0 / chol[j, j]
        for i in range(n):
            row[i] = q[j, i] * scale
        for k in range(j + 1, m):
            weights[k] = chol[k, j] * scale
        subtract(b, j + 1, m, weights, row)
        whiten(noise, u[j], white)
        share = dot(row, white)
        explained += share
        by_log_scale = w[j] * w[j] - share
        if j < rank:
            gradient[TAU2] += 0.5 * by_log_scale / theta[TAU2]
        elif by_log_scale != 0.0:
            gradient[SCALES + j - rank] = by_log_scale / theta[SCALES + j - rank]
    gradient[SIGMA2] = 0.5 * (dot(e, e) - n + explained) / theta[SIGMA2]
    whiten_transposed(noise, e, white)
    for i in range(n):
        gradient[SCALES + p + i] = -white[i]
    if flags & AR1:
        gradient[RHO] = _rho_gradient(theta, data, u, noise, b, w, e)
    if flags & ROUGH:
        _rough_gradient(theta, x, noise, q, e, gradient)
    elif flags & HAS_KERNEL:
        gradient[PHI] = _smooth_gradient(x, u, noise, q, b, e, rank)
    if flags & PINNED:  # pinning adds 2 τ² g gᵀ to dK, with g = x exp(−φ x²)
        g = b[0] if m else np.empty(n)
        for i in range(n):
            g[i] = x[i] * np.exp(-theta[PHI] * x[i] * x[i])
        whiten(noise, g, white)
        project(q, m, white, weights)
        trace = dot(e, white) ** 2 - dot(white, white) + dot(weights, weights)
        gradient[PHI] += theta[TAU2] * trace
