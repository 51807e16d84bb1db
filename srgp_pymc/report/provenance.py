"""Where a report's numbers came from, so that a reviewer can make them again."""

import hashlib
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
