"""Correlation matrices whose every entry is uniform on (−1, 1), from independent betas.

The correlation ρ of an inverse-Wishart matrix with ν = J + 1 degrees of freedom has uniform
marginals (Barnard, McCulloch and Meng 2000). Write that matrix as T⁻¹T⁻ᵀ, with T the lower
triangular Bartlett factor. The columns of T are independent and their lengths only scale the
stocks, so each may be a unit vector, broken off a stick:

    T[j+k, j] = c_k ∏_{i<k} √(1 − c_i²),   T[j, j] = ∏_i √(1 − c_i²),
    (1 + c_k) / 2 ~ Beta((ν − k)/2, (ν − k)/2).

The *sticks* are those J(J − 1)/2 betas, column by column. T⁻¹ with its rows scaled to unit length
is the Cholesky factor of ρ.
"""

import math

import numpy as np

from ..native import Array, kernel, routine


def stick_shapes(stocks: int, df: float) -> np.ndarray:
    """The shape a of each stick's Beta(a, a), for ``df`` degrees of freedom."""
    column, row = np.triu_indices(stocks, 1)
    return (df - (row - column)) / 2


def sticks_of(rho: np.ndarray) -> np.ndarray:
    """The sticks that give the correlation matrix ``rho``."""
    bartlett = np.linalg.inv(np.linalg.cholesky(rho))
    below = np.tril(bartlett, -1) ** 2
    left = np.diag(bartlett) ** 2 + np.cumsum(below[::-1], axis=0)[::-1]
    column, row = np.triu_indices(len(rho), 1)
    return (1 + bartlett[row, column] / np.sqrt(left[row, column])) / 2


@routine
def _inverse_bartlett(sticks: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    """T and T⁻¹."""
    t, inverse = np.zeros((size, size)), np.zeros((size, size))
    at = 0
    for j in range(size):
        left = 1.0
        for i in range(j + 1, size):
            t[i, j] = (2 * sticks[at] - 1) * left
            left *= 2 * math.sqrt(sticks[at] * (1 - sticks[at]))
            at += 1
        t[j, j] = left
    for i in range(size):
        inverse[i, i] = 1 / t[i, i]
        for k in range(i):
            weight = t[i, k] / t[i, i]
            for j in range(k + 1):
                inverse[i, j] -= weight * inverse[k, j]
    return t, inverse


@routine
def loadings(variance: np.ndarray, sticks: np.ndarray) -> np.ndarray:
    """The lower triangular A with A Aᵀ = diag(σ) ρ diag(σ), where σ² is ``variance``."""
    size = len(variance)
    factor = _inverse_bartlett(sticks, size)[1]
    for i in range(size):
        length = 0.0
        for j in range(i + 1):
            length += factor[i, j] * factor[i, j]
        scale = math.sqrt(variance[i] / length)
        for j in range(i + 1):
            factor[i, j] *= scale
    return factor


@routine
def loadings_adjoint(
    variance: np.ndarray,
    sticks: np.ndarray,
    d_factor: np.ndarray,
    d_variance: np.ndarray,
    d_sticks: np.ndarray,
) -> None:
    """Carry the gradient in A (its lower triangle) back to the variances and the sticks."""
    size = len(variance)
    t, inverse = _inverse_bartlett(sticks, size)
    d_t = np.zeros((size, size))  # −T⁻ᵀ (d T⁻¹) T⁻ᵀ, summed over the rows of T⁻¹
    for i in range(size):
        length, along = 0.0, 0.0
        for j in range(i + 1):
            length += inverse[i, j] * inverse[i, j]
            along += inverse[i, j] * d_factor[i, j]
        scale = math.sqrt(variance[i] / length)
        d_variance[i] = 0.5 * along * scale / variance[i]
        for j in range(i + 1):
            total = 0.0
            for k in range(j + 1):
                total += (d_factor[i, k] - inverse[i, k] * along / length) * inverse[j, k]
            for k in range(j, i + 1):
                d_t[k, j] -= inverse[i, k] * total * scale
    at = len(sticks)
    for j in range(size - 1, -1, -1):
        later, left = d_t[j, j] * t[j, j], t[j, j]
        for i in range(size - 1, j, -1):
            at -= 1
            spread = sticks[at] * (1 - sticks[at])
            left /= 2 * math.sqrt(spread)
            d_sticks[at] = 2 * d_t[i, j] * left + later * (0.5 - sticks[at]) / spread
            later += d_t[i, j] * t[i, j]


@kernel
def matrices(sticks: Array, size: Array, out: Array) -> None:
    """ρ and then its Cholesky factor, row by row, for ``size[0]`` stocks."""
    stocks = int(size[0])
    factor = loadings(np.ones(stocks), sticks)
    for i in range(stocks):
        for j in range(stocks):
            total = 0.0
            for k in range(stocks):
                total += factor[i, k] * factor[j, k]
            out[i * stocks + j] = 1.0 if i == j else total
            out[(stocks + i) * stocks + j] = factor[i, j]
