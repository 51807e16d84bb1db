"""The package's error and warning, and the way a caveat reaches the user."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Self

from srgp_pymc.notes import Note

_PACKAGE = str(Path(__file__).parent)
_collected: ContextVar[list[Note] | None] = ContextVar("collected", default=None)


class SrgpError(ValueError):
    """Input that cannot be used. The message names the cause and the mend."""

    @property
    def note(self) -> Note:
        """The message, with its code and remedies if it was raised with a `Note`."""
        return Note.of(self.args[0] if self.args else "")

    def about(self, subject: str) -> Self:
        """The same error, with the stock, file or flag that it is about before it."""
        return type(self)(self.note.about(subject))


class SrgpWarning(UserWarning):
    """A result that stands, with a doubt that the user should know of."""

    @property
    def note(self) -> Note:
        """The doubt, with its code, values and remedies."""
        return Note.of(self.args[0] if self.args else "")


def warn(*messages: str | None) -> None:
    """Raise each note as an `SrgpWarning` that points at the user's own line. None is no note."""
    notes, collected = [Note.of(text) for text in messages if text], _collected.get()
    if collected is not None:
        collected.extend(notes)
        return
    for note in notes:
        warnings.warn(SrgpWarning(note), skip_file_prefixes=(_PACKAGE,))


@contextmanager
def collecting() -> Iterator[list[Note]]:
    """Gather this thread's caveats in a list, instead of raising them as warnings."""
    messages: list[Note] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)


def listing(items: Iterable[object]) -> str:
    """Items as they are named in a message: ``1990, 1991, 1995``."""
    return ", ".join(str(item) for item in items)
