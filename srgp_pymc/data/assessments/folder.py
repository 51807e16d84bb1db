"""A folder of an assessment's files, laid out as ICES's TAF does or all side by side."""

import itertools
import os
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path

import pandas as pd

from srgp_pymc.data import limits
from srgp_pymc.data.assessments import quantities
from srgp_pymc.data.assessments.assessment import RECRUIT_AGE, Assessment, ages_of_mean
from srgp_pymc.data.assessments.several import Part, from_parts, loaded
from srgp_pymc.data.tables import cells, names
from srgp_pymc.data.tables.assemble import open_tables
from srgp_pymc.data.tables.columns import with_meaning
from srgp_pymc.data.tables.numbers import rough_numbers
from srgp_pymc.data.tables.options import Options
from srgp_pymc.data.tables.table import Table, some
from srgp_pymc.errors import SrgpError

_PLACES = ("output", "data", "", "input", "report", "boot/data", "bootstrap/data")
"""Where TAF keeps tables, the best first: `report` has rounded copies, and `boot` raw inputs."""
_TABLES = (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".txt", ".dat")
_MAYBE_LOWESTOFT = (".txt", ".dat")


def files_in(folder: Path) -> list[Path]:
    """The regular files that stand directly in a folder. A missing folder has none."""
    try:
        entries = list(itertools.islice(folder.iterdir(), limits.MAX_FILES + 1))
        limits.check_files(folder.name, len(entries))
        return sorted(p for p in entries if p.is_file() and not p.name.startswith((".", "~$")))
    except (FileNotFoundError, NotADirectoryError):
        return []
    except OSError as error:
        raise SrgpError(f"Cannot read {folder}: {error.strerror}. Check the folder.") from None


def tables_in(folder: Path, named: Collection[str] = ()) -> dict[Path, int]:
    """The files that may be read, each with the rank of its place. Some may be `named`."""
    return {
        file: order
        for order, place in enumerate(_PLACES)
        for file in files_in(folder / place)
        if file.suffix.casefold() in _TABLES or file.name.casefold() in named
    }


def from_folder(
    folder: Path, given: Mapping[str, str], options: Options, *, pairs: bool
) -> Assessment:
    """The folder's tables at age, and its summary. A fault in that matters only for `pairs`."""
    name = os.fsencode(folder.resolve().name).decode(errors="replace")
    named = {str(file).casefold() for file in given.values()}
    found = tables_in(folder, named)
    wanted = [
        file
        for file in found
        if file.suffix.casefold() in _MAYBE_LOWESTOFT
        or named & {file.name.casefold(), file.stem.casefold()}
        or quantities.named(file.stem)
        or quantities.mentioned(file.stem)
    ]
    parts = (
        Part(file.name, file, found[path])
        for path, file in zip(wanted, loaded(name, wanted), strict=True)
    )
    plain = Options(encoding=options.encoding, decimal=options.decimal)
    try:
        stock = replace(from_parts(name, parts, given, plain, all_of=False), name=name)
    except SrgpError as error:
        stock = Assessment(name, name=name, fault=error.note)
    try:
        summary = _summary(name, found, options if pairs else plain)
    except SrgpError:
        if pairs:
            raise
        return stock
    if summary is None and not (stock.at_age or stock.fault):
        raise SrgpError(
            f"Cannot read the folder {folder}: it has no summary.csv, and no tables at age such as "
            "natmort.csv. Give one file, or an assessment's folder."
        )
    if summary is None:
        return stock
    return replace(stock, summary=_with_lag(summary, stock), f_ages=_f_ages(summary, stock))


def _summary(name: str, files: Mapping[Path, int], options: Options) -> Table | None:
    ranks = {
        file: (names.key(file.stem) != "summary", order)
        for file, order in files.items()
        if "summary" in names.key(file.stem)
    }
    best = [file for file, rank in ranks.items() if rank == min(ranks.values())]
    if not best:
        return None
    table, *others = open_tables(best[0], options)
    if others or best[1:]:
        rivals = [file.name for file in best] if best[1:] else [t.grid.origin for t in others]
        raise SrgpError(
            f"{name} has several summaries, such as {some(rivals)}. Give the one that you mean as "
            "the stock's file, and this folder as its biology."
        )
    return replace(table, grid=replace(table.grid, origin=f"{name}, {table.grid.origin}"))


def _with_lag(summary: Table, stock: Assessment) -> Table:
    """The summary with a column of the recruits' age: as its own heading says, or the tables."""
    if with_meaning(summary, "lag") or not summary.rows:
        return summary
    headed = {names.stated_age(c) for c in summary.columns if names.rank(c, "recruits")} - {None}
    age = headed.pop() if len(headed) == 1 else stock.recruit_age
    if age is None:
        return summary
    rows = [[*row, age] for row in zip(*map(summary.values, summary.columns), strict=True)]
    return summary.rebuilt([*summary.columns, RECRUIT_AGE], rows, range(len(rows)))


def _f_ages(summary: Table, stock: Assessment) -> tuple[int, int] | None:
    """TAF does not record the ages of the summary's mean F, but F at age shows them."""
    mean = with_meaning(summary, "fishing mortality")
    year = next((column for column in summary.columns if names.rank(column, "year")), None)
    if mean is None or year is None or "F" not in stock.at_age:
        return None
    years = map(cells.year_of, summary.values(year))
    stated = dict(zip(years, rough_numbers(summary, mean, Options()), strict=True))
    stated.pop(None, None)
    return ages_of_mean(stock.at_age["F"], pd.Series(stated, dtype=float))
