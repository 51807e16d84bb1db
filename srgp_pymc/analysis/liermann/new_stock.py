"""A group's distribution of q, put to work on a stock that was not in the fit."""

import numpy as np
import xarray as xr
from scipy import special

from srgp_pymc.analysis.liermann.depensation import group_shapes, stock_coords
from srgp_pymc.analysis.results import as_draws
from srgp_pymc.analysis.shown import shown
from srgp_pymc.data import StockData, as_stocks
from srgp_pymc.errors import SrgpError, listing, warn
from srgp_pymc.models.liermann.likelihoods import QLikelihoods, named
from srgp_pymc.models.liermann.plan import ONE_GROUP, LiermannPlan, StocksLike
from srgp_pymc.models.priors import Prior
from srgp_pymc.notes import Note
from srgp_pymc.numerics.liermann import hierarchy
from srgp_pymc.numerics.liermann.beta_fits import condense
from srgp_pymc.numerics.liermann.parameters import Q_MAX
from srgp_pymc.numerics.native import each
from srgp_pymc.renamed import formerly

# A stock is unlike its group if its weights leave under this share of the α and β draws effective.
_FEWEST_EFFECTIVE = 0.025


@formerly("idata")
def depensation_prior(source: xr.DataTree, group: str | None = None) -> Prior:
    """A prior on q for a new stock, from its relatives (the paper's equation 17).

    Parameters
    ----------
    source
        A trace of `make_liermann`. The new stock should not be one of those fitted, or its data
        count twice.
    group
        The stock's group, if the fit has more than one.

    Returns
    -------
    Prior
        A mixture of betas with the posterior's own mean and variance, to be used as
        ``make_depensatory_beverton_holt(data, priors={"q": prior})``.
    """
    plan, alpha, beta = group_shapes(source)
    index = _place(plan, group)
    warn(*plan.group_notes([index]))
    return Prior("BetaMixture", *condense(alpha[:, index], beta[:, index]), Q_MAX)


@formerly("idata")
@shown
def depensation_update(
    source: xr.DataTree,
    stocks: StockData | StocksLike,
    *,
    group: str | None = None,
    seed: int | None = 0,
) -> xr.Dataset:
    """The posterior of q for new stocks, without sampling again (the paper's equation 18).

    Parameters
    ----------
    source
        A trace of `make_liermann`.
    stocks
        The new stock, or several. Each is taken alone, with the fit's form of likelihood.
    group
        The group that gives the prior: by default the fit's only one, or else each stock's own.
    seed
        As for `predict`.

    Returns
    -------
    xarray.Dataset
        Independent draws of `q` over chain, draw and stock, with the coordinates by stock of
        `depensation`.
    """
    plan, alpha, beta = group_shapes(source)
    new = as_stocks(stocks)
    places = [
        _place(plan, stock.group if group is None and len(plan.groups) > 1 else group)
        for stock in new.values()
    ]
    rng, likelihoods = np.random.default_rng(seed), QLikelihoods.of(new, plan.options["likelihood"])
    theta, count = plan.theta(plan.params(source.children["posterior"])), len(alpha)
    data = hierarchy.pack(np.array(places), likelihoods.rows)
    weights = special.softmax(each(hierarchy.stock_terms, theta, data, len(new)), axis=0)
    q = np.empty((count, len(new)))
    for stock, place in enumerate(places):
        # p(q) is a mixture over the draws of α and β, so p(q) L(q) is one too, reweighted.
        parts = rng.choice(count, count, p=weights[:, stock])
        q[:, [stock]] = likelihoods.draw(alpha[parts, place], beta[parts, place], [stock], rng)

    notes = plan.group_notes(sorted(set(places))) + likelihoods.notes
    if twice := [name for name, stock in new.items() if _was_fitted(stock, plan)]:
        notes.append(
            Note(
                "counted_in_prior",
                f"The fit already holds {named(twice)}, whose data now count twice. "
                "Read q from the fit itself, or fit the group without them.",
                stocks=twice,
            )
        )
    effective = 1 / (count * (weights**2).sum(axis=0))
    if odd := [
        name for name, share in zip(new, effective, strict=True) if share < _FEWEST_EFFECTIVE
    ]:
        notes.append(
            Note(
                "in_prior_tail",
                f"The data of {named(odd)} lie far in the tail of the group's distribution, where "
                "few draws describe it. Fit them together with the group instead.",
                stocks=odd,
            )
        )
    if group is None and len(plan.groups) == 1 and plan.groups != [ONE_GROUP]:
        own = (None, *plan.groups)
        if other := [name for name, stock in new.items() if stock.group not in own]:
            notes.append(
                Note(
                    "other_group",
                    f"The prior is that of {plan.groups[0]}, not the group of {named(other)}.",
                    stocks=other,
                )
            )
    coords = stock_coords(likelihoods, q) | {"stock_group": ("stock", np.take(plan.groups, places))}
    form = plan.options["likelihood"]
    return as_draws(source, {"q": q}, {"stock": list(new)}, notes, likelihood=form).assign_coords(
        coords
    )


def _place(plan: LiermannPlan, group: str | None) -> int:
    if group is None and len(plan.groups) == 1:
        return 0
    if group not in plan.groups:
        cause = (
            "Say which group's prior to use" if group is None else f"There is no group {group!r}"
        )
        raise SrgpError(f"{cause}. The fit has: {listing(plan.groups)}.")
    return plan.groups.index(group)


def _was_fitted(stock: StockData, plan: LiermannPlan) -> bool:
    """Whether the fit holds the same series, under any name and in any units."""
    return any(
        len(other) == len(stock)
        and np.allclose(other.x, stock.x)
        and np.ptp(other.y - stock.y) < 1e-6
        for other in plan.used.values()
    )
