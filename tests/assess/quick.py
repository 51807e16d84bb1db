"""The truth behind the tests' stock, and a quick `assess`."""

from functools import partial

import numpy as np
from scipy.special import lambertw

import srgp_pymc as srgp
from srgp_pymc.assessment import recommended
from srgp_pymc.assessment.questions import allee, robustness

LN_ALPHA, B = 1.6, 1 / 40_000
B_MSY = (1 - lambertw(np.exp(1 - LN_ALPHA)).real) / B


def fewer_refits(patch):
    """The refits have tests of their own, so here each makes only a few of its fits."""
    for module in (allee, robustness):
        few = partial(srgp.sensitivity, alternatives={}, influential=1)
        patch.setattr(module, "sensitivity", few)
    patch.setattr(recommended, "recommended_fit", partial(recommended.recommended_fit, draws=250))
    patch.setattr(recommended, "PEELS", 1)
    patch.setattr(allee, "_SERIES_FOR_P", 19)
    patch.setattr(allee, "_SERIES_FOR_POWER", 10)
