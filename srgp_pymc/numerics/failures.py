"""How a kernel that fails, or a lack of memory, reaches the user: as an error, never as a number.

A kernel rejects an impossible point with minus infinity, so only an allocation can fail in one.
"""

import ctypes
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps

import numpy as np

from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note, Remedy

_MEND = Remedy(
    "Lower {} or {}, take fewer stocks or years at a time, or close other programs.",
    "draws",
    "chains",
)
NO_MEMORY = Note("out_of_memory", "Memory ran out.", _MEND)
KERNEL_FAILED = Note(
    "kernel_failed", "A compiled calculation failed, most likely because memory ran out.", _MEND
)


class OutOfMemoryError(SrgpError, MemoryError):
    """Memory ran out. Unlike a fault in the input, that may not happen on another try.

    Compiled code raises it with no argument, so that cached code holds no message.
    """

    def __init__(self, note: str = KERNEL_FAILED) -> None:
        super().__init__(note)


failed_calls = ctypes.c_int64(0)
"""How many calls by address have failed in this process. Compiled code adds to it."""


@contextmanager
def stopping_on_failure() -> Iterator[Callable[[], bool]]:
    """End in an `OutOfMemoryError` if memory ran out, or any kernel failed, in the meantime.

    That holds whatever a sampler made of it: nutpie takes an error in a PyMC model for a
    divergence, and carries on. Its threads are its own, so a failure in any thread counts.
    Gives a function that says whether one has failed yet.
    """
    before = failed_calls.value

    def failed() -> bool:
        return failed_calls.value != before

    try:
        yield failed
    except OutOfMemoryError:
        raise
    except MemoryError as error:
        raise OutOfMemoryError(NO_MEMORY) from error
    except BaseException:  # a panic in nutpie is no Exception
        if not failed():
            raise
    if failed():
        raise OutOfMemoryError(KERNEL_FAILED)


def stops_on_failure[**P, R](function: Callable[P, R]) -> Callable[P, R]:
    """`stopping_on_failure` around a function, whose warnings still point at the user's line."""

    @wraps(function)
    def guarded(*args: P.args, **options: P.kwargs) -> R:
        with stopping_on_failure():
            return function(*args, **options)

    return guarded


def require_room(size: int) -> None:
    """Stop now unless `size` more bytes can be had.

    It comes before work in LLVM or in nutpie, which end the whole process if they run short.
    """
    try:
        np.empty(size, np.uint8)  # never written, so it takes no time
    except MemoryError:
        raise OutOfMemoryError(NO_MEMORY) from None
