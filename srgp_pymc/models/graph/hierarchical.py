"""The hierarchical GP as a PyMC model."""

from typing import Any

import pymc as pm
import pytensor.tensor as pt

from srgp_pymc.models.graph.observed import auxiliary, observe
from srgp_pymc.models.graph.ops import evaluate, log_density
from srgp_pymc.models.graph.variables import constant, new_model, parameter
from srgp_pymc.models.hierarchical.plan import DIMS, HierarchicalPlan
from srgp_pymc.numerics import hierarchical


def declare(plan: HierarchicalPlan) -> pm.Model:
    """The graph twin of `HierarchicalPlan.theta`, around the compiled likelihood."""
    stocks = len(plan.stocks)
    with new_model(plan) as model:
        data, y = model["solver_data"], model["solver_y"]
        theta = [
            parameter(plan, name, dim) if name in plan.priors else pt.zeros(stocks)
            for name, dim in DIMS.items()
        ]
        theta += [constant(plan, "beta", "mu"), constant(plan, "beta", "sigma")]
        terms = evaluate(hierarchical.leave_one_out, theta, data, y.shape[0])
        z = auxiliary(2 * stocks, log_density(hierarchical.joint, theta, data), terms)
        restored = evaluate(hierarchical.coefficients, [*theta, z], data, 2 * stocks)
        pm.Deterministic("ln_alpha", restored[:stocks], dims="stock")
        pm.Deterministic("beta", restored[stocks:], dims="stock")

        def replicate(y: Any, data: Any, *theta: Any) -> Any:
            normals = pm.Normal.dist(shape=2 * y.shape[0])
            return y + evaluate(hierarchical.replicate, [*theta, normals], data, y.shape[0])

        mend = "Set the group's parameters instead."
        observe(plan, terms, replicate, [y, data, *theta, z], mend)
    return model
