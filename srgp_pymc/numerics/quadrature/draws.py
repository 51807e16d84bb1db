"""Independent draws from a posterior that a grid has mapped, by rejection sampling.

A proposal picks a cell by its mass and a point in it from an exponential with the cell's own
slope. That is a tangent to the log density, so it lies just above it nearly everywhere. The exact
density then accepts or rejects the point: the draws owe nothing to the grid's spacing.
"""

from collections.abc import Callable

import numpy as np

from srgp_pymc.numerics.native import Array
from srgp_pymc.numerics.quadrature.grid import TOLERANCE, Grid

_STEEPEST = 4.0  # change in log density across a cell; steeper tangents overshoot
_UNCOVERED = 1e-3  # the posterior mass that may stand above the envelope
_PILOT = 1000
_LEAST_ACCEPTED = 0.02  # a sound grid has nine proposals in ten accepted


def draw(
    grid: Grid, log_likelihood: Callable[[Array], Array], size: int, rng: np.random.Generator
) -> Array:
    """``size`` rows of the parameters. ``log_likelihood`` is exact, and takes such rows."""
    floored = np.maximum(grid.log_mass, -200.0)
    slopes = [
        np.zeros_like(floored)
        if axis.is_fixed
        else np.clip(np.gradient(floored, axis=i), -_STEEPEST, _STEEPEST)
        for i, axis in enumerate(grid.axes)
    ]
    slope = np.reshape(slopes, (len(slopes), -1))
    half = np.abs(slope) / 2 + 1e-30
    cell_mass = np.exp(floored.ravel()) * (np.sinh(half) / half).prod(axis=0)
    cell_mass /= cell_mass.sum()

    def propose(count: int) -> tuple[Array, Array]:
        cells = rng.choice(cell_mass.size, count, p=cell_mass)
        tilt = slope[:, cells]
        offsets = _tilted(tilt, rng.random(tilt.shape)) - 0.5
        index = np.unravel_index(cells, floored.shape)
        values, log_weights = zip(
            *(
                axis.at(axis.u[i] + axis.step * offset)
                for axis, i, offset in zip(grid.axes, index, offsets, strict=True)
            ),
            strict=True,
        )
        points = np.column_stack(values)
        exact = log_likelihood(points) + sum(log_weights) - grid.log_integral
        return points, np.exp(exact - floored.ravel()[cells] - (tilt * offsets).sum(axis=0))

    points, ratio = propose(max(size, _PILOT))
    # The mean ratio is an importance-sampling estimate of the grid's own total, which is near one.
    least, most = (0.5, 2.0) if grid.error <= TOLERANCE else (0.0, np.inf)
    if not least < ratio.mean() < most:
        raise FloatingPointError("the exact density contradicts the grid")
    ceiling = _ceiling(ratio)
    rate = np.minimum(ratio / ceiling, 1).mean()
    if rate < _LEAST_ACCEPTED:
        raise FloatingPointError("the grid is no guide to the exact density")
    kept = points[rng.random(len(ratio)) * ceiling < ratio]
    while len(kept) < size:
        points, ratio = propose(int(1.05 * (size - len(kept)) / rate) + 20)
        kept = np.concatenate([kept, points[rng.random(len(ratio)) * ceiling < ratio]])
    return kept[:size]


def _tilted(slope: Array, uniform: Array) -> Array:
    """Quantiles of the density ∝ exp(slope × t) on (0, 1)."""
    flat = np.abs(slope) < 1e-9
    safe = np.where(flat, 1.0, slope)
    return np.where(flat, uniform, np.log1p(uniform * np.expm1(safe)) / safe)


def _ceiling(ratio: Array) -> float:
    """The least bound on density / proposal that leaves no more than `_UNCOVERED` above it."""
    falling = np.sort(ratio)[::-1]
    above = np.cumsum(falling) - falling * np.arange(1, len(falling) + 1)
    return float(falling[above <= _UNCOVERED * falling.sum()][-1])
