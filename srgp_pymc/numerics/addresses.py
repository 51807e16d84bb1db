"""Calls from one compiled function to another by its address, which can fail.

Numba's C entry to a function prints an exception and returns as if all were well. So kernels are
called by Numba's own convention, which returns a status. That is no public part of Numba:
pyproject.toml bounds its version, and tests/package/test_private_parts.py names what is used.
"""

import ctypes
from collections.abc import Sequence
from functools import cache
from typing import Any

import llvmlite.binding
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from srgp_pymc.numerics.failures import OutOfMemoryError, failed_calls

_VECTOR = types.float64[::1]
_ARGUMENTS = (_VECTOR, _VECTOR, _VECTOR)

# Cached code outlives the process, so it can hold a symbol but not an address.
_FAILED_CALLS = "srgp_failed_calls"
llvmlite.binding.add_symbol(_FAILED_CALLS, ctypes.addressof(failed_calls))


@cache
def address_of(kernel: Any) -> int:
    """Where the machine code of ``kernel(theta, data, out)`` is, for `call_at`."""
    kernel.compile(_ARGUMENTS)
    result = kernel.overloads[_ARGUMENTS]
    return result.library.get_pointer_to_function(result.fndesc.llvm_func_name)


def c_address_of(function: Any, *arguments: Any) -> int:
    """Where C can call the function with arguments of these types. It must never raise."""
    function.compile(arguments)
    result = function.overloads[arguments]
    return result.library.get_pointer_to_function(result.fndesc.llvm_cfunc_wrapper_name)


@intrinsic
def call_at(typing: Any, address: Any, theta: Any, data: Any, out: Any) -> Any:
    """In compiled code, call the kernel at `address`. Raises `OutOfMemoryError` if it fails."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer, *arrays = arguments
        callee = builder.inttoptr(pointer, _prototype(context).as_pointer())
        return _call(context, builder, callee, arrays)

    return types.void(types.int64, *_ARGUMENTS), generate


def call_by_name(kernel: Any) -> Any:
    """`call_at` without its first argument, for cached code that has nowhere to be given one."""
    symbol = f"{kernel.__module__}.{kernel.__name__}".replace(".", "_")
    llvmlite.binding.add_symbol(symbol, address_of(kernel))

    @intrinsic
    def call(typing: Any, theta: Any, data: Any, out: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arrays: Any) -> Any:
            module = builder.module
            callee = module.globals.get(symbol) or ir.Function(module, _prototype(context), symbol)
            return _call(context, builder, callee, arrays)

        return types.void(theta, data, out), generate

    return call


@intrinsic
def count_failure(typing: Any) -> Any:
    """In compiled code, add one to `failed_calls`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        _count(builder)
        return context.get_dummy_value()

    return types.void(), generate


def _count(builder: Any) -> None:
    module, integer = builder.module, ir.IntType(64)
    count = module.globals.get(_FAILED_CALLS) or ir.GlobalVariable(module, integer, _FAILED_CALLS)
    builder.atomic_rmw("add", count, integer(1), "monotonic")


def _prototype(context: Any) -> ir.FunctionType:
    return context.call_conv.get_function_type(types.void, _ARGUMENTS)


def _call(context: Any, builder: Any, callee: Any, arrays: Sequence[Any]) -> Any:
    """Write the call, and the code that counts its failure and raises."""
    status, _ = context.call_conv.call_function(builder, callee, types.void, _ARGUMENTS, arrays)
    with builder.if_then(status.is_error, likely=False):
        _count(builder)
        context.call_conv.return_user_exc(builder, OutOfMemoryError, ())
    return context.get_dummy_value()
