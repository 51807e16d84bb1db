"""`pm.CustomDist`, in a form that survives cloudpickle.

PyMC makes a class for each such variable, and registers its density in tables of the running
process. Cloudpickle copies the class and its attributes but not those entries, so here an
attribute puts them back.
"""

from collections.abc import Callable
from typing import Any

import pymc as pm
from pymc.distributions.distribution import _support_point
from pymc.distributions.shape_utils import _change_dist_size
from pymc.logprob.abstract import _logprob
from pytensor.tensor import TensorVariable

_TABLES = (_logprob, _support_point, _change_dist_size)


class _Entries:
    """A class's entries in PyMC's tables, which register themselves wherever they are loaded."""

    def __init__(self, kind: type, methods: list[Callable[..., Any]]) -> None:
        self.kind, self.methods = kind, methods
        for table, method in zip(_TABLES, methods, strict=True):
            table.register(kind, method)

    def __reduce__(self) -> tuple[Any, ...]:
        return _Entries, (self.kind, self.methods)


def custom_dist(name: str, *params: Any, **options: Any) -> TensorVariable:
    """`pm.CustomDist`, with the same arguments."""
    variable = pm.CustomDist(name, *params, **options)
    kind = type(variable.owner.op)
    kind.entries = _Entries(kind, [table.dispatch(kind) for table in _TABLES])
    return variable
