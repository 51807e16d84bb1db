"""Any single-stock model, from its priors to its likelihood."""

import pymc as pm

from srgp_pymc.models.graph.plain.curve import curve
from srgp_pymc.models.graph.plain.noise import noisy
from srgp_pymc.models.graph.plain.variables import parameter, seal
from srgp_pymc.models.graph.variables import described_model
from srgp_pymc.models.single import SingleStockPlan


def declare(plan: SingleStockPlan) -> pm.Model:
    """y = ln(R/S) = f(S) + Σ effect (covariate − its mean) + ε."""
    data = plan.data
    with described_model(plan, plan.coords()) as model:
        spawners = pm.Data("spawners", data.spawners, dims="year")
        mean = pm.Deterministic("f", curve(plan, spawners, dims="year"), dims="year")

        for name, effect in plan.effects.items():
            values = data.covariates[name]
            covariate = pm.Data(effect.replace("effect", "covariate", 1), values, dims="year")
            mean = mean + parameter(plan, effect) * (covariate - values.mean())

        timed = plan.options["noise"] != "iid"
        years = pm.Data("brood_year", data.year, dims="year") if timed else data.year
        y = pm.Data("y_observed", data.y, dims="year")
        noisy(plan, "y", mean, years, observed=y, dims="year")
        seal(plan)
    return model
