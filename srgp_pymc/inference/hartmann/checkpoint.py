"""A folder of finished fits, each named by a hash of all that its draws depend on."""

import os
import re
import secrets
from collections.abc import Mapping
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

import xarray as xr

from srgp_pymc.errors import SrgpError, warn
from srgp_pymc.inference.journal import fingerprint
from srgp_pymc.models.plan import Plan
from srgp_pymc.storage import load, save

_NAME = re.compile(r".+-seed(\d+)-[0-9a-f]{16}\.nc")


class KeptFits:
    """The fits in `folder`, which may be None to keep nothing.

    Without a `seed` it takes that of the newest fit there, so that a stopped run can go on.
    """

    def __init__(
        self, folder: str | os.PathLike[str] | None, seed: int | None, settings: Mapping[str, Any]
    ) -> None:
        self._folder = None if folder is None else Path(folder).expanduser()
        self._settings = {name: str(value) for name, value in settings.items()}
        earlier = []
        if self._folder is not None:
            try:
                self._folder.mkdir(parents=True, exist_ok=True)
                earlier = sorted(_files(self._folder), key=os.path.getmtime)
            except OSError as error:
                raise SrgpError(
                    f"Cannot keep fits in {self._folder}: {error.strerror}. Name another folder."
                ) from None
        if seed is None:
            seed = int(_NAME.findall(earlier[-1].name)[0]) if earlier else secrets.randbelow(10**6)
        self.seed = seed

    def get(self, plan: Plan) -> xr.DataTree | None:
        """The plan's trace, if it is here and whole."""
        if (path := self._path(plan)) is not None:
            with suppress(SrgpError):
                return load(path)
        return None

    def put(self, plan: Plan, idata: xr.DataTree) -> None:
        """Keep a trace. A full disk is no reason to stop fitting."""
        if (path := self._path(plan)) is not None:
            try:
                save(idata, path)
            except SrgpError as error:
                warn(f"{plan.title} is finished but could not be kept. {error}")

    def _path(self, plan: Plan) -> Path | None:
        if self._folder is None:
            return None
        key = fingerprint(plan.description, self._settings, version("srgp-pymc"))[:16]
        return self._folder / f"{plan.title.replace(' ', '-')}-seed{self.seed}-{key}.nc"


def discard(folder: Path) -> None:
    """Remove the kept fits, and the folder if nothing else is in it."""
    with suppress(OSError):
        for path in _files(folder):
            path.unlink()
        folder.rmdir()


def _files(folder: Path) -> list[Path]:
    return [path for path in folder.iterdir() if _NAME.fullmatch(path.name)]
