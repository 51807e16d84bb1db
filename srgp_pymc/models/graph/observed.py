"""Correlated observations that PyMC can sample, cross-validate and simulate without help.

PyMC has one log density for an observed variable, and both the sampler and
`pm.compute_log_likelihood` read it. The first needs the joint density; the second needs
log p(y_i | every other y). So the observed variable gives the leave-one-out terms, and the
auxiliary variable ``solver_z`` (z below) adds (joint − their sum) to its own density. The terms
cancel when the graph is simplified, so the sampler never computes them, and there is no
Potential for the predictive functions to warn about.

``z[1:]`` are the standard normals that restore what was integrated out. ``z[0]`` tells prior
from posterior: it is standard normal under a sampler, and a value that no sampler reaches in a
forward draw. Kernels see it less that value, and must ignore the data if it is zero.

`guards` refuses the uses of a model that this arrangement would get wrong.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pytensor.tensor import TensorConstant, TensorVariable

from srgp_pymc.errors import SrgpError
from srgp_pymc.models.graph.guards import Added, Subtracted, Untouched
from srgp_pymc.models.graph.portable import custom_dist
from srgp_pymc.models.plan import AUXILIARY, Plan

_FORWARD = 100.0


def auxiliary(count: int, joint: TensorVariable, terms: TensorVariable) -> TensorVariable:
    """``z``, with `count` standard normals after its first entry. Pass `observe` the same terms."""

    flag = np.r_[_FORWARD, np.zeros(count)]

    def dist(joint: Any, terms: Any, size: Any) -> Any:
        return flag + pm.Normal.dist(shape=count + 1) * (flag == 0)

    def logp(value: Any, joint: Any, terms: Any) -> Any:
        normal = -0.5 * pt.sum(value**2) - 0.5 * (count + 1) * np.log(2 * np.pi)
        return normal + joint - Subtracted()(terms).sum()

    z = custom_dist(
        AUXILIARY,
        joint,
        terms,
        dist=dist,
        logp=logp,
        support_point=lambda *_: pt.zeros(count + 1),
        signature="(),(n)->(k)",
        class_name="Auxiliary",
    )
    type(z.owner.op).auxiliary = True
    return z - flag


def observe(
    plan: Plan,
    terms: TensorVariable,
    replicate: Callable[..., TensorVariable],
    inputs: Sequence[TensorVariable],
    mend: str,
) -> None:
    """Add the observed variable, whose log density is `terms`.

    ``replicate(*inputs)`` builds a random draw of it, with ``pm.X.dist`` for its randomness.
    `mend` tells a user who tries to set one of the model's Deterministics what to do instead.
    """
    observed = np.array(plan.observed(), dtype=float)
    derived = pm.modelcontext(None).deterministics
    untouched = Untouched([variable.name for variable in derived], mend)
    pairs = [part for variable in derived for part in (variable, variable.owner.inputs[0])]
    skipped = len(pairs)

    def logp(value: Any, terms: Any, *rest: Any) -> Any:
        if not (isinstance(value, TensorConstant) and np.array_equal(value.data, observed)):
            raise SrgpError(
                "This model's likelihood is built around the data it was made with. "
                "For other data, call its make_ function again."
            )
        untouched.check(rest)
        return Added()(terms)

    cores = [
        f"({','.join(f'n{i}_{axis}' for axis in range(piece.ndim))})"
        for i, piece in enumerate([*pairs, *inputs])
    ]
    y = custom_dist(
        plan.observed_name,
        terms,
        *pairs,
        *inputs,
        dist=lambda terms, *rest: replicate(*rest[skipped:-1]),
        logp=logp,
        support_point=lambda rv, *_: pt.zeros_like(rv),
        signature=",".join(["(n)", *cores]) + "->(n)",
        class_name="Observed",
        observed=observed,
        dims=plan.observed_dim,
    )
    type(y.owner.op).untouched = untouched
