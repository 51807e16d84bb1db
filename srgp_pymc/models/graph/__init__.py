"""Plans as PyMC models. These are the only modules that import PyMC and PyTensor."""

from srgp_pymc.caches import settle_pytensor

settle_pytensor()
