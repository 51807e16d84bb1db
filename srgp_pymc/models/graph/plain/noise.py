"""A series about its mean, with a single-stock plan's noise, in the current PyMC model."""

from typing import Any

import pymc as pm
import pytensor.tensor as pt
from pytensor.tensor import TensorVariable

from srgp_pymc.models.graph.plain.variables import parameter
from srgp_pymc.models.graph.portable import custom_dist
from srgp_pymc.models.noise import noise_of
from srgp_pymc.models.single import SingleStockPlan


def noisy(
    plan: SingleStockPlan, name: str, mean: TensorVariable, years: Any, **options: Any
) -> TensorVariable:
    """The variable `name` = mean + ε, with the noise's parameters.

    `years` rise, and may have gaps. `options` are PyMC's, such as `dims` and `observed`.
    """
    sigma = pt.sqrt(parameter(plan, "sigma2"))
    if not noise_of(plan).has_runs:
        return pm.Normal(name, mean, sigma, shape=mean.shape, **options)
    if noise_of(plan).drifts:
        return pm.MvNormal(name, mean, _drift(plan, sigma, years), **options)
    return custom_dist(
        name,
        mean,
        sigma,
        parameter(plan, "rho"),
        pt.as_tensor(years).astype("int64"),
        dist=_ar1_draw,
        logp=_ar1_logp,
        support_point=lambda rv, size, mean, *_: mean,
        signature="(n),(),(),(n)->(n)",
        class_name="AR1",
        **options,
    )


def noise_density(plan: SingleStockPlan, noise: TensorVariable, years: Any) -> TensorVariable:
    """The log density of ε, with the noise's parameters, where ε follows from other variables."""
    sigma = pt.sqrt(parameter(plan, "sigma2"))
    if not noise_of(plan).has_runs:
        return pm.logp(pm.Normal.dist(0, sigma), noise).sum()
    if noise_of(plan).drifts:
        return pm.logp(pm.MvNormal.dist(pt.zeros(len(years)), _drift(plan, sigma, years)), noise)
    return _ar1_logp(noise, 0.0, sigma, parameter(plan, "rho"), years)


def _drift(plan: SingleStockPlan, sigma: Any, years: Any) -> TensorVariable:
    rho, share = parameter(plan, "rho"), parameter(plan, "drift_share")
    lag = pt.abs(pt.as_tensor(years)[:, None] - years)
    return sigma**2 * (share * rho**lag + (1 - share) * pt.eye(lag.shape[0]))


def _steps(sigma: Any, rho: Any, years: Any) -> tuple[Any, Any]:
    """ε_t ~ N(ρ^gap ε_before, σ² (1 − ρ^2gap)): the share carried over, and that sd.

    `pm.AR` has no gaps.
    """
    carry = pt.concatenate([[0.0], rho ** (years[1:] - years[:-1])])
    return carry, sigma * pt.sqrt(1 - carry**2)


def _ar1_logp(value: Any, mean: Any, sigma: Any, rho: Any, years: Any) -> Any:
    (carry, sd), noise = _steps(sigma, rho, years), value - mean
    before = pt.concatenate([[0.0], noise[:-1]])
    return pm.logp(pm.Normal.dist(carry * before, sd), noise).sum()


def _ar1_draw(mean: Any, sigma: Any, rho: Any, years: Any, size: Any) -> Any:
    innovations = pm.Normal.dist(0, _steps(sigma, rho, years)[1])
    return mean + pt.tril(rho ** pt.abs(years[:, None] - years)) @ innovations
