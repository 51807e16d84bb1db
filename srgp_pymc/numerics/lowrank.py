"""Building blocks for Gaussian densities with covariance I + U Uᵀ.

Matrices are stored with one row for each column of U, so that every inner loop runs along the
data. The loops are written out: at these sizes they beat BLAS, whatever its thread settings.
"""

import numpy as np

from srgp_pymc.numerics.exponential import exp_negative
from srgp_pymc.numerics.native import Array, routine

_PLACE = 2**24 - 1
_USUAL_RANK = 64  # A smooth kernel's factor starts with room for this, which doubles when full.


@routine
def dot(a: Array, b: Array) -> float:
    """The inner product, over the length of ``b``."""
    total = 0.0
    for i in range(len(b)):
        total += a[i] * b[i]
    return total


@routine
def project(rows: Array, count: int, vector: Array, out: Array) -> None:
    """out[j] = rows[j] · vector, for the first ``count`` rows."""
    for j in range(0, count - 3, 4):
        a = b = c = d = 0.0
        for i in range(len(vector)):
            v = vector[i]
            a += rows[j, i] * v
            b += rows[j + 1, i] * v
            c += rows[j + 2, i] * v
            d += rows[j + 3, i] * v
        out[j], out[j + 1], out[j + 2], out[j + 3] = a, b, c, d
    for j in range(count - count % 4, count):
        a = 0.0
        for i in range(len(vector)):
            a += rows[j, i] * vector[i]
        out[j] = a


@routine
def subtract(rows: Array, count: int, weights: Array, vector: Array) -> None:
    """vector −= Σ weights[j] rows[j], over the first ``count`` rows."""
    rest = count - count % 4
    for j in range(0, rest, 4):
        a, b, c, d = weights[j], weights[j + 1], weights[j + 2], weights[j + 3]
        for i in range(len(vector)):
            vector[i] -= (
                a * rows[j, i] + b * rows[j + 1, i] + c * rows[j + 2, i] + d * rows[j + 3, i]
            )
    for j in range(rest, count):
        a = weights[j]
        for i in range(len(vector)):
            vector[i] -= a * rows[j, i]


@routine
def _near_greatest(values: Array) -> int:
    """The place of the greatest positive value, to eight digits.

    Positive floats sort as their bits do. With the place in the last of those, this is a plain
    maximum of integers, which vectorises.
    """
    best = 0
    for i in range(len(values)):
        best = max(best, int(np.float64(values[i]).view(np.int64)) & ~_PLACE | i)
    return best & _PLACE


@routine
def _enlarged(rows: Array, used: int, count: int) -> Array:
    """An array of ``count`` rows that starts with the ``used`` ones."""
    larger = np.empty((count, rows.shape[1]))
    for j in range(used):
        for i in range(rows.shape[1]):
            larger[j, i] = rows[j, i]
    return larger


@routine
def pivoted_cholesky(
    x: Array, phi: float, power: float, pinned: bool, tolerance: float, spare: int
) -> Array:
    """Rows L with k(x, x′) = exp(−φ |x − x′|^power) = Σ L[j] L[j]ᵀ, then ``spare`` unwritten ones.

    With ``pinned`` the process is conditioned to be zero at x = 0. Rows are added until no
    point has more than ``tolerance`` of its variance left, so ties cost nothing.
    """
    n = len(x)
    room = min(n, _USUAL_RANK) if power == 2.0 else n  # a rough kernel has full rank
    out = np.empty((room + spare, n))
    left, origin, weights = np.empty(n), np.empty(n), np.empty(n)
    for i in range(n):
        origin[i] = exp_negative(phi * x[i] * x[i]) if pinned else 0.0
        left[i] = 1.0 - origin[i] * origin[i]
    for rank in range(n):
        pivot = _near_greatest(left)
        if not left[pivot] > tolerance:
            return out[: rank + spare]
        if rank == room:
            room = min(2 * room, n)
            out = _enlarged(out, rank, room + spare)
        row, at, through = out[rank], x[pivot], origin[pivot]
        if power == 2.0:
            for i in range(n):
                row[i] = exp_negative(phi * (x[i] - at) * (x[i] - at)) - origin[i] * through
        else:
            for i in range(n):
                row[i] = np.exp(-phi * abs(x[i] - at) ** power)
        for j in range(rank):
            weights[j] = out[j, pivot]
        subtract(out, rank, weights, row)
        scale = 1.0 / np.sqrt(left[pivot])
        for i in range(n):
            row[i] *= scale
            left[i] -= row[i] * row[i]
        left[pivot] = 0.0
    return out


@routine
def factorise(q: Array, chol: Array) -> None:
    """Given Uᵀ in ``q``, fill ``chol`` with C, where C Cᵀ = I + UᵀU, and turn ``q`` into C⁻¹Uᵀ.

    Then (I + U Uᵀ)⁻¹ = I − qᵀq. Only the lower triangle of ``chol`` is written.
    """
    m = len(q)
    column = np.empty(m)
    for j in range(m):
        project(q, j + 1, q[j], column)
        for k in range(j):
            chol[j, k] = column[k]
        pivot = 1.0 + column[j]
        for k in range(j):
            pivot -= column[k] * column[k]
        chol[j, j] = np.sqrt(pivot)
        row, scale = q[j], 1.0 / chol[j, j]
        subtract(q, j, column, row)
        for i in range(len(row)):
            row[i] *= scale


@routine
def back_substitute(chol: Array, vector: Array) -> None:
    """vector ← C⁻ᵀ vector, for the leading block of C that fits the vector."""
    for j in range(len(vector) - 1, -1, -1):
        value = vector[j] / chol[j, j]
        vector[j] = value
        for k in range(j):
            vector[k] -= chol[j, k] * value
