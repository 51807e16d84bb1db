"""Read a column as numbers, settling its decimal mark and missing-value codes."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from srgp_pymc.data.tables import cells
from srgp_pymc.data.tables.options import Options, as_list, caveat, refusal, with_flag
from srgp_pymc.data.tables.table import Column, Table, some
from srgp_pymc.data.validate import Floats, Ints, check_values, is_year_count
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note, Remedy, Setting

_NEGATIVE_CODES = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -99999, -999999, -989898)
_SUSPECT_CODES = (9999, 99999, 999999)
_LARGEST = 1e150
"""Counts within this factor of 1 can be added and divided without overflow."""
_INFINITE = re.compile(r"[-+]?(inf|infinity|∞)", re.IGNORECASE)
_MULTIPLE = re.compile(r"\s*(k|kt|m|mt|mn)\b|\s*(thous|mil|bil)", re.IGNORECASE)
"""A suffix that may stand for thousands or millions."""

Readings = dict[int, dict[str, float]]


def read_numbers(table: Table, column: Column, options: Options, notes: list[str]) -> Floats:
    """A column's values, with NaN where missing. What deserves a look is added to `notes`.

    Words without digits, such as "No weir", are missing values. Anything else that is not
    plainly a number is refused, with its line.
    """
    if column in table.origins:
        return _at_origin(table, column, lambda own, c: read_numbers(own, c, options, notes))
    declared = {cells.plain(code).casefold() for code in as_list(options.missing)}
    raw = table.values(column)
    values = np.full(len(raw), np.nan)
    written: Readings = {}
    suffixes: dict[int, str] = {}
    words = []
    for i, cell in enumerate(raw):
        if cells.is_real(cell):
            values[i] = cell
        elif cells.is_missing(text := cells.plain(cell)) or text.casefold() in declared:
            continue
        elif _INFINITE.fullmatch(text):
            values[i] = np.inf
        elif isinstance(cell, str) and not re.search(r"\d", text):
            words.append(repr(text))
        else:
            written[i], suffixes[i] = cells.readings(text)
            if not written[i]:
                raise _not_a_number(table, column, i, cell)

    _check_suffixes(table, column, suffixes, notes)
    mark = options.decimal or _decimal_mark(table, column, written, notes)
    for i, reading in written.items():
        if mark not in reading:
            raise refusal(
                "decimal_mark",
                f"{table.place(i)} has {cells.label(raw[i])!r} under {column}, but the decimal "
                f"mark is {mark!r}.",
                Remedy("Correct the cell, or set {}.", "decimal"),
            )
        values[i] = reading[mark]

    for code in declared:
        if (number := cells.readings(code)[0].get(".")) is not None:
            values[values == number] = np.nan
    coded = np.isin(values, _NEGATIVE_CODES)
    words += [f"{code:g}" for code in values[coded]]
    values[coded] = np.nan
    if words:
        fact = f"Under {column}, these were read as missing values: {some(words)}."
        notes.append(Note("read_as_missing", fact, column=column.name))
    notes += [
        caveat(
            "suspect_code",
            f"{column} holds {code} more than once, which was read as a number.",
            Remedy("If it means missing, set {}.", Setting("missing", code)),
        )
        for code in _SUSPECT_CODES
        if (values == code).sum() > 1
    ]
    return values


def read_counts(
    table: Table, column: Column, year: Ints | None, options: Options, notes: list[str]
) -> Floats:
    """`read_numbers` for numbers of fish, refusing bad ones in the file's own terms."""
    values = read_numbers(table, column, options, notes)
    rows = np.arange(1, len(values) + 1) if year is None else year
    try:
        check_values(values, rows, str(column), "row" if year is None else "year")
    except SrgpError as error:
        mend = with_flag(Remedy("{} names a code for that.", "missing"))
        raise SrgpError(error.note.with_remedies(mend)) from None
    if (extreme := np.flatnonzero(is_extreme(values))).size:
        raise SrgpError(
            f"{table.place(extreme[0])} has {values[extreme[0]]:g} under {column}, which is no "
            "number of fish. Correct it, or leave it blank."
        )
    if is_year_count(values):
        mend = Remedy("Name another column, or check {}.", "header")
        raise refusal("years_as_fish", f"{column} holds years, not fish.", mend)
    return values


