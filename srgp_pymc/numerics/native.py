"""Compiled kernels with one signature, ``f(theta, data, out)`` on flat float64 vectors.

``theta`` holds what varies between calls and ``data`` what does not, sizes and flags included,
so one compiled kernel serves every data set. A log-density kernel writes its value to
``out[0]`` and its gradient in ``theta`` to ``out[1:]``; minus infinity rejects the point.

Callers reach a kernel by its address. It is therefore compiled once, and not again inside each
PyMC graph, and a cached graph can never hold an outdated copy of it.
"""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import types
from numba.extending import intrinsic
from numpy.typing import ArrayLike, NDArray

from srgp_pymc.numerics.caching import cached

type Array = NDArray[np.float64]
type Kernel = Callable[[Array, Array, Array], None]

VECTOR = types.float64[::1]
SIGNATURE = types.void(VECTOR, VECTOR, VECTOR)

# Reordering sums lets loops vectorise; infinities and NaNs keep their meaning. Inlining
# leaves one copy of each loop in a kernel. Otherwise a process that has just compiled it calls
# other copies than one that loads it from disk, and rounding makes a seed's results differ.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "forceinline": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "arcp", "nsz"},
}


@cache
def _sources() -> str:
    """A hash of every file in this layer that holds compiled code."""
    texts = [path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py"))]
    return hashlib.sha256(
        b"".join(t for t in texts if b"@kernel" in t or b"@routine" in t)
    ).hexdigest()[:12]


def kernel[F: Callable[..., Any]](function: F) -> F:
    """Compile a function on first use, cache it on disk, and let Python call it."""
    # Numba names its cache after the function, and misses a change to a callee in another file.
    function.__qualname__ += f"_{_sources()}"
    return cached(numba.njit(**_OPTIONS)(function))


def routine[F: Callable[..., Any]](function: F) -> F:
    """Compile a function that only other compiled functions call (quicker to build)."""
    return numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function)


def fragment[F: Callable[..., Any]](function: F) -> F:
    """A large routine that is pasted into its callers, and so never optimised on its own."""
    return numba.njit(inline="always", **_OPTIONS)(function)


@cache
def compiled(function: Any, arguments: tuple[Any, ...] = SIGNATURE.args) -> Any:
    """The kernel's machine code, as an object with an ``address``."""
    function.compile(arguments)
    return types.CompileResultWAP(function.overloads[arguments])


@intrinsic
def call_at(typing: Any, address: Any, theta: Any, data: Any, out: Any) -> Any:
    """In compiled code, call the kernel whose machine code is at `address`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer, *arrays = arguments
        prototype = ir.FunctionType(context.get_value_type(types.void), [a.type for a in arrays])
        builder.call(builder.inttoptr(pointer, prototype.as_pointer()), arrays)
        return context.get_dummy_value()

    return types.void(types.int64, VECTOR, VECTOR, VECTOR), generate


@kernel
def _rows(address: int, thetas: Array, data: Array, out: Array) -> None:
    for row in range(len(thetas)):
        call_at(address, thetas[row], data[row % len(data)], out[row])


def each(function: Kernel, thetas: ArrayLike, data: ArrayLike, size: int) -> Array:
    """Run a kernel on every row of ``thetas``; returns an array of shape (rows, size).

    ``data`` is one vector, or has a row for each of theirs.
    """
    if hasattr(thetas, "through"):  # being recorded by `tape`
        return thetas.through(function, data, size)
    rows = np.require(thetas, np.float64, ["C", "W"])
    out = np.zeros((len(rows), size))
    given = np.require(np.atleast_2d(data), np.float64, ["C", "W"])
    _rows(compiled(function).address, rows, given, out)
    return out
