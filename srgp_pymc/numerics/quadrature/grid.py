"""The trapezoid rule over a few positive parameters, on a grid that adapts and checks itself.

Each parameter θ is mapped to the whole line (t), and its nodes are t = c + w sinh(j h): close
together at the posterior's centre c, far apart in its tails. The integrand is then smooth and
dies off fast, and the rule's error falls exponentially in 1/h.

The error is measured by integrating again on every grid made of alternate nodes (eight of them
in three dimensions), and adding the mass at and past its faces. The full grid is far more accurate
than those halves, so the figure is cautious.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import hadamard
from scipy.special import expit, logit

from srgp_pymc.numerics.native import Array

TOLERANCE = 0.01
"""The greatest change that leaving out alternate nodes may make to a result."""

_EDGE = 2e-5  # the mass that a face of the grid may hold
_NEGLIGIBLE = 2e-5  # the most mass that the nodes left out of the statistics may hold in all
_EMPTY = 1e-30  # the mass below which an end of an axis is dropped
_STEP = 0.22
_WIDTH = 2.0  # w, in posterior standard deviations of t
_COARSEST = 0.8  # the spacing at the posterior's centre, in the same unit
_MOST_NODES = 1_000_000
_MOST_PASSES = 40
_MOST_RECENTRINGS = 20
_LEAP = 3.0  # in t
_FARTHEST = 60.0  # in t


@dataclass(frozen=True)
class Axis:
    """The nodes of one parameter with support (`lower`, `upper`), 0 ≤ lower.

    t is ln(θ − lower) without an upper bound. With one, it is the logit of θ's place in the
    support, taken on the log scale if lower > 0. Equal bounds make a fixed parameter.
    """

    log_prior: Callable[[Array], Array]
    lower: float
    upper: float
    start: float = 0.0
    stop: float = 0.0
    centre: float = 0.0
    width: float = 1.0
    step: float = _STEP

    @classmethod
    def fixed(cls, value: float) -> "Axis":
        return cls(np.zeros_like, value, value)

    @classmethod
    def spanning(
        cls,
        log_prior: Callable[[Array], Array],
        support: Sequence[float],
        bulk: Array,
    ) -> "Axis":
        """A first, coarse axis. `bulk` is a low, a central and a high quantile of the prior."""
        axis = cls(log_prior, *support)
        with np.errstate(divide="ignore"):
            low, middle, high = np.clip(axis._line(bulk), -_FARTHEST, _FARTHEST)
        if max(-low, high) == _FARTHEST:  # so vague a prior has no useful centre
            middle = np.clip(0.0, low, high)
        width = min((high - low) / 4, 1.6 if np.isinf(axis.upper) else 1.0)
        return replace(axis, start=low, stop=high, centre=middle, width=width, step=2 * _STEP)

    @property
    def is_fixed(self) -> bool:
        return self.lower == self.upper

    @cached_property
    def u(self) -> Array:
        """The evenly spaced coordinate of each node."""
        first, last = np.arcsinh((np.array([self.start, self.stop]) - self.centre) / self.width)
        # The slack keeps an end that is itself a node from gaining another by rounding.
        first, last = np.floor(first / self.step + 1e-9), np.ceil(last / self.step - 1e-9)
        return self.step * np.arange(first, last + 1)

    @cached_property
    def nodes(self) -> tuple[Array, Array]:
        """θ at each node, and the log of its weight: prior density × dθ/du × h."""
        return self.at(self.u)

    def at(self, u: Array) -> tuple[Array, Array]:
        """θ and the log weight anywhere along the axis."""
        if self.is_fixed:
            return np.full_like(u, self.lower), np.zeros_like(u)
        t = self._t(u)
        if np.isinf(self.upper):
            theta, log_slope = self.lower + np.exp(t), t
        else:
            log_slope = -np.logaddexp(0, t) - np.logaddexp(0, -t)
            if self.lower > 0:
                span = np.log(self.upper / self.lower)
                theta = np.minimum(self.lower * np.exp(span * expit(t)), self.upper)
                log_slope += np.log(span * theta)
            else:
                theta, log_slope = self.upper * expit(t), log_slope + np.log(self.upper)
        with np.errstate(all="ignore"):
            weight = self.log_prior(theta) + log_slope + np.log(self.step * self.width * np.cosh(u))
        return theta, np.where(np.isfinite(weight), weight, -np.inf)

    def moved(self, mass: Array, recentre: bool) -> "Axis":
        """The axis made longer where the marginal `mass` has not died off, and centred on it."""
        if self.is_fixed:
            return self
        t = self._t(self.u)
        if mass.argmax() == 0:  # the peak lies beyond the face: there is nothing to centre on yet
            return replace(self, start=max(t[0] - _LEAP, -_FARTHEST))
        if mass.argmax() == len(t) - 1:
            return replace(self, stop=min(t[-1] + _LEAP, _FARTHEST))
        changes = {}
        if recentre:
            mean = float(mass @ t)
            spacing = self.step * np.hypot(self.width, mean - self.centre)
            # A peak that falls between nodes looks narrower than it is.
            sd = max(np.sqrt(mass @ (t - mean) ** 2), spacing / 4)
            if spacing * _STEP / self.step > _COARSEST * sd:
                held = np.flatnonzero(mass > _EMPTY)
                changes = {
                    "centre": mean,
                    "width": _WIDTH * sd,
                    "start": max(self.start, t[max(held[0] - 1, 0)]),
                    "stop": min(self.stop, t[min(held[-1] + 1, len(t) - 1)]),
                }
            if self.step > _STEP:
                changes["step"] = _STEP
        # A new spacing may pull a face in by up to one node, so the next node in must be light too.
        beyond, depth = (0.0, 1) if changes else (self.step / 2, 0)
        if mass[depth] > _EDGE or mass[0] > _EDGE:
            changes["start"] = max(self._t(self.u[0] - beyond), -_FARTHEST)
        if mass[-1 - depth] > _EDGE or mass[-1] > _EDGE:
            changes["stop"] = min(self._t(self.u[-1] + beyond), _FARTHEST)
        return replace(self, **changes) if changes else self

    def _t(self, u: Array) -> Array:
        return self.centre + self.width * np.sinh(u)

    def _line(self, theta: Array) -> Array:
        if np.isinf(self.upper):
            return np.log(theta - self.lower)
        if self.lower > 0:
            return logit(np.log(theta / self.lower) / np.log(self.upper / self.lower))
        return logit(theta / self.upper)


@dataclass(frozen=True)
class Grid:
    """A finished integration. `error` bounds that of `log_integral` and of each expectation."""

    axes: tuple[Axis, ...]
    log_mass: Array
    log_integral: float
    expectations: Array
    error: float


def integrate_grid(
    axes: Sequence[Axis],
    log_likelihood: Callable[..., Array],
    statistics: Callable[..., Array],
    *,
    tolerance: float = TOLERANCE,
) -> Grid:
    """Integrate likelihood × prior, and take posterior expectations.

    `log_likelihood(*values)` gets each axis's nodes and returns their whole grid.
    `statistics(*values)` gets a list of points, sorted by the first axis, and returns a row for
    each statistic. A statistic's error counts relative to its mean where that is above one.
    The grid comes back with an error above `tolerance` if it cannot be met; `FloatingPointError`
    means that the integrand is zero at every node.
    """
    axes = tuple(axes)
    for attempt in range(_MOST_PASSES):
        values = [axis.nodes[0] for axis in axes]
        log_mass = log_likelihood(*values) + sum(np.ix_(*(axis.nodes[1] for axis in axes)))
        top = log_mass.max()
        if not np.isfinite(top):
            raise FloatingPointError("the integrand is zero at every node")
        mass = np.exp(np.maximum(log_mass - top, -700))
        total = mass.sum()
        mass /= total
        margins = [_margin(mass, i) for i in range(len(axes))]
        recentre = attempt < _MOST_RECENTRINGS
        moved = [a.moved(margin, recentre) for a, margin in zip(axes, margins, strict=True)]
        last = attempt == _MOST_PASSES - 1
        if not last and tuple(moved) != axes and _size(moved) <= _MOST_NODES:
            axes = tuple(moved)
            continue

        index = np.nonzero(mass > _NEGLIGIBLE / mass.size)
        rows = statistics(*(value[i] for value, i in zip(values, index, strict=True)))
        weights = mass[index] / mass[index].sum()
        expectations = rows @ weights
        errors = _errors(axes, margins, index, weights, rows, expectations)
        finer = [
            replace(axis, step=axis.step / 2) if error > tolerance else axis
            for axis, error in zip(axes, errors, strict=True)
        ]
        if last or tuple(finer) == axes or _size(finer) > _MOST_NODES:
            break
        axes = tuple(finer)
    log_integral = float(top + np.log(total))
    return Grid(axes, log_mass - log_integral, log_integral, expectations, float(errors.max()))


def _size(axes: Sequence[Axis]) -> float:
    return float(np.prod([axis.u.size for axis in axes], dtype=float))


def _margin(mass: Array, keep: int) -> Array:
    return mass.sum(axis=tuple(i for i in range(mass.ndim) if i != keep))


def _errors(
    axes: Sequence[Axis],
    margins: Sequence[Array],
    index: Sequence[NDArray[np.intp]],
    weights: Array,
    rows: Array,
    expectations: Array,
) -> Array:
    """Each axis's error: the greatest odd-against-even contrast that it takes part in.

    Contrasts over several axes at once catch a ridge that runs between the nodes diagonally.
    """
    count = 2 ** len(axes)
    parity = sum((i & 1) << bit for bit, i in enumerate(index))
    scaled = (rows - expectations[:, None]) / np.maximum(np.abs(expectations), 1)[:, None]
    sums = [np.bincount(parity, row, count) for row in (weights, *(scaled * weights))]
    contrasts = np.abs(sums @ hadamard(count)).max(axis=0)
    fixed = sum(1 << bit for bit, axis in enumerate(axes) if axis.is_fixed)
    errors = np.zeros(len(axes))
    for bit, (axis, margin) in enumerate(zip(axes, margins, strict=True)):
        if not axis.is_fixed:
            own = [c for c in range(count) if c >> bit & 1 and not c & fixed]
            # Two nodes astride a narrow peak would agree with each other: count that as unresolved.
            unresolved = margin.max() if margin.max() > 0.4 else 0.0
            errors[bit] = max(contrasts[own].max(), unresolved) + _beyond(margin)
    return errors


def _beyond(margin: Array) -> float:
    """The mass on and past both faces, if it goes on falling at the rate that it reaches them."""
    faces, inner = margin[[0, -1]], margin[[1, -2]]
    return float(min(np.sum(faces / np.maximum(1 - faces / inner, 1e-3)), 1))
