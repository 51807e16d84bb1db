"""Any single-stock model with no sampler, by importance sampling of its few free parameters."""

import time

import numpy as np
import xarray as xr

from srgp_pymc.errors import SrgpError, warn
from srgp_pymc.models.latent import LatentPlan
from srgp_pymc.models.plan import Plan
from srgp_pymc.models.single import SingleStockPlan
from srgp_pymc.notes import Note, Remedy, Setting
from srgp_pymc.numerics.importance import importance_sample

MOST_PARETO_K = 0.7
_LEAST_EFFECTIVE = 1000
_USE_NUTS = Remedy("Use {}, which takes it.", Setting("method", "nuts"))


def check_sampler_free(plan: Plan) -> None:
    """Refuse a plan that only NUTS can fit."""
    if obstacle := _obstacle(plan):
        raise SrgpError(Note("needs_nuts", obstacle, _USE_NUTS))
    if not plan.priors.free:
        raise SrgpError("Every parameter is fixed, so there is nothing to fit. Free at least one.")


def _obstacle(plan: Plan) -> str | None:
    if not isinstance(plan, SingleStockPlan):
        return f"Quadrature fits single-stock models, but not {plan.name}."
    if isinstance(plan, LatentPlan):
        return "Quadrature needs counts with no error."
    for name, prior in plan.sampled().items():
        if not prior.proper:
            return (
                f"Quadrature needs a proper prior of a family that it knows, and {name} has "
                f"{prior}."
            )
    return None


def fit_importance(
    plan: Plan, *, draws: int, chains: int, rng: np.random.Generator
) -> xr.DataTree | None:
    """A trace with the evidence in its attributes; or a warning and None, if the check fails."""
    start, count = time.perf_counter(), chains * draws
    if not plan.shapes:  # all that is free is Gaussian
        exact = np.empty((count, 0))
        points, attrs = exact, {"log_evidence": plan.log_density(exact[:1])[0]}
        attrs |= {"log_evidence_error": 0.0}
    else:
        found = importance_sample(plan.log_density, plan.start(), max(count, _LEAST_EFFECTIVE), rng)
        k = np.inf if found is None else found.pareto_k
        if found is None or not k <= MOST_PARETO_K:
            fact = "importance sampling failed its check, so NUTS was used instead."
            warn(Note("importance_failed", fact, subject=plan.title))
            return None
        points, (value, error) = found.resampled(count, rng), found.log_integral
        attrs = {"log_evidence": value, "log_evidence_error": error, "pareto_k": float(k)}
    posterior = plan.posterior(plan.constrain(points), chains, rng)
    attrs |= {"method": "importance", "sampling_time": time.perf_counter() - start}
    return plan.assemble(posterior.assign_attrs(attrs))
