"""The bivariate normal probability behind the Allee index."""

import numpy as np
from scipy.special import ndtr, owens_t

from srgp_pymc.numerics.native import Array


def below_and_rising(
    level: Array, slope: Array, level_var: Array, covariance: Array, slope_var: Array
) -> Array:
    """Pr[f ≤ 0, f′ > 0] for jointly normal f and f′, either of which may be a point mass.

    By Owen (1956): Φ₂(h, k; ρ) = [Φ(h) + Φ(k)]/2 − T(h, a_h) − T(k, a_k) − [hk < 0]/2.
    """
    tiny = 1e-150
    level_sd, slope_sd = np.sqrt(np.maximum(level_var, tiny)), np.sqrt(np.maximum(slope_var, tiny))
    # Nudge exact zeros to the side that each inequality puts them on.
    h = np.where(
        level == 0, np.where(level_var > 0, 1e-12, 40), np.clip(-level / level_sd, -40, 40)
    )
    k = np.where(
        slope == 0, np.where(slope_var > 0, 1e-12, -40), np.clip(slope / slope_sd, -40, 40)
    )
    rho = np.where((level_var > 0) & (slope_var > 0), -covariance / (level_sd * slope_sd), 0.0)
    rho = np.clip(rho, -1 + 1e-15, 1 - 1e-15)
    root = np.sqrt((1 - rho) * (1 + rho))
    tails = owens_t(h, (k / h - rho) / root) + owens_t(k, (h / k - rho) / root)
    return np.clip((ndtr(h) + ndtr(k) - (h * k < 0)) / 2 - tails, 0.0, 1.0)
