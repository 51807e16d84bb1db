"""Tell whether a source is an assessment, and open it for its pairs or for its biology."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from srgp_pymc.data.assessments import flr, lowestoft, synthesis
from srgp_pymc.data.assessments.assessment import Assessment
from srgp_pymc.data.assessments.choice import chosen_stocks, only
from srgp_pymc.data.assessments.folder import files_in, from_folder, tables_in
from srgp_pymc.data.assessments.several import Loaded, Part, from_parts, loaded
from srgp_pymc.data.stock import StockData
from srgp_pymc.data.tables.assemble import open_tables
from srgp_pymc.data.tables.options import Options
from srgp_pymc.data.tables.r_data import unpack_r_data
from srgp_pymc.data.tables.table import Table, some
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note

OPENING = ("sheet", "encoding", "decimal")
"""The options that a stock and its own biology share."""

type Opened = tuple[Table, Assessment | None]
"""A table of pairs, and the assessment that it is from."""


def open_stocks(source: Any, options: Options, name: str | None, *, one: bool) -> list[Opened]:
    """`open_tables` for any source. If only `one` stock is wanted, `name` may choose it."""
    found, source = assessments(source, options, name, {}, pairs=True)
    if one and found:
        found = [only(found)]
    if found and not synthesis.is_output(source):
        return [(stock.pairs(), stock) for stock in found]
    opened: list[Opened] = []
    for table in open_tables(source, options):
        if flr.is_long_table(table):
            stock = flr.from_long_table(table, options)
            opened.append((stock.pairs(), stock))
        else:
            opened.append((table, found[0] if found else None))
    return opened


def completed(stock: StockData, assessment: Assessment, options: Options) -> StockData:
    """The stock with what its assessment states: the fishery, units, recruits' age and spr0."""
    if options.spawners is not None or options.where is not None:
        return stock.replace(notes=[*stock.notes, *assessment.notes])
    stated: dict[str, Any] = {
        "fishery": assessment.fishery(stock.fishery),
        "spawner_units": stock.spawner_units or assessment.spawner_units,
        "notes": [*stock.notes, *assessment.notes],
    }
    if options.recruits is None:
        stated["recruit_units"] = stock.recruit_units or assessment.recruit_units
        stated["stated_spr0"] = assessment.spr0
        # Stock Synthesis's recruits may settle at age 1, which only its numbers at age show.
        if assessment.recruit_age is not None and (stock.recruit_age is None or assessment.spr0):
            stated["recruit_age"] = assessment.recruit_age
    return stock.replace(**stated)


def assessments(
    source: Any, options: Options, name: str | None, given: Mapping[str, str], *, pairs: bool
) -> tuple[list[Assessment], Any]:
    """The assessments in a folder or a file of their own format, and the source to read again.

    `given` names the file of each quantity. `pairs` says that a folder's summary is needed.
    """
    path = Path(os.path.expanduser(source)) if isinstance(source, str | os.PathLike) else None
    if path is not None and str(source) and os.path.isdir(path):
        if not (report := _report_in(path)):
            return [from_folder(path, given, options, pairs=pairs)], source
        source = report[0]
    if isinstance(source, pd.DataFrame) or not (path or hasattr(source, "read")):
        return [], source

    file = Loaded.of(source)
    content = file.getvalue()
    if synthesis.is_output(file):
        return [synthesis.from_output(file.name, content)], file
    if (objects := unpack_r_data(file.name, content)) is not None:
        return chosen_stocks(file.name, objects, options, name, pairs=pairs), file
    if lowestoft.header_of(content):
        parts = [Part(file.name, file)]
        alone = from_parts(file.name, parts, given, options, all_of=False)
        return [replace(alone, origin=f"the Lowestoft file {file.name}")], file
    if path is not None and (listed := lowestoft.listed_files(content)):
        return [_from_index(path, listed, given, options)], file
    return [], file


def files_of(source: str) -> list[str]:
    """The files that a path stands for: a folder's tables, or a file and any that it lists."""
    path = Path(os.path.expanduser(source))
    with suppress(SrgpError, OSError, ValueError):  # The reader says what is wrong.
        if path.is_dir():
            files = _report_in(path) or tables_in(path)
            return [os.path.join(source, file.relative_to(path)) for file in files]
        if path.is_file() and (listed := lowestoft.listed_files(Loaded.of(path).getvalue())):
            folder = os.path.dirname(source)
            return [source, *(os.path.join(folder, file.name) for file in _beside(path, listed))]
    return [source]


def is_assessment(source: Any, reading: Mapping[str, Any]) -> bool:
    """Whether a path, under `read_stock`'s options, gives an assessment with tables at age."""
    if not isinstance(source, str | os.PathLike):
        return False
    path = os.path.expanduser(source)
    if not (os.path.isfile(path) or os.path.isdir(path)):  # A pipe cannot be read again.
        return False
    options = Options(**{key: reading[key] for key in OPENING if key in reading})
    try:
        found, file = assessments(
            path, options, reading.get("name"), {}, pairs=os.path.isfile(path)
        )
        if found or not flr.may_be_long_table(file.getvalue()):
            return any(stock.at_age or stock.fault for stock in found)
        return any(map(flr.is_long_table, open_tables(file, options)))
    except SrgpError as error:
        return error.note.code == "choose_stock"


def _report_in(folder: Path) -> list[Path]:
    return [file for file in files_in(folder) if file.name.casefold() == "report.sso"]


def _beside(index: Path, listed: Sequence[str]) -> list[Path]:
    """The files that an index lists. Only its folder is searched, and case is ignored."""
    wanted = set(map(str.casefold, listed))
    return [file for file in files_in(index.parent) if file.name.casefold() in wanted]


def _from_index(
    index: Path, listed: Sequence[str], given: Mapping[str, str], options: Options
) -> Assessment:
    files = loaded(index.name, _beside(index, listed))
    beside = {file.name.casefold() for file in files}
    parts = [Part(file.name, file) for file in files if lowestoft.header_of(file.getvalue())]
    stock = from_parts(f"the Lowestoft index {index.name}", parts, given, options, all_of=False)
    if absent := [name for name in listed if name.casefold() not in beside]:
        fact = f"{index.name} lists files that are not beside it: {some(absent)}."
        stock = replace(stock, biology_notes=(*stock.biology_notes, Note("files_absent", fact)))
    return stock
