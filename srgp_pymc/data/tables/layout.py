"""Find the table in a grid: below any titles, with a header of one row or several."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from srgp_pymc.data import limits
from srgp_pymc.data.tables import cells, names
from srgp_pymc.data.tables.blocks import blocks_above, notes_above
from srgp_pymc.data.tables.headings import make_columns
from srgp_pymc.data.tables.options import Options, refusal
from srgp_pymc.data.tables.table import Grid, Table, some
from srgp_pymc.data.validate import is_year_count
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Remedy

_SEARCHED_ROWS = 300
_ROWS_ABOVE = 2
_ROLES = ("year", "spawners", "recruits")

Row = Sequence[Any]


def frame_table(frame: pd.DataFrame) -> Table:
    """A DataFrame as a table. A named index, or one of years, counts as a column."""
    limits.check_shape("The DataFrame", len(frame), frame.size)
    parts = [list(name) if isinstance(name, tuple) else [name] for name in frame.columns]
    series = [frame.iloc[:, j].tolist() for j in range(frame.shape[1])]
    dated = any(names.heading_rank(str(part[-1]), "year") for part in parts)
    for level, name in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        if name is None and not dated:
            name = "year" if len(values) and all(map(cells.is_calendar_year, values)) else None
        if name is not None and [name] not in parts:
            parts.append([name])
            series.append(values.tolist())
    rows = [["" if cell is pd.NA else cell for cell in row] for row in zip(*series, strict=True)]
    grid = Grid("the DataFrame", rows, range(1, len(rows) + 1))
    columns = make_columns([[cells.label(part) for part in column] for column in parts], main=None)
    return Table(grid, columns, range(len(rows)), len(columns))


def names_series(grid: Grid, options: Options) -> bool:
    """Whether a grid has a header that names the series, across or down."""
    return any(_named_row(g.rows, options) is not None for g in (grid, _transposed(grid)))


def grid_table(grid: Grid, options: Options) -> Table:
    """The table in a grid."""
    if options.header is not None:
        main = next((i for i, line in enumerate(grid.lines) if line == options.header), None)
        if main is None or not _filled(grid.rows[main]):
            raise refusal(
                "no_header",
                f"{grid.origin} has nothing on {grid.place} {options.header}.",
                Remedy("Set {} to the one with the columns' names.", "header"),
            )
    elif (main := _named_row(grid.rows, options)) is None and _runs_across(grid, options):
        grid = _transposed(grid)
        main = _named_row(grid.rows, options)
    elif main is None:
        main = next((i for i, row in enumerate(grid.rows[:_SEARCHED_ROWS]) if _is_long(row)), None)

    start = _first_data_row(grid.rows, main, options)
    if start is None:
        raise SrgpError(
            f"{grid.origin} has no rows of numbers. "
            "It needs a header and, under it, a row for each year."
        )
    above = [i for i in range(start) if _filled(grid.rows[i])]
    if main is None and above:
        main = max(above[-3:], key=lambda i: (_filled(grid.rows[i]), i))
    body = [i for i in range(start, len(grid.rows)) if any(cell != "" for cell in grid.rows[i])]
    width = max(len(grid.rows[i]) for i in body)
    limits.check_shape(grid.origin, len(body), len(body) * width)
    if main is None:
        return Table(grid, make_columns([[] for _ in range(width)], None), body, width)

    block = _header_rows(grid.rows, main, start)
    header = [[cells.label(cell) for cell in grid.rows[i]] for i in block]
    if _has_row_names(grid, body, len(grid.rows[main])):
        header = [["", *row] for row in header]
    parts = [[row[j] if j < len(row) else "" for row in header] for j in range(width)]
    header_width = len(header[block.index(main)])
    parts += [[name] for name in header[block.index(main)][width:]]
    joined = blocks_above(grid, main, body) if options.header is None and block == [main] else []
    passed = sorted(set(above).difference(block, joined))
    grid = replace(grid, notes=(*grid.notes, *notes_above(grid, joined, passed)))
    columns = make_columns(parts, block.index(main))
    return Table(grid, columns, joined + body, header_width, first_row=start)


def _filled(row: Row) -> int:
    return sum(cells.label(cell) != "" for cell in row)


def _named_cells(row: Row, options: Options) -> dict[int, str]:
    """The cells of a row that name a series, each with what it names."""
    given = {names.key(name) for name in options.named_columns} - {""}
    found = {}
    for j, cell in enumerate(row):
        if isinstance(cell, str) and cell and not cells.is_number(cell):
            role = next((role for role in _ROLES if names.heading_rank(cell, role)), None)
            if role or names.key(cell) in given:
                found[j] = role or names.key(cell)
    return found


def _named_row(rows: Sequence[Row], options: Options) -> int | None:
    """The first row that names the most of year, spawners and recruits, if two or more."""
    best, most = None, 1
    for i, row in enumerate(rows[:_SEARCHED_ROWS]):
        count = min(len(set(_named_cells(row, options).values())), len(_ROLES))
        if count > most:
            best, most = i, count
        if most == len(_ROLES):
            break
    return best


def _is_long(row: Row) -> bool:
    """Whether a row is the header of a table with a row for each year and quantity."""
    headings = [cell for cell in row if isinstance(cell, str) and not cells.is_number(cell)]
    return any(names.heading_rank(text, "year") for text in headings) and all(
        any(names.heading_means(text, meaning) for text in headings)
        for meaning in ("quantity", "value")
    )


def _first_data_row(rows: Sequence[Row], main: int | None, options: Options) -> int | None:
    """The first row with a year in a column of years, or with numbers under the series' names.

    Numbers alone do not mark data, because age classes make numeric headings.
    """
    begin = 0 if main is None else main + 1
    sample = rows[begin : begin + _SEARCHED_ROWS]
    named = {} if main is None else _named_cells(rows[main], options)
    dated = []
    for j in named or range(min(max(map(len, sample), default=0), 30)):
        filled = [row[j] for row in sample if j < len(row) and row[j] != ""]
        if len(filled) > 2 and sum(map(cells.is_calendar_year, filled)) > len(filled) / 2:
            dated.append(j)
    for i in range(begin, len(rows)):
        row = rows[i]
        if any(j < len(row) and cells.is_calendar_year(row[j]) for j in dated):
            return i
        watched = named or (() if dated else range(len(row)))
        if sum(j < len(row) and cells.is_number(row[j]) for j in watched) >= 2:
            return i
    return None


def _header_rows(rows: Sequence[Row], main: int, start: int) -> list[int]:
    """The main row, rows of group names just above it, and rows of units or ages below it."""

    def is_heading(i: int) -> bool:
        texts = [cells.label(cell) for cell in rows[i]]
        lone_first_cell = bool(texts and texts[0]) and _filled(rows[i]) == 1
        ruled = not any(map(names.key, texts))
        return not (ruled or lone_first_cell or any(len(t) > 40 or t[-1:] == ":" for t in texts))

    upward = range(main - 1, max(main - 1 - _ROWS_ABOVE, -1), -1)
    above = itertools.takewhile(lambda i: is_heading(i) and len(rows[i]) >= len(rows[main]), upward)
    return sorted([*above, main, *filter(is_heading, range(main + 1, min(start, main + 4)))])


def _has_row_names(grid: Grid, body: list[int], header_width: int) -> bool:
    """Whether R's write.table has left the header one short, over numbered rows."""
    if any(len(grid.rows[i]) != header_width + 1 or grid.rows[i][-1] == "" for i in body):
        return False
    first = [cells.label(grid.rows[i][0]) for i in body]
    numbered = all(map(str.isdigit, first)) and len(set(first)) == len(first)
    return numbered and not all(map(cells.is_calendar_year, first))


