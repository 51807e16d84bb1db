"""The gradient of a function written in NumPy, with nothing to compile for it.

`record` runs the function once on a `Traced` array, which notes each scalar operation. The kernel
`replay` then runs those notes forward and backward. It is compiled once for all functions, and
calls a density kernel (`native.each`) as one operation, by its address.

A tape is a vector: the number of operations, then three numbers for each (its code and two
operands, which are earlier operations), then a block for each call.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from scipy import special

from srgp_pymc.numerics.addresses import address_of, call_at
from srgp_pymc.numerics.native import Array, Kernel, kernel

_INPUT, _CONSTANT, _CALL, _ADD, _SUBTRACT, _MULTIPLY, _DIVIDE, _MAXIMUM = range(8)
_LOGADDEXP, _EXP, _EXPM1, _LOG, _LOG1P, _SQRT = range(8, 14)
_CODES: dict[Any, int] = {
    np.add: _ADD,
    np.subtract: _SUBTRACT,
    np.multiply: _MULTIPLY,
    np.divide: _DIVIDE,
    np.maximum: _MAXIMUM,
    np.logaddexp: _LOGADDEXP,
    np.exp: _EXP,
    np.expm1: _EXPM1,
    np.log: _LOG,
    np.log1p: _LOG1P,
    np.sqrt: _SQRT,
}


def _log_gamma(a: Any) -> Any:
    """ln Γ(a) for a > 0, to 10⁻¹²: Stirling's series at a + 10, stepped back down."""
    z, series = a + 10, 0.0
    for coefficient in (-1 / 1680, 1 / 1260, -1 / 360, 1 / 12):
        series = series / (z * z) + coefficient
    steps = np.log(a[..., None] + np.arange(10)).sum(axis=-1)
    return (z - 0.5) * np.log(z) - z + np.log(2 * np.pi) / 2 + series / z - steps


_COMPOSED: dict[Any, Callable[..., Any]] = {
    np.positive: lambda a: a,
    np.negative: lambda a: 0.0 - a,
    np.absolute: lambda a: np.maximum(a, -a),
    np.power: lambda a, b: a * a if np.array_equal(b, 2) else np.exp(b * np.log(a)),
    special.log_expit: lambda a: -np.logaddexp(0.0, -a),
    special.gammaln: _log_gamma,
    special.expit: lambda a: 1 / (1 + np.exp(-a)),
}
# Functions that only rearrange their arrays.
_JOINING = (np.concatenate, np.stack, np.hstack, np.column_stack)


class _Notes:
    """The operations so far."""

    def __init__(self) -> None:
        self.operations: list[Array] = []
        self.calls: list[Array] = []
        self.count = 0

    def add(self, code: int, first: Any, second: Any = 0) -> "Traced":
        first, second = np.broadcast_arrays(first, second)
        self.operations.append(
            np.column_stack([np.full(first.size, code), first.flat, second.flat])
        )
        self.count += first.size
        return Traced(self, np.arange(self.count - first.size, self.count).reshape(first.shape))

    def places(self, value: Any) -> np.ndarray:
        return (value if isinstance(value, Traced) else self.add(_CONSTANT, value)).places


