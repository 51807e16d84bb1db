"""Paths of independent Ornstein-Uhlenbeck processes, Cov(z(t), z(t′)) = exp(−rate |t − t′|).

Paths have the shape (draws, times, processes), rates (draws, processes), and `times` increase.
Each function is linear in the number of times.
"""

import numpy as np

from ..native import Array


def simulate(times: np.ndarray, rates: Array, rng: np.random.Generator) -> Array:
    """Stationary paths."""
    z = rng.standard_normal((len(rates), len(times), rates.shape[1]))
    for t, gap in enumerate(np.diff(times), start=1):
        z[:, t] *= np.sqrt(-np.expm1(-2 * rates * gap))
        z[:, t] += np.exp(-rates * gap) * z[:, t - 1]
    return z


def smooth(times: np.ndarray, rates: Array, weights: Array) -> Array:
    """The covariance matrix times `weights`: one pass forwards and one back."""
    forward, backward, gaps = weights.copy(), weights.copy(), np.diff(times)
    for t in range(1, len(times)):
        forward[:, t] += np.exp(-rates * gaps[t - 1]) * forward[:, t - 1]
        backward[:, -t - 1] += np.exp(-rates * gaps[-t]) * backward[:, -t]
    return forward + backward - weights


def interpolate(
    times: np.ndarray, z: Array, rates: Array, wanted: np.ndarray, rng: np.random.Generator
) -> Array:
    """The paths `z` continued to the `wanted` times, which may lie anywhere and in any order.

    Between neighbours z₁ and z₂, with which its correlations are φ₁ and φ₂, and for v = 1 − φ²,

        z(t) ~ N((φ₁ v₂ z₁ + φ₂ v₁ z₂) / d, v₁ v₂ / d),   d = 1 − φ₁² φ₂².

    A missing neighbour is infinitely far away. Each new point is the next one's left neighbour.
    """
    distinct, place = np.unique(wanted, return_inverse=True)
    out = np.empty((len(z), len(distinct), z.shape[2]))
    before, left = -np.inf, z[:, 0]
    for i, (time, after) in enumerate(zip(distinct, np.searchsorted(times, distinct), strict=True)):
        if after > 0 and times[after - 1] > before:
            before, left = times[after - 1], z[:, after - 1]
        later, right = (times[after], z[:, after]) if after < len(times) else (np.inf, left)
        if later == time:
            out[:, i] = right
        else:
            back, ahead = rates * (time - before), rates * (later - time)
            v1, v2, d = (-np.expm1(-2 * lag) for lag in (back, ahead, back + ahead))
            mean = (np.exp(-back) * v2 * left + np.exp(-ahead) * v1 * right) / d
            out[:, i] = mean + np.sqrt(v1 * v2 / d) * rng.standard_normal(left.shape)
        before, left = time, out[:, i]
    return out[:, place]
