"""Any single-stock model, from its priors to its likelihood."""

from typing import Any

import numpy as np
import pymc as pm
from pytensor.tensor import TensorVariable

from srgp_pymc.models.counts import CountedSpawners
from srgp_pymc.models.graph.plain.curve import curve
from srgp_pymc.models.graph.plain.noise import noisy
from srgp_pymc.models.graph.plain.variables import parameter, seal
from srgp_pymc.models.graph.variables import described_model
from srgp_pymc.models.latent import LatentPlan
from srgp_pymc.models.noise import noise_of
from srgp_pymc.models.single import SingleStockPlan


def declare(plan: SingleStockPlan) -> pm.Model:
    """y = ln(R/S) = f(S) + Σ effect (covariate − its mean) + any steps + ε."""
    data = plan.data
    with described_model(plan, plan.coords()) as model:
        mean = expected(plan, pm.Data("spawners", data.spawners, dims="year"))
        timed = noise_of(plan).has_runs
        years = pm.Data("brood_year", data.year, dims="year") if timed else data.year
        y = pm.Data("y_observed", data.y, dims="year")
        noisy(plan, "y", mean, years, observed=y, dims="year")
        seal(plan)
    return model


def declare_with_error(plan: LatentPlan) -> pm.Model:
    """The same at the true spawners, which are counted with log-normal error."""
    data, counts = plan.data, plan.counts
    assert isinstance(counts, CountedSpawners)
    with described_model(plan, plan.coords()) as model:
        level = parameter(plan, "spawner_level") + np.log(data.spawners.max())
        true = pm.LogNormal("true_spawners", level, parameter(plan, "spawner_sd"), dims="year")
        pm.LogNormal("spawners", pm.math.log(true), counts.sd, observed=data.spawners, dims="year")
        mean = pm.math.log(true / (data.spr0 or 1.0)) + expected(plan, true)
        noisy(plan, "ln_recruits", mean, data.year, observed=np.log(data.recruits), dims="year")
        seal(plan, counts.observed())
    return model


def expected(plan: SingleStockPlan, spawners: Any) -> TensorVariable:
    """f(S), as the Deterministic `f`, plus the covariates' effects and the steps in each brood."""
    mean = pm.Deterministic("f", curve(plan, spawners, dims="year"), dims="year")
    for name, effect in plan.effects.items():
        values = plan.data.covariates[name]
        covariate = pm.Data(effect.replace("effect", "covariate", 1), values, dims="year")
        mean = mean + parameter(plan, effect) * (covariate - values.mean())
    for step, start in plan.regimes.coefficients.items():
        after = (plan.data.year >= start).astype(float)
        since = pm.Data(f"since_{start}", after, dims="year")
        mean = mean + parameter(plan, step) * (since - after.mean())
    return mean
