"""Integrals of a tabulated likelihood against a beta density, and draws from their product.

A likelihood L(t), t in (0, 1), is tabulated at `NODES`, linear between them and constant beyond.
Then ∫ L(t) Beta(t; α, β) dt = Σ L_j W_j, and one set of weights W serves every stock of a group.

The weights are integrals over u = logit t, where the density t^α (1 − t)^β is bounded and
log-concave even when the beta is infinite at an end. A cell is cut into pieces no wider than the
density's own scale, so a beta far narrower than a cell is integrated as well as a broad one.
"""

import math

import numpy as np

from srgp_pymc.numerics.liermann.parameters import softplus
from srgp_pymc.numerics.native import Array, kernel, routine


def _nodes(cells: int = 200) -> Array:
    """Spaced as a beta's standard deviation varies, then geometrically toward both ends."""
    half = np.sin(np.pi / 2 * np.arange(1, cells // 2) / cells) ** 2
    half = np.concatenate([half[0] / 3.0 ** np.arange(5, 0, -1), half])
    return np.concatenate([half, [0.5], 1 - half[::-1]])


NODES = _nodes()
SIZE = len(NODES)
#: The weights under a uniform density: ``table @ WIDTHS`` is the area under a likelihood.
WIDTHS = np.diff(np.concatenate([[0], (NODES[1:] + NODES[:-1]) / 2, [1]]))

_LN_T, _LN_REST = np.log(NODES), np.log1p(-NODES)
_U = _LN_T - _LN_REST
_ABSCISSAE = (1 + np.array([-1, 0, 1]) * math.sqrt(0.6)) / 2
_GAUSS = np.array([5, 8, 5]) / 18
# Most cells need one piece, whose logarithms are worked out once.
_CELL_U = _U[:-1, None] + np.diff(_U)[:, None] * _ABSCISSAE
_CELL_LN_T = -np.logaddexp(0, -_CELL_U)
_CELL_T = np.exp(_CELL_LN_T)
#: Log density, relative to its peak, below which a beta or a likelihood counts as nothing.
NEGLIGIBLE = -300.0


@routine
def _span(cell: int, mode: float, total: float) -> tuple[float, float, float, float]:
    """The part of a cell (in u) that holds its mass, the u of its peak, and 1 / its scale."""
    start, stop = _U[cell], _U[cell + 1]
    peak = min(max(mode, start), stop)
    t = NODES[cell + 1] if stop <= 0 else NODES[cell]
    sharpness = math.sqrt(total * t * (1 - t))
    reach = 16 / sharpness
    return max(start, peak - reach), min(stop, peak + reach), peak, sharpness


@routine
def cell_weights(alpha: float, beta: float, out: Array) -> None:
    """Fill ``out[side, moment, node]``, up to a common factor.

    Side 0 is the node's weight from the cell below it and side 1 from the cell above. Moments 1
    and 2 carry the factors ln(t / mean) and ln((1 − t) / (1 − mean)): derivatives in α and β.
    """
    total = alpha + beta
    centre, centre_rest = math.log(alpha / total), math.log(beta / total)
    out[:] = 0.0
    for side, node in ((0, 0), (1, SIZE - 1)):
        ln_t, ln_rest = _LN_T[node] - centre, _LN_REST[node] - centre_rest
        rate = beta if side else alpha
        mass = math.exp(alpha * ln_t + beta * ln_rest) / rate
        out[side, 0, node] = mass
        out[side, 1, node] = mass * (ln_t - (1 - side) / rate)
        out[side, 2, node] = mass * (ln_rest - side / rate)
    for cell in range(SIZE - 1):
        left, right = NODES[cell], NODES[cell + 1]
        node = cell + 1 if right * total < alpha else cell
        height = alpha * (_LN_T[node] - centre) + beta * (_LN_REST[node] - centre_rest)
        if left * total <= alpha <= right * total:
            height = 0.0
        if height < NEGLIGIBLE:
            continue
        start, stop, _, sharpness = _span(cell, centre - centre_rest, total)
        slope = abs(alpha - total * NODES[node]) if height > -60 else 0.0
        pieces = int((stop - start) * max(1.5 * sharpness, min(slope, 40.0), 0.5)) + 1
        width = (stop - start) / pieces
        low = low_t = low_rest = high = high_t = high_rest = 0.0
        for piece in range(pieces):
            for point in range(3):
                if pieces == 1:
                    u, ln_t, t = _CELL_U[cell, point], _CELL_LN_T[cell, point], _CELL_T[cell, point]
                else:
                    u = start + (piece + _ABSCISSAE[point]) * width
                    ln_t = -softplus(-u)
                    t = math.exp(ln_t)
                ln_t, ln_rest = ln_t - centre, ln_t - u - centre_rest
                mass = width * _GAUSS[point] * math.exp(alpha * ln_t + beta * ln_rest)
                upper = mass * (t - left) / (right - left)
                lower = mass - upper
                low, low_t, low_rest = low + lower, low_t + lower * ln_t, low_rest + lower * ln_rest
                high, high_t = high + upper, high_t + upper * ln_t
                high_rest += upper * ln_rest
        out[1, 0, cell], out[1, 1, cell], out[1, 2, cell] = low, low_t, low_rest
        out[0, 0, cell + 1], out[0, 1, cell + 1], out[0, 2, cell + 1] = high, high_t, high_rest


@routine
def _draw_in_cell(
    cell: int, alpha: float, beta: float, table: Array, rng: np.random.Generator
) -> float:
    """Exact, by rejection: the density is greatest at its peak, and L at an end of the cell."""
    if cell < 0:
        return NODES[0] * rng.random() ** (1 / alpha)
    if cell == SIZE - 1:
        return 1 - NODES[0] * rng.random() ** (1 / beta)
    start, stop, peak, _ = _span(cell, math.log(alpha / beta), alpha + beta)
    top = -alpha * softplus(-peak) - beta * softplus(peak)
    low, high = table[cell], table[cell + 1]
    while True:
        u = start + (stop - start) * rng.random()
        ln_t = -softplus(-u)
        t = math.exp(ln_t)
        likelihood = low + (high - low) * (t - NODES[cell]) / (NODES[cell + 1] - NODES[cell])
        density = math.exp(alpha * ln_t + beta * (ln_t - u) - top)
        if rng.random() * max(low, high) <= likelihood * density:
            return t


@kernel
def _draw(alpha: Array, beta: Array, tables: Array, rng: np.random.Generator, out: Array) -> None:
    weights, running = np.empty((2, 3, SIZE)), np.empty(SIZE + 1)
    for draw in range(len(alpha)):
        cell_weights(alpha[draw], beta[draw], weights)
        below, above = weights[0, 0], weights[1, 0]
        for stock in range(len(tables)):
            table = tables[stock]
            running[0] = below[0] * table[0]
            for node in range(1, SIZE):
                mass = above[node - 1] * table[node - 1] + below[node] * table[node]
                running[node] = running[node - 1] + mass
            running[SIZE] = running[SIZE - 1] + above[SIZE - 1] * table[SIZE - 1]
            chosen, cell = rng.random() * running[SIZE], 0
            while running[cell] < chosen:
                cell += 1
            out[draw, stock] = _draw_in_cell(cell - 1, alpha[draw], beta[draw], table, rng)


def draw_products(alpha: Array, beta: Array, tables: Array, rng: np.random.Generator) -> Array:
    """A draw of t ∝ L(t) Beta(t; α, β) for each (α, β) and each table: shape (draws, tables)."""
    out = np.empty((len(alpha), len(tables)))
    _draw(np.array(alpha, float), np.array(beta, float), np.array(tables, float), rng, out)
    return out
