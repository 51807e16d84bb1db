"""Least sums of squares by a dense grid and SciPy's simplex, from the textbook formulas."""

import numpy as np
from scipy import optimize

from srgp_pymc.numerics.least_squares import GREATEST_POWER, LEAST_POWER

# ln R up to a constant, for u = ln S, a scale of spawners exp(m) and an exponent c.
SHAPES = {
    "beverton_holt": lambda u, m, c: u - np.logaddexp(0, u - m),
    "shepherd": lambda u, m, c: u - np.logaddexp(0, c * (u - m)),
    "sigmoid_beverton_holt": lambda u, m, c: c * u - np.logaddexp(0, c * (u - m)),
    "hockey_stick": lambda u, m, c: np.minimum(u, m),
}


def greatest_log_likelihood(stock, model):
    u, z = np.log(stock.spawners), np.log(stock.recruits)
    free = model in ("shepherd", "sigmoid_beverton_holt")

    def loss(m, c):
        c = np.clip(c, LEAST_POWER, GREATEST_POWER)
        return np.var(z - SHAPES[model](u, np.asarray(m)[..., None], c), axis=-1)

    tails = np.geomspace(0.3, 300, 25)
    knees = np.r_[u.min() - tails, np.linspace(u.min() - 0.3, u.max() + 0.3, 250), u.max() + tails]
    powers = np.geomspace(LEAST_POWER, GREATEST_POWER, 40) if free else [1.0]
    grid = np.array([loss(knees, c) for c in powers])
    row, column = np.unravel_index(grid.argmin(), grid.shape)
    best = optimize.minimize(
        lambda p: loss(*p),
        [knees[column], powers[row]],
        method="Nelder-Mead",
        options={"xatol": 1e-6, "fatol": 1e-12, "maxfev": 400},
    )
    return -len(u) / 2 * (np.log(2 * np.pi * best.fun) + 1)
