"""`pm.CustomDist`, in a form that survives cloudpickle.

PyMC makes a class for each such variable, and registers its density in tables of the running
process. Cloudpickle copies the class and its attributes but not those entries, so here an
attribute puts them back.
"""

from dataclasses import dataclass
from typing import Any

import pymc as pm
from pytensor.tensor import TensorVariable

_DEFINING = ("dist", "logp", "support_point", "signature", "class_name")


@dataclass(frozen=True)
class _Definition:
    """What a class was made from, which registers it with PyMC wherever it is unpickled."""

    kind: type
    parameters: int
    options: dict[str, Any]

    def __reduce__(self) -> tuple[Any, ...]:
        return _registered, (self.kind, self.parameters, self.options)


def _registered(kind: type, parameters: int, options: dict[str, Any]) -> _Definition:
    # Declaring a distribution registers its methods. A variable's inputs are its size, its
    # parameters and then its random generators.
    class Declared(pm.Distribution):
        rv_type = kind

        def logp(value: Any, size: Any, *inputs: Any) -> Any:
            return options["logp"](value, *inputs[:parameters])

        def support_point(rv: Any, size: Any, *inputs: Any) -> Any:
            return options["support_point"](rv, size, *inputs[:parameters])

        def change_dist_size(rv: Any, new_size: Any, expand: bool) -> Any:
            old_size = tuple(rv.shape)[: rv.ndim - rv.owner.op.ndim_supp]
            size = (*new_size, *old_size) if expand else new_size
            return pm.CustomDist.dist(*rv.owner.inputs[1 : 1 + parameters], size=size, **options)

    return _Definition(kind, parameters, options)


def custom_dist(name: str, *params: Any, **options: Any) -> TensorVariable:
    """`pm.CustomDist`, with the same arguments."""
    variable = pm.CustomDist(name, *params, **options)
    kind = type(variable.owner.op)
    defining = {key: options[key] for key in _DEFINING if key in options}
    kind.definition = _Definition(kind, len(params), defining)
    return variable
