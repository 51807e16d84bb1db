"""The Gaussian likelihood behind every single-stock model, linear in the number of years.

    r ~ N(0, X diag(s²) Xᵀ + τ² k(x, x′; φ, a) + σ² C),   C_ij = ρ^|t_i − t_j|

r is y less its prior mean, and the p columns of X carry the Gaussian coefficients, which are
integrated out. k is factored to low rank, the AR(1) noise is whitened by its bidiagonal inverse
root W (exact across missing years), and Woodbury's identity does the rest.

theta = [φ, τ², a, σ², ρ, s (p), r (n), then whatever else the kernel asks for]; `pack` makes data.
"""

import numpy as np

from srgp_pymc.numerics.lowrank import (
    back_substitute,
    dot,
    factorise,
    pivoted_cholesky,
    project,
    subtract,
)
from srgp_pymc.numerics.native import Array, kernel, routine

PHI, TAU2, POWER, SIGMA2, RHO, SCALES = range(6)
# Flags in data[2].
HAS_KERNEL, PINNED, ROUGH, AR1 = 1, 2, 4, 8
_HEADER = 3
# The variance that the factorisation may leave out, as a share of σ², and its rounding floor.
_LEFT_OUT, _FLOOR = 1e-9, 2e-15


def pack(x: Array, year: Array, columns: Array, flags: int) -> Array:
    """The data vector: kernel inputs ``x`` (n), years in rising order, ``columns`` (p, n).

    Any entries of ``x`` past the n-th are new points, at which `deviation` draws the process.
    """
    n = len(year)
    gaps = np.diff(year, prepend=year[0]).astype(float)
    return np.concatenate([[n, len(columns), flags], gaps, np.ravel(columns), x])


@routine
def _whiten(noise: Array, vector: Array, out: Array) -> None:
    """out = W vector."""
    out[0] = noise[0, 0] * vector[0]
    for i in range(1, len(out)):
        out[i] = noise[0, i] * vector[i] + noise[1, i] * vector[i - 1]


@routine
def _whiten_transposed(noise: Array, vector: Array, out: Array) -> None:
    """out = Wᵀ vector."""
    n = len(out)
    for i in range(n - 1):
        out[i] = noise[0, i] * vector[i] + noise[1, i + 1] * vector[i + 1]
    out[n - 1] = noise[0, n - 1] * vector[n - 1]


@routine
def _solve(theta: Array, data: Array) -> tuple[Array, Array, Array, Array, Array, Array, Array]:
    """What all kernels share, with U = [τ L, X s] and weights w ~ N(0, I) on its columns.

    Returns the kernel's inputs; Uᵀ; the diagonal and subdiagonal of W; q and C of the whitened U
    (see `factorise`); q W r, so that w | r ~ C⁻ᵀ N(q W r, I); and the whitened residual.
    """
    n, p, flags = int(data[0]), int(data[1]), int(data[2])
    x = data[_HEADER + n + n * p :]
    points = len(x)
    u = np.empty((p + (points if flags & HAS_KERNEL else 0), points))
    rank = 0
    if flags & HAS_KERNEL:
        tolerance = max(_LEFT_OUT * theta[SIGMA2] / theta[TAU2], _FLOOR)
        if points > n:  # a drawn curve needs less than a gradient does
            tolerance *= 100.0
        pinned = flags & PINNED > 0
        rank = pivoted_cholesky(x, theta[PHI], theta[POWER], pinned, min(tolerance, 1e-6), u)
        tau = np.sqrt(theta[TAU2])
        for j in range(rank):
            for i in range(points):
                u[j, i] *= tau
    for j in range(p):
        for i in range(n):
            u[rank + j, i] = theta[SCALES + j] * data[_HEADER + n + j * n + i]
    m = rank + p

    noise = np.empty((2, n))
    precision = 1.0 / np.sqrt(theta[SIGMA2])
    for i in range(n):
        noise[0, i], noise[1, i] = precision, 0.0
    if flags & AR1:
        for i in range(1, n):
            carry = theta[RHO] ** int(data[_HEADER + i])
            noise[0, i] = precision / np.sqrt(1.0 - carry * carry)
            noise[1, i] = -carry * noise[0, i]

    q, chol, projected, residual = np.empty((m, n)), np.empty((m, m)), np.empty(m), np.empty(n)
    for j in range(m):
        _whiten(noise, u[j], q[j])
    factorise(q, chol)
    _whiten(noise, theta[SCALES + p :], residual)
    project(q, m, residual, projected)
    subtract(q, 0, m, projected, residual)
    return x, u, noise, q, chol, projected, residual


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
        _whiten(noise, scaled, once)
        for i in range(n):
            scaled[i] *= x[i]
        _whiten(noise, scaled, twice)
        _whiten(noise, u[j], scaled)
        project(q, m, once, inner)
        total += dot(e, once) ** 2 - dot(e, twice) * dot(e, scaled)
        total += dot(b[j], twice) - dot(once, once) + dot(inner, inner)
    return total


