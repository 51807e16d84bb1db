"""A squared-exponential process as a few columns.

The matrix exp(−κ² (s − s′)²) has low numerical rank, so pivoted Cholesky factorisation gives a
short Φ with ΦᵀΦ equal to it within `TOLERANCE`. Then g(s) = Φ(s)ᵀ w with standard normal w. The
rank is not capped: a rough process takes more columns and stays exact.
"""

import math

import numpy as np

from ..native import kernel, routine

TOLERANCE = 1e-10
# Extrapolating from pivots as small as TOLERANCE leaves rounding errors near 1e-6.
_BEYOND_THE_DATA = 1e-5


@kernel
def features(
    s: np.ndarray, used: np.ndarray, observed: int, rate: float, phi: np.ndarray, slope: np.ndarray
) -> int:
    """Fill the first rows of ``phi`` with Φ and of ``slope`` with ∂Φ/∂κ, and return how many.

    Points where ``used`` is 0 get zeros. The first ``observed`` points are factorised before any
    other, so their columns do not depend on which points follow. Returns −1 if ``phi`` has too
    few rows.
    """
    n = len(s)
    left = used.copy()
    among, tolerance, rank = observed, TOLERANCE, 0
    while True:
        pivot = 0
        for i in range(among):
            if left[i] > left[pivot]:
                pivot = i
        if not left[pivot] > tolerance:
            if among == n:
                return rank
            among, tolerance = n, _BEYOND_THE_DATA
            continue
        if rank == len(phi):
            return -1
        for i in range(n):
            square = (s[i] - s[pivot]) * (s[i] - s[pivot])
            value = math.exp(-rate * rate * square) if used[i] else 0.0
            phi[rank, i] = value
            slope[rank, i] = -2 * rate * square * value
        column, d_column = phi[rank], slope[rank]
        for k in range(rank):
            weight, d_weight = phi[k, pivot], slope[k, pivot]
            for i in range(n):
                column[i] -= weight * phi[k, i]
            for i in range(n):
                d_column[i] -= weight * slope[k, i] + d_weight * phi[k, i]
        scale = 1 / math.sqrt(column[pivot])
        d_root = 0.5 * d_column[pivot] * scale
        for i in range(n):
            column[i] *= scale
            d_column[i] = (d_column[i] - column[i] * d_root) * scale
            left[i] -= column[i] * column[i]
        left[pivot] = 0.0
        rank += 1


@routine
def latent_features(
    s: np.ndarray, stock: np.ndarray, rates: np.ndarray, correlated: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Φ and ∂Φ/∂κ of one latent process a stock, stacked, and the row at which each starts.

    Process k reaches stock k's points and, if ``correlated``, those of the stocks after it.
    """
    n, size = len(s), len(rates)
    starts, used = np.zeros(size + 1, np.int64), np.empty(n)
    room, k = 16 * size, 0
    phi, slope = np.empty((room, n)), np.empty((room, n))
    while k < size:
        for i in range(n):
            used[i] = stock[i] == k or (correlated and stock[i] > k)
        rank = features(s, used, n, rates[k], phi[starts[k] :], slope[starts[k] :])
        if rank < 0:
            room, k = 3 * room, 0
            phi, slope = np.empty((room, n)), np.empty((room, n))
        else:
            starts[k + 1] = starts[k] + rank
            k += 1
    return phi, slope, starts
