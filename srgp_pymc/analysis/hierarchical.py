"""Reading a trace of the hierarchical GP."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from srgp_pymc.analysis import forecast
from srgp_pymc.analysis.curves import CovariateValues
from srgp_pymc.analysis.points import annual_share
from srgp_pymc.analysis.results import as_draws
from srgp_pymc.data import StockData
from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.models.hierarchical import HierarchicalPlan
from srgp_pymc.models.priors import Prior
from srgp_pymc.models.registry import plan_of, posterior_of
from srgp_pymc.models.sugeno import plan_conditional_gp
from srgp_pymc.notes import Note
from srgp_pymc.renamed import formerly

READ_WITH = "Take one stock from it with select_stock(idata, name)."


def pooled_plan(idata: xr.DataTree) -> HierarchicalPlan:
    """The plan of a trace of the hierarchical GP."""
    plan = plan_of(idata)
    if not isinstance(plan, HierarchicalPlan):
        raise SrgpError(f"This needs a trace of hierarchical_gp, and this one is of {plan.name}.")
    return plan


@formerly("idata")
def select_stock(source: xr.DataTree, name: str) -> xr.DataTree:
    """One stock's share of a hierarchical GP, as the trace of a conditional GP.

    `predict`, `allee_index`, `reference_points`, `forecast`, the plots and LOO work on it. The
    evidence belongs to the whole fit, so `log_evidence` refuses it.

    Parameters
    ----------
    source
        A trace of `make_hierarchical_gp`.
    name
        The stock's name.

    Returns
    -------
    xarray.DataTree
        That stock's trace.
    """
    plan = pooled_plan(source)
    if name not in plan.stocks:
        raise SrgpError(f"This fit has no stock {name!r}. It has: {listing(plan.stocks)}.")
    j = list(plan.stocks).index(name)
    params = plan.params(posterior_of(source))
    draws = {key: params[key][:, j] for key in ("ln_alpha", "beta")}
    mine = plan.of_stock(params, j)
    draws |= {key: mine[key] for key in ("phi", "tau2", "sigma2", "rho") if key in plan.priors}
    shared = Prior.custom("set by the hierarchical GP")
    priors = dict.fromkeys(draws, shared) | {"beta": plan.priors["beta"]}
    own = plan_conditional_gp(plan.stocks[name].replace(name=name), priors, **plan.options)
    posterior = as_draws(source, draws).drop_attrs().assign_attrs(posterior_of(source).attrs)
    stats = source.children.get("sample_stats")
    return own.assemble(posterior, None if stats is None else stats.to_dataset())


def forecast_brood(
    idata: xr.DataTree, stocks: Mapping[str, StockData], name: str, year: int, seed: int
) -> xr.Dataset:
    """One stock's forecast for a later year of `stocks`, from its own share of the trace."""
    return forecast.forecast_brood(select_stock(idata, name), stocks, name, year, seed)


def reproductive_rate(
    idata: xr.DataTree, *, covariates: CovariateValues = None, seed: int | None = 0
) -> xr.Dataset:
    """The rate by stock, and `ln_alpha_new` for an unseen stock of each group."""
    if covariates:
        raise SrgpError("The hierarchical GP has no covariates. Leave them out.")
    plan = pooled_plan(idata)
    params, stocks = plan.params(posterior_of(idata)), plan.stocks
    rates = {"ln_alpha": params["ln_alpha"]}
    shares = np.array([annual_share(stock) for stock in stocks.values()], dtype=float)
    if not np.isnan(shares).all():
        rates["ln_alpha_annual"] = params["ln_alpha"] + np.log(shares)
    far = [name for name, stock in stocks.items() if stock.origin_caveat]
    fact = (
        f"The data of {listing(far)} lie far from the origin, so ln α there is mostly the group's."
    )
    notes = [Note("far_from_origin", fact, stocks=far)] if far else []
    mean, sd = plan.by_dim(params, "ln_alpha_mean"), plan.by_dim(params, "ln_alpha_sd")
    new = {"ln_alpha_new": np.random.default_rng(seed).normal(mean, sd)}
    result = as_draws(idata, rates, {"stock": list(stocks)}, notes, model=plan.title)
    return result.assign(as_draws(idata, new, {"group": plan.groups}).data_vars)
