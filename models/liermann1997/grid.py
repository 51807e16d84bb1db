"""One group's posterior of α and β on a grid: a check on NUTS, and quicker for many fits."""

from itertools import product

import numpy as np

from srgp_pymc.numerics.liermann import hierarchy
from srgp_pymc.numerics.native import Array, each

STEPS = np.array([1 / 80, 1 / 30])
#: The middles of cells in (mu, spread), over which the paper's hyperprior is uniform.
CELLS = np.array(list(product(*(np.arange(step / 2, 1, step) for step in STEPS))))


def posterior(rows: Array) -> Array:
    """Each cell's probability, from the stocks' likelihoods (`QLikelihoods.rows`)."""
    data = hierarchy.pack(np.zeros(len(rows)), rows)
    log_density = each(hierarchy.log_density, CELLS, data, 3)[:, 0]
    weights = np.exp(log_density - log_density.max())
    return weights / weights.sum()


def draw_shapes(rows: Array, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Draws of α and β."""
    cells = rng.choice(CELLS, count, p=posterior(rows))
    return hierarchy.shapes(*(cells + STEPS * (rng.random((count, 2)) - 0.5)).T)
