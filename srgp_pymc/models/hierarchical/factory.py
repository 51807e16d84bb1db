"""The factory of the hierarchical GP."""

from typing import TYPE_CHECKING, Any

from srgp_pymc.errors import warn
from srgp_pymc.models.overrides import PriorsLike
from srgp_pymc.renamed import formerly

from .plan import plan_hierarchical_gp

if TYPE_CHECKING:
    import pymc as pm


@formerly("stocks")
def make_hierarchical_gp(
    source: Any, priors: PriorsLike = None, *, noise: str = "iid"
) -> "pm.Model":
    """Gaussian processes for related stocks, which share what they know of the origin.

    Each stock j is a conditional GP (`make_conditional_gp`), and within a group g

        ln α_j ~ N(ln_alpha_mean_g, ln_alpha_sd_g²),   ln τ²_j ~ N(ln tau2_g, tau2_spread_g²),

    and φ is the group's. So one stock can bend where its relatives do not; `tau2_offset` is its
    ln τ² in standard units. `beta` and `sigma2` are each stock's own. Groups come from
    `StockData.group`, and every stock needs `spr0`, without which the ln α are not on one scale.
    `reproductive_rate` gives ln α for each stock and for a new one; `select_stock` gives one
    stock's trace, for its curve, π and reference points.

    Parameters
    ----------
    source
        A dict or list of `StockData`, or a long DataFrame.
    priors
        ``"sugeno2012_tables"``, or a mapping over the defaults. `beta`'s must be normal.
    noise
        ``"iid"``, or ``"ar1"`` for a lag-one correlation `rho` in each stock.

    Returns
    -------
    pymc.Model
        Sample it with `pm.sample`, or use `fit`. For LOO-PIT and LOO expectations use
        `loo_predictive`: ArviZ's are wrong for this model.
    """
    from srgp_pymc.models.graph.hierarchical import declare

    plan = plan_hierarchical_gp(source, priors, noise=noise)
    warn(*plan.notes)
    return declare(plan)
