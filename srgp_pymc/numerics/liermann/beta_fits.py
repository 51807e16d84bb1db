"""Beta densities standing in for other curves on (0, 1): one likelihood, or a large mixture."""

import numpy as np
from scipy import optimize, special

from srgp_pymc.numerics.liermann.integrals import NODES, WIDTHS
from srgp_pymc.numerics.native import Array

_LOGS = np.stack([np.log(NODES), np.log1p(-NODES)], axis=1)
# Shares of the draws at which a mixture is cut, finer where the components differ most.
_SPREAD_CUTS = np.array([0.03, 0.15, 0.4, 0.65, 0.85, 0.95, 0.99])
_MEAN_CUTS = np.array([0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 0.98])


def beta_table(shape: Array) -> Array:
    """The Beta(u, v) density at `NODES`, for (u, v) along the last axis."""
    area = special.betaln(shape[..., 0], shape[..., 1])
    return np.exp((shape - 1) @ _LOGS.T - area[..., None])


def fit_beta(table: Array) -> Array:
    """The (u, v) that minimise ∫ (Beta(t; u, v) − L(t))² dt, for a table L of unit area.

    Both are held at 1 or more. With u < 1 the beta is infinite at 0, which no likelihood is, and
    eq. 3-4 has a pole at α = 1 − u that makes the posterior improper; likewise for v.
    """

    def squares(ln_shape: Array) -> tuple[float, Array]:
        shape = np.exp(ln_shape)
        density = beta_table(shape)
        error = WIDTHS * (density - table)
        score = _LOGS - special.digamma(shape) + special.digamma(shape.sum())
        return float(error @ (density - table)), 2 * shape * ((error * density) @ score)

    mean = (WIDTHS * table) @ NODES
    variance = max(float((WIDTHS * table) @ (NODES - mean) ** 2), 1e-6)
    # A peak on a long shoulder has two minima: one near the moments, one near the peak.
    mode, height = NODES[table.argmax()], table.max()
    starts = [
        np.array([mean, 1 - mean]) * (mean * (1 - mean) / variance - 1),
        1 + np.array([mode, 1 - mode]) * (2 * np.pi * mode * (1 - mode) * height**2),
    ]
    fits = [
        optimize.minimize(
            squares, np.log(np.maximum(start, 1)), jac=True, method="L-BFGS-B", bounds=[(0, 16)] * 2
        )
        for start in starts
    ]
    return np.exp(min(fits, key=lambda fit: fit.fun).x)


def misplaced_share(tables: Array, others: Array) -> Array:
    """The share of one curve's area that lies outside the other (total variation distance)."""
    return np.abs(tables - others) @ WIDTHS / 2


def condense(alpha: Array, beta: Array) -> tuple[Array, Array, Array]:
    """Weights, α and β of at most 64 betas that stand for an equal mixture of thousands.

    Components are sorted by concentration and then by mean, and each cluster becomes the one beta
    with its mean and variance. So the whole keeps its mean and variance exactly.
    """
    mean = alpha / (alpha + beta)
    variance = mean * (1 - mean) / (alpha + beta + 1)
    clusters = [
        cluster
        for band in _cut(np.argsort(-(alpha + beta), kind="stable"), _SPREAD_CUTS)
        for cluster in _cut(band[np.argsort(mean[band], kind="stable")], _MEAN_CUTS)
    ]
    means = np.array([mean[cluster].mean() for cluster in clusters])
    variances = np.array([variance[cluster].mean() + mean[cluster].var() for cluster in clusters])
    total = means * (1 - means) / variances - 1
    weights = np.array([len(cluster) for cluster in clusters]) / len(alpha)
    return weights, means * total, (1 - means) * total


def _cut(order: np.ndarray, shares: Array) -> list[np.ndarray]:
    return [
        part for part in np.split(order, np.round(shares * len(order)).astype(int)) if len(part)
    ]
