"""Uses of a collapsed model that would be wrong, refused when PyTensor compiles them.

PyMC tells a model nothing of what it is wanted for, but each wrong use leaves a graph of its own
shape (`observed` explains the parts). The checks touch no graph that lacks those parts.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from pytensor.compile import SharedVariable, optdb
from pytensor.compile.ops import ViewOp
from pytensor.gradient import DisconnectedGrad
from pytensor.graph.basic import Constant, equal_computations
from pytensor.graph.rewriting.basic import GraphRewriter
from pytensor.graph.traversal import graph_inputs
from pytensor.scalar import Identity

from srgp_pymc.errors import SrgpError
from srgp_pymc.models.graph.ops import Native
from srgp_pymc.models.plan import AUXILIARY

_PLAIN = "build the model with collapsed=False (single-stock models and Hartmann's)"


class Added(DisconnectedGrad):
    """Marks the leave-one-out terms as the observed variable's density."""


class Subtracted(DisconnectedGrad):
    """Marks the same terms in the auxiliary variable's density."""


@dataclass(frozen=True)
class Untouched:
    """Deterministics that the likelihood does not read, so that setting one would do nothing."""

    names: Sequence[str]
    mend: str

    def check(self, pairs: Sequence[Any], *, from_trace: bool = False) -> None:
        """`pairs` starts with each Deterministic, followed by the expression it was made from."""
        for name, variable, expression in zip(self.names, pairs[::2], pairs[1::2], strict=False):
            variable, expression = _bare(variable), _bare(expression)
            if from_trace and _is_argument(variable):
                continue
            if not equal_computations([variable], [expression]):
                raise SrgpError(
                    f"{name} is worked out from the other variables, and the likelihood does not "
                    f"read it, so pm.do and pm.observe cannot set it. {self.mend}"
                )


def _bare(variable: Any) -> Any:
    while variable.owner and isinstance(
        getattr(variable.owner.op, "scalar_op", variable.owner.op), ViewOp | Identity
    ):
        variable = variable.owner.inputs[0]
    return variable


def _is_argument(variable: Any) -> bool:
    return variable.owner is None and not isinstance(variable, Constant | SharedVariable)


def _check_use(nodes: Sequence[Any]) -> None:
    kinds = {type(node.op) for node in nodes}
    if Subtracted in kinds and Added not in kinds:
        raise SrgpError(
            f"The prior of a collapsed model cannot be split from its likelihood: {AUXILIARY} "
            "carries part of the likelihood. pm.sample_smc, pm.compute_log_prior and power-scaling "
            f"need that split, so {_PLAIN}. For the evidence, use log_evidence."
        )
    for node in nodes:
        if untouched := getattr(node.op, "untouched", None):
            untouched.check(node.inputs[2:], from_trace=True)
        if getattr(node.op, "auxiliary", False) and any(
            map(_is_argument, graph_inputs(node.inputs))
        ):
            raise SrgpError(
                f"The trace lacks {AUXILIARY}, without which these draws would ignore the data. "
                "Keep it among the posterior's variables (and in var_names), or use predict."
            )


def _check_jax(nodes: Sequence[Any]) -> None:
    if any(isinstance(node.op, Native) for node in nodes):
        raise SrgpError(f"A collapsed model's likelihood is compiled by Numba. For JAX, {_PLAIN}.")


class _Guard(GraphRewriter):
    """Checks a graph before any rewrite, the one time at which an error is not merely logged."""

    def __init__(self, check: Callable[[Sequence[Any]], None]) -> None:
        self.check = check

    def add_requirements(self, fgraph: Any) -> None:
        self.check(fgraph.apply_nodes)

    def apply(self, fgraph: Any) -> None:
        """The graph stays as it is."""


optdb.register("srgp_use", _Guard(_check_use), "fast_run", "fast_compile", position=-1)
optdb.register("srgp_jax", _Guard(_check_jax), "jax", position=-1, use_db_name_as_tag=False)
