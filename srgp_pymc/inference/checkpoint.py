"""Finished work on disk, so that a run that was killed can go on where it stopped.

The file has one JSON line a result, under a key that hashes all that the result depends on. A
result that is a trace lies beside the file, named by its key. Lines are only ever added: a line cut
short by a crash is skipped, and results for other data or other options stay, but are never taken
for the ones asked for.
"""

import hashlib
import json
import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

import xarray as xr
from filelock import FileLock, Timeout

from srgp_pymc.data import StockData
from srgp_pymc.errors import SrgpError
from srgp_pymc.models.plan import Plan
from srgp_pymc.storage import load, save

_HEADER = b'{"srgp_pymc": "checkpoint", "format": 1}\n'
STOCK_FIELDS = (
    *("name", "group", "species", "spawner_units", "recruit_units"),
    *("spr0", "natural_mortality", "semelparous", "has_years"),
    *("year", "spawners", "recruits", "covariates", "left_out"),
)
"""What a result may depend on: not a stock's notes, its source or its fishery."""
# A default prior is worked out from the data, and its last digits differ between processors.
_PRIOR_DIGITS = 10


def fingerprint(*inputs: Any) -> str:
    """A key that changes with any of the inputs, which must be fit for JSON."""
    return hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()


def keyed_stock(stock: StockData) -> dict[str, Any]:
    """A stock's part in a key."""
    state = stock.to_dict()
    return {field: state[field] for field in STOCK_FIELDS}


def keyed_model(plan: Plan) -> dict[str, Any]:
    """A model's part in a key: its options and priors as resolved, so that a new default shows.

    An option that is unset is left out, so that adding one to a model costs no finished work.
    """
    priors = json.loads(
        json.dumps(plan.priors.to_dict()),
        parse_float=lambda text: f"{float(text):.{_PRIOR_DIGITS}g}",
    )
    options = {name: value for name, value in plan.options.items() if not is_unset(value)}
    return {"model": plan.name, "options": options, "priors": priors}


def is_unset(option: Any) -> bool:
    """Whether an option is None, False or empty."""
    return option is None or option is False or option in ([], (), {})


class Checkpoint:
    """An open checkpoint. A result is a trace, or a dict that JSON holds."""

    def __init__(self, file: BinaryIO, folder: Path) -> None:
        self._file, self._folder = file, folder
        self.entries: dict[str, Mapping[str, Any]] = {}
        """The whole lines that it had when opened, by key."""
        file.seek(len(_HEADER))
        for line in file:
            with suppress(ValueError, KeyError, TypeError):
                entry = json.loads(line)
                self.entries[entry["key"]] = entry

    def get(self, key: str) -> Any:
        """The result held under `key`, or None if there is none that is whole."""
        entry = self.entries.get(key, {})
        if entry.get("trace"):
            with suppress(SrgpError):
                return load(self._folder / f"{key}.nc")
        return entry.get("result")

    def add(self, key: str, result: xr.DataTree | Mapping[str, Any]) -> None:
        """Keep one result. It is on the disk when this returns."""
        if isinstance(result, xr.DataTree):
            save(result, self._folder / f"{key}.nc")
            entry: dict[str, Any] = {"key": key, "trace": True}
        else:
            entry = {"key": key, "result": result}
        try:
            self._file.write(json.dumps(entry).encode() + b"\n")
            self._file.flush()
            os.fsync(self._file.fileno())
        except OSError as error:
            raise SrgpError(
                f"Cannot write to the checkpoint {self._file.name}: {error.strerror}. "
                "Make room and run again: the results already in it are kept."
            ) from None


@contextmanager
def open_checkpoint(path: str | os.PathLike[str], *, shared: bool = False) -> Iterator[Checkpoint]:
    """Open or start a checkpoint: for this run alone, unless it is `shared`."""
    path = Path(path).expanduser()
    with ExitStack() as stack:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            file = path.open("a+b")
            stack.callback(_close, file)
            if not shared:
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
        yield Checkpoint(file, path.parent)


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
