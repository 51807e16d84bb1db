"""What a model predicts for each point from all the others: LOO-PIT and LOO expectations."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from scipy.special import softmax

from srgp_pymc.analysis.diagnostics import MORE_DRAWS
from srgp_pymc.analysis.shown import shown
from srgp_pymc.analysis.unchanged import require_unchanged, unchanged
from srgp_pymc.errors import SrgpError, listing, warn
from srgp_pymc.models.changes import is_plain
from srgp_pymc.models.plan import SAMPLE_DIMS, Plan
from srgp_pymc.models.registry import plan_of, posterior_of
from srgp_pymc.notes import Note
from srgp_pymc.numerics.chains import mean_ess
from srgp_pymc.numerics.native import Array
from srgp_pymc.renamed import formerly

_FEWEST_DRAWS = 100
_EXTENDED = "Use pm.compute_log_likelihood and ArviZ's LOO functions, which hold for iid noise."


@formerly("idata")
@shown
def loo_predictive(source: xr.DataTree, *, seed: int | None = 0) -> xr.Dataset:
    """What the model predicts for each point from all the others.

    The predictions are of y = ln(R/S). Given the sampled parameters they are exact, and
    Pareto-smoothed importance sampling averages over those.

    Parameters
    ----------
    source
        A trace. For `make_liermann` the points are each stock's true q, given the other stocks.
    seed
        That q is never observed, so `pit` is at one posterior draw of it, which this repeats.

    Returns
    -------
    xarray.Dataset
        Each point's `observed` value, and its leave-one-out `mean`, `sd`, `pareto_k` and `pit`.
        That is the probability of a value below the one observed, and is uniform if the model is
        right. The attributes `rmse` and `r2`, 1 − var(observed − mean) / var(observed), sum up the
        means.
    """
    plan, posterior = plan_of(source), posterior_of(source)
    plan.require_scores()
    if is_plain(source):
        require_unchanged(source, plan, _EXTENDED)
    params = plan.params(posterior)
    if missing := [name for name in plan.sampled() if name not in params]:
        raise SrgpError(f"The posterior lacks {listing(missing)}. Keep all its variables.")
    terms = plan.pointwise(params)
    if len(terms) < _FEWEST_DRAWS:
        fact = f"LOO needs {_FEWEST_DRAWS} draws or more, not {len(terms)}."
        raise SrgpError(Note("too_few_draws", fact, MORE_DRAWS, needed=_FEWEST_DRAWS))
    weights, k = _weights(terms.reshape(posterior.sizes["chain"], posterior.sizes["draw"], -1))
    given = plan.held_out(params, np.random.default_rng(seed))

    observed, mean = plan.observed(), np.sum(weights * given.mean, axis=0)
    variance = np.sum(weights * (given.variance + (given.mean - mean) ** 2), axis=0)
    pit = np.sum(weights * given.below, axis=0)
    greatest_k, notes = min(0.7, 1 - 1 / np.log10(len(terms))), []
    if bad := np.array(plan.points())[k > greatest_k].tolist():
        notes.append(unreliable_loo(plan.title, bad, greatest_k))
    warn(*notes)
    columns = {"observed": observed, "mean": mean, "sd": np.sqrt(variance), "pit": pit}
    spread = np.var(observed)
    return xr.Dataset(
        {name: (plan.observed_dim, v) for name, v in (columns | {"pareto_k": k}).items()},
        {plan.observed_dim: plan.coords()[plan.observed_dim]},
        {
            "model": plan.title,
            "rmse": float(np.sqrt(np.mean((observed - mean) ** 2))),
            "r2": float(1 - np.var(observed - mean) / spread) if spread else np.nan,
            "notes": "\n".join(notes),
        },
    )


def unreliable_loo(model: str, points: Sequence[object], greatest_k: float) -> Note:
    """The note on the `points` whose Pareto k is too high."""
    fact = (
        f"leaving out {listing(points)} changes the fit too much for LOO to be reliable there "
        f"(Pareto k above {greatest_k:.2g})."
    )
    return Note("high_pareto_k", fact, subject=model, points=[str(point) for point in points])


def loo_terms(idata: xr.DataTree, plan: Plan) -> Array:
    """The best terms for PSIS-LOO that a trace allows, of shape (chains, draws, points).

    A plain model's own terms hold its latent values fixed, and under correlated noise are not one
    a point. The plan's are steadier, and hold unless the model was extended.
    """
    posterior, stored = posterior_of(idata), idata.children.get("log_likelihood")
    shape = (*(posterior.sizes[dim] for dim in SAMPLE_DIMS), len(plan.observed()))
    plain = is_plain(idata)
    if stored and plan.observed_name in stored and not (plain and unchanged(idata, plan)):
        terms = stored[plan.observed_name].transpose(*SAMPLE_DIMS, ...).values
        if terms.shape == shape:
            return terms
    if plain:
        require_unchanged(idata, plan, _EXTENDED)
    return plan.pointwise(plan.params(posterior)).reshape(shape)


def _weights(terms: Array) -> tuple[Array, Array]:
    """Each draw's weight in the posterior without each point, (draws, points), and Pareto k."""
    from arviz_stats.base import array_stats

    by_point = np.moveaxis(terms, -1, 0)
    flat = by_point.reshape(len(by_point), -1)
    logs, k = np.zeros_like(flat), np.zeros(len(flat))
    varies = np.ptp(flat, axis=1) > 1e-12  # with nothing sampled, a term is the same in every draw
    if varies.any():
        effective = mean_ess(by_point[varies], relative=True)
        logs[varies], k[varies] = array_stats.psislw(flat[varies], r_eff=float(effective.mean()))
    return softmax(logs, axis=1).T, k
