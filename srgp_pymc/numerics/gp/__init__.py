"""The Gaussian likelihood behind every single-stock model, linear in the number of years.

    r ~ N(0, X diag(s²) Xᵀ + τ² k(x, x′; φ, a) + σ² C),   C_ij = h ρ^|t_i − t_j| + (1 − h) δ_ij

r is y less its prior mean, and the p columns of X carry the Gaussian coefficients, which are
integrated out. k is factored to low rank, the noise is whitened by a recursion W (`noise`), and
Woodbury's identity does the rest. The share h is 1 for AR(1) noise.

theta = [φ, τ², a, σ², ρ, h, s (p), r (n), then whatever else a kernel asks for]. `pack` makes data.
"""

from srgp_pymc.numerics.gp.density import joint, joint_smooth, joint_value
from srgp_pymc.numerics.gp.moving import joint_moving
from srgp_pymc.numerics.gp.posterior import (
    coefficients,
    deviation,
    leave_one_out,
    moments,
    replicate,
)
from srgp_pymc.numerics.gp.solver import (
    AR1,
    HAS_KERNEL,
    PHI,
    PINNED,
    POWER,
    RHO,
    ROUGH,
    SCALES,
    SHARE,
    SIGMA2,
    TAU2,
    pack,
)

__all__ = [
    "AR1",
    "HAS_KERNEL",
    "PHI",
    "PINNED",
    "POWER",
    "RHO",
    "ROUGH",
    "SCALES",
    "SHARE",
    "SIGMA2",
    "TAU2",
    "coefficients",
    "deviation",
    "joint",
    "joint_moving",
    "joint_smooth",
    "joint_value",
    "leave_one_out",
    "moments",
    "pack",
    "replicate",
]
