"""Reference points of many curves at once, from f(x) = ln(R/S) with R in spawner units.

A grid brackets each answer, and SciPy's elementwise solver refines it. A flexible curve wanders
where there are no data, so one rule guards every search: look within the observed spawners
first, and go beyond them only as far as the nearest answer. For a curve with one hump that is
the textbook answer.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special
from scipy.optimize import elementwise

from srgp_pymc.numerics.native import Array, kernel

type Index = NDArray[np.intp]
type Curves = Callable[[Array, Index], Array]
"""``f(x, which)``: curve ``which[i]`` at ``x[i]``."""

NONE = -1
_STEP = 1e-5  # in ln x, for a slope


class Solution(NamedTuple):
    """The points of many curves, with spawners as shares of max S. NaN where a curve has none."""

    b0: Array
    steepness: Array
    b_msy: Array
    """The peak of R − S. Without one, the end of the data toward which it still rises."""
    gain: Array
    """f at `b_msy`; zero for a curve that replaces itself nowhere up to max S."""
    s_max: Array
    s_gen: Array
    allee_threshold: Array
    msy_side: NDArray[np.int8]
    """1 if yield still rises at max S; −1 if it rises without end toward the origin; else 0."""
    b0_beyond: NDArray[np.bool_]
    s_max_beyond: NDArray[np.bool_]
    """Whether that point, if there is one, lies beyond max S."""
    edge_gain: Array
    edge_s_gen: Array
    """`gain` and `s_gen` if `b_msy` were max S."""


def search_grid(low: float, *, wide: bool, origin: bool = True, far: bool = False) -> Array:
    """Nodes in x = S / max S, among them 1 and `low`, the least x observed.

    They reach 2 max S for a GP, whose curve is by then mostly its prior, or with `far` 4 max S.
    With `wide`, for a curve that has a formula, they span sixteen orders of magnitude. If the
    curve has an `origin`, the first node is as good as zero.
    """
    least = min(low / 20, 1e-3)
    parts = [
        np.geomspace(least, 0.25, int(np.log(0.25 / least) / 0.12) + 2),
        np.linspace(0.25, 1, 26),
        np.geomspace(1, 4, 31)[: None if wide or far else 16],
        np.full(int(origin), least * 1e-6),
    ]
    if wide:
        parts += [np.geomspace(least * 1e-6, least, 13), np.geomspace(4, 1e7, 30)]
    nodes = np.unique(np.concatenate(parts))
    return np.union1d(nodes[(np.abs(np.log(nodes / low)) > 0.01) | (nodes == 1)], [low])


def interpolate(nodes: Array, values: Array, x: Array, which: Index) -> Array:
    """Rows of `values` at x, by the cubic through the four nearest nodes; NaN off the grid."""
    out = np.empty(len(x))
    _interpolate(nodes, values, np.searchsorted(nodes, x), x, which, out)
    return out


def interpolate_all(nodes: Array, values: Array, x: Array) -> Array:
    """Every row of `values` at every x. The cubic is linear in them, so one product does it."""
    each_node = np.repeat(np.arange(len(nodes)), len(x))
    weights = interpolate(nodes, np.eye(len(nodes)), np.tile(x, len(nodes)), each_node)
    return values @ weights.reshape(len(nodes), len(x))


@kernel
def _interpolate(
    nodes: Array, values: Array, above: Index, x: Array, which: Index, out: Array
) -> None:
    for i in range(len(x)):
        first, total = min(max(above[i] - 2, 0), len(nodes) - 4), 0.0
        for k in range(first, first + 4):  # Lagrange's form
            term, scale = values[which[i], k], 1.0
            for j in range(first, first + 4):
                if j != k:
                    term, scale = term * (x[i] - nodes[j]), scale * (nodes[k] - nodes[j])
            total += term / scale
        out[i] = total if nodes[0] * (1 - 1e-9) <= x[i] <= nodes[-1] * (1 + 1e-9) else np.nan


def solve(f: Curves, nodes: Array, values: Array, low: float, *, formula: bool) -> Solution:
    """The points of each row of `values`, f at the `nodes` of `search_grid`.

    Only a `formula` is followed to a peak of yield beyond the most spawners seen.
    """
    t, every = np.log(nodes), np.arange(len(values))
    bottom, top, cell = *np.searchsorted(nodes, [low, 1.0]), np.arange(len(nodes) - 1)
    viable = (values[:, : top + 1] > 0).any(axis=1)
    with np.errstate(over="ignore", invalid="ignore"):
        surplus, log_recruits = nodes * np.expm1(values), values + t
        seen, peak = _peak(surplus, bottom, top)
        # With no surplus in the data there may be one below them.
        lacking = viable & (surplus[every, seen] <= 0)
        seen[lacking], smaller = bottom, surplus[lacking, : bottom + 1].argmax(axis=1)
        peak[lacking] = np.where(smaller > 0, smaller, NONE)
        peak[~viable | ((peak > top) & (not formula))] = NONE
        # The slight tilt makes a plateau's left end its maximum.
        most, greatest = _peak(log_recruits - 1e-12 * t, bottom, top)
        b_msy, s_max = _peaks(f, t, np.array([peak, greatest]), formula)
    peakless = np.isnan(b_msy) & viable
    b_msy[peakless] = nodes[seen[peakless]]
    b_msy = b_msy if formula else np.minimum(b_msy, 1.0)
    side = (b_msy >= 1).astype(np.int8) - (peakless & (seen == bottom))

    above = (values > 0) & viable[:, None]
    falls = above[:, :-1] & ~above[:, 1:]
    outward = above[:, top] | (side > 0)
    stable = np.where(outward, _first(falls & (cell >= top)), _last(falls & (cell < top)))
    unstable = np.where(above[:, 0], NONE, _first(above[:, 1:]))

    def rebuilding(goal: Array) -> tuple[Index, Array]:
        enough = log_recruits > np.log(goal)[:, None]
        rises = ~enough[:, :-1] & enough[:, 1:]
        start = np.minimum(bottom, np.searchsorted(nodes, goal))
        before = cell < start[:, None]
        return np.where(enough[every, start], _last(rises & before), _first(rises & ~before)), goal

    replacing, beyond = np.full(len(values), np.nan), b_msy > 1
    crossings = (stable, replacing), (unstable, replacing), rebuilding(b_msy)
    b0, threshold, s_gen, to_edge = _roots(
        f, t, *crossings, rebuilding(np.where(beyond, 1, np.nan))
    )
    return Solution(
        b0=b0,
        steepness=0.2 * np.exp(_at(f, 0.2 * b0)),
        b_msy=b_msy,
        gain=np.where(viable, _at(f, b_msy).clip(0), 0.0),
        s_max=s_max,
        s_gen=s_gen,
        allee_threshold=threshold,
        msy_side=side,
        b0_beyond=outward,
        s_max_beyond=(most == top) & ~(s_max < 1),
        edge_gain=values[:, top].clip(0),
        edge_s_gen=np.where(beyond, to_edge, s_gen),
    )


def solve_ricker(level: Array, slope: Array) -> Solution:
    """`solve` for f = level − slope x, with a slope of zero or more, by Lambert's W₀.

    b0 = level / slope,   b_msy = (1 − W₀(e^(1 − level))) / slope,   s_max = 1 / slope
    """
    level, slope = np.broadcast_arrays(level, slope)
    rate, falling = np.where(level > 0, level, np.nan), np.where(slope > 0, slope, np.nan)
    peak = (1 - special.wrightomega(1 - rate)) / falling
    b_msy = np.where((level > 0) & (slope == 0), 1.0, peak)

    def rebuilding(goal: Array) -> Array:
        least = goal * np.exp(-rate)
        return least * np.exp(-special.lambertw(-slope * least).real)

    return Solution(
        b0=rate / falling,
        steepness=np.where(slope > 0, 0.2 * np.exp(0.8 * rate), np.nan),
        b_msy=b_msy,
        gain=np.where(level > 0, level - slope * b_msy, 0.0),
        s_max=1 / falling,
        s_gen=rebuilding(b_msy),
        allee_threshold=np.full(level.shape, np.nan),
        msy_side=(b_msy >= 1).astype(np.int8),
        b0_beyond=level > slope,
        s_max_beyond=slope < 1,
        edge_gain=(level - slope).clip(0),
        edge_s_gen=rebuilding(np.minimum(b_msy, 1.0)),
    )


def _first(mask: NDArray[np.bool_]) -> Index:
    return np.where(mask.any(axis=1), mask.argmax(axis=1), NONE)


def _last(mask: NDArray[np.bool_]) -> Index:
    return np.where(mask.any(axis=1), mask.shape[1] - 1 - mask[:, ::-1].argmax(axis=1), NONE)


def _peak(values: Array, bottom: int, top: int) -> tuple[Index, Index]:
    """The greatest node from `bottom` to `top`, and the nearest peak to it, going outward."""
    node, best = np.arange(values.shape[1]), bottom + values[:, bottom : top + 1].argmax(axis=1)
    peaks = np.zeros(values.shape, dtype=bool)
    peaks[:, 1:-1] = (values[:, 1:-1] >= values[:, :-2]) & (values[:, 1:-1] > values[:, 2:])
    onward = _first(peaks & (node >= best[:, None]))
    return best, np.where(best == bottom, _last(peaks & (node <= bottom)), onward)


def _at(f: Curves, x: Array) -> Array:
    which = np.flatnonzero(~np.isnan(x))
    out = np.full(len(x), np.nan)
    out[which] = f(x[which], which)
    return out


def _solved(function: Any, t: Array, node: Index, offsets: list[int]) -> Array:
    """Every root in one call, since the solver's steps cost more than the curves do.

    `node` has a row for each kind of problem, and ``function(t, kind, curve)`` is to be zero.
    """
    which, out = np.nonzero(node != NONE), np.full(node.shape, np.nan)
    if len(which[0]):
        bracket = tuple(t[node[which] + offset] for offset in offsets)
        found = elementwise.find_root(function, bracket, args=which, tolerances={"xatol": 1e-6})
        out[which] = np.where(found.success, np.exp(found.x), np.nan)
    return out


def _roots(f: Curves, t: Array, *problems: tuple[Index, Array]) -> Array:
    """For each (cells, goals), where in its cell R equals the goal, or S if that is NaN."""
    cells, goals = map(np.array, zip(*problems, strict=True))

    def gap(t: Array, kind: Index, curve: Index) -> Array:
        return f(np.exp(t), curve) + np.nan_to_num(t - np.log(goals[kind, curve]))

    return _solved(gap, t, cells, [0, 1])


def _peaks(f: Curves, t: Array, near: Index, formula: bool) -> Array:
    """The maxima of R − S and of R, near the nodes in the first and second rows of `near`.

    They are found as zeros of the slope, which takes half the steps of a search for them.
    """

    def slope(t: Array, kind: Index, curve: Index) -> Array:
        both = np.concatenate([t - _STEP, t + _STEP])
        value = f(x := np.exp(both), np.tile(curve, 2))
        height = np.where(np.tile(kind, 2), value + both * (1 - 1e-9), x * np.expm1(value))
        return height[len(t) :] - height[: len(t)]

    found = _solved(slope, np.clip(t, t[0] + _STEP, t[-1] - _STEP), near, [-1, 1])
    # A flexible curve may turn twice between those nodes. A formula that fails only levels off.
    return found if formula else np.where(np.isnan(found) & (near != NONE), np.exp(t[near]), found)
