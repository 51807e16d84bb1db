"""The factory of Liermann and Hilborn's model of depensation across stocks."""

from typing import TYPE_CHECKING

from srgp_pymc.errors import warn
from srgp_pymc.models.overrides import PriorsLike
from srgp_pymc.renamed import formerly

from .plan import StocksLike, plan_liermann

if TYPE_CHECKING:
    import pymc as pm


@formerly("stocks")
def make_liermann(
    source: StocksLike,
    priors: PriorsLike = None,
    *,
    likelihood: str = "profile",
    pooled: bool = False,
    min_years: int = 15,
) -> "pm.Model":
    """The distribution of the depensation parameter q among the stocks of each group.

    q is a stock's recruitment at a tenth of its most spawners, over what an ordinary
    Beverton-Holt curve would give there. Below 1 is depensation. For stock i of a group::

        q_i / 1.55049 ~ Beta(α, β)
        mu = α / (α + β) ~ Uniform(0, 1),    spread = (α + β)^−½ ~ Uniform(0, 1)

    Each q_i is integrated out, and `depensation` recovers it. The pointwise log likelihood has
    one term a stock. The observed variable, ``q_estimate``, shows each stock's maximum-likelihood
    q; its predictive draws are of the true q, without the error of estimating it.

    Parameters
    ----------
    source
        Stocks, grouped by `StockData.group`. If none has a group, they form one.
    priors
        Overrides for `mu` and `spread`, with one value or one for each group (in sorted order).
    likelihood
        Each stock's likelihood of q: ``"profile"`` (maximised over R* and z), ``"beta"`` (the
        paper's beta curve fitted to that) or ``"marginal"`` (R*, z and σ integrated out).
    pooled
        Whether to treat all stocks as one group, to `compare` with the grouped model.
    min_years
        Stocks with fewer usable years are left out, with a warning.

    Returns
    -------
    pymc.Model
        Sample it with `pm.sample`, or use `fit`. For LOO-PIT and LOO expectations use
        `loo_predictive`: ArviZ's are wrong for this model.
    """
    from srgp_pymc.models.graph.liermann import declare

    plan = plan_liermann(source, priors, likelihood=likelihood, pooled=pooled, min_years=min_years)
    warn(*plan.notes)
    return declare(plan)
