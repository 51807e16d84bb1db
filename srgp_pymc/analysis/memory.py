"""Work on a trace that is done once in a study, however many of its questions need it.

Outside `remembering` nothing is kept, since a user may change a trace between two calls.
"""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

type Memory = dict[tuple[int, Hashable], tuple[object, Any]]

_memory: ContextVar[Memory | None] = ContextVar("memory", default=None)


@contextmanager
def remembering(memory: Memory | None) -> Iterator[None]:
    """Keep this thread's `remembered` work in `memory`; or with None, keep none."""
    token = _memory.set(memory)
    try:
        yield
    finally:
        _memory.reset(token)


def remembered[T](owner: object, key: Hashable, work: Callable[[], T]) -> T:
    """What `work` gives, or gave for this very `owner` and `key`. Callers must not change it."""
    if (memory := _memory.get()) is None:
        return work()
    if (id(owner), key) not in memory:
        memory[id(owner), key] = owner, work()  # While the owner lives, no other can take its id.
    return memory[id(owner), key][1]