def rough_numbers(table: Table, column: Column, options: Options) -> Floats:
    """A column's values with no checks, to judge what it holds. NaN where there is no number."""
    if column in table.origins:
        return _at_origin(table, column, lambda own, c: rough_numbers(own, c, options))
    mark = options.decimal or ("," if _file_marks(table) == {","} else ".")
    values = np.full(len(table.rows), np.nan)
    for i, cell in enumerate(table.values(column)):
        if cells.is_real(cell):
            values[i] = cell
        elif found := cells.readings(cells.plain(cell))[0]:
            values[i] = found.get(mark, next(iter(found.values())))
    return np.where(np.isin(values, _NEGATIVE_CODES) | is_extreme(values), np.nan, values)


def is_extreme(values: Floats) -> NDArray[np.bool_]:
    """Which values are infinite, or too large or too near zero for arithmetic."""
    size = np.abs(values)
    return (size > _LARGEST) | ((size > 0) & (size < 1 / _LARGEST))


def _at_origin(table: Table, column: Column, read: Callable[[Table, Column], Floats]) -> Floats:
    """A joined column, as it is read in the table that it came from."""
    part, own, positions = table.origins[column]
    there = part.take(positions[row] for row in table.rows if row in positions)
    values = np.full(len(table.rows), np.nan)
    try:
        values[[row in positions for row in table.rows]] = read(there, own)
    except SrgpError as error:
        raise error.about(part.grid.origin) from None
    return values


def _not_a_number(table: Table, column: Column, position: int, cell: Any) -> SrgpError:
    return refusal(
        "not_a_number",
        f"{table.place(position)} has {cells.label(cell)[:60]!r} under {column}, which is not a "
        "number.",
        Remedy("Correct it, or name it as a missing value with {}.", "missing"),
    )


def _check_suffixes(
    table: Table, column: Column, suffixes: dict[int, str], notes: list[str]
) -> None:
    """Allow footnote marks, and a unit that every number has. "12k" among "950" is refused."""
    if len(set(suffixes.values())) <= 1 and len(suffixes) > len(table.rows) / 2:
        if _MULTIPLE.match(suffix := next(iter(suffixes.values()))):
            fact = (
                f"Every number under {column} ends in {suffix!r}, and was read as written, without "
                "being multiplied. Check that the other columns and spr0 suit that unit."
            )
            notes.append(Note("unit_suffix", fact, column=column.name, suffix=suffix))
        return
    marked = [i for i, suffix in suffixes.items() if suffix]
    for i in marked:
        if not cells.FOOTNOTE.fullmatch(suffixes[i]):
            raise _not_a_number(table, column, i, table.values(column)[i])
    if marked:
        places = some(table.place(i) for i in marked)
        fact = f"Numbers under {column} have footnote marks, and were used: {places}."
        notes.append(Note("footnote_marks", fact, column=column.name))


def _evidence(readings: list[dict[str, float]]) -> list[str]:
    """The mark of each number that only one decimal mark can read."""
    return [next(iter(reading)) for reading in readings if len(reading) == 1]


def _file_marks(table: Table) -> set[str]:
    """The decimal marks that the file's other numbers show."""
    if "marks" not in table.found:
        rows = table.grid.rows[table.rows[0] :][:500] if table.rows else []
        texts = {cell for row in rows for cell in row if isinstance(cell, str)}
        numbers = [cells.readings(cells.plain(t))[0] for t in texts if cells.is_number(t)]
        table.found["marks"] = set(_evidence(numbers))
    return table.found["marks"]


def _decimal_mark(table: Table, column: Column, written: Readings, notes: list[str]) -> str:
    """The mark that the column shows, or else the file. Only forms like 1,234 leave doubt."""
    if shown := _evidence(list(written.values())):
        return max(".,", key=shown.count)
    doubtful = [i for i, reading in written.items() if reading["."] != reading[","]]
    if not doubtful:
        return "."
    if len(marks := _file_marks(table)) == 1:
        return next(iter(marks))
    first = doubtful[0]
    text, (point, comma) = cells.plain(table.values(column)[first]), written[first].values()
    doubt = f"{table.place(first)} has {text!r} under {column}, which may be {point:g} or {comma:g}"
    if table.grid.separator == ";":
        mend = Remedy('Set {} to the decimal mark, "." or ",".', "decimal")
        raise refusal("decimal_mark", f"{doubt}.", mend)
    grouped = "," in text
    if (grouped and table.grid.separator != ",") or (not grouped and len(written) > len(doubtful)):
        mend = Remedy("If that is wrong, set {}.", Setting("decimal", ","))
        notes.append(caveat("decimal_mark", f"{doubt}. It was read as {point:g}.", mend))
    return "."
