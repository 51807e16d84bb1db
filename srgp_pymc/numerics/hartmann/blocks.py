"""Groups of stocks that a model leaves independent of one another, as one flat vector."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..native import Array, routine

# The processes in time: none; the state itself, which needs one rate or no correlation; or
# loadings on independent processes. The discrepancies are absent, independent or correlated.
ABSENT, SEPARABLE, MIXED = 0, 1, 2
INDEPENDENT, CORRELATED = 1, 2


@dataclass(frozen=True)
class Block:
    """Stocks that depend on one another, with their n points in order of time.

    The block's parameters are the coefficients of ``sampled``, then ``size`` noise variances, and
    then, for the processes in time and again for the discrepancies, ``size`` variances, ``size``
    rates and the sticks of their correlation. ``source`` says where each is in theta, or is −1
    for one that the model lacks. Such a stick is ½, which gives no correlation.
    """

    size: int
    dynamics: int  # ABSENT, SEPARABLE or MIXED
    curves: int  # ABSENT, INDEPENDENT or CORRELATED
    source: np.ndarray
    point: np.ndarray  # each point's place in the output
    stock: np.ndarray  # from 0 to size − 1
    time: Array
    s: Array
    y: Array
    integrated: Array  # (p, n): columns whose coefficients are standard normal
    sampled: Array  # (w, n)


def pack(blocks: Sequence[Block]) -> Array:
    """The kernels' ``data``: the number of points, and then a record for each block."""
    parts: list[object] = [[sum(len(block.y) for block in blocks)]]
    for b in blocks:
        parts.append([b.size, len(b.y), len(b.integrated), len(b.sampled), b.dynamics, b.curves])
        parts += [b.source, b.point, b.stock, b.time, b.s, b.y, b.integrated, b.sampled]
    return np.concatenate([np.asarray(part, dtype=float).ravel() for part in parts])


@routine
def unpack(theta: Array, data: Array, at: int) -> tuple[Array, Array, Array, Array, int]:
    """The record at ``at``: its header, sources, parameters and table, and where the next starts.

    The table's rows of n values are point, stock, time, s, y, ``integrated`` and ``sampled``.
    """
    header = data[at : at + 6]
    size, n, p, w = int(header[0]), int(header[1]), int(header[2]), int(header[3])
    count = w + size * (size + 4)
    source, value = data[at + 6 : at + 6 + count], np.empty(count)
    for a in range(count):
        value[a] = 0.5 if source[a] < 0 else theta[int(source[a])]
    return header, source, value, data[at + 6 + count :], at + 6 + count + (5 + p + w) * n
