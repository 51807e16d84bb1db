"""Blocks of rows, one above another: those of one table are joined, and the rest are named."""

from collections.abc import Iterable, Sequence
from typing import Any

from srgp_pymc.data.tables import cells, names
from srgp_pymc.data.tables.options import caveat
from srgp_pymc.data.tables.table import Column, Grid, Table, some
from srgp_pymc.data.validate import spans
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note, Remedy

type Row = Sequence[Any]


def holds_data(row: Row) -> bool:
    """Whether a row has several numbers, and is mostly numbers, as no title is."""
    filled = [cell for cell in row if cell != "" and not cells.is_missing(cell)]
    numbers = sum(map(cells.is_number, filled))
    return numbers >= 2 and 2 * numbers >= len(filled)


def places(grid: Grid, rows: Iterable[int]) -> str:
    """Rows as the user's editor counts them: "lines 3-10"."""
    lines = [grid.lines[row] for row in rows]
    return f"{grid.place}{'s' if len(lines) > 1 else ''} {some(spans(lines).split(', '))}"


def blocks_above(grid: Grid, main: int, body: Sequence[int]) -> list[int]:
    """The rows above the header `main` that belong to its table.

    They stand under a header with some of the same headings in the same places, and hold other
    years than the `body` does.
    """
    headings = _keys(grid.rows[main])
    year = next((j for j, text in headings.items() if names.heading_rank(text, "year")), None)
    if year is None:
        return []
    found: list[int] = []
    own: dict[int, str] = {}
    for i, row in enumerate(grid.rows[:main]):
        if not (filled := _keys(row)):
            continue
        if cells.is_calendar_year(_cell(row, year)):
            if own and not any(j in headings and j not in own for j in filled):
                found.append(i)
        else:
            same = year in filled and len(filled) > 1 and filled.items() <= headings.items()
            own = filled if same else {}
    above = [cells.year_of(_cell(grid.rows[i], year)) for i in found]
    below = (cells.year_of(_cell(grid.rows[i], year)) for i in body)
    return found if found and set(above).isdisjoint(below) else []


def notes_above(grid: Grid, joined: Sequence[int], passed: Iterable[int]) -> list[Note]:
    """The caveats on the rows above the header: those `joined`, and those `passed` over."""
    notes = [_joined(f"One is on {places(grid, joined)}")] if joined else []
    if unread := [i for i in passed if holds_data(grid.rows[i])]:
        fact = f"Numbers above the table were not read: {places(grid, unread)}."
        mend = Remedy("If they are the table that you want, {} picks it.", "header")
        notes.append(caveat("unread_rows", fact, mend, rows=[grid.lines[i] for i in unread]))
    return notes


def first_table(
    table: Table, year: Column | None, series: Sequence[Column], notes: list[str]
) -> Table:
    """The rows above a second header that differs from the first."""
    grid, kept = table.grid, set(table.rows)
    first, titled = year or series[0], []
    for i in range(table.first_row, max(table.rows, default=0)):
        lead = _cell(grid.rows[i], first.index)
        if not isinstance(lead, str) or lead[:1].isdigit():
            continue
        texts = {c: cells.label(_cell(grid.rows[i], c.index)) for c in (first, *series)}
        dated = year is not None and names.heading_rank(lead, "year") > 0
        if not dated and any(map(cells.is_number, texts.values())):
            continue
        # Any name for the years will do.
        changed = [c for c, t in texts.items() if not (_repeats(t, c) or (dated and c == year))]
        is_header = i in kept and year is not None and _names_years(grid.rows[i])
        if (is_header and changed) or _roles_moved(texts, changed):
            unread = [row for row in table.rows if row > i and holds_data(grid.rows[row])]
            fact = f"Another table starts at {grid.place} {grid.lines[i]} and was not read."
            lines = [grid.lines[row] for row in unread]
            note = caveat("unread_rows", fact, Remedy("{} picks it.", "header"), rows=lines)
            if i <= min(table.rows):
                raise SrgpError(note)
            notes.append(note)
            table = table.take(k for k, row in enumerate(table.rows) if row < i)
            break
        if is_header and _under_a_title(grid, i):
            titled.append(i)
    if titled and not any(names.rank(column, "stock") for column in table.columns):
        notes.append(_joined(f"Another starts at {places(grid, titled[:1])}"))
    return table


def _joined(where: str) -> Note:
    fact = f"The file has several blocks of rows, which were read as one series. {where}."
    mend = Remedy("If they are separate stocks, add a column that names each.")
    return Note("blocks_joined", fact, mend)


def _repeats(text: str, column: Column) -> bool:
    """Whether a cell is blank, or says again all or part of its column's heading."""
    part = set(text.casefold().split()) <= set(column.heading.casefold().split())
    return part or names.key(text) in map(names.key, column.aliases)


def _names_years(row: Row) -> bool:
    return any(isinstance(cell, str) and names.heading_rank(cell, "year") for cell in row)


def _roles_moved(texts: dict[Column, str], changed: Sequence[Column]) -> bool:
    """Whether a row names several series, and one of them over the column of another."""
    roles = {column: _role(text) for column, text in texts.items()}
    if len(set(roles.values()) - {None}) < 2:
        return False
    for column in changed:
        own = set(map(_role, column.aliases)) - {None}
        if own and roles[column] and roles[column] not in own:
            return True
    return False


def _role(heading: str) -> str | None:
    roles = ("year", "spawners", "recruits")
    return next((role for role in roles if names.heading_rank(heading, role)), None)


def _under_a_title(grid: Grid, header: int) -> bool:
    above = (filled for row in grid.rows[max(header - 2, 0) : header] if (filled := _keys(row)))
    return any(len(filled) == 1 and not "".join(filled.values()).isdigit() for filled in above)


def _cell(row: Row, index: int) -> Any:
    return row[index] if index < len(row) else ""


def _keys(row: Row) -> dict[int, str]:
    return {j: key for j, cell in enumerate(row) if (key := names.key(cells.label(cell)))}
