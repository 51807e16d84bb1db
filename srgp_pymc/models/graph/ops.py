"""Compiled kernels (`numerics.native`) as PyTensor operations.

The pieces of theta, scalars or arrays, are joined inside the operation. That keeps the graph
to a node or two, and the graph's size is what PyMC's compile time depends on.
"""

import hashlib
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import pytensor.tensor as pt
from pytensor.gradient import DisconnectedType, grad_not_implemented
from pytensor.graph.basic import Apply
from pytensor.graph.op import Op
from pytensor.link.numba.cache import compile_numba_function_src
from pytensor.link.numba.dispatch.basic import numba_njit, register_funcify_and_cache_key
from pytensor.tensor import TensorVariable

from srgp_pymc.numerics.addresses import call_by_name
from srgp_pymc.numerics.caching import sources_hash
from srgp_pymc.numerics.native import Kernel, each

_SOURCE = hashlib.sha256(Path(__file__).read_bytes()).hexdigest()


def log_density(kernel: Kernel, theta: Sequence[Any], data: TensorVariable) -> TensorVariable:
    """The value of a log-density kernel, differentiable in every piece of `theta`."""
    return Native(kernel, density=True)(data, 0, *theta, return_list=True)[0]


def evaluate(kernel: Kernel, theta: Sequence[Any], data: TensorVariable, size: Any) -> Any:
    """The `size` values that any other kernel writes. They have no gradient."""
    return Native(kernel, density=False)(data, size, *theta)


class Native(Op):
    """(data, size, *theta) → the kernel's output; for a density, its value and each gradient."""

    __props__ = ("module", "function", "density")

    def __init__(self, kernel: Kernel, density: bool) -> None:
        self.module, self.function, self.density = kernel.__module__, kernel.__name__, density

    @property
    def kernel(self) -> Kernel:
        return getattr(import_module(self.module), self.function)

    def make_node(self, data: Any, size: Any, *theta: Any) -> Apply:
        pieces = [pt.as_tensor(piece).astype("float64") for piece in theta]
        pieces = [piece.ravel() if piece.ndim > 1 else piece for piece in pieces]
        inputs = [pt.as_tensor(data), pt.as_tensor(size).astype("int64"), *pieces]
        outputs = [pt.dscalar(), *(p.type() for p in pieces)] if self.density else [pt.dvector()]
        return Apply(self, inputs, outputs)

    def perform(self, node: Apply, inputs: list[Any], storage: list[list[Any]]) -> None:
        data, size, *pieces = inputs
        theta = np.concatenate([np.ravel(piece) for piece in pieces])
        out = each(self.kernel, [theta], data, 1 + len(theta) if self.density else int(size))[0]
        if not self.density:
            storage[0][0] = out
            return
        parts = np.split(out, np.cumsum([1, *map(np.size, pieces)])[:-1])
        for cell, part, shape in zip(storage, parts, [(), *map(np.shape, pieces)], strict=True):
            cell[0] = part.reshape(shape)

    def infer_shape(self, node: Apply, shapes: list[Any]) -> list[Any]:
        return [(), *shapes[2:]] if self.density else [(node.inputs[1],)]

    def connection_pattern(self, node: Apply) -> list[list[bool]]:
        return [[index > 1] * len(node.outputs) for index in range(len(node.inputs))]

    def pullback(self, inputs: list[Any], outputs: list[Any], cotangents: list[Any]) -> list[Any]:
        constant = [DisconnectedType()(), DisconnectedType()()]
        if self.density and all(isinstance(c.type, DisconnectedType) for c in cotangents[1:]):
            return constant + [cotangents[0] * gradient for gradient in outputs[1:]]
        return constant + [grad_not_implemented(self, i, x) for i, x in enumerate(inputs)][2:]


def _source(density: bool, is_vector: list[bool]) -> str:
    """Source that joins the pieces into theta, calls the kernel, and splits the gradient."""
    names = [f"piece{i}" for i in range(len(is_vector))]
    lengths = [
        f"len({name})" if vector else "1" for name, vector in zip(names, is_vector, strict=True)
    ]
    starts = [" + ".join(["0", *lengths[:i]]) for i in range(len(names) + 1)]
    lines = [f"def native(data, size, {', '.join(names)}):", f"theta = np.empty({starts[-1]})"]
    gradients = []
    for name, vector, start, stop in zip(names, is_vector, starts, starts[1:], strict=False):
        if vector:
            lines.append(f"for i in range(len({name})): theta[{start} + i] = {name}[i]")
            gradients.append(f"out[1 + {start} : 1 + {stop}]")
        else:
            lines.append(f"theta[{start}] = {name}.item()")
            gradients.append(f"np.asarray(out[1 + {start}])")
    lines += [
        f"out = np.empty({'1 + len(theta)' if density else 'size.item()'})",
        "for i in range(len(out)): out[i] = 0.0",
        "call(theta, np.ascontiguousarray(data), out)",
        f"return np.asarray(out[0]), {', '.join(gradients)}" if density else "return out",
    ]
    return "\n    ".join(lines)


@register_funcify_and_cache_key(Native)
def _funcify(op: Native, node: Apply, **_: Any) -> tuple[Any, str]:
    source = _source(op.density, [piece.ndim == 1 for piece in node.inputs[2:]])
    names = {"np": np, "call": call_by_name(op.kernel)}
    made_from = _SOURCE, sources_hash(), op.module, op.function, source
    key = hashlib.sha256(repr(made_from).encode()).hexdigest()
    return numba_njit(compile_numba_function_src(source, "native", names)), key
