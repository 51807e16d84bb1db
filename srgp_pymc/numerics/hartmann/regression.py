"""Integrating out standard normal coefficients.

With independent errors of variance F, y ~ N(0, XᵀX + diag F). For whitened U = X / √F and
u = y / √F, with M = I + U Uᵀ, γ = M⁻¹ U u and e = u − Uᵀγ (Woodbury):

    −2 ln p = n ln 2π + Σ ln F + ln |M| + eᵀe + γᵀγ,
    ∂ ln p / ∂u = −e,   ∂ ln p / ∂U = γ eᵀ − M⁻¹ U.
"""

import math
from typing import Any

import numpy as np

from ..native import routine


@routine
def _subtract(rows: np.ndarray, target: int, weights: np.ndarray, start: int, stop: int) -> None:
    """rows[target] −= Σ weights[k] rows[k] over start ≤ k < stop, four rows to a pass."""
    row, k = rows[target], start
    while k + 4 <= stop:
        a, b, c, d = weights[k], weights[k + 1], weights[k + 2], weights[k + 3]
        first, second, third, fourth = rows[k], rows[k + 1], rows[k + 2], rows[k + 3]
        for i in range(len(row)):
            row[i] -= a * first[i] + b * second[i] + c * third[i] + d * fourth[i]
        k += 4
    while k < stop:
        a, first = weights[k], rows[k]
        for i in range(len(row)):
            row[i] -= a * first[i]
        k += 1


@routine
def marginal(columns: np.ndarray, variance: np.ndarray, d_variance: np.ndarray) -> float:
    """ln p(y), where ``columns`` holds the rows of X and then y, and ``variance`` is F.

    ``columns`` is overwritten with its own gradient, and ``d_variance`` with that of F.
    """
    p, n = columns.shape[0] - 1, columns.shape[1]
    scale, white = np.empty(n), np.empty((p + 1, n))
    total = n * math.log(2 * math.pi)
    for i in range(n):
        scale[i] = 1 / math.sqrt(variance[i])
        total += math.log(variance[i])
        d_variance[i] = 1.0
    for a in range(p + 1):
        for i in range(n):
            white[a, i] = columns[a, i] * scale[i]
        for i in range(n):
            columns[a, i] = white[a, i]

    # The Cholesky factor C of M, mirrored above the diagonal. Its extra last row is C⁻¹ U u.
    chol = np.empty((p + 1, p + 1))
    for a in range(p + 1):
        for b in range(min(a + 1, p)):
            value = 0.0
            for i in range(n):
                value += white[a, i] * white[b, i]
            for k in range(b):
                value -= chol[a, k] * chol[b, k]
            if a == b:
                total += math.log(value + 1)
                chol[a, a] = math.sqrt(value + 1)
            else:
                chol[a, b] = chol[b, a] = value / chol[b, b]
    gamma = chol[p]
    for a in range(p - 1, -1, -1):
        for k in range(a + 1, p):
            gamma[a] -= chol[a, k] * gamma[k]
        gamma[a] /= chol[a, a]
        total += gamma[a] * gamma[a]

    first: Any = np.int64(0)  # not a literal, for which Numba would compile the callee again
    _subtract(columns, p, gamma, first, p)  # e
    for step in range(2 * p):  # M⁻¹ U: forward substitution, then back
        a = step if step < p else 2 * p - 1 - step
        _subtract(columns, a, chol[a], first if step < p else a + 1, a if step < p else p)
        reciprocal = 1 / chol[a, a]
        for i in range(n):
            columns[a, i] *= reciprocal
    for i in range(n):
        total += columns[p, i] * columns[p, i]
    for a in range(p + 1):
        weight = gamma[a] if a < p else 0.0
        for i in range(n):
            d_white = weight * columns[p, i] - columns[a, i]
            d_variance[i] += d_white * white[a, i]
            columns[a, i] = d_white * scale[i]
    for i in range(n):
        d_variance[i] *= -0.5 / variance[i]
    return -0.5 * total
