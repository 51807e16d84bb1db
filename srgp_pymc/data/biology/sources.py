"""Open whatever holds a biology: as an assessment, or as a table with a row for each age."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from srgp_pymc.data.assessments import flr, quantities
from srgp_pymc.data.assessments.assessment import Assessment
from srgp_pymc.data.assessments.by_year import frame_grid, wide_table
from srgp_pymc.data.assessments.choice import only
from srgp_pymc.data.assessments.several import Loaded, Part, from_parts, loaded
from srgp_pymc.data.assessments.sources import assessments
from srgp_pymc.data.biology.columns import HEADINGS
from srgp_pymc.data.tables.assemble import open_tables
from srgp_pymc.data.tables.files import load_grids
from srgp_pymc.data.tables.options import Options
from srgp_pymc.data.tables.table import Table, some
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note, Remedy, Setting

_ORIGIN = "the biology's files"


def open_biology(
    source: Any, given: Mapping[str, str], name: str | None, options: Options
) -> Assessment | Table:
    """`given` has the heading, file or sheet of any quantity that lacks a usual name."""
    if isinstance(source, Mapping):
        return _from_mapping(source, options)
    if isinstance(source, list | tuple):
        if len(source) != 1:
            parts = [Part(file.name, file) for file in loaded(_ORIGIN, source)]
            return from_parts(_ORIGIN, parts, given, options, all_of=True)
        (source,) = source
    # These help to find the header, and the sheet.
    headings = [*given.values(), *(h for usual in HEADINGS.values() for h in usual)]
    guided = replace(options, recruits=headings)
    found, source = assessments(source, options, name, given, pairs=False)
    if found:
        return only(found)
    if isinstance(source, Loaded) and (stock := _from_sheets(source, given, options)):
        return stock
    first, *others = open_tables(source, guided)
    if others:
        sheets = some(repr(table.grid.sheet) for table in (first, *others))
        remedy = Remedy("Choose with {}.", Setting("sheet", flag="--biology-sheet"))
        fact = f"Several sheets could hold the biology: {sheets}."
        raise SrgpError(Note("choose_sheet", fact, remedy))
    if flr.is_long_table(first):
        return flr.from_long_table(first, options)
    if not given:
        _refuse_one_quantity(first, options)
    return first


def _from_mapping(tables: Mapping[str, Any], options: Options) -> Assessment:
    parts = [
        Part(key, frame_grid(key, table) if isinstance(table, pd.DataFrame) else Loaded.of(table))
        for key, table in zip(map(str, tables), tables.values(), strict=True)
    ]
    return from_parts("the tables", parts, {}, options, all_of=True)


def _from_sheets(file: Loaded, given: Mapping[str, str], options: Options) -> Assessment | None:
    """The tables of years by ages, if a file's sheets or R objects are named for the quantities."""
    try:
        grids = load_grids(file, options)
    except SrgpError:
        return None  # It is raised again when the table is opened, with the headings as a guide.
    finally:
        file.seek(0)
    parts = [Part((grid.sheet or "").rpartition("$")[2], grid) for grid in grids]
    held = {meaning[1] for part in parts if (meaning := part.meaning(given))}
    if not held.issuperset(quantities.REQUIRED):
        return None
    return from_parts(file.name, parts, given, options, all_of=False)


def _refuse_one_quantity(table: Table, options: Options) -> None:
    named = any(quantities.named(column.heading) for column in table.columns)
    if not named and wide_table(table.grid, options, []) is not None:
        fact = (
            f"{table.grid.origin} is one table of years by ages. A biology needs one each of M, "
            "maturity and stock weights, and for fishing F. Give all the files, or their folder."
        )
        raise SrgpError(Note("quantities_missing", fact))
