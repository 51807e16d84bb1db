"""Priors as ordinary random variables, and the record of what a model was built with."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pytensor.tensor import TensorVariable

from srgp_pymc.models.changes import CHECKSUMS, SEALED, checksum
from srgp_pymc.models.graph.distributions import random_variable
from srgp_pymc.models.graph.variables import record
from srgp_pymc.models.plan import Plan
from srgp_pymc.models.priors import CUSTOM, Prior


def parameter(plan: Plan, name: str, dim: str | None = None) -> TensorVariable:
    """The random variable for ``plan.priors[name]``, or its value if it is fixed."""
    prior = plan.priors[name]
    if not isinstance(prior, Prior):
        return pt.constant(np.array(prior, dtype=float))
    numbers = {} if prior.family == CUSTOM else prior.params
    finite = {k: pt.constant(np.array(v)) for k, v in numbers.items() if np.all(np.isfinite(v))}
    return random_variable(name, prior, finite, (dim,) if dim else (), lean=False)


def seal(plan: Plan, observed: Mapping[Any, Any] | None = None) -> None:
    """Record the finished model's variables and data, so that a trace shows any change to them."""
    model = pm.modelcontext(None)
    seen = observed or {plan.observed_name: plan.observed()}
    sums = dict.fromkeys(model.named_vars, -1) | {name: checksum(seen[name]) for name in seen}
    for data in model.data_vars:
        sums[data.name] = checksum(data.get_value() if hasattr(data, "get_value") else data.data)
    model.add_coord(SEALED, list(sums))
    record(CHECKSUMS, list(sums.values()), SEALED)
