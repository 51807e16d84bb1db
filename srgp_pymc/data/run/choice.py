"""Decide whether a table is fitted as counts with their errors, or as pairs."""

import inspect
import os
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, Literal

import pandas as pd

from srgp_pymc.data.datasets.by_name import built_in_stock, is_built_in
from srgp_pymc.data.read import read_stock
from srgp_pymc.data.run.read import read_run
from srgp_pymc.data.run.table import RunData
from srgp_pymc.data.stock import StockData
from srgp_pymc.data.tables.options import refusal
from srgp_pymc.errors import SrgpError, collecting, listing, warn
from srgp_pymc.notes import Note, Remedy, coded

RUN_OPTIONS = ("escapement", "escapement_cv", "harvest_cv", "run_cv", "indices", "sample_size")
"""The options that only `read_run` has. Any of them asks for a run."""
COUNTS_EXACT = Note(
    "counts_exact",
    "The counts were taken as exact.",
    Remedy("Give {} to allow for their error.", "escapement_cv"),
)

_RENAMED = {"spawners": "escapement", "spawner_units": "units", "recruit_units": "units"}
_TRUE_OF_A_RUN = {"spr0": 1, "semelparous": True, "partial_sums": False}


def read_run_or_pairs(
    source: Any,
    *,
    want: Literal["run", "pairs"] | None = None,
    spawner_cv: object = None,
    pairs: Callable[[], Any] | None = None,
    **options: Any,
) -> Any:
    """A `RunData` if an option asks for one or a run table states its errors; else a `StockData`.

    Pairs that were built from a run table get the note "counts_exact", and it is warned of.

    Parameters
    ----------
    source
        As for `read_stock`, or a data set's stock such as ``"myers:COD3M3"``.
    want
        What the models need, if they have been chosen. `RUN_OPTIONS` overrule "pairs".
    spawner_cv
        If it is not None, the pairs' error has been allowed for, and they are wanted.
    pairs
        Reads the pairs in place of `read_stock`. It may give a dict of stocks.
    **options
        Those of `read_stock` and of `read_run`.
    """
    options = {key: value for key, value in options.items() if value is not None}
    if pairs is None:
        _refuse_unknown(options)
    if want == "run" or options.keys() & set(RUN_OPTIONS):
        return _read_run(source, options)
    if pairs is None:
        if units := options.pop("units", None):
            options = {"spawner_units": units, "recruit_units": units, **options}
        pairs = partial(built_in_stock if is_built_in(source) else read_stock, source, **options)
    undecided = want is None and spawner_cv is None and _can_be_read_twice(source)
    try:
        with collecting() as notes:
            found = pairs()
    except SrgpError as error:
        if undecided and _lacks_spawners(error.note):
            _tried(source, options, raising="several_counts")
        raise
    stocks = list(found.values()) if isinstance(found, Mapping) else [found]
    if len(stocks) == 1 and _built_by_age(stocks[0]):
        run, heard = _tried(source, options, raising="bad_cv") if undecided else (None, [])
        if run is not None and _states_its_error(run):
            warn(*heard)
            return run
        if spawner_cv is None and isinstance(found, StockData):
            found = found.replace(notes=[*found.notes, COUNTS_EXACT])
            notes.append(COUNTS_EXACT.about(found.name))
    warn(*notes)
    return found


def _built_by_age(stock: StockData | RunData) -> bool:
    """Whether pairs were worked out from a run table."""
    return bool(coded(stock.notes, "broods_built"))


def _states_its_error(run: RunData) -> bool:
    return all(note.values["series"] != "escapement" for note in coded(run.notes, "cv_assumed"))


def _lacks_spawners(note: Note) -> bool:
    return note.code == "no_spawners" or note.values.get("role") == "spawners"


def _can_be_read_twice(source: Any) -> bool:
    """A pipe or an open file cannot, and a folder is no run table."""
    if isinstance(source, list | tuple):
        return all(map(_can_be_read_twice, source))
    if isinstance(source, str | os.PathLike):
        return os.path.isfile(os.path.expanduser(source))
    return isinstance(source, pd.DataFrame)


def _tried(
    source: Any, options: Mapping[str, Any], raising: str
) -> tuple[RunData | None, list[Note]]:
    """The run, if it can be read, and its caveats. The code `raising` shows it to be a run."""
    try:
        with collecting() as notes:
            return _read_run(source, options), notes
    except SrgpError as error:
        if error.note.code == raising:
            raise error from None
        return None, []


def _read_run(source: Any, options: Mapping[str, Any]) -> RunData:
    if is_built_in(source):
        fact = f"{source} holds pairs, and counts with error need a file of runs by calendar year."
        mend = Remedy("For error in the spawners of pairs, give {}.", "spawner_cv")
        raise refusal("pairs_not_run", fact, mend)
    if options.keys() >= {"escapement", "spawners"}:
        mend = Remedy("{} and {} name the same column. Give one of them.", "escapement", "spawners")
        raise refusal("bad_option", "", mend)
    given = {
        _RENAMED.get(key, key): value
        for key, value in options.items()
        if key not in _TRUE_OF_A_RUN or _TRUE_OF_A_RUN[key] != value
    }
    if unused := [key for key in given if key not in inspect.signature(read_run).parameters]:
        raise refusal(
            "bad_option",
            "In a run table with errors the fish spawn once, and the ages give the recruits, with "
            "spr0 = 1.",
            Remedy(f"It has no use for {listing('{}' for _ in unused)}. Leave that out.", *unused),
        )
    return read_run(source, **given)


def _refuse_unknown(options: Mapping[str, Any]) -> None:
    known = {*inspect.signature(read_stock).parameters, *inspect.signature(read_run).parameters}
    if unknown := sorted(options.keys() - known):
        fact = f"Neither read_stock nor read_run takes {listing(unknown)}."
        raise refusal("unknown_option", fact, unknown=unknown)
