"""Read a column as numbers, settling its decimal mark and missing-value codes."""

import re
from typing import Any

import numpy as np

from srgp_pymc.data.tables import cells
from srgp_pymc.data.tables.options import Options, as_list, option
from srgp_pymc.data.tables.table import Column, Table, some
from srgp_pymc.data.validate import Floats, Ints, check_values, is_year_count
from srgp_pymc.errors import SrgpError

_NEGATIVE_CODES = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -99999, -999999, -989898)
_SUSPECT_CODES = (9999, 99999, 999999)
_INFINITE = re.compile(r"[-+]?(inf|infinity|∞)", re.IGNORECASE)

Readings = dict[int, dict[str, float]]


def read_numbers(table: Table, column: Column, options: Options, notes: list[str]) -> Floats:
    """A column's values, with NaN where missing. What deserves a look is added to `notes`.

    Words without digits, such as "No weir", are missing values. Anything else that is not
    plainly a number is refused, with its line.
    """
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
            raise SrgpError(
                f"{table.place(i)} has {cells.label(raw[i])!r} under {column}, but the decimal "
                f"mark is {mark!r}. Correct the cell, or set {option('decimal')}."
            )
        values[i] = reading[mark]

    for code in declared:
        if (number := cells.readings(code)[0].get(".")) is not None:
            values[values == number] = np.nan
    coded = np.isin(values, _NEGATIVE_CODES)
    words += [f"{code:g}" for code in values[coded]]
    values[coded] = np.nan
    if words:
        notes.append(f"Under {column}, these were read as missing values: {some(words)}.")
    notes += [
        f"{column} holds {code} more than once. If it means missing, set {option('missing')}."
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
        raise SrgpError(f"{error} {option('missing')} names a code for that.") from None
    if is_year_count(values):
        raise SrgpError(
            f"{column} holds years, not fish. Name another column, or check {option('header')}."
        )
    return values


def rough_numbers(table: Table, column: Column, options: Options) -> Floats:
    """A column's values with no checks, to judge what it holds. NaN where there is no number."""
    mark = options.decimal or ("," if _file_marks(table) == {","} else ".")
    values = np.full(len(table.rows), np.nan)
    for i, cell in enumerate(table.values(column)):
        if cells.is_real(cell):
            values[i] = cell
        elif found := cells.readings(cells.plain(cell))[0]:
            values[i] = found.get(mark, next(iter(found.values())))
    return np.where(np.isin(values, _NEGATIVE_CODES) | np.isinf(values), np.nan, values)


def _not_a_number(table: Table, column: Column, position: int, cell: Any) -> SrgpError:
    return SrgpError(
        f"{table.place(position)} has {cells.label(cell)[:60]!r} under {column}, which is not a "
        f"number. Correct it, or name it as a missing value with {option('missing')}."
    )


def _check_suffixes(
    table: Table, column: Column, suffixes: dict[int, str], notes: list[str]
) -> None:
    """Allow footnote marks, and a unit that every number has. "12k" among "950" is refused."""
    if len(set(suffixes.values())) <= 1 and len(suffixes) > len(table.rows) / 2:
        return
    marked = [i for i, suffix in suffixes.items() if suffix]
    for i in marked:
        if not cells.FOOTNOTE.fullmatch(suffixes[i]):
            raise _not_a_number(table, column, i, table.values(column)[i])
    if marked:
        places = some(table.place(i) for i in marked)
        notes.append(f"Numbers under {column} have footnote marks, and were used: {places}.")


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
        raise SrgpError(f'{doubt}. Set {option("decimal")} to the decimal mark, "." or ",".')
    grouped = "," in text
    if (grouped and table.grid.separator != ",") or (not grouped and len(written) > len(doubtful)):
        notes.append(f'{doubt}. It was read as {point:g}: if not, set {option("decimal")} to ",".')
    return "."
