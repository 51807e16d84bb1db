"""Where a report's numbers came from, so that a reviewer can make them again."""

import hashlib
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Provenance:
    """The command as it was given, and each input's SHA-256 by name (None if it has none)."""

    command: str
    inputs: Mapping[str, str | None] = field(default_factory=dict)


def sha256(file: str | Path) -> str | None:
    """A file's hash. None for what cannot be read, or could not be read again, such as a pipe."""
    try:
        if not (path := Path(file).expanduser()).is_file():
            return None
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except (OSError, ValueError, RuntimeError):
        return None


def call(function: str, data: object, keywords: Mapping[str, object]) -> Provenance:
    """The record of a Python call. What is neither a file nor a plain value goes by its type."""

    def shown(value: object) -> str:
        if isinstance(value, os.PathLike):
            return repr(os.fspath(value))
        plain = isinstance(value, str | int | float | list | tuple | dict | range)
        return repr(value) if plain else f"<{type(value).__name__}>"

    given = [shown(data), *(f"{k}={shown(v)}" for k, v in keywords.items() if v is not None)]
    files = (v for v in (data, keywords.get("biology")) if isinstance(v, str | os.PathLike))
    return Provenance(f"{function}({', '.join(given)})", {str(f): sha256(Path(f)) for f in files})
