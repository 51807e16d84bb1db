"""Any single-stock plan as a PyMC model."""

from typing import Any

import pymc as pm
import pytensor.tensor as pt

from srgp_pymc.models.graph.observed import auxiliary, observe
from srgp_pymc.models.graph.ops import evaluate, log_density
from srgp_pymc.models.graph.variables import constant, new_model, parameter
from srgp_pymc.models.single import HYPERPARAMETERS, SingleStockPlan
from srgp_pymc.numerics import gp


def declare(plan: SingleStockPlan) -> pm.Model:
    """The graph twin of `SingleStockPlan.theta`, around the compiled likelihood."""
    form, integrated = plan.form, plan.integrated
    with new_model(plan) as model:
        params = {name: parameter(plan, name) for name in plan.priors if name not in integrated}
        data, residual = model["solver_data"], model["solver_centred"]
        years = residual.shape[0]
        for name in plan.columns:
            if name not in integrated:
                residual = residual - params[name] * model[f"solver_{name}"]
        if form.offset:
            residual = residual - form.offset(model["solver_x"], params, pt)
        scales = [
            pt.sqrt(params[form.random[name][1]])
            if name in form.random
            else constant(plan, name, "sigma")
            for name in integrated
        ]
        leading = [
            params.get(k, pt.constant(v, dtype="float64")) for k, v in HYPERPARAMETERS.items()
        ]
        theta = [*leading, *scales, residual]

        terms = evaluate(gp.leave_one_out, theta, data, years)
        z = auxiliary(len(integrated), log_density(plan.likelihood, theta, data), terms)
        restored = evaluate(gp.coefficients, [*theta, z], data, len(integrated))
        for j, name in enumerate(integrated):
            mean = 0.0 if name in form.random else constant(plan, name, "mu")
            pm.Deterministic(name, mean + restored[j])

        def replicate(mean: Any, data: Any, *theta: Any) -> Any:
            normals = pm.Normal.dist(shape=2 * mean.shape[0])
            return mean + evaluate(gp.replicate, [*theta, normals], data, mean.shape[0])

        mend = "Fix it in priors=, or build the model with collapsed=False."
        observe(plan, terms, replicate, [model["solver_y"] - residual, data, *theta, z], mend)
    return model
