"""Finished work on disk, so that a run that was killed can go on where it stopped.

The file has one JSON line a result, under a hash of everything that the result depends on. Lines
are only ever added: a line cut short by a crash is skipped, and results for other data or other
options stay, but are never taken for the ones asked for.
"""

import hashlib
import json
import os
from collections.abc import Container, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from filelock import FileLock, Timeout

from srgp_pymc.errors import SrgpError

_HEADER = b'{"srgp_pymc": "checkpoint", "format": 1}\n'


def fingerprint(*inputs: Any) -> str:
    """A key that changes with any of the inputs, which must be fit for JSON."""
    return hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()


class Journal:
    """An open checkpoint file."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file

    def read(self, keys: Container[str]) -> dict[str, dict[str, Any]]:
        """The results already held for any of `keys`."""
        found = {}
        self._file.seek(len(_HEADER))
        for line in self._file:
            try:
                entry = json.loads(line)
                if entry["key"] in keys:
                    found[entry["key"]] = entry["result"]
            except (ValueError, KeyError, TypeError):
                continue
        return found

    def add(self, key: str, result: dict[str, Any]) -> None:
        """Keep one result. It is on the disk when this returns."""
        try:
            self._file.write(json.dumps({"key": key, "result": result}).encode() + b"\n")
            self._file.flush()
            os.fsync(self._file.fileno())
        except OSError as error:
            raise SrgpError(
                f"Cannot write to the checkpoint {self._file.name}: {error.strerror}. "
                "Make room and run again: the results already in it are kept."
            ) from None


@contextmanager
def open_journal(path: str | os.PathLike[str]) -> Iterator[Journal]:
    """Open or start a checkpoint, for this run alone."""
    path = Path(path).expanduser()
    with ExitStack() as stack:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            file = path.open("a+b")
            stack.callback(_close, file)
            stack.enter_context(FileLock(path.with_name(f".{path.name}.lock"), timeout=0))
            _prepare(file, path)
        except Timeout:
            raise SrgpError(
                f"Another run is using the checkpoint {path}. Wait for it, or name another."
            ) from None
        except OSError as error:
            raise SrgpError(
                f"Cannot keep a checkpoint in {path}: {error.strerror}. "
                "Name a file in a folder that you can write to, on a disk with room."
            ) from None
        yield Journal(file)


def _close(file: BinaryIO) -> None:
    with suppress(OSError):  # Only a line that has already failed, and been reported, is pending.
        file.close()


def _prepare(file: BinaryIO, path: Path) -> None:
    """Leave the file with its header, and ending in a whole line."""
    file.seek(0)
    start = file.read(len(_HEADER))
    if not _HEADER.startswith(start):
        raise SrgpError(f"{path} exists and is not a checkpoint of this kind. Name another file.")
    file.write(_HEADER[len(start) :])
    file.seek(-1, os.SEEK_END)
    if file.read(1) != b"\n":
        file.write(b"\n")
    file.flush()
