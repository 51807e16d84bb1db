"""Each parameter on the whole real line, as the samplers move it.

These are the transforms of the PyMC models too (`graph.distributions`), so that every sampler
records the same density.
"""

from typing import Any

import numpy as np
from scipy import special

from srgp_pymc.models.priors import Prior
from srgp_pymc.numerics.native import Array


def unconstrain(value: Array, prior: Prior) -> Array:
    """A parameter's values on the real line."""
    lower, upper = prior.support
    if prior.family == "Gamma":
        scaled = value / _gamma_mean(prior)
        return scaled + np.log(-np.expm1(-scaled))
    if np.all(np.isfinite(lower)) or np.all(np.isfinite(upper)):
        above = np.log(value - lower) if np.all(np.isfinite(lower)) else 0.0
        below = np.log(upper - value) if np.all(np.isfinite(upper)) else 0.0
        return np.asarray(above - below)
    return value


def constrain(u: Array, prior: Prior) -> tuple[Array, Array | float]:
    """The inverse of `unconstrain`, and its log slope."""
    lower, upper = prior.support
    if prior.family == "Gamma":
        mean = _gamma_mean(prior)
        return mean * np.logaddexp(0.0, u), np.log(mean) + special.log_expit(u)
    if np.all(np.isfinite(lower)) and np.all(np.isfinite(upper)):
        log_slope = np.log(upper - lower) + 2 * special.log_expit(u) - u
        return lower + (upper - lower) * special.expit(u), log_slope
    if np.all(np.isfinite(lower)):
        return lower + np.exp(u), u
    if np.all(np.isfinite(upper)):
        return upper - np.exp(-u), -u
    return u, 0.0


def _gamma_mean(prior: Prior) -> Any:
    return prior.params["alpha"] / prior.params["beta"]
