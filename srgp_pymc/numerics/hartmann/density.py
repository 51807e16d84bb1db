"""The log density of all stocks' y, its gradient, and its leave-one-out terms.

Stocks that a model leaves independent are separate `blocks`, whose costs add. One backward
pass gives the gradient in each point's y and noise variance, and with them, for the covariance K
of y and α = K⁻¹(y − mean), all that leaving a point out needs:

    ∂ ln p / ∂y_i = −α_i,   ∂ ln p / ∂σ_i² = (α_i² − K⁻¹_ii) / 2,
    y_i | the others ~ N(y_i − α_i / K⁻¹_ii, 1 / K⁻¹_ii).
"""

import math
from typing import Any

import numpy as np

from ..native import Array, kernel, routine
from .blocks import ABSENT, CORRELATED, MIXED, unpack
from .correlation import loadings, loadings_adjoint
from .discrepancy import latent_features
from .kalman import innovations, innovations_adjoint
from .regression import marginal

# What `evaluate` writes: ln p and its gradient; ln p(y_i | the others); or α, for y less the n
# values that follow the parameters in theta.
JOINT, POINTWISE, SOLVE = 0.0, 1.0, 2.0


@routine
def _block(
    header: Array, table: Array, y: Array, value: Array, gradient: Array, d_noise: Array
) -> float:
    """One block's ln p. Fills ``gradient`` and ``d_noise``, and overwrites ``y`` with −α."""
    size, n, p, w = int(header[0]), int(header[1]), int(header[2]), int(header[3])
    dynamic, mixed, correlated = header[4] != ABSENT, header[4] == MIXED, header[5] == CORRELATED
    pairs = size * (size - 1) // 2
    a0, g0 = w + size, w + 3 * size + pairs  # where the two processes' parameters start
    a1, a2, g1, g2 = a0 + size, a0 + 2 * size, g0 + size, g0 + 2 * size
    time, s = table[2 * n : 3 * n], table[3 * n : 4 * n]
    integrated, sampled = table[5 * n :], table[(5 + p) * n :]
    stock, variance = np.empty(n, np.int64), np.empty(n)
    for i in range(n):
        stock[i] = int(table[n + i])
        variance[i] = value[w + stock[i]]

    phi = slope = g = np.empty((0, 0))
    starts = np.zeros(size + 1, np.int64)
    if header[5] != ABSENT:
        phi, slope, starts = latent_features(s, stock, value[g1:g2], correlated)
        g = loadings(value[g0:g1], value[g2:])
    last = p + starts[size]
    columns = np.empty((last + 1, n))
    for a in range(p):
        for i in range(n):
            columns[a, i] = integrated[a * n + i]
    for k in range(size):
        for a in range(starts[k], starts[k + 1]):
            for i in range(n):
                columns[p + a, i] = g[stock[i], k] * phi[a, i]
    for i in range(n):
        columns[last, i] = y[i]
    for a in range(w):
        for i in range(n):
            columns[last, i] -= value[a] * sampled[a * n + i]

    factor = c = h = rows = np.empty((0, 0))
    states = np.empty((0, 0, 0))
    if dynamic:
        factor, c = loadings(value[a0:a1], value[a2:g0]), np.zeros((size, size))
        h = factor if mixed else np.zeros((size, size))
        for a in range(size):
            if mixed:
                c[a, a] = 1.0
                continue
            h[a, a] = 1.0
            for b in range(size):
                for k in range(min(a, b) + 1):
                    c[a, b] += factor[a, k] * factor[b, k]
        rows, states = innovations(columns, variance, time, stock, value[a1:a2], c, h, mixed)
    log_density = marginal(columns, variance, d_noise)
    if dynamic:
        d_factor = innovations_adjoint(
            columns, d_noise, variance, time, stock, value[a1:a2], c, h, mixed,
            rows, states, gradient[a1:a2],
        )  # fmt: skip
        if not mixed:
            d_c, d_factor = d_factor, np.zeros((size, size))
            for a in range(size):
                for b in range(size):
                    for k in range(size):
                        d_factor[a, k] += (d_c[a, b] + d_c[b, a]) * factor[b, k]
        loadings_adjoint(value[a0:a1], value[a2:g0], d_factor, gradient[a0:a1], gradient[a2:g0])

    if header[5] != ABSENT:
        d_g = np.zeros((size, size))
        for k in range(size):
            for i in range(n):
                d_loading, d_rate = 0.0, 0.0
                for a in range(starts[k], starts[k + 1]):
                    d_loading += columns[p + a, i] * phi[a, i]
                    d_rate += columns[p + a, i] * slope[a, i]
                d_g[stock[i], k] += d_loading
                gradient[g1 + k] += d_rate * g[stock[i], k]
        loadings_adjoint(value[g0:g1], value[g2:], d_g, gradient[g0:g1], gradient[g2:])
    for i in range(n):
        y[i] = columns[last, i]
        gradient[w + stock[i]] += d_noise[i]
    for a in range(w):
        total = 0.0
        for i in range(n):
            total += y[i] * sampled[a * n + i]
        gradient[a] = -total
    return log_density


@kernel
def evaluate(theta: Array, data: Array, out: Array) -> None:
    """Write the output that ``theta[0]`` asks for. The parameters follow it."""
    output, points, total = theta[0], int(data[0]), 0.0
    at: Any = np.int64(1)  # not a literal, for which Numba would compile the callee again
    for i in range(len(out)):
        out[i] = 0.0
    while at < len(data):
        header, source, value, table, at = unpack(theta[1:], data, at)
        count, n = len(value), int(header[1])
        gradient, y, d_noise = np.zeros(count), np.empty(n), np.empty(n)
        for i in range(n):
            y[i] = table[4 * n + i]
            if output == SOLVE:
                y[i] -= theta[len(theta) - points + int(table[i])]
        total += _block(header, table, y, value, gradient, d_noise)

        if output == JOINT:
            for a in range(count):
                if source[a] >= 0:
                    out[2 + int(source[a])] += gradient[a]
            continue
        for i in range(n):
            precision = y[i] * y[i] - 2 * d_noise[i]
            left_out = 0.5 * (math.log(precision / (2 * math.pi)) - y[i] * y[i] / precision)
            out[int(table[i])] = -y[i] if output == SOLVE else left_out
    if output == JOINT:
        out[0] = total
        for i in range(len(out)):
            total += out[i]
        if not abs(total) < math.inf:  # a failed factorisation rejects the point
            for i in range(len(out)):
                out[i] = 0.0
            out[0] = -math.inf
