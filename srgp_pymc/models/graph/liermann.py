"""The hierarchical depensation plan as a PyMC model."""

from typing import Any

import pymc as pm

from srgp_pymc.errors import SrgpError
from srgp_pymc.models.graph.observed import auxiliary, observe
from srgp_pymc.models.graph.ops import evaluate, log_density
from srgp_pymc.models.graph.variables import new_model, parameter
from srgp_pymc.models.liermann.plan import LiermannPlan
from srgp_pymc.numerics.liermann import hierarchy
from srgp_pymc.numerics.liermann.parameters import Q_MAX


def declare(plan: LiermannPlan) -> pm.Model:
    """q_i / q_max ~ Beta(α, β) within each group, with every q_i integrated out."""
    with new_model(plan) as model:
        theta = mu, spread = [parameter(plan, name, "group") for name in ("mu", "spread")]
        if not mu.ndim == spread.ndim == 1:
            raise SrgpError("Give mu and spread a prior of a family that `Prior` lists.")
        alpha = pm.Deterministic("alpha", mu / spread**2, dims="group")
        beta = pm.Deterministic("beta", (1 - mu) / spread**2, dims="group")

        data, membership = model["solver_data"], model["solver_membership"]
        terms = evaluate(hierarchy.stock_terms, theta, data, membership.shape[0])
        # The terms have no gradient of their own: the sampler takes it from their fused sum.
        auxiliary(0, log_density(hierarchy.log_density, theta, data), terms)

        def replicate(alpha: Any, beta: Any, membership: Any) -> Any:
            group = membership.astype("int64")
            return Q_MAX * pm.Beta.dist(alpha[group], beta[group])

        mend = "Set mu and spread instead."
        observe(plan, terms, replicate, [alpha, beta, membership], mend)
    return model
