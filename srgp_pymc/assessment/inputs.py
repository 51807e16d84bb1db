"""The stock and the biology that `assess` is given, read as the command reads them."""

import os
from collections.abc import Mapping
from typing import Any

import pandas as pd

from srgp_pymc.data import StockData, as_stock
from srgp_pymc.data.biology import Biology, matched, own_biology, read_biology
from srgp_pymc.data.biology.units import with_biology
from srgp_pymc.data.cvs import cv_columns
from srgp_pymc.data.run import RunData, read_run_or_pairs
from srgp_pymc.errors import SrgpError, collecting, listing, warn
from srgp_pymc.notes import Note, coded

BIOLOGY_OPTIONS = {
    "biology_years": "years",
    "biology_scale": "scale",
    "biology_sheet": "sheet",
    "biology_columns": "columns",
    "fbar": "fbar",
    "landings": "landings",
    "plus_group": "plus_group",
}
"""Each keyword of `assess` that is for `read_biology`, and its name there."""


def inputs_of(
    data: Any, biology: Any, reading: Mapping[str, Any], spawner_cv: Any
) -> tuple[StockData | RunData, Biology | None]:
    """The stock or run, and its biology: that given, or else the source's own."""
    if "covariates" in reading:
        raise SrgpError("assess takes no covariates. Leave them out, or use fit.")
    reading = {key: value for key, value in reading.items() if value is not None}
    asked = {key: reading.pop(key) for key in BIOLOGY_OPTIONS if key in reading}
    how = {BIOLOGY_OPTIONS[key]: value for key, value in asked.items()}
    source = data
    if _is_source(source):
        columns = cv_columns(spawner_cv) or None
        with collecting() as heard:
            data = read_run_or_pairs(source, spawner_cv=spawner_cv, covariates=columns, **reading)
        kept = {Note.of(note).code for note in data.notes}  # The report gives those.
        warn(*(note for note in heard if note.code not in kept))
    elif reading:
        raise SrgpError(
            f"{listing(reading)} is for reading a table, and these data are read already. Leave it "
            "out, or change the stock with its replace method."
        )
    data = data if isinstance(data, RunData) else as_stock(data)

    with collecting() as notes:  # `with_biology` puts the biology's notes on the stock.
        if biology is None and isinstance(data, StockData):
            found = own_biology(source, data, how, **reading | {"name": data.name})
        elif biology is None or isinstance(biology, Biology):
            found = None
        else:
            found = read_biology(biology, name=data.name, **how)
    if asked and found is None:
        raise SrgpError(
            f"{listing(asked)} is for reading a biology. Give biology= its file, or leave that out."
        )
    biology = biology if isinstance(biology, Biology) else found
    if isinstance(data, RunData):
        return data, biology
    if biology is None:
        unused = coded(notes, "own_biology_unused")
        return data.replace(notes=[*data.notes, *unused]) if unused else data, None
    biology = matched(biology, data)
    return with_biology(data, biology), biology


def _is_source(data: Any) -> bool:
    if isinstance(data, list | tuple):
        return bool(data) and all(map(_is_source, data))
    return isinstance(data, str | os.PathLike | pd.DataFrame) or hasattr(data, "read")
