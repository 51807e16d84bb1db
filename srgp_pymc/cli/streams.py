"""Standard output and error, made so that neither their encoding nor their reader stops a run."""

import codecs
import errno
import io
import os
import sys
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO

_SPELLINGS = {
    **dict.fromkeys("−–—‐‑⁻", "-"),
    **dict.fromkeys("‘’′", "'"),
    **dict.fromkeys("“”", '"'),
    **dict.fromkeys("×·", "*"),
    **{"≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "±": "+/-", "→": "->", "←": "<-"},
    **{"∞": "infinity", "√": "sqrt", "½": "1/2", "²": "^2", "³": "^3", "λ": "lambda"},
    **{"ø": "o", "Ø": "O", "æ": "ae", "Æ": "Ae", "ł": "l", "Ł": "L", "ß": "ss"},
}
# Windows reports a pipe whose reader has gone as an invalid argument.
_READER_GONE = (errno.EPIPE, errno.EINVAL, errno.ECONNRESET)


def readable(text: str, encoding: str | None) -> str:
    """The text with what the encoding lacks spelled out: ``π ≥ 0.25`` as ``pi >= 0.25``."""
    encoding = encoding or "utf-8"
    return text.encode(encoding, "srgp_spell").decode(encoding)


def _spelling(character: str) -> str:
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    parts = [c for c in unicodedata.normalize("NFKD", character) if not unicodedata.combining(c)]
    if parts != [character]:
        return "".join(part if part.isascii() else _spelling(part) for part in parts)
    match unicodedata.name(character, "").split():
        case ["GREEK", "SMALL", "LETTER", *_, name]:
            return name.lower()
        case ["GREEK", "CAPITAL", "LETTER", name]:
            return name.title()
    return character.encode("ascii", "backslashreplace").decode()  # Two names stay distinct.


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_spelling, error.object[error.start : error.end])), error.end


codecs.register_error("srgp_spell", _spell)


class _Forgiving:
    """A text stream that falls silent when it cannot be written to, and keeps the `failure`."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream or io.StringIO()
        self.failure: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._guard():
            self._stream.write(readable(text, getattr(self._stream, "encoding", None)))
        return len(text)

    def writelines(self, lines: Iterable[str]) -> None:
        self.write("".join(lines))

    def flush(self) -> None:
        with self._guard():
            self._stream.flush()

    @contextmanager
    def _guard(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.failure = self.failure or error
            # Python flushes the stream once more at exit, and workers inherit it.
            with suppress(OSError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())


@contextmanager
def forgiving_streams() -> Iterator[None]:
    """Let a command run to its end whatever becomes of its output.

    A reader that leaves, as `head` does, is no error. Any other loss of results is said afterwards.
    """
    out: Any = _Forgiving(sys.stdout)
    err: Any = _Forgiving(sys.stderr)
    with redirect_stdout(out), redirect_stderr(err):
        try:
            yield
        finally:
            out.flush()
        if out.failure and out.failure.errno not in _READER_GONE:
            print(
                f"srgp: error: Cannot print the results: {out.failure.strerror}. "
                "Send them somewhere else.",
                file=sys.stderr,
            )
            raise SystemExit(2)
