"""Normal densities that the plans share, with one leading axis over draws."""

from typing import NamedTuple

import numpy as np
from scipy import special

from srgp_pymc.numerics.native import Array


class HeldOut(NamedTuple):
    """Each point's distribution given the others and a draw's parameters: (draws, points)."""

    mean: Array
    variance: Array
    below: Array
    """The probability of a value below the point's own."""


def normal_held_out(y: Array, terms: Array, solved: Array) -> HeldOut:
    """For y ~ N(m, K), from log p(y_i | the others) and α = K⁻¹ (y − m).

    Given the others, y_i has precision P = K⁻¹_ii and lies z = α_i / √P from its mean. Its term
    is ½ (ln(P / 2π) − z²), so z² + ln z² = ln α_i² − 2 term − ln 2π: Wright's ω gives z².
    """
    level = 2 * terms + np.log(2 * np.pi)
    with np.errstate(divide="ignore"):
        variance = np.exp(-level - special.wrightomega(np.log(solved**2) - level))
    return HeldOut(y - solved * variance, variance, special.ndtr(solved * np.sqrt(variance)))


def normal_logpdf(deviations: Array, sd: Array | float = 1.0) -> Array:
    """The log density of each draw's independent deviations from their means."""
    terms = -0.5 * ((deviations / sd) ** 2 + np.log(2 * np.pi)) - np.log(sd)
    return terms.reshape(len(terms), -1).sum(axis=1)
