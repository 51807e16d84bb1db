"""A `Prior` as a random variable, with the families that PyMC lacks."""

import copy
from collections.abc import Mapping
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
from srgp_pymc.models.graph.portable import custom_dist
from srgp_pymc.models.priors import CUSTOM, Prior


def random_variable(
    name: str, prior: Prior, params: Mapping[str, Any], dims: tuple[str, ...], *, lean: bool
) -> TensorVariable:
    """The prior in the current model, with `params` as its finite parameters.

    With `lean`, a gamma is our own, which compiles sooner than PyMC's.
    """
    if prior.family == CUSTOM:
        return _custom(name, prior.source, dims)
    if prior.family == "Gamma":
        build = partial(_Gamma if lean else pm.Gamma, default_transform=_Softplus())
    else:
        build = _OWN.get(prior.family) or getattr(pm, prior.family)
    return build(name, **params, dims=dims or None)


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

    return custom_dist(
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

    return custom_dist(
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
    "LogUniform": _log_uniform,
    "TruncatedStudentT": _truncated_student_t,
    "BetaMixture": _beta_mixture,
}
