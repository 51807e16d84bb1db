"""Any single-stock curve as a part of the user's own PyMC model."""

from collections.abc import Mapping
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from srgp_pymc.errors import SrgpError, listing, warn
from srgp_pymc.models.noise import INDEPENDENT
from srgp_pymc.models.overrides import PriorsLike
from srgp_pymc.models.registry import curve_plan
from srgp_pymc.models.single import SingleStockPlan, StockLike

if TYPE_CHECKING:
    from pytensor.tensor import TensorVariable

_NOT_THE_CURVE = ("noise", "covariates", "regimes", "sigma2", "spawner_cv")


def declare_curve(
    curve: str,
    spawners: Any,
    *,
    like: StockLike,
    priors: PriorsLike = None,
    max_spawners: float | None = None,
    **options: Any,
) -> "TensorVariable":
    """Put a single-stock curve, and its parameters, in a PyMC model of your own.

    The noise and the likelihood are yours to state::

        with pm.Model():
            f = srgp.declare_curve("conditional_gp", data.spawners, like=data)
            pm.StudentT("y", nu=4, mu=f, sigma=pm.HalfNormal("sigma"), observed=data.y)

    Each call declares a new curve; give a second one its own ``with pm.Model(name=...)``. To have
    one curve at two sets of spawners, join them and slice the result.

    Parameters
    ----------
    curve
        A single-stock factory's name without ``make_``.
    priors, **options
        That factory's, such as `mean`, less those of the noise and the covariates.
    spawners
        Numbers, `pm.Data` or a latent variable, of any shape, in the units of `like`.
    like
        The stock that sets the scale, x = S / max S, and the default priors.
    max_spawners
        How far a GP must hold; by default twice the most in `like`, or the most given. Latent
        spawners beyond it see a curve that begins to repeat itself.

    Returns
    -------
    pytensor.tensor.TensorVariable
        f(S) = ln(R spr0 / S), in the shape of `spawners`.
    """
    import pymc as pm

    from srgp_pymc.models.graph.plain.curve import curve as declare

    named = [*options, *(priors if isinstance(priors, Mapping) else ())]
    if foreign := [name for name in named if name in _NOT_THE_CURVE]:
        raise SrgpError(
            f"declare_curve gives the curve alone. Leave out {listing(foreign)}, and state the "
            "noise and any covariates or regimes in your own model."
        )
    if max_spawners is not None and not (
        isinstance(max_spawners, Real) and 0 < float(max_spawners) < np.inf
    ):
        raise SrgpError(f"max_spawners must be a positive number, not {max_spawners!r}.")
    plan = curve_plan(curve, like, priors, noise=INDEPENDENT.name, **options)
    assert isinstance(plan, SingleStockPlan)
    model = pm.Model.get_context(error_if_none=False)
    if model is None:
        raise SrgpError("declare_curve adds to a model. Call it inside `with pm.Model():`.")
    own = [*plan.form.priors, *(["g"] if plan.form.process else [])]
    if taken := [name for name in own if model.name_for(name) in model.named_vars]:
        raise SrgpError(
            f"The model already has {listing(taken)}. Declare this curve inside "
            '`with pm.Model(name="second"):`, which prefixes its names.'
        )
    warn(*plan.notes)
    return declare(plan, spawners, max_spawners)