@routine
def _rough_gradient(theta: Array, x: Array, noise: Array, q: Array, e: Array, out: Array) -> None:
    """The gradients in φ and a from the dense Σ⁻¹, for a kernel that has no low rank."""
    n, m = len(x), len(q)
    v, alpha, row, weights = np.empty((m, n)), np.empty(n), np.empty(n), np.empty(m)
    _whiten_transposed(noise, e, alpha)
    for j in range(m):
        _whiten_transposed(noise, q[j], v[j])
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
        gap = int(data[_HEADER + i])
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
    x, u, noise, q, chol, w, e = _solve(theta, data)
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
        _whiten(noise, u[j], white)
        share = dot(row, white)
        explained += share
        by_log_scale = w[j] * w[j] - share
        if j < rank:
            gradient[TAU2] += 0.5 * by_log_scale / theta[TAU2]
        elif by_log_scale != 0.0:
            gradient[SCALES + j - rank] = by_log_scale / theta[SCALES + j - rank]
    gradient[SIGMA2] = 0.5 * (dot(e, e) - n + explained) / theta[SIGMA2]
    _whiten_transposed(noise, e, white)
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
        _whiten(noise, g, white)
        project(q, m, white, weights)
        trace = dot(e, white) ** 2 - dot(white, white) + dot(weights, weights)
        gradient[PHI] += theta[TAU2] * trace


@routine
def _draw_weights(chol: Array, w: Array, z: Array, p: int, fresh: Array) -> None:
    """Turn q W r, in w, into a draw of the weights: from the prior if z[0] is zero.

    z[1:] drive the coefficients. ``fresh`` drives the process, and has no effect on them.
    """
    rank = len(w) - p
    for j in range(len(w)):
        normal = z[1 + j - rank] if j >= rank else fresh[j]
        w[j] = normal + (w[j] if z[0] != 0.0 else 0.0)
    if z[0] != 0.0:
        back_substitute(chol, w)


@kernel
def coefficients(theta: Array, data: Array, out: Array) -> None:
    """A draw of the coefficients less their prior means; theta ends with z (1 + p normals)."""
    n, p = int(data[0]), int(data[1])
    _, _, _, _, chol, w, e = _solve(theta, data)
    _draw_weights(chol, w, theta[SCALES + p + n :], p, e)
    for j in range(p):
        out[j] = theta[SCALES + j] * w[len(w) - p + j]


@kernel
def replicate(theta: Array, data: Array, out: Array) -> None:
    """A new draw of r: a curve, with the coefficients that z gives, and fresh noise.

    theta ends with z, then 2n standard normals.
    """
    n, p = int(data[0]), int(data[1])
    _, u, noise, _, chol, w, _ = _solve(theta, data)
    z = theta[SCALES + p + n :]
    _draw_weights(chol, w, z, p, z[1 + p :])
    before = 0.0
    for i in range(n):
        before = (z[1 + p + n + i] - noise[1, i] * before) / noise[0, i]
        out[i] = before
        for j in range(len(w)):
            out[i] += w[j] * u[j, i]


@kernel
def leave_one_out(theta: Array, data: Array, out: Array) -> None:
    """out[i] = log p(y_i | every other y), from the diagonal of Σ⁻¹ and from Σ⁻¹ r."""
    _, _, noise, q, _, _, e = _solve(theta, data)
    n = len(e)
    column = np.empty(n)
    for i in range(n):
        out[i] = noise[0, i] ** 2 + (noise[1, i + 1] ** 2 if i + 1 < n else 0.0)
    for j in range(len(q)):
        _whiten_transposed(noise, q[j], column)
        for i in range(n):
            out[i] -= column[i] * column[i]
    _whiten_transposed(noise, e, column)
    for i in range(n):
        out[i] = 0.5 * (np.log(out[i] / (2.0 * np.pi)) - column[i] * column[i] / out[i])


@kernel
def deviation(theta: Array, data: Array, out: Array) -> None:
    """A joint posterior draw of the process at the new points, given the coefficients (p = 0).

    theta ends with one standard normal for each point, old and new.
    """
    n = int(data[0])
    _, u, _, q, chol, w, _ = _solve(theta, data)
    for j in range(len(q)):
        w[j] += theta[SCALES + n + j]
    back_substitute(chol, w)
    for j in range(len(q)):
        for i in range(len(out)):
            out[i] += w[j] * u[j, n + i]


@kernel
def moments(theta: Array, data: Array, out: Array) -> None:
    """Posterior moments of the smooth process g and its slope g′, given the coefficients (p = 0).

    theta ends with the points. For each: out = [E g, E g′, var g, cov(g, g′), var g′].
    """
    n, flags = int(data[0]), int(data[2])
    x, _, noise, q, _, _, e = _solve(theta, data)
    phi, tau2, m = theta[PHI], theta[TAU2], len(q)
    level, slope, white_level, white_slope = np.empty(n), np.empty(n), np.empty(n), np.empty(n)
    q_level, q_slope = np.empty(m), np.empty(m)
    for k in range(len(out) // 5):
        at = theta[SCALES + n + k]
        origin = np.exp(-phi * at * at) if flags & PINNED else 0.0
        origin_slope = -2.0 * phi * at * origin
        for i in range(n):
            near = np.exp(-phi * (at - x[i]) * (at - x[i]))
            through = np.exp(-phi * x[i] * x[i]) if flags & PINNED else 0.0
            level[i] = tau2 * (near - origin * through) if at != 0.0 or origin == 0.0 else 0.0
            slope[i] = tau2 * (-2.0 * phi * (at - x[i]) * near - origin_slope * through)
        _whiten(noise, level, white_level)
        _whiten(noise, slope, white_slope)
        project(q, m, white_level, q_level)
        project(q, m, white_slope, q_slope)
        row = out[5 * k :]
        row[0], row[1] = dot(e, white_level), dot(e, white_slope)
        row[2] = tau2 * (1.0 - origin * origin)
        row[2] += dot(q_level, q_level) - dot(white_level, white_level)
        row[3] = -tau2 * origin * origin_slope
        row[3] += dot(q_level, q_slope) - dot(white_level, white_slope)
        row[4] = tau2 * (2.0 * phi - origin_slope * origin_slope)
        row[4] += dot(q_slope, q_slope) - dot(white_slope, white_slope)
