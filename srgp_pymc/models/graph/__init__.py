"""Plans as PyMC models. These are the only modules that import PyMC and PyTensor."""
