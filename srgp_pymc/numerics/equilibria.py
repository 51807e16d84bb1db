"""Reference points of many curves at once, from f(x) = ln(R/S) with R in spawner units.

A grid brackets each answer, and SciPy's elementwise solvers refine it. A flexible curve wanders
where there are no data, so one rule guards every search: look within the observed spawners
first, and go beyond them only as far as the nearest answer. For a curve with one hump that is
the textbook answer.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import elementwise

from srgp_pymc.numerics.native import Array

type Index = NDArray[np.intp]
type Curves = Callable[[Array, Index], Array]
"""``f(x, which)``: curve ``which[i]`` at ``x[i]``."""

POINTS = ("b0", "steepness", "b_msy", "msy", "u_msy", "s_max", "s_gen", "allee_threshold")
NONE = -1


def search_grid(low: float, *, wide: bool) -> Array:
    """Nodes in x = S / max S, among them 1 and `low`, the least x observed.

    They reach 4 max S for a GP, beyond which its curve is only its prior. With `wide`, for a
    curve that has a formula, they span sixteen orders of magnitude.
    """
    least = min(low / 20, 1e-3)
    parts = [
        np.geomspace(least, 0.25, int(np.log(0.25 / least) / 0.12) + 2),
        np.linspace(0.25, 1, 26),
        np.geomspace(1, 4, 31),
    ]
    if wide:
        parts += [np.geomspace(least * 1e-6, least, 13), np.geomspace(4, 1e7, 30)]
    nodes = np.unique(np.concatenate(parts))
    return np.union1d(nodes[(np.abs(np.log(nodes / low)) > 0.01) | (nodes == 1)], [low])


def interpolate(nodes: Array, values: Array, x: Array, which: Index) -> Array:
    """Rows of `values` at x, by the cubic through the four nearest nodes; NaN off the grid."""
    first = np.clip(np.searchsorted(nodes, x) - 2, 0, len(nodes) - 4)
    near = [nodes[first + k] for k in range(4)]
    table = [values[which, first + k] for k in range(4)]
    for order in range(1, 4):  # Neville's scheme
        table = [
            ((near[k + order] - x) * table[k] + (x - near[k]) * table[k + 1])
            / (near[k + order] - near[k])
            for k in range(4 - order)
        ]
    return np.where((x >= nodes[0] * (1 - 1e-9)) & (x <= nodes[-1] * (1 + 1e-9)), table[0], np.nan)


def reference_points(f: Curves, nodes: Array, values: Array, low: float) -> dict[str, Array]:
    """`POINTS` for each row of `values`, f at the `nodes` of `search_grid`; NaN where undefined.

    Spawners and yields come back as shares of max S.
    """
    t, every = np.log(nodes), np.arange(len(values))
    bottom, top, cell = *np.searchsorted(nodes, [low, 1.0]), np.arange(len(nodes) - 1)

    def on_log(t: Array, which: Index) -> Array:
        return f(np.exp(t), which)

    above = values > 0
    falls = above[:, :-1] & ~above[:, 1:]
    # A curve that is above replacement at the most spawners has its largest equilibrium beyond
    # them. If it never comes down, only one within the data will do.
    beyond, within = _first(falls & (cell >= top)), _last(falls & (cell < top))
    outward = np.where(above[:, top], beyond != NONE, within == NONE)
    stable = np.where(outward, beyond, np.where(above[:, top] & (within < bottom), NONE, within))
    open_ended = above[:, top] & (outward | (stable == NONE))
    b0 = _root(on_log, t, stable)
    under = np.where(open_ended, top, stable)
    unstable = _last(~above[:, :-1] & above[:, 1:] & (cell < under[:, None]))

    with np.errstate(over="ignore", invalid="ignore"):
        surplus = nodes * np.expm1(values)
        best = _peak(surplus, bottom, np.where(open_ended, top, stable + 1))
        best = np.where(surplus[every, best] > 0, best, NONE)
        b_msy = _maximum(lambda t, i: np.exp(t) * np.expm1(on_log(t, i)), t, best)
        at_msy = _at(f, b_msy)

    # The slight tilt makes a plateau's left end its maximum.
    log_recruits = values + t
    greatest = _peak(log_recruits - 1e-12 * t, bottom, np.full(len(values), top))
    s_max = _maximum(lambda t, i: on_log(t, i) + t * (1 - 1e-9), t, greatest)

    enough = log_recruits > np.log(b_msy)[:, None]
    rises = ~enough[:, :-1] & enough[:, 1:]
    start = np.minimum(bottom, best)
    before = cell < start[:, None]
    generation = np.where(enough[every, start], _last(rises & before), _first(rises & ~before))
    return {
        "b0": b0,
        "steepness": 0.2 * np.exp(_at(f, 0.2 * b0)),
        "b_msy": b_msy,
        "msy": b_msy * np.expm1(at_msy),
        "u_msy": -np.expm1(-at_msy),
        "s_max": s_max,
        "s_gen": _root(lambda t, i: on_log(t, i) + t - np.log(b_msy[i]), t, generation),
        "allee_threshold": _root(on_log, t, unstable),
    }


def _first(mask: NDArray[np.bool_]) -> Index:
    return np.where(mask.any(axis=1), mask.argmax(axis=1), NONE)


def _last(mask: NDArray[np.bool_]) -> Index:
    return np.where(mask.any(axis=1), mask.shape[1] - 1 - mask[:, ::-1].argmax(axis=1), NONE)


def _peak(values: Array, bottom: int, top: Index) -> Index:
    """The greatest node from `bottom` to `top`; from an end, the nearest peak beyond it."""
    node, start = np.arange(values.shape[1]), np.minimum(bottom, top)
    inside = (node >= start[:, None]) & (node <= top[:, None])
    best = np.where(inside, values, -np.inf).argmax(axis=1)
    peaks = np.zeros(values.shape, dtype=bool)
    peaks[:, 1:-1] = (values[:, 1:-1] >= values[:, :-2]) & (values[:, 1:-1] > values[:, 2:])
    onward = np.where(best == start, NONE, _first(peaks & (node >= best[:, None])))
    return np.where(best == start, _last(peaks & (node <= best[:, None])), onward)


def _at(f: Curves, x: Array) -> Array:
    which = np.flatnonzero(~np.isnan(x))
    out = np.full(len(x), np.nan)
    out[which] = f(x[which], which)
    return out


def _solved(solver: Any, function: Curves, t: Array, node: Index, offsets: list[int]) -> Array:
    which = np.flatnonzero(node != NONE)
    out = np.full(len(node), np.nan)
    if len(which):
        bracket = tuple(t[node[which] + offset] for offset in offsets)
        found = solver(function, bracket, args=(which,), tolerances={"xatol": 1e-6})
        out[which] = np.where(found.success, np.exp(found.x), np.nan)
    return out


def _root(function: Curves, t: Array, cell: Index) -> Array:
    return _solved(elementwise.find_root, function, t, cell, [0, 1])


def _maximum(function: Curves, t: Array, node: Index) -> Array:
    return _solved(elementwise.find_minimum, lambda t, i: -function(t, i), t, node, [-1, 0, 1])