class Traced(NDArrayOperatorsMixin):
    """An array of unknown numbers: each is the result of the operation at its place."""

    def __init__(self, notes: _Notes, places: np.ndarray) -> None:
        self.notes, self.places = notes, np.asarray(places)
        self.shape, self.ndim = self.places.shape, self.places.ndim

    def __len__(self) -> int:
        return len(self.places)

    def __getitem__(self, index: Any) -> "Traced":
        return Traced(self.notes, self.places[index])

    def reshape(self, *shape: Any) -> "Traced":
        """As for an array."""
        return Traced(self.notes, self.places.reshape(*shape))

    def sum(self, axis: int) -> "Traced":
        """As for an array."""
        return self._reduce(np.add, axis)

    def _reduce(self, ufunc: Any, axis: int) -> "Traced":
        terms: Any = Traced(self.notes, np.moveaxis(self.places, axis, 0))
        while (half := len(terms) // 2) > 0:
            terms = np.concatenate([ufunc(terms[:half], terms[half : 2 * half]), terms[2 * half :]])
        return terms[0]

    def through(self, function: Kernel, data: Any, size: int) -> "Traced":
        """`each` for a density kernel. Its value stands in every column: read only the first."""
        notes, data, starts = self.notes, np.asarray(data, float), []
        for row in self.places:
            starts.append(sum(map(len, notes.calls)))
            notes.calls.append(np.r_[address_of(function), len(row), len(data), row, data])
        return notes.add(_CALL, np.array(starts))[:, None][:, [0] * size]

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        # `out` is ignored: `a += b` binds a to what is returned.
        if method == "reduce":
            return self._reduce(ufunc, options["axis"])
        if method != "__call__" or (ufunc not in _CODES and ufunc not in _COMPOSED):
            return NotImplemented
        if ufunc in _COMPOSED:
            return _COMPOSED[ufunc](*inputs)
        return self.notes.add(_CODES[ufunc], *map(self.notes.places, inputs))

    def __array_function__(self, function: Any, _: Any, args: Any, options: Any) -> Any:
        notes = self.notes
        if function in _JOINING:
            return Traced(notes, function([*map(notes.places, args[0])], *args[1:], **options))
        if function is np.ones_like:
            return np.ones(self.shape)
        if function is np.broadcast_to:
            return Traced(notes, function(self.places, *args[1:], **options))
        if function is np.broadcast_arrays:
            return [Traced(notes, places) for places in function(*map(notes.places, args))]
        return NotImplemented


def record(function: Callable[[Any], Any], size: int) -> Array:
    """The tape of a function from `size` numbers to one. It holds for this process alone."""
    notes = _Notes()
    result = function(notes.add(_INPUT, np.arange(size)))
    notes.add(_ADD, notes.places(result), notes.places(0.0))  # so that it comes last
    return np.concatenate([[notes.count], np.concatenate(notes.operations).ravel(), *notes.calls])


@kernel
def replay(theta: Array, tape: Array, out: Array) -> None:
    """out = [the recorded function at theta, its gradient]."""
    count = int(tape[0])
    calls = tape[1 + 3 * count :]
    # Each operation's value, its slopes in its two operands, and the result's slope in it.
    work = np.empty((count, 4))
    slopes = np.empty(len(calls))  # those of the calls, at their blocks' places
    for i in range(count):
        code, first = int(tape[1 + 3 * i]), tape[2 + 3 * i]
        value = by_a = by_b = 0.0
        if code == _INPUT:
            value = theta[int(first)]
        elif code == _CONSTANT:
            value = first
        elif code == _CALL:
            at = int(first) + 3
            size = int(calls[at - 2])
            arguments, result = np.empty(size), slopes[at - 1 : at + size]
            for j in range(size):
                arguments[j], result[1 + j] = work[int(calls[at + j]), 0], 0.0
            data = calls[at + size : at + size + int(calls[at - 1])]
            call_at(int(calls[at - 3]), arguments, data, result)
            value = result[0]
        else:
            a, b = work[int(first), 0], work[int(tape[3 + 3 * i]), 0]
            if code == _ADD:
                value, by_a, by_b = a + b, 1.0, 1.0
            elif code == _SUBTRACT:
                value, by_a, by_b = a - b, 1.0, -1.0
            elif code == _MULTIPLY:
                value, by_a, by_b = a * b, b, a
            elif code == _DIVIDE:
                value, by_a, by_b = a / b, 1.0 / b, -a / (b * b)
            elif code == _MAXIMUM:
                value, by_a, by_b = (a, 1.0, 0.0) if a > b else (b, 0.0, 1.0)
            elif code == _LOGADDEXP:
                lesser = np.exp(-abs(a - b))
                value = (a if a > b else b) + np.log1p(lesser)
                by_a = (1.0 if a > b else lesser) / (1.0 + lesser)
                by_b = (lesser if a > b else 1.0) / (1.0 + lesser)
            elif code == _EXP:
                value = by_a = np.exp(a)
            elif code == _EXPM1:
                value, by_a = np.expm1(a), np.exp(a)
            elif code == _LOG:
                value, by_a = np.log(a), 1.0 / a
            elif code == _LOG1P:
                value, by_a = np.log1p(a), 1.0 / (1.0 + a)
            else:
                value = np.sqrt(a)
                by_a = 0.5 / value
        work[i, 0], work[i, 1], work[i, 2], work[i, 3] = value, by_a, by_b, 0.0

    out[0], work[count - 1, 3] = work[count - 1, 0], 1.0
    for i in range(count - 1, -1, -1):
        code, first, slope = int(tape[1 + 3 * i]), tape[2 + 3 * i], work[i, 3]
        if code == _INPUT:
            out[1 + int(first)] = slope
        elif code == _CALL:
            at = int(first) + 3
            for j in range(int(calls[at - 2])):
                work[int(calls[at + j]), 3] += slope * slopes[at + j]
        elif code != _CONSTANT:
            work[int(first), 3] += slope * work[i, 1]
            if code <= _LOGADDEXP:
                work[int(tape[3 + 3 * i]), 3] += slope * work[i, 2]
