"""The layout of theta and data, and the factorisation that every kernel starts from."""

import numpy as np

from srgp_pymc.numerics.gp.noise import whiten, whitening
from srgp_pymc.numerics.lowrank import (
    factorise,
    pivoted_cholesky,
    project,
    subtract,
)
from srgp_pymc.numerics.native import Array, fragment

PHI, TAU2, POWER, SIGMA2, RHO, SHARE, SCALES = range(7)
# Flags in data[2].
HAS_KERNEL, PINNED, ROUGH, AR1 = 1, 2, 4, 8
HEADER = 3
# The variance that the factorisation may leave out, as a share of σ², and its rounding floor.
_LEFT_OUT, _FLOOR = 1e-9, 2e-15


def pack(x: Array, year: np.ndarray, columns: Array, flags: int) -> Array:
    """The data vector: kernel inputs ``x`` (n), years in rising order, ``columns`` (p, n).

    Any entries of ``x`` past the n-th are new points, at which `deviation` draws the process.
    With a row of ``x`` for each draw, the result has one too.
    """
    n = len(year)
    gaps = np.diff(year, prepend=year[0]).astype(float)
    shared = np.concatenate([[n, len(columns), flags], gaps, np.ravel(columns)])
    return np.concatenate([np.broadcast_to(shared, (*x.shape[:-1], len(shared))), x], axis=-1)


@fragment
def solve(theta: Array, data: Array) -> tuple[Array, Array, Array, Array, Array, Array, Array]:
    """What all kernels share, with U = [τ L, X s] and weights w ~ N(0, I) on its columns.

    Returns the kernel's inputs; Uᵀ; W, as `whitening` gives it; q and C of the whitened U
    (see `factorise`); q W r, so that w | r ~ C⁻ᵀ N(q W r, I); and the whitened residual.
    """
    n, p, flags = int(data[0]), int(data[1]), int(data[2])
    x = data[HEADER + n + n * p :]
    points = len(x)
    if flags & HAS_KERNEL:
        tolerance = max(_LEFT_OUT * theta[SIGMA2] / theta[TAU2], _FLOOR)
        if points > n:  # a drawn curve needs less than a gradient does
            tolerance *= 100.0
        pinned = flags & PINNED > 0
        u = pivoted_cholesky(x, theta[PHI], theta[POWER], pinned, min(tolerance, 1e-6), p)
        tau = np.sqrt(theta[TAU2])
        for j in range(len(u) - p):
            for i in range(points):
                u[j, i] *= tau
    else:
        u = np.empty((p, points))
    m = len(u)
    rank = m - p
    for j in range(p):
        for i in range(n):
            u[rank + j, i] = theta[SCALES + j] * data[HEADER + n + j * n + i]

    rho = theta[RHO] if flags & AR1 else 0.0
    noise = whitening(theta[SIGMA2], rho, theta[SHARE], data[HEADER : HEADER + n])
    q, chol, projected, residual = np.empty((m, n)), np.empty((m, m)), np.empty(m), np.empty(n)
    for j in range(m):
        whiten(noise, u[j], q[j])
    factorise(q, chol)
    whiten(noise, theta[SCALES + p :], residual)
    project(q, m, residual, projected)
    subtract(q, m, projected, residual)
    return x, u, noise, q, chol, projected, residual
