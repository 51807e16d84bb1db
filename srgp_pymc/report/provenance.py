"""Where a report's numbers came from, so that a reviewer can make them again."""

import hashlib
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from srgp_pymc.data.assessments.sources import files_of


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


def hashes(sources: Iterable[object]) -> dict[str, str | None]:
    """The hash of each file that these paths stand for: a folder's tables, an index's files."""
    paths = (source for source in sources if isinstance(source, str | os.PathLike))
    return {file: sha256(file) for path in paths for file in files_of(os.fspath(path))}


def call(function: str, data: object, keywords: Mapping[str, object]) -> Provenance:
    """The record of a Python call. What is neither a file nor a plain value goes by its type."""

    def shown(value: object) -> str:
        if isinstance(value, os.PathLike):
            return repr(os.fspath(value))
        plain = isinstance(value, str | int | float | list | tuple | dict | range)
        return repr(value) if plain else f"<{type(value).__name__}>"

    given = [shown(data), *(f"{k}={shown(v)}" for k, v in keywords.items() if v is not None)]
    files = [file for source in (data, keywords.get("biology")) for file in _each(source)]
    return Provenance(f"{function}({', '.join(given)})", hashes(files))


def _each(source: object) -> Iterable[object]:
    if isinstance(source, Mapping):
        return source.values()
    return source if isinstance(source, list | tuple) else [source]
