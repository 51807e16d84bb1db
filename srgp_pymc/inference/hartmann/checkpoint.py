"""The finished variants of `fit_multispecies`: a folder with a checkpoint and its traces."""

import os
import re
import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import xarray as xr

from srgp_pymc.errors import SrgpError, warn
from srgp_pymc.inference.checkpoint import (
    Checkpoint,
    fingerprint,
    keyed_model,
    keyed_stock,
    open_checkpoint,
)
from srgp_pymc.models.plan import DESCRIPTION, Plan
from srgp_pymc.models.registry import description_of, rebuild
from srgp_pymc.notes import Note
from srgp_pymc.storage import load

DRAWS = (1000, 3000)
"""Unless the user gives draws: those of a first fit, and of a second if that does not converge."""
_INDEX = "fits.jsonl"
_TRACE = re.compile(r".+-seed(\d+)-[0-9a-f]{16}\.nc")
_RELEASE = "0.1.0"
_RELEASED_DEFAULTS = {"draws": (1000, 3000), "tune": 600, "target_accept": 0.9}


class KeptFits:
    """The fits of these `plans`, by variant. `settings` are the sampler's, None for a default."""

    def __init__(
        self,
        checkpoint: Checkpoint,
        folder: Path,
        plans: Mapping[str, Plan],
        seed: int,
        settings: Mapping[str, Any],
    ) -> None:
        self._checkpoint, self._folder, self._plans = checkpoint, folder, plans
        self._seed, self._settings = seed, settings
        self.held = {}
        for variant, plan in plans.items():
            idata = checkpoint.get(self._key(plan))
            if (idata := self._released(plan) if idata is None else idata) is not None:
                # The same model of the same data, whose notes and source may have changed.
                constants = idata["constant_data"].to_dataset()
                idata["constant_data"] = constants.assign_coords({DESCRIPTION: [plan.description]})
                self.held[variant] = idata

    def keep(self, key: str, result: xr.DataTree) -> None:
        """Keep a variant's trace. A full disk is no reason to stop fitting."""
        plan = self._plans[key]
        try:
            self._checkpoint.add(self._key(plan), result)
        except SrgpError as error:
            warn(Note("fit_not_kept", f"{plan.title} is finished but could not be kept. {error}"))

    def _stem(self, plan: Plan) -> str:
        return f"{plan.title.replace(' ', '-')}-seed{self._seed}"

    def _key(self, plan: Plan, defaults: Mapping[str, Any] | None = None) -> str:
        today = {"draws": DRAWS, "tune": plan.tune, "target_accept": plan.target_accept}
        given = {name: value for name, value in self._settings.items() if value is not None}
        sampler = {name: str(value) for name, value in {**(defaults or today), **given}.items()}
        stocks = [(name, keyed_stock(stock)) for name, stock in plan.stocks.items()]
        return f"{self._stem(plan)}-{fingerprint(keyed_model(plan), stocks, sampler)[:16]}"

    def _released(self, plan: Plan) -> xr.DataTree | None:
        """The same fit as version 0.1.0 kept it, with no index.

        Its name hashed the trace's own description and the settings as given. So the name tells
        whether the settings are these, and the description whether the model and data are.
        """
        given = {name: str(value) for name, value in self._settings.items()}
        for path in _traces(self._folder):
            stem, _, digest = path.stem.rpartition("-")
            if stem == self._stem(plan) and path.stem not in self._checkpoint.entries:
                with suppress(SrgpError):
                    description = description_of(idata := load(path))
                    named = digest == fingerprint(description, given, _RELEASE)[:16]
                    own_key = self._key(rebuild(description), _RELEASED_DEFAULTS)
                    if named and own_key == self._key(plan):
                        return idata
        return None


def seed_for(folder: str | os.PathLike[str] | None) -> int:
    """That of the newest fit in `folder`, so that a stopped run can go on; or else a new one."""
    earlier = []
    if folder is not None:
        with suppress(OSError):
            earlier = sorted(_traces(Path(folder).expanduser()), key=os.path.getmtime)
    return int(_TRACE.findall(earlier[-1].name)[0]) if earlier else secrets.randbelow(10**6)


@contextmanager
def kept_fits(
    folder: str | os.PathLike[str] | None,
    plans: Mapping[str, Plan],
    seed: int,
    settings: Mapping[str, Any],
) -> Iterator[KeptFits | None]:
    """The fits in `folder`, if there is one. Several runs may fill it at once, a variant each."""
    if folder is None:
        yield None
        return
    folder = Path(folder).expanduser()
    if folder.is_file():
        raise SrgpError(f"Cannot keep fits in {folder}, which is a file. Name a folder.")
    with open_checkpoint(folder / _INDEX, shared=True) as checkpoint:
        yield KeptFits(checkpoint, folder, plans, seed, settings)


def discard(folder: Path) -> None:
    """Remove the kept fits, and the folder if nothing else is in it."""
    with suppress(OSError):
        for path in [*_traces(folder), folder / _INDEX]:
            path.unlink()
        folder.rmdir()


def _traces(folder: Path) -> list[Path]:
    return [path for path in folder.iterdir() if _TRACE.fullmatch(path.name)]
