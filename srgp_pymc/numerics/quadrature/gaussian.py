"""A Gaussian likelihood and its posterior moments at many (φ, τ², σ²), cheaply.

    r = Z u + g(x) + ε,   u ~ N(0, I),   g ~ GP(0, τ² k_φ),   ε ~ N(0, σ² I)

For one φ, k = L Lᵀ has low rank and LᵀL = V diag(λ) Vᵀ. With Σ = τ² k + σ² I and ã = VᵀLᵀa,

    aᵀ Σ⁻¹ b = (aᵀb − Σ_j ã_j b̃_j τ² / (σ² + τ² λ_j)) / σ²,

so one eigendecomposition serves every τ² and σ², at a cost that does not grow with the years.
These products are formed for the columns of Z, for r, and for the covariance of the data with
each target (a linear function of u and g). Gaussian elimination of u from that one small matrix
leaves the quadratic form of the density, and the targets' posterior means and covariances.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dsyev

from srgp_pymc.numerics.lowrank import pivoted_cholesky
from srgp_pymc.numerics.native import Array, kernel

# The share of the kernel's variance that its factor may miss, and the floor that rounding sets.
_LEFT_OUT, _FLOOR = 1e-12, 2e-15


@kernel
def _factor(
    x: Array, phi: float, pinned: bool, weights: Array, columns: Array, prior_gp: Array
) -> Array:
    """Return Lᵀ, and fill in the targets' columns and prior covariance.

    Over τ², cov(g(0), g(x)) = e^(−φx²) and cov(g′(0), g(x)) is 2φx times that; g(0) ⊥ g′(0).
    """
    first = len(columns) - len(weights)
    for a in range(len(weights)):
        level, slope = weights[a, 0], 2.0 * phi * weights[a, 1]
        for i in range(len(x)):
            columns[first + a, i] = (level + slope * x[i]) * np.exp(-phi * x[i] * x[i])
        for b in range(a + 1):
            prior_gp[first + a, first + b] = -level * weights[b, 0] - slope * weights[b, 1]
    return pivoted_cholesky(x, phi, 2.0, pinned, max(_LEFT_OUT * min(phi, 1.0), _FLOOR), 0)


@kernel
def _eliminate(
    spectrum: Array,
    rotated: Array,
    gram: Array,
    prior: Array,
    prior_gp: Array,
    p: int,
    tau2: Array,
    sigma2: Array,
    matrix: Array,
    log_det: Array,
) -> None:
    """Fill the lower triangle of ``matrix[:, :, node]`` and eliminate its first p rows.

    ``log_det`` gets ln |I + (τ² k + Z Zᵀ) / σ²|. Inner loops run along the nodes, and vectorise.
    """
    size, nodes = len(matrix), len(tau2)
    shrink, product = np.empty(nodes), np.empty(nodes)
    for node in range(nodes):
        product[node] = 1.0
    for j in range(len(spectrum)):
        for node in range(nodes):
            total = sigma2[node] + tau2[node] * spectrum[j]
            shrink[node] = tau2[node] / total
            product[node] *= total / sigma2[node]
        if j % 12 == 11:  # one logarithm serves many factors, but not so many that they overflow
            for node in range(nodes):
                log_det[node] += np.log(product[node])
                product[node] = 1.0
        for a in range(size):
            for b in range(a + 1):
                pair = rotated[j, a] * rotated[j, b]
                for node in range(nodes):
                    matrix[a, b, node] -= pair * shrink[node]
    for a in range(size):
        for b in range(a + 1):
            whole, constant, slope = gram[a, b], prior[a, b], prior_gp[a, b]
            for node in range(nodes):
                # A target's column is its covariance with the data, less the factor τ².
                scale = (tau2[node] if a > p else 1.0) * (tau2[node] if b > p else 1.0)
                term = (matrix[a, b, node] + whole) * scale / sigma2[node]
                matrix[a, b, node] = term + constant + slope * tau2[node]
    for k in range(p):
        for node in range(nodes):
            product[node] *= matrix[k, k, node]
            shrink[node] = 1.0 / matrix[k, k, node]
        if k % 4 == 3:
            for node in range(nodes):
                log_det[node] += np.log(product[node])
                product[node] = 1.0
        for a in range(k + 1, size):
            for b in range(k + 1, a + 1):
                for node in range(nodes):
                    matrix[a, b, node] -= matrix[a, k, node] * matrix[b, k, node] * shrink[node]
    for node in range(nodes):
        log_det[node] += np.log(product[node])


class _Slice(NamedTuple):
    """What depends on φ alone."""

    spectrum: Array
    rotated: Array
    gram: Array
    prior: Array
    prior_gp: Array


class SpectralGaussian:
    """The model above, for residuals ``r`` (n) and ``columns`` Zᵀ (p, n).

    ``x`` is None for no process, and ``pinned`` conditions it on g(0) = 0. Each row of
    ``targets`` (q, p + 2) weighs u, g(0) and g′(0) into one quantity whose moments are wanted.
    """

    def __init__(
        self, r: Array, columns: Array, x: Array | None, pinned: bool, targets: Array
    ) -> None:
        self._p, self._n = columns.shape
        self._x = None if x is None else np.array(x, dtype=float)
        self._pinned = pinned
        p = self._p
        self._columns = np.vstack([columns, r, np.zeros((len(targets), self._n))])
        self._of_process = targets[:, p:] * [not pinned, 1.0]
        self._prior = np.zeros((len(self._columns),) * 2)
        self._prior[:p, :p] = np.eye(p)
        self._prior[p + 1 :, :p] = -targets[:, :p]
        self._slices: dict[float, _Slice] = {}

    def log_likelihood(self, phi: Array, tau2: Array, sigma2: Array) -> Array:
        """log p(r | φ, τ², σ²) on the whole grid of the three; −∞ where rounding defeats it."""
        shape = len(phi), len(tau2), len(sigma2)
        tau2, sigma2 = np.repeat(tau2, shape[2]), np.tile(sigma2, shape[1])
        p = self._p
        matrix = np.zeros((len(phi), p + 1, p + 1, len(tau2)))
        log_det = np.zeros((len(phi), len(tau2)))
        for i, value in enumerate(phi):
            _eliminate(*self._slice(value), p, tau2, sigma2, matrix[i], log_det[i])
        quadratic = matrix[:, p, p]
        with np.errstate(all="ignore"):
            result = -0.5 * (quadratic + log_det + self._n * np.log(2 * np.pi * sigma2))
        return np.where(np.isfinite(result) & (quadratic >= 0), result, -np.inf).reshape(shape)

    def moments(self, phi: Array, tau2: Array, sigma2: Array) -> tuple[Array, Array]:
        """The targets' means (q, points) and covariances (q, q, points; lower triangle).

        The arguments list points. Those that share a φ should stand together.
        """
        size, p = len(self._columns), self._p
        edges = [0, *(np.flatnonzero(np.diff(phi)) + 1), len(phi)]
        blocks = []
        for start, stop in pairwise(edges):
            matrix, log_det = np.zeros((size, size, stop - start)), np.zeros(stop - start)
            nodes = tau2[start:stop], sigma2[start:stop]
            _eliminate(*self._slice(phi[start]), p, *nodes, matrix, log_det)
            blocks.append(matrix[p + 1 :, p:])
        reduced = np.concatenate(blocks, axis=2)
        return reduced[:, 0], -reduced[:, 1:]

    def _slice(self, phi: float) -> _Slice:
        if phi not in self._slices:
            self._slices[phi] = self._decompose(phi)
        return self._slices[phi]

    def _decompose(self, phi: float) -> _Slice:
        columns, prior_gp = self._columns, np.zeros(self._prior.shape)
        spectrum, rotated = np.empty(0), np.empty((0, len(columns)))
        if self._x is not None:
            factor = _factor(self._x, phi, self._pinned, self._of_process, columns, prior_gp)
            if len(factor):
                spectrum, vectors, _ = dsyev(factor.dot(factor.T))
                spectrum, rotated = np.maximum(spectrum, 0), vectors.T.dot(factor.dot(columns.T))
        return _Slice(spectrum, rotated, columns.dot(columns.T), self._prior, prior_gp)
