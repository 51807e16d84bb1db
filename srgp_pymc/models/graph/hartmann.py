"""Any of Hartmann's variants as a PyMC model."""

from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from srgp_pymc.models.graph.observed import auxiliary, observe
from srgp_pymc.models.graph.ops import evaluate, log_density
from srgp_pymc.models.graph.variables import new_model, parameter
from srgp_pymc.models.hartmann import HartmannPlan
from srgp_pymc.numerics.hartmann import correlation, density, simulation


def declare(plan: HartmannPlan) -> pm.Model:
    """The priors, the compiled likelihood, and the correlation matrices that the sticks give."""
    shapes, size, points = plan.likelihood.shapes, len(plan.stocks), len(plan.panel.y)
    with new_model(plan) as model:
        params = {name: parameter(plan, name, plan.dimension(name)) for name in shapes}
        theta, data = list(params.values()), model["solver_data"]
        if plan.variant.correlated:
            _matrix("rho", params, size)
        if plan.variant.correlated_discrepancy:
            _matrix("rho_g", params, size)

        terms = evaluate(density.evaluate, [density.POINTWISE, *theta], data, points)
        z = auxiliary(0, log_density(density.evaluate, [density.JOINT, *theta], data), terms)

        def replicate(z: Any, sigma2: Any, data: Any, *theta: Any) -> Any:
            normals = pm.Normal.dist(shape=simulation.normals_needed(points, size))
            drawn = evaluate(simulation.deviations, [*theta, normals], data, 2 * points)
            f, residual, variance = drawn[:points], drawn[points:], sigma2[plan.panel.stock]
            noise = pt.sqrt(variance) * pm.Normal.dist(shape=(2, points))
            # Matheron's rule at the data: f given y is y − ε* − σ² K⁻¹ (y − y*).
            solved = evaluate(density.evaluate, [density.SOLVE, *theta, f + noise[0]], data, points)
            given_data = -noise[0] - variance * solved
            return plan.panel.y + pt.switch(pt.eq(z[0], 0), f - residual, given_data) + noise[1]

        mend = "Fix it in priors=, or build the model with collapsed=False."
        observe(plan, terms, replicate, [z, params["sigma2"], data, *theta], mend)
    return model


def _matrix(name: str, params: dict[str, Any], size: int) -> None:
    sticks = params.get(f"{name}_sticks", pt.zeros(1))
    both = evaluate(
        correlation.matrices, [sticks], pt.constant(np.array([size], float)), 2 * size**2
    )
    pm.Deterministic(name, both[: size**2].reshape((size, size)), dims=("stock", "other_stock"))
