"""Pr[f ≤ 0, f′ > 0] for a bivariate normal (f, f′), by Owen's T function.

With h = −E f / sd f, k = E f′ / sd f′, ρ = −corr(f, f′) and s = √(1 − ρ²), it is

    Φ₂(h, k; ρ) = [Φ(h) + Φ(k)] / 2 − T(h, (k − ρh) / hs) − T(k, (h − ρk) / ks) − [hk < 0] / 2.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtr, owens_t

_CERTAIN = 8.0  # standard deviations beyond which a sign is settled, to rounding
_TINY = 1e-100


def allee_probability(
    level: ArrayLike,
    slope: ArrayLike,
    level_var: ArrayLike,
    covariance: ArrayLike,
    slope_var: ArrayLike,
) -> NDArray[np.float64]:
    """The probability above, from the moments of f and f′. Either variance may be zero."""
    level, slope, level_var, covariance, slope_var = np.broadcast_arrays(
        level, slope, level_var, covariance, slope_var
    )
    level_sd, slope_sd = np.sqrt(np.maximum(level_var, 0)), np.sqrt(np.maximum(slope_var, 0))
    with np.errstate(divide="ignore", invalid="ignore"):
        h = np.where(level_sd > 0, -level / level_sd, np.where(level <= 0, np.inf, -np.inf))
        k = np.where(slope_sd > 0, slope / slope_sd, np.where(slope > 0, np.inf, -np.inf))
    below, rising = ndtr(h), ndtr(k)
    result = np.asarray(below * rising)

    both = (np.abs(h) < _CERTAIN) & (np.abs(k) < _CERTAIN)
    h, k = (np.where(np.abs(z[both]) < _TINY, _TINY, z[both]) for z in (h, k))
    rho = np.clip(-covariance[both] / (level_sd * slope_sd)[both], -1, 1)
    s = np.maximum(np.sqrt(1 - rho * rho), _TINY)
    owen = owens_t(h, (k - rho * h) / (h * s)) + owens_t(k, (h - rho * k) / (k * s))
    result[both] = np.clip(((below + rising)[both] - (h * k < 0)) / 2 - owen, 0, 1)
    return result
