"""Plans as PyMC models. These modules load PyMC, so others import them only inside functions."""

from srgp_pymc.caches import settle_pytensor

settle_pytensor()
