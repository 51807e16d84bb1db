"""Gaussian-process and hierarchical stock-recruitment models for PyMC.

Names load on first use, so importing the package is instant and does not import PyMC.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
