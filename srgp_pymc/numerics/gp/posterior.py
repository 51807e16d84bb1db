"""What follows from the data given the hyperparameters: coefficients, curves, LOO terms."""

import numpy as np

from srgp_pymc.numerics.gp.noise import colour, precisions, whiten, whiten_transposed
from srgp_pymc.numerics.gp.solver import (
    PHI,
    PINNED,
    SCALES,
    TAU2,
    solve,
)
from srgp_pymc.numerics.lowrank import (
    back_substitute,
    dot,
    project,
)
from srgp_pymc.numerics.native import Array, kernel, routine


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


@routine
def _given_the_rest(noise: Array, q: Array, e: Array, out: Array) -> None:
    """`leave_one_out`, from the diagonal of Σ⁻¹ and from Σ⁻¹ r."""
    n = len(e)
    column = np.empty(n)
    precisions(noise, out[:n])
    for j in range(len(q)):
        whiten_transposed(noise, q[j], column)
        for i in range(n):
            out[i] -= column[i] * column[i]
    whiten_transposed(noise, e, column)
    for i in range(n):
        out[i] = 0.5 * (np.log(out[i] / (2.0 * np.pi)) - column[i] * column[i] / out[i])


@kernel
def coefficients(theta: Array, data: Array, out: Array) -> None:
    """A draw of the coefficients less their prior means; theta ends with z (1 + p normals).

    If `out` has room, `leave_one_out` follows them. A first fit so compiles one kernel less.
    """
    n, p = int(data[0]), int(data[1])
    _, _, noise, q, chol, w, e = solve(theta, data)
    if len(out) >= p + n:
        _given_the_rest(noise, q, e, out[p:])
    _draw_weights(chol, w, theta[SCALES + p + n :], p, e)
    for j in range(p):
        out[j] = theta[SCALES + j] * w[len(w) - p + j]


@kernel
def replicate(theta: Array, data: Array, out: Array) -> None:
    """A new draw of r: a curve, with the coefficients that z gives, and fresh noise.

    theta ends with z, then 2n standard normals.
    """
    n, p = int(data[0]), int(data[1])
    _, u, noise, _, chol, w, _ = solve(theta, data)
    z = theta[SCALES + p + n :]
    _draw_weights(chol, w, z, p, z[1 + p :])
    colour(noise, z[1 + p + n :], out[:n])
    for i in range(n):
        for j in range(len(w)):
            out[i] += w[j] * u[j, i]


@kernel
def leave_one_out(theta: Array, data: Array, out: Array) -> None:
    """out[i] = log p(y_i | every other y)."""
    _, _, noise, q, _, _, e = solve(theta, data)
    _given_the_rest(noise, q, e, out)


@kernel
def deviation(theta: Array, data: Array, out: Array) -> None:
    """A joint posterior draw of the process at the last points, given the coefficients (p = 0).

    theta ends with one standard normal for each point, old and new.
    """
    n = int(data[0])
    x, u, _, q, chol, w, _ = solve(theta, data)
    for j in range(len(q)):
        w[j] += theta[SCALES + n + j]
    back_substitute(chol, w)
    for j in range(len(q)):
        for i in range(len(out)):
            out[i] += w[j] * u[j, len(x) - len(out) + i]


@kernel
def moments(theta: Array, data: Array, out: Array) -> None:
    """Posterior moments of the smooth process g and its slope g′, given the coefficients (p = 0).

    theta ends with the points. For each: out = [E g, E g′, var g, cov(g, g′), var g′].
    """
    n, flags = int(data[0]), int(data[2])
    x, _, noise, q, _, _, e = solve(theta, data)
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
        whiten(noise, level, white_level)
        whiten(noise, slope, white_slope)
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
