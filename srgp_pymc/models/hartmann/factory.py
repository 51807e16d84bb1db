"""The factory of Hartmann's sixteen models."""

from typing import TYPE_CHECKING, Any

from srgp_pymc.errors import warn
from srgp_pymc.models.overrides import PriorsLike
from srgp_pymc.models.single import switch
from srgp_pymc.renamed import formerly

from .panel import Absent
from .plan import plan_hartmann

if TYPE_CHECKING:
    import pymc as pm


@formerly("stocks")
def make_hartmann(
    source: Any,
    variant: str = "M2",
    priors: PriorsLike = None,
    *,
    absent: Absent = None,
    collapsed: bool = True,
) -> "pm.Model":
    """Ricker curves whose productivity a drifts in time, and may drift together across stocks.

        y(t) = a(t) − B s(t) + g(s(t)) + ε(t),   ε_j ~ N(0, σ_j²)

    y is ln(R/S) and s is each stock's spawners over their mean. a(t), g and the off-diagonals of
    B are integrated out: `productivity`, `discrepancy` and `interactions` recover them.

    Parameters
    ----------
    source
        A dict or list of `StockData`, one `StockData`, or a long DataFrame. Spans may differ and
        have gaps.
    variant
        One of four forms of a(t), which has mean `ln_alpha`, variance `tau2` and correlation
        exp(−|t − t′| `inverse_length`) in time:

        - ``"M0"``: constant.
        - ``"M1"``: independent in each stock.
        - ``"M2"``: correlated between stocks by the matrix `rho`, with one length scale.
        - ``"M3"``: as M2, with a length scale for each column of the Cholesky factor of their
          covariance. It depends on the order of the stocks.

        It may be followed by ``"+dd"`` for a full B, whose diagonal is `beta`; by ``"+df"`` for
        independent g with covariance `tau2_g` exp(−(`inverse_length_g` (s − s′))²); or by
        ``"+dd+df(c)"`` for a full B, and g correlated between stocks by `rho_g`.
    priors
        ``"hartmann2017"``, or a mapping over the defaults of the parameters above, `sigma2` and
        `interaction` (B's off-diagonals, row by row). A prior's numbers may be one for all stocks
        or one each. `rho` can be fixed at a number or a matrix, or drawn towards zero by `rho_df`
        above J + 1; likewise `rho_g`.
    absent
        What a year without a stock's spawners means, which ``+dd`` needs to know: ``"zero"`` if
        none spawned, or ``"unknown"`` to leave that year out for all stocks. One word, or a
        mapping by stock. Years are left out under every variant, so that they stay comparable.
    collapsed
        False gives the same model in ordinary PyMC, with `a`, `g` and `interaction` sampled. By
        default ArviZ's LOO-PIT and LOO expectations are wrong: use `loo_predictive`.

    Returns
    -------
    pymc.Model
        Sample it with `pm.sample`, or use `fit` or `fit_multispecies`.
    """
    from srgp_pymc.models.graph import hartmann
    from srgp_pymc.models.graph.plain import hartmann as plain

    plan = plan_hartmann(source, priors, variant=variant, absent=absent)
    warn(*plan.notes)
    return hartmann.declare(plan) if switch("collapsed", collapsed) else plain.declare(plan)
