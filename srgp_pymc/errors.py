"""The package's error and warning, and the way a caveat reaches the user."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

_PACKAGE = str(Path(__file__).parent)
_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


class SrgpError(ValueError):
    """Input that cannot be used. The message names the cause and the mend."""


class SrgpWarning(UserWarning):
    """A result that stands, with a doubt that the user should know of."""


def warn(*messages: str) -> None:
    """Raise each message as an `SrgpWarning` that points at the user's own line."""
    collected = _collected.get()
    if collected is not None:
        collected.extend(messages)
        return
    for message in messages:
        warnings.warn(message, SrgpWarning, skip_file_prefixes=(_PACKAGE,))


@contextmanager
def collecting() -> Iterator[list[str]]:
    """Gather this thread's caveats in a list, instead of raising them as warnings."""
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)


def listing(items: Iterable[object]) -> str:
    """Items as they are named in a message: ``1990, 1991, 1995``."""
    return ", ".join(str(item) for item in items)
