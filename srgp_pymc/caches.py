"""Folders for compiled code and downloads. They only save time, so no run depends on one."""

import atexit
import logging
import pickle
import shutil
import tempfile
import uuid
from contextlib import suppress
from functools import cache
from pathlib import Path

from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note, Remedy

_ROOM = 20_000_000  # Bytes: more than a run adds to any one cache.


def usable(folder: Path) -> bool:
    """Whether the folder exists or can be made, can be written to, and has room."""
    # On Windows os.access passes a folder that is not ours, and tempfile then retries for hours.
    probe = folder / f".{uuid.uuid4().hex}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe.touch()
        probe.unlink()
        return shutil.disk_usage(folder).free > _ROOM
    except OSError:
        return False


@cache
def scratch() -> Path:
    """A folder that stands in for a cache until this process ends."""
    folder = tempfile.mkdtemp(prefix="srgp-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


@cache
def say_uncached(what: str, setting: str) -> None:
    """Say once why every run is slow. It is no doubt about a result, so it is only logged."""
    logging.getLogger("srgp_pymc").warning(
        "No cache folder can take %s, so each run starts afresh. To save that time, set %s to a "
        "folder that you can write to.",
        what,
        setting,
    )


def drop_cut_files(folder: Path) -> None:
    """Delete any of Numba's cache files that was cut short, and so would fail every later run.

    It reads only those written since it last looked.
    """
    stamp = folder / "srgp-checked"
    with suppress(OSError):
        since = stamp.stat().st_mtime if stamp.exists() else 0.0
        stamp.touch()
        for path in folder.glob("*.nb[ci]"):
            with suppress(OSError):
                if path.stat().st_mtime >= since and not path.read_bytes().endswith(pickle.STOP):
                    path.unlink()


def settle_pytensor() -> None:
    """Give PyTensor a folder to compile in if its own is of no use: it cannot run without one."""
    try:
        from pytensor import config
    except ValueError as error:  # Only a setting that the user made is tried this early.
        mend = Remedy("Correct that in PYTENSOR_FLAGS or .pytensorrc.")
        raise SrgpError(Note("pytensor_setting", str(error), mend)) from None
    with suppress(ValueError, OSError):
        if usable(config.base_compiledir / "numba") and usable(config.compiledir):
            drop_cut_files(config.base_compiledir / "numba")
            return
    # PyTensor has no public way to set either once it is imported, as it may be by the user.
    for name in ("base_compiledir", "compiledir"):
        config._config_var_dict[name].val = scratch()
    config.numba__cache = False
    say_uncached("the compiled models", "base_compiledir in PYTENSOR_FLAGS")