def _runs_across(grid: Grid, options: Options) -> bool:
    """Whether each series is a row. Several such tables, one above another, are refused."""
    rows = grid.rows[:_SEARCHED_ROWS]
    dated = {grid.lines[i]: years for i, row in enumerate(rows) if (years := _years_in(row))}
    named = _named_row(_transposed(grid).rows, options) is not None
    if len(dated) > 1 and (not named or len(set(dated.values())) > 1):
        raise SrgpError(
            f"{grid.origin} holds several tables, one above another, with years across the page "
            f"({grid.place}s {some(dated)}). Copy the years, the spawners and the recruits into "
            "one table, with a heading for each."
        )
    if dated:
        return bool(_transposed(grid).rows)
    return named and not any(map(_years_in, itertools.zip_longest(*rows, fillvalue="")))


def _years_in(line: Row) -> tuple[tuple[int, int], ...]:
    """The position and year of each cell, if a row or column is one of calendar years."""
    years = [(j, year) for j, cell in enumerate(line[:1000]) if (year := cells.year_of(cell))]
    years = [(j, year) for j, year in years if 1800 <= year <= 2200]
    counted = is_year_count(np.array([year for _, year in years], dtype=float))
    return tuple(years) if counted and 2 * len(years) > _filled(line[:1000]) else ()


def _transposed(grid: Grid) -> Grid:
    """A small grid with rows and columns exchanged, for tables whose years run across."""
    small = len(grid.rows) <= _SEARCHED_ROWS and max(map(len, grid.rows), default=0) <= 1000
    rows = list(itertools.zip_longest(*grid.rows, fillvalue="")) if small else []
    if sum(any(map(cells.is_number, row)) for row in rows) < 5:
        rows = []
    return replace(grid, rows=rows, lines=range(1, len(rows) + 1), place="column")
