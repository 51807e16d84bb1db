"""A plan's data and priors as the variables of a PyMC model."""

import copy
from functools import partial
from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pymc.distributions.shape_utils import change_dist_size
from pymc.distributions.transforms import Interval
from pymc.logprob.transforms import Transform
from pytensor.tensor import TensorVariable
from pytensor.tensor.random.basic import GammaRV

from srgp_pymc.errors import SrgpError
from srgp_pymc.models.plan import DESCRIPTION, FORMAT, FORMAT_VARIABLE, PRIOR_CONSTANTS, Plan
from srgp_pymc.models.priors import CUSTOM, Prior


def new_model(plan: Plan) -> pm.Model:
    """A model that holds the plan's description, and its inputs as ``model[name]``."""
    coords = {**plan.coords(), DESCRIPTION: [plan.description]}
    with pm.Model(coords=coords, check_bounds=False, model=None) as model:
        for name, values in plan.all_inputs().items():
            pm.Data(name, values)
        # Constants, so that pm.set_data refuses them instead of changing nothing.
        for name, values in plan.shown().items():
            model.register_data_var(pt.constant(np.array(values), name=name), (plan.observed_dim,))
        model.register_data_var(
            pt.constant(np.array([FORMAT]), name=FORMAT_VARIABLE), (DESCRIPTION,)
        )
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
    if prior.family == CUSTOM:
        return _custom(name, prior.source, names)
    places = plan.priors.constants()[1]
    params = {key: constant(plan, name, key) for key in prior.params if (name, key) in places}
    build = _OWN.get(prior.family) or getattr(pm, prior.family)
    return build(name, **params, dims=dims)


def _custom(name: str, source: Any, dims: tuple[str, ...]) -> TensorVariable:
    if source is None:
        raise SrgpError(f"The trace keeps only the text of {name}'s prior. Pass that prior again.")
    if hasattr(source, "to_pymc"):
        return source.to_pymc(name, dims=dims) if dims else source.to_pymc(name)
    if hasattr(source, "create_variable"):
        source = copy.deepcopy(source)
        source.dims = dims
        return source.create_variable(name)
    model = pm.modelcontext(None)
    variable = change_dist_size(source, [len(model.coords[dim]) for dim in dims])
    return model.register_rv(variable, name, dims=dims or None)


class _Softplus(Transform):
    """x = mean × softplus(u). A gamma is nearly symmetric in u, and skewed in ln x."""

    name = "softplus"

    def forward(self, value: Any, *inputs: Any) -> Any:
        scaled = value / (inputs[-2] * inputs[-1])
        return scaled + pt.log(-pt.expm1(-scaled))

    def backward(self, value: Any, *inputs: Any) -> Any:
        return inputs[-2] * inputs[-1] * pt.softplus(value)

    def log_jac_det(self, value: Any, *inputs: Any) -> Any:
        return pt.log(inputs[-2] * inputs[-1]) + value - pt.softplus(value)


class _GammaRV(GammaRV):
    pass


class _Gamma(pm.Gamma):
    """PyMC's gamma without its special cases at zero, which take seconds to compile."""

    rv_op = _GammaRV()

    def logp(value: Any, alpha: Any, scale: Any) -> Any:
        density = (alpha - 1) * pt.log(value / scale) - value / scale
        return pt.switch(value > 0, density - pt.log(scale) - pt.gammaln(alpha), -np.inf)


def _log_uniform(name: str, lower: Any, upper: Any, dims: Any) -> TensorVariable:
    def logp(value: Any, low: Any, high: Any) -> Any:
        density = -pt.log(value) - pt.log(pt.log(high / low))
        return pt.switch((value >= low) & (value <= high), density, -np.inf)

    return pm.CustomDist(
        name,
        lower,
        upper,
        dist=lambda low, high, size: pt.exp(pm.Uniform.dist(pt.log(low), pt.log(high), size=size)),
        logp=logp,
        support_point=lambda rv, size, low, high: pt.full_like(rv, pt.sqrt(low * high)),
        default_transform=Interval(bounds_fn=lambda size, low, high, *rngs: (low, high)),
        class_name="LogUniform",
        dims=dims,
    )


def _truncated_student_t(
    name: str, nu: Any, mu: Any, sigma: Any, dims: Any, lower: Any = None, upper: Any = None
) -> TensorVariable:
    base = pm.StudentT.dist(nu, mu=mu, sigma=sigma)
    return pm.Truncated(name, base, lower=lower, upper=upper, dims=dims)


def _beta_mixture(name: str, weights: Any, alpha: Any, beta: Any, upper: Any, dims: Any) -> Any:
    def dist(w: Any, a: Any, b: Any, top: Any, size: Any) -> Any:
        part = pm.Categorical.dist(w, size=size)
        return top * pm.Beta.dist(a[part], b[part])

    def logp(value: Any, w: Any, a: Any, b: Any, top: Any) -> Any:
        share = (value / top)[..., None]
        terms = (
            pt.log(w)
            + (a - 1) * pt.log(share)
            + (b - 1) * pt.log1p(-share)
            - pt.special.betaln(a, b)
        )
        return pt.logsumexp(terms, axis=-1) - pt.log(top)

    return pm.CustomDist(
        name,
        weights / weights.sum(),
        alpha,
        beta,
        upper,
        dist=dist,
        logp=logp,
        support_point=lambda rv, size, w, a, b, top: pt.full_like(
            rv, top * (w * a / (a + b)).sum()
        ),
        signature="(k),(k),(k),()->()",
        default_transform=Interval(bounds_fn=lambda size, w, a, b, top, *rngs: (0.0, top)),
        class_name="BetaMixture",
        dims=dims,
    )


_OWN: dict[str, Any] = {
    "Gamma": partial(_Gamma, default_transform=_Softplus()),
    "LogUniform": _log_uniform,
    "TruncatedStudentT": _truncated_student_t,
    "BetaMixture": _beta_mixture,
}
