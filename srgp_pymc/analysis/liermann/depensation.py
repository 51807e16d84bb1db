"""What a fit says about the depensation parameter q, by stock and by group."""

from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from srgp_pymc.analysis.results import as_draws
from srgp_pymc.analysis.shown import shown
from srgp_pymc.errors import SrgpError
from srgp_pymc.models.liermann.likelihoods import Q_GRID, QLikelihoods
from srgp_pymc.models.liermann.plan import LiermannPlan
from srgp_pymc.models.registry import plan_of
from srgp_pymc.models.single import SingleStockPlan
from srgp_pymc.numerics.liermann.beta_fits import beta_table
from srgp_pymc.numerics.liermann.hierarchy import shapes
from srgp_pymc.numerics.liermann.parameters import Q_MAX
from srgp_pymc.numerics.native import Array
from srgp_pymc.renamed import formerly


@formerly("idata")
@shown
def depensation(source: xr.DataTree, *, seed: int | None = 0) -> xr.Dataset:
    """Draws of q, Liermann and Hilborn's measure of depensation. q < 1 is depensation.

    Parameters
    ----------
    source
        A trace of `make_liermann`, or of `make_depensatory_beverton_holt`, which gives that one
        stock's ``q``, ``z``, ``r_star``, ``a``, ``b``, ``d`` and ``probability``.
    seed
        As for `predict`.

    Returns
    -------
    xarray.Dataset
        Variables, over chain and draw:

        - ``q`` (stock): each stock's own, given its data and its group;
        - ``q_new`` (group): that of a new stock from the group (the paper's eq. 17);
        - ``q_mean``, ``q_sd``, ``share_depensatory`` (group): the mean and standard deviation of q
          among the group's stocks, and the share of them with q < 1.

        Coordinates, which have no draws:

        - ``probability`` (stock) and ``probability_new`` (group): Pr(q < 1);
        - ``density`` (group, q_grid): the density of ``q_new``;
        - ``q_estimate`` (stock) and ``averaged_likelihood`` (group, q_grid): the two naive
          summaries, maximum-likelihood estimates and the mean of the likelihoods (eq. 1);
        - ``likelihood`` (stock, q_grid), scaled to unit area; ``flat``; ``stock_group``;
        - for the beta likelihood, each fit's ``beta_u``, ``beta_v`` and ``beta_misfit``, the share
          of its area that lies outside the profile;
        - ``reason`` (left_out), if any stocks were left out.
    """
    plan = plan_of(source)
    if isinstance(plan, SingleStockPlan) and plan.name == "depensatory_beverton_holt":
        draws = plan.form.equation.parameters(plan.params(_posterior(source)))
        return as_draws(source, draws).assign_coords(probability=(draws["q"] < 1).mean())
    plan, alpha, beta = group_shapes(source)
    rng, likelihoods = np.random.default_rng(seed), plan.likelihoods
    members = [np.flatnonzero(plan.membership == group) for group in range(len(plan.groups))]
    q = np.empty((len(alpha), len(plan.used)))
    for group, stocks in enumerate(members):
        q[:, stocks] = likelihoods.draw(alpha[:, group], beta[:, group], stocks, rng)
    mean, share = alpha / (alpha + beta), special.betainc(alpha, beta, 1 / Q_MAX)
    by_group = {
        "q_new": Q_MAX * rng.beta(alpha, beta),
        "q_mean": Q_MAX * mean,
        "q_sd": Q_MAX * np.sqrt(mean * (1 - mean) / (alpha + beta + 1)),
        "share_depensatory": share,
    }
    dataset = as_draws(source, {"q": q}, {"stock": list(plan.used)})
    dataset.update(as_draws(source, by_group, {"group": plan.groups}))
    density = [beta_table(pairs).mean(axis=0) for pairs in np.stack([alpha.T, beta.T], axis=-1)]
    averaged = [likelihoods.tables[stocks].mean(axis=0) for stocks in members]
    coords = stock_coords(likelihoods, q) | {
        "stock_group": ("stock", np.array(plan.groups)[plan.membership]),
        "probability_new": ("group", share.mean(axis=0)),
        "density": (("group", "q_grid"), np.array(density) / Q_MAX),
        "averaged_likelihood": (("group", "q_grid"), np.array(averaged) / Q_MAX),
    }
    if plan.left_out:
        coords["left_out"] = list(plan.left_out)
        coords["reason"] = ("left_out", list(plan.left_out.values()))
    return dataset.assign_coords(coords).assign_attrs(
        likelihood=plan.options["likelihood"], notes="\n".join(plan.notes)
    )


def group_shapes(idata: xr.DataTree) -> tuple[LiermannPlan, Array, Array]:
    """A hierarchical trace's plan, and its α and β with shape (draws, groups)."""
    plan = plan_of(idata)
    if not isinstance(plan, LiermannPlan):
        raise SrgpError(
            f"This is a trace of {plan.name}, which has no distribution of q across stocks. "
            "Fit make_liermann(stocks); for one stock's Allee effect, see allee_index."
        )
    return plan, *shapes(*np.hsplit(plan.theta(plan.params(_posterior(idata))), 2))


def stock_coords(likelihoods: QLikelihoods, q: Array) -> dict[str, Any]:
    """What is known of each stock beside its draws `q`."""
    coords = {
        "q_grid": Q_GRID,
        "probability": ("stock", (q < 1).mean(axis=0)),
        "q_estimate": ("stock", likelihoods.estimates),
        "flat": ("stock", likelihoods.flat),
        "likelihood": (("stock", "q_grid"), likelihoods.tables / Q_MAX),
    }
    if likelihoods.shapes is not None:
        fits = (*likelihoods.shapes.T, likelihoods.misfit)
        names = ("beta_u", "beta_v", "beta_misfit")
        coords |= {name: ("stock", fit) for name, fit in zip(names, fits, strict=True)}
    return coords


def _posterior(idata: xr.DataTree) -> xr.DataTree:
    if "posterior" not in idata.children:
        raise SrgpError("This trace has no posterior. Sample the model first.")
    return idata.children["posterior"]
