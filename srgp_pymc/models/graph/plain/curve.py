"""Any `Form`'s curve, with its parameters, in the current PyMC model."""

from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pymc.pytensorf import rvs_in_graph
from pytensor.tensor import TensorVariable

from srgp_pymc.errors import SrgpError
from srgp_pymc.models.changes import LIMIT
from srgp_pymc.models.form import Column, ones
from srgp_pymc.models.graph.plain.process import WIDEST, Waves, rough, unmoved, upper_end
from srgp_pymc.models.graph.plain.variables import parameter
from srgp_pymc.models.graph.variables import record
from srgp_pymc.models.single import SingleStockPlan
from srgp_pymc.numerics.native import Array

# A column is NumPy arithmetic, which tensors follow, apart from these.
_FOR_TENSORS: dict[Any, Any] = {
    ones: pt.ones_like,
    np.ones_like: pt.ones_like,
    np.positive: pt.as_tensor,
}


def curve(
    plan: SingleStockPlan, spawners: Any, most: float | None = None, dims: str | None = None
) -> TensorVariable:
    """f(S), the expected ln(R/S).

    Its GP, if it has one, is the Deterministic `g` along `dims`. That holds up to `most`
    spawners, and at any given spawners that are not latent.
    """
    form, top = plan.form, plan.data.spawners.max()
    x, known = _scaled(plan, spawners)
    params = {name: parameter(plan, name) for name in form.priors}
    for name, (_, variance) in form.random.items():
        params[name] = pm.Normal(name, 0, pt.sqrt(params[variance]))

    f = sum(params[name] * _at(column, x) for name, column in plan.curve_columns.items())
    if form.known:
        f = f + form.known(x)
    if form.offset:
        f = f + form.offset(x, params, pt)
    if form.process is None:
        return f
    g = _process(plan, params, x.ravel(), known, most / top if most else WIDEST)
    g = g if x.ndim == 1 else g.reshape(x.shape, ndim=x.ndim)
    return f + pm.Deterministic("g", g, dims=dims)


def _at(column: Column, x: TensorVariable) -> TensorVariable:
    return _FOR_TENSORS.get(column, column)(x)


def _process(
    plan: SingleStockPlan, params: dict[str, Any], x: Any, known: Array | None, widest: float
) -> TensorVariable:
    """g ~ GP(0, τ² exp(−φ |u − u′|^a)) at u = position(x), given g(0) = 0 if it is pinned."""
    form, u = plan.form, plan.position(x)
    phi, power = params["phi"], params.get("roughness", 2)
    pinned = form.process is not None and form.process.pinned

    def with_origin(u: Any) -> Any:
        return pt.concatenate([u, [0.0]]) if pinned else u

    if "roughness" in plan.priors and plan.priors.fixed.get("roughness") != 2:
        points = with_origin(u if known is None else unmoved(u, plan.position(known)))
        g = rough(points, phi, power, pm.Normal("g_weights", shape=with_origin(u).shape[0]))
    else:
        ends = [plan.data.reach / 4 if form.no_origin else 0.0, widest]
        reached = plan.position(np.concatenate([ends, plan.data.x, [] if known is None else known]))
        rate = np.sqrt(upper_end(plan.priors["phi"], form.priors["phi"]))
        centre = plan.position(plan.data.x).mean()
        waves = Waves.resolving(rate, reached.min(), reached.max(), centre)
        record(f"phi{LIMIT}", waves.greatest_rate**2)
        points = with_origin(u if known is None else waves.within(u))
        g = waves.at(points, pt.sqrt(phi)) @ pm.Normal("g_weights", shape=waves.size)
    if pinned:
        g = g[:-1] - pt.exp(-phi * pt.abs(u) ** power) * g[-1]
    return pt.sqrt(params["tau2"]) * g


def _scaled(plan: SingleStockPlan, spawners: Any) -> tuple[TensorVariable, Array | None]:
    """x = S / max S, and its checked values unless it is latent."""
    try:
        given = spawners if isinstance(spawners, TensorVariable) else np.asarray(spawners, float)
    except (TypeError, ValueError):
        raise SrgpError(f"spawners must be numbers or a tensor, not {spawners!r}.") from None
    x = pt.as_tensor(given) / plan.data.spawners.max()
    if rvs_in_graph(x):
        return x, None
    known = np.ravel(x.eval(mode="FAST_COMPILE"))
    has_origin = not (plan.form.no_origin or plan.form.exponent)
    if not (known.size and np.all(np.isfinite(known) & (known >= 0 if has_origin else known > 0))):
        least = "zero or more" if has_origin else f"above zero, where {plan.form.title} is defined"
        raise SrgpError(f"spawners must be one or more numbers, finite and {least}.")
    return x, known
