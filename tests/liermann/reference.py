"""The paper's equations as printed, with general-purpose solvers, and simulated stocks."""

import numpy as np
from scipy import optimize

from srgp_pymc.data import StockData


def q_of(z, d):
    """Eq. 1-4."""
    h = 0.5**d
    return (1 - h) * (4.5 - 4 * z) / (0.5 * (5**d * (1 - z) + z - h))


def z_range(q):
    if q <= 1:
        return 0.5, 1.0
    return tuple(
        optimize.brentq(lambda z: q_of(z, -np.log2(z)) - q, 0.78634, end, xtol=1e-15)
        for end in (0.5, 1 - 1e-12)
    )


def log_curve(x, z, q):
    """ln(R / R*) by eqs. 2, 1-2 and 1-3."""
    d = optimize.brentq(lambda d: q_of(z, d) - q, -np.log2(z), 200, xtol=1e-14)
    h = 0.5**d
    return np.log((1 - h) * z / (z - h) * x**d / (h * (1 - z) / (z - h) + x**d))


def rss(stock, z, q):
    return len(stock) * np.var(np.log(stock.recruits) - log_curve(stock.x, z, q))


def simulated(q, *, z=0.75, n=25, sigma=0.3, low=0.03, seed=0, **labels):
    rng = np.random.default_rng(seed)
    x = np.append(np.exp(rng.uniform(np.log(low), 0, n - 1)), 1)
    recruits = 900 * np.exp(log_curve(x, z, q) + sigma * rng.normal(size=n))
    return StockData(spawners=400 * x, recruits=recruits, **labels)


def simulated_groups(count=6):
    """Two groups that differ: one depensatory, one hypercompensatory."""
    qs = {"low": np.linspace(0.3, 0.7, count), "high": np.linspace(1.0, 1.3, count)}
    return {
        f"{group}{i}": simulated(q, seed=100 * g + i, group=group, name=f"{group}{i}")
        for g, group in enumerate(qs)
        for i, q in enumerate(qs[group])
    }
