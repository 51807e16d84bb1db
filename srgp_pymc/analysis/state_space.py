"""What only a model with error in its counts can say: the true numbers, and the coming runs."""

from numbers import Integral

import numpy as np
import xarray as xr

from srgp_pymc.analysis.asked import extrapolation_caveat
from srgp_pymc.analysis.curves import CurveDraws
from srgp_pymc.analysis.results import as_draws
from srgp_pymc.analysis.shown import shown
from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.models.latent import LatentPlan
from srgp_pymc.models.state_space.counts import CountedRun
from srgp_pymc.notes import Note
from srgp_pymc.numerics.native import Array
from srgp_pymc.renamed import formerly


def counted_run(curves: CurveDraws, caller: str) -> CountedRun:
    """The run behind a state-space trace. Any other trace is refused."""
    counts = curves.plan.counts if isinstance(curves.plan, LatentPlan) else None
    if not isinstance(counts, CountedRun):
        raise SrgpError(
            f'{caller} needs a trace of the state-space model, from fit(run, "state_space"), and '
            f"this is of {curves.plan.name}."
        )
    return counts


def returns_by_age(curves: CurveDraws) -> Array:
    """The fish of each brood that return at each age: (draws, broods, ages)."""
    return curves.params["recruits"][..., None] * curves.params.get("age_shares", 1.0)


@formerly("idata")
@shown
def estimated_broods(source: xr.DataTree) -> xr.Dataset:
    """Draws of each brood's true spawners and recruits, where the counts have error.

    Parameters
    ----------
    source
        A trace of the state-space model, or of one with `spawner_cv`.

    Returns
    -------
    xarray.Dataset
        `spawners`, `recruits` and `recruits_per_spawner` by year; broods with no returns yet have
        NaN. The state-space model also gives `returns` by age, and the coordinate `finished`, which
        is False while some ages are still to come.
    """
    curves = CurveDraws(source, long_run=True)
    if not isinstance(plan := curves.plan, LatentPlan):
        raise SrgpError(
            f'{plan.title} takes its pairs as exact. Fit with spawner_cv=, or fit "state_space".'
        )
    past = plan.history(curves.params)
    recruits = np.broadcast_to(past.recruits, past.spawners.shape).copy()
    variables = {"spawners": past.spawners, "recruits": recruits}
    variables["recruits_per_spawner"] = recruits / np.where(
        past.spawners > 0, past.spawners, np.nan
    )
    coords, finished = {"year": past.year}, ~np.isnan(recruits[0])
    if isinstance(plan.counts, CountedRun):
        layout = plan.counts.layout
        waiting = [(0, 0), (0, len(layout.years) - layout.paired), (0, 0)]
        returns = returns_by_age(curves)[:, layout.early :]
        variables["returns"] = np.pad(returns, waiting, constant_values=np.nan)
        coords["age"], finished = layout.ages, layout.years + layout.ages[-1] <= layout.years[-1]
    found = as_draws(source, variables, coords, model=plan.title)
    return found.assign_coords(finished=("year", finished))


@formerly("idata")
@shown
def forecast_run(source: xr.DataTree, runs: int = 1, *, seed: int | None = 0) -> xr.Dataset:
    """Draws of the coming runs, before any harvest.

    Older fish are forecast from their siblings' returns and from the curve, and the youngest from
    the curve alone, with the noise carried on.

    Parameters
    ----------
    source
        A trace of the state-space model.
    runs
        How many. The parents must have spawned already, so at most the youngest age.
    seed
        As for `predict`.

    Returns
    -------
    xarray.Dataset
        `run` over chain, draw and year, and the same `by_age`.
    """
    curves, rng = CurveDraws(source, long_run=True), np.random.default_rng(seed)
    layout, params = counted_run(curves, "forecast_run").layout, curves.params
    most = len(layout.years) - layout.paired
    if not (isinstance(runs, Integral) and 1 <= int(runs) <= most):
        raise SrgpError(
            f"runs must be a whole number from 1 to {most}, not {runs!r}: the parents of later "
            "runs have not spawned yet. Use project to look further ahead."
        )
    young = slice(layout.paired, layout.paired + runs)
    broods, spawners = layout.years[young], params["spawners"][:, young]
    known = layout.run.to_frame().set_index("year").reindex(broods)[list(curves.plan.effects)]
    stated = {k: v.fillna(curves.data.covariates[k].mean()).to_numpy() for k, v in known.items()}

    residuals, f = curves.with_residuals(spawners / curves.top, rng)
    y = f + curves.plan.covariate_term(params, stated)
    y += curves.noise.path(residuals, curves.data.year, broods, rng)
    y += curves.noise.own_sd[:, None] * rng.standard_normal(y.shape)
    shares = np.ones((*y.shape, 1))
    if len(layout.ages) > 1:
        weights = params["age_concentration"][:, None] * params["maturity"]
        shares = rng.gamma(weights[:, None], size=(*y.shape, len(layout.ages)))
    unborn = (spawners * np.exp(y))[..., None] * shares / shares.sum(axis=2, keepdims=True)
    returns = np.concatenate([returns_by_age(curves), unborn], axis=1)
    ahead = np.arange(1, runs + 1)
    by_age = returns[:, layout.brood_of[-1] + ahead[:, None], np.arange(len(layout.ages))]

    notes = [extrapolation_caveat(np.median(spawners, axis=0), curves.data.spawners)]
    if unknown := list(known.columns[known.isna().any()]):
        fact = f"The forecast takes {listing(unknown)} to be average where it is missing."
        notes.append(Note("covariate_assumed", fact, covariates=unknown))
    coords = {"year": layout.years[-1] + layout.step * ahead, "age": layout.ages}
    variables = {"run": by_age.sum(axis=2), "by_age": by_age}
    return as_draws(source, variables, coords, notes, model=curves.plan.title)


def fitted_counts(idata: xr.DataTree) -> xr.Dataset:
    """Draws of what each count measures, by year: the totals, each index, and `ages` as shares."""
    curves = CurveDraws(idata, long_run=True)
    counts, params = counted_run(curves, "The fit to the counts"), curves.params
    layout, spawners, run = counts.layout, params["spawners"], params["run"]
    true = {"escapement": spawners, "harvest": run * params["harvest_rate"], "run": run}
    true |= {k: params[name][:, None] * spawners for k, name in counts.multipliers.items()}
    true["ages"] = (
        returns_by_age(curves)[:, layout.brood_of, np.arange(len(layout.ages))] / run[..., None]
    )
    return as_draws(
        idata, true, {"year": layout.years, "age": layout.ages}, model=curves.plan.title
    )
