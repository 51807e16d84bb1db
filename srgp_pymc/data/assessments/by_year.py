"""A table of one quantity with a row for each year and a column for each age, or the reverse."""

import itertools
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from srgp_pymc.data import limits
from srgp_pymc.data.state import OLDEST
from srgp_pymc.data.tables import cells
from srgp_pymc.data.tables.numbers import read_numbers
from srgp_pymc.data.tables.options import Options
from srgp_pymc.data.tables.table import Column, Grid, Table, some
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note

_AGE = re.compile(r"(?:age|[a-z])?[ ._+-]?(\d{1,3})(?:[.,]0*)? ?(?:\+|plus|p|\+? ?gp|pg)?")
_PLUS_GROUP = re.compile(r"(x\.|\+|plus)[ ._-]?(gp|group)?|pg")
_SEARCHED_ROWS = 50


def age_of(cell: Any) -> int | None:
    """The age in a label such as "3", "6+", "Age 4" or R's "X6."."""
    text = cells.plain(cell).casefold()
    match = None if text.startswith("-") else _AGE.fullmatch(text)
    age = int(match[1]) if match else cells.year_of(text)
    return age if age is not None and 0 <= age <= OLDEST else None


def years_by_ages(
    origin: str, years: Iterable[int | None], ages: Iterable[int | None], values: ArrayLike
) -> pd.DataFrame:
    """The values in order of year and age, once those are seen to be whole and distinct."""
    rows, columns = list(years), list(ages)
    if not rows or None in rows or len(set(rows)) < len(rows):
        raise SrgpError(f"{origin} needs each year once, as a whole number. Give one stock's.")
    known = sorted(age for age in columns if age is not None)
    if not known or known != list(range(known[0], known[0] + len(columns))):
        raise SrgpError(f"{origin} needs each age once, from the first to the last, with no gap.")
    table = pd.DataFrame(np.asarray(values, dtype=float), rows, columns)
    return table.replace([np.inf, -np.inf], np.nan).sort_index().sort_index(axis=1)


def frame_grid(origin: str, frame: pd.DataFrame) -> Grid:
    """A DataFrame's cells, with its headings and its index."""
    limits.check_shape(origin, len(frame), frame.size)
    rows = [["", *frame.columns], *frame.astype(object).itertuples(name=None)]
    return Grid(origin, rows, range(len(rows)))


def wide_table(grid: Grid, options: Options, notes: list[str]) -> pd.DataFrame | None:
    """The grid's table of years by ages, whichever runs across. None if it has none."""
    found = _ages_across(grid, options, notes)
    if found is None and len(grid.rows) <= OLDEST + _SEARCHED_ROWS:
        rows = list(itertools.zip_longest(*_with_corner(grid.rows), fillvalue=""))
        turned = replace(grid, rows=rows, lines=range(1, len(rows) + 1), place="column")
        found = _ages_across(turned, options, notes)
    return found


def _with_corner(rows: Sequence[Sequence[Any]]) -> Sequence[Sequence[Any]]:
    """R's write.table leaves out the heading of the row names."""
    short = len(rows) > 1 and len(rows[0]) == len(rows[1]) - 1 and rows[1][-1] != ""
    return [["", *rows[0]], *rows[1:]] if short else rows


def _ages_across(grid: Grid, options: Options, notes: list[str]) -> pd.DataFrame | None:
    grid = replace(grid, rows=_with_corner(grid.rows))
    headers = (
        (top, row, _headed_ages(row))
        for top, row in enumerate(grid.rows[:_SEARCHED_ROWS])
        if not any(map(cells.is_calendar_year, row))
    )
    top, header, ages = next((found for found in headers if len(found[2]) > 1), (0, (), {}))
    below = range(top + 1, len(grid.rows))
    table = Table(grid, [], [i for i in below if any(map(cells.label, grid.rows[i]))], 0)
    columns = [Column(j, cells.label(cell), ()) for j, cell in enumerate(header[: 2 * OLDEST])]
    others = [column for column in columns if column.index not in ages]
    for year in others:
        dates = table.values(year)
        dated = [i for i, cell in enumerate(dates) if cells.is_calendar_year(cell)]
        if 2 * len(dated) > len(dates):
            break
    else:
        return None
    table = table.take(dated)
    # What stands before the years is R's row numbers, or a label.
    unread = [c for c in others if c.index > year.index and table.holds_numbers(c)]
    try:
        if ageless := [column for column in unread if column.index < max(ages)]:
            raise SrgpError(f"{some(ageless)} has numbers, but no age. Head it with its age.")
        values = [read_numbers(table, c, options, notes) for c in columns if c.index in ages]
    except SrgpError as error:
        raise error.about(f"In {grid.origin}") from None
    if unread:
        fact = f"In {grid.origin}, {some(unread)} went unused: it is not headed by an age."
        notes.append(Note("biology_columns_unused", fact))
    years = [cells.year_of(dates[i]) for i in dated]
    return years_by_ages(grid.origin, years, ages.values(), np.transpose(values))


def _headed_ages(header: Sequence[Any]) -> dict[int, int]:
    """The age over each column that has one. A plus group may be headed just "+gp"."""
    ages: dict[int, int] = {}
    for j, cell in enumerate(header[: 2 * OLDEST]):
        if (age := age_of(cell)) is not None:
            ages[j] = age
        elif j - 1 in ages and _PLUS_GROUP.fullmatch(cells.plain(cell).casefold()):
            ages[j] = ages[j - 1] + 1
    return ages
