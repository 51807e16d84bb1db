"""The layout of theta and data, and the factorisation that every kernel starts from."""

import numpy as np

from srgp_pymc.numerics.lowrank import (
    factorise,
    pivoted_cholesky,
    project,
    subtract,
)
from srgp_pymc.numerics.native import Array, fragment, routine

PHI, TAU2, POWER, SIGMA2, RHO, SCALES = range(6)
# Flags in data[2].
HAS_KERNEL, PINNED, ROUGH, AR1 = 1, 2, 4, 8
HEADER = 3
# The variance that the factorisation may leave out, as a share of σ², and its rounding floor.
_LEFT_OUT, _FLOOR = 1e-9, 2e-15


def pack(x: Array, year: np.ndarray, columns: Array, flags: int) -> Array:
    """The data vector: kernel inputs ``x`` (n), years in rising order, ``columns`` (p, n).

    Any entries of ``x`` past the n-th are new points, at which `deviation` draws the process.
    """
    n = len(year)
    gaps = np.diff(year, prepend=year[0]).astype(float)
    return np.concatenate([[n, len(columns), flags], gaps, np.ravel(columns), x])


@routine
def whiten(noise: Array, vector: Array, out: Array) -> None:
    """out = W vector."""
    out[0] = noise[0, 0] * vector[0]
    for i in range(1, len(out)):
        out[i] = noise[0, i] * vector[i] + noise[1, i] * vector[i - 1]


@routine
def whiten_transposed(noise: Array, vector: Array, out: Array) -> None:
    """out = Wᵀ vector."""
    n = len(out)
    for i in range(n - 1):
        out[i] = noise[0, i] * vector[i] + noise[1, i + 1] * vector[i + 1]
    out[n - 1] = noise[0, n - 1] * vector[n - 1]


@fragment
def solve(theta: Array, data: Array) -> tuple[Array, Array, Array, Array, Array, Array, Array]:
    """What all kernels share, with U = [τ L, X s] and weights w ~ N(0, I) on its columns.

    Returns the kernel's inputs; Uᵀ; the diagonal and subdiagonal of W; q and C of the whitened U
    (see `factorise`); q W r, so that w | r ~ C⁻ᵀ N(q W r, I); and the whitened residual.
    """
    n, p, flags = int(data[0]), int(data[1]), int(data[2])
    x = data[HEADER + n + n * p :]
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
            u[rank + j, i] = theta[SCALES + j] * data[HEADER + n + j * n + i]
    m = rank + p

    noise = np.empty((2, n))
    precision = 1.0 / np.sqrt(theta[SIGMA2])
    for i in range(n):
        noise[0, i], noise[1, i] = precision, 0.0
    if flags & AR1:
        for i in range(1, n):
            carry = theta[RHO] ** int(data[HEADER + i])
            noise[0, i] = precision / np.sqrt(1.0 - carry * carry)
            noise[1, i] = -carry * noise[0, i]

    q, chol, projected, residual = np.empty((m, n)), np.empty((m, m)), np.empty(m), np.empty(n)
    for j in range(m):
        whiten(noise, u[j], q[j])
    factorise(q, chol)
    whiten(noise, theta[SCALES + p :], residual)
    project(q, m, residual, projected)
    subtract(q, 0, m, projected, residual)
    return x, u, noise, q, chol, projected, residual
