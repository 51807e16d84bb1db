"""Folders for compiled code and downloads. They only save time, so no run depends on one."""

import atexit
import logging
import os
import shlex
import shutil
import sys
import tempfile
import uuid
from functools import cache
from pathlib import Path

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


def import_pytensor() -> None:
    """Import PyTensor, which by itself refuses to start without a folder to compile in."""
    try:
        import pytensor
    except (ValueError, OSError):
        for name in [name for name in sys.modules if name.partition(".")[0] == "pytensor"]:
            del sys.modules[name]  # What did load holds the settings that failed.
        folder = shlex.quote(str(scratch() / "pytensor"))
        given = os.environ.get("PYTENSOR_FLAGS", "")
        os.environ["PYTENSOR_FLAGS"] = f"{given},base_compiledir={folder},compiledir={folder}"
        try:
            import pytensor
        finally:
            os.environ["PYTENSOR_FLAGS"] = given
    else:
        if usable(pytensor.config.base_compiledir / "numba"):
            return
    pytensor.config.numba__cache = False
    say_uncached("the compiled models", "base_compiledir in PYTENSOR_FLAGS")
