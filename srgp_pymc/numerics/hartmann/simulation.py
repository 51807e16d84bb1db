"""A draw from the prior of all that the likelihood integrates out, for predictive sampling."""

import math

import numpy as np

from ..native import Array, kernel
from .blocks import ABSENT, CORRELATED, unpack
from .correlation import loadings
from .discrepancy import latent_features


def normals_needed(points: int, stocks: int) -> int:
    """Enough for every coefficient, and for each process in time and in spawners at each point."""
    return stocks * (stocks + 2 * points)


@kernel
def deviations(theta: Array, data: Array, out: Array) -> None:
    """Write X γ + u(t) + g(s) at each point, and after that each point's y less its mean.

    theta holds the parameters, and ends with `normals_needed` standard normals.
    """
    points, at, normal = int(data[0]), 1, len(theta)
    while at < len(data):
        header, _, value, table, at = unpack(theta, data, at)
        size, n, p, w = int(header[0]), int(header[1]), int(header[2]), int(header[3])
        a0, g0 = w + size, w + 3 * size + size * (size - 1) // 2
        stock, f, time = table[n : 2 * n].astype(np.int64), np.zeros(n), table[2 * n : 3 * n]
        for a in range(p):
            normal -= 1
            for i in range(n):
                f[i] += theta[normal] * table[(5 + a) * n + i]
        if header[4] != ABSENT:
            factor = loadings(value[a0 : a0 + size], value[a0 + 2 * size : g0])
            for k in range(size):
                z, rate = 0.0, value[a0 + size + k]
                for i in range(n):
                    normal -= 1
                    decay = math.exp(-rate * (time[i] - time[i - 1])) if i else 0.0
                    z = decay * z + math.sqrt(1 - decay * decay) * theta[normal]
                    f[i] += factor[stock[i], k] * z
        if header[5] != ABSENT:
            rates, correlated = value[g0 + size : g0 + 2 * size], header[5] == CORRELATED
            phi, _, starts = latent_features(table[3 * n : 4 * n], stock, rates, correlated)
            factor = loadings(value[g0 : g0 + size], value[g0 + 2 * size :])
            for k in range(size):
                for a in range(starts[k], starts[k + 1]):
                    normal -= 1
                    for i in range(n):
                        f[i] += factor[stock[i], k] * phi[a, i] * theta[normal]
        for i in range(n):
            residual = table[4 * n + i]
            for a in range(w):
                residual -= value[a] * table[(5 + p + a) * n + i]
            out[int(table[i])], out[points + int(table[i])] = f[i], residual
