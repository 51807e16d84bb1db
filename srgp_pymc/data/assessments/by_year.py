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
from srgp_pymc.data.tables.table import Column, Grid, Table
from srgp_pymc.errors import SrgpError

_AGE = re.compile(r"(?:age|[a-z])?[ ._+-]?(\d{1,3})(?:[.,]0*)? ?(?:\+|plus|p|\+? ?gp|pg)?")
_SEARCHED_ROWS = 50


def age_of(cell: Any) -> int | None:
    """The age in a label such as "3", "6+", "Age 4" or R's "X6."."""
    text = cells.plain(cell).casefold()
    match = None if text.startswith("-") else _AGE.fullmatch(text)
    return int(match[1]) if match and int(match[1]) <= OLDEST else None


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
    for top, header in enumerate(grid.rows[:_SEARCHED_ROWS]):
        if any(map(cells.is_calendar_year, header)):
            continue
        ages = {j: age for j, cell in enumerate(header) if (age := age_of(cell)) is not None}
        if len(ages) < 2:
            continue
        below = range(top + 1, len(grid.rows))
        table = Table(grid, [], [i for i in below if any(map(cells.label, grid.rows[i]))], 0)
        for j in (j for j in range(min(len(header), OLDEST)) if j not in ages):
            dates = table.values(Column(j, "", ()))
            dated = [i for i, cell in enumerate(dates) if cells.is_calendar_year(cell)]
            if 2 * len(dated) > len(dates):
                columns = [Column(k, cells.label(header[k]), ()) for k in ages]
                try:
                    values = [read_numbers(table.take(dated), c, options, notes) for c in columns]
                except SrgpError as error:
                    raise error.about(f"In {grid.origin}") from None
                years = [cells.year_of(dates[i]) for i in dated]
                return years_by_ages(grid.origin, years, ages.values(), np.transpose(values))
        return None
    return None
