"""A plan's data and priors as the variables of a PyMC model."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
from pytensor.tensor import TensorVariable

from srgp_pymc.errors import SrgpError
from srgp_pymc.models.graph.distributions import random_variable
from srgp_pymc.models.plan import (
    DESCRIPTION,
    FORMAT,
    FORMAT_VARIABLE,
    PRIOR_CONSTANTS,
    VERSION,
    VERSION_VARIABLE,
    Plan,
)
from srgp_pymc.models.priors import Prior


def described_model(plan: Plan, coords: Mapping[str, Any], **options: Any) -> pm.Model:
    """A model that holds only the plan's description, and so passes it on to its traces."""
    if pytensor.config.floatX != "float64":
        raise SrgpError(
            f"These models need double precision, and PyTensor's floatX is {pytensor.config.floatX}"
            '. Set pytensor.config.floatX = "float64" before building and sampling them.'
        )
    with pm.Model(coords={**coords, DESCRIPTION: [plan.description]}, model=None, **options) as new:
        record(FORMAT_VARIABLE, [FORMAT], DESCRIPTION)
        record(VERSION_VARIABLE, VERSION)
    return new


def record(name: str, values: Any, *dims: str) -> None:
    """Put values in ``constant_data`` as a constant, which `pm.set_data` refuses to change."""
    model = pm.modelcontext(None)
    model.register_data_var(pt.constant(np.array(values), name=model.name_for(name)), dims or None)


def new_model(plan: Plan) -> pm.Model:
    """The start of a collapsed model, with the plan's inputs as ``model[name]``."""
    with described_model(plan, plan.coords(), check_bounds=False) as model:
        for name, values in plan.all_inputs().items():
            pm.Data(name, values)
        for name, values in plan.shown().items():
            record(name, values, plan.observed_dim)
    return model


def constant(plan: Plan, name: str, parameter: str = "") -> TensorVariable:
    """One parameter of a prior (or a fixed value), read from the model's vector of constants."""
    start, shape = plan.priors.constants()[1][name, parameter]
    vector = pm.modelcontext(None)[PRIOR_CONSTANTS]
    return vector[start : start + int(np.prod(shape))].reshape(shape) if shape else vector[start]


def parameter(plan: Plan, name: str, dims: str | tuple[str, ...] | None = None) -> TensorVariable:
    """The random variable for ``plan.priors[name]``, or its value if it is fixed."""
    prior, names = plan.priors[name], (dims,) if isinstance(dims, str) else dims or ()
    if not isinstance(prior, Prior):
        value = constant(plan, name)
        if dims is None:
            return value
        return pt.broadcast_to(value, [len(plan.coords()[dim]) for dim in names])
    places = plan.priors.constants()[1]
    params = {key: constant(plan, name, key) for key in prior.params if (name, key) in places}
    return random_variable(name, prior, params, names, lean=True)
