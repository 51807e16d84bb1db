"""The likelihood of a group's beta distribution, with each stock's t = q / q_max integrated out.

    p(stock | α, β) = ∫ L(t) Beta(t; α, β) dt,    α = μ / s²,   β = (1 − μ) / s²

for a mean μ and a spread s. L has unit area, and is either a table (see `integrals`) or a
Beta(u, v) density, for which the integral is B(α + u − 1, β + v − 1) / (B(α, β) B(u, v)):
Liermann and Hilborn's eq. 3-4.

theta is each group's μ, then each group's s.
"""

import math

import numpy as np

from srgp_pymc.numerics.liermann.integrals import SIZE, cell_weights
from srgp_pymc.numerics.native import Array, kernel, routine

# Below this spread the beta is a point for every purpose, and only rounding error grows.
_LEAST_SPREAD = 1e-4


def pack(groups: Array, likelihoods: Array) -> Array:
    """Kernel data from each stock's group (0, 1, ...) and its row: a table, or (u, v)."""
    return np.concatenate([likelihoods.shape, groups, likelihoods.ravel()]).astype(float)


def shapes(mu: Array, spread: Array) -> tuple[Array, Array]:
    """α and β from the mean α / (α + β) and the spread (α + β)^−½."""
    total = np.maximum(spread, _LEAST_SPREAD) ** -2.0
    return mu * total, (1 - mu) * total


@routine
def _digamma(x: float) -> float:
    shift = 0.0
    while x < 10:
        shift += 1 / x
        x += 1
    r = 1 / (x * x)
    return math.log(x) - 0.5 / x - r * (1 / 12 - r * (1 / 120 - r * (1 / 252 - r / 240))) - shift


@routine
def _log_beta(a: float, b: float) -> tuple[float, float, float]:
    """ln B(a, b) and its two derivatives."""
    both = _digamma(a + b)
    value = math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
    return value, _digamma(a) - both, _digamma(b) - both


@routine
def _log_table(table: Array, weights: Array) -> tuple[float, float, float]:
    """ln Σ L W and its derivatives in α and β, with W not yet normalised."""
    mass = by_alpha = by_beta = 0.0
    for node in range(SIZE):
        mass += table[node] * weights[0, node]
        by_alpha += table[node] * weights[1, node]
        by_beta += table[node] * weights[2, node]
    return math.log(mass), by_alpha / mass, by_beta / mass


@routine
def _evaluate(theta: Array, data: Array, terms: Array, gradient: Array) -> None:
    count, stocks, width = len(theta) // 2, int(data[0]), int(data[1])
    sides, weights, ones = np.empty((2, 3, SIZE)), np.empty((3, SIZE)), np.empty(SIZE)
    ones[:] = 1.0
    gradient[:] = 0.0
    for group in range(count):
        mu, spread = theta[group], max(theta[count + group], _LEAST_SPREAD)
        alpha, beta = mu / spread**2, (1 - mu) / spread**2
        if not (alpha > 1e-200 and beta > 1e-200 and theta[count + group] >= 0):
            terms[:] = -np.inf
            return
        if width == 2:
            base = _log_beta(alpha, beta)
        else:
            cell_weights(alpha, beta, sides)
            for moment in range(3):
                for node in range(SIZE):
                    weights[moment, node] = sides[0, moment, node] + sides[1, moment, node]
            base = _log_table(ones, weights)
        by_alpha = by_beta = 0.0
        for stock in range(stocks):
            if data[2 + stock] != group:
                continue
            start = 2 + stocks + stock * width
            if width == 2:
                u, v = data[start], data[start + 1]
                own = _log_beta(alpha + (u - 1), beta + (v - 1))
                area = math.lgamma(u) + math.lgamma(v) - math.lgamma(u + v)
            else:
                own, area = _log_table(data[start : start + width], weights), 0.0
            terms[stock] = own[0] - base[0] - area
            by_alpha += own[1] - base[1]
            by_beta += own[2] - base[2]
        gradient[group] = (by_alpha - by_beta) / spread**2
        if spread > _LEAST_SPREAD:
            gradient[count + group] = -2 * (alpha * by_alpha + beta * by_beta) / spread


@kernel
def log_density(theta: Array, data: Array, out: Array) -> None:
    """The log likelihood of all stocks and its gradient."""
    terms = np.empty(int(data[0]))
    _evaluate(theta, data, terms, out[1:])
    total = 0.0
    for term in terms:
        total += term
    out[0] = total


@kernel
def stock_terms(theta: Array, data: Array, out: Array) -> None:
    """Each stock's log likelihood. Given α and β they are independent, so these serve LOO."""
    _evaluate(theta, data, out, np.empty(len(theta)))
