"""Keep the rows that hold data, without summaries and footnotes, and read their years."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from srgp_pymc.data.tables import cells, names
from srgp_pymc.data.tables.blocks import first_table, holds_data, places
from srgp_pymc.data.tables.choice import Chosen
from srgp_pymc.data.tables.options import refusal
from srgp_pymc.data.tables.table import Column, Table, some
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note, Remedy

_SUMMARY = re.compile(
    r"\b(averages?|avg|ave|(geo)?means?|median|(sub)?totals?|sum|min(imum)?|max(imum)?|sd|st?d ?dev"
    r"|stdev|cv|count|contrast|percentile|moyenne|promedio|mittel(wert)?|summe)\b",
    re.IGNORECASE,
)
_PROSE = re.compile(r"[^\W\d]{2}[:,]? [^\W\d]{2}")
_PERIOD = re.compile(r"\d{4} ?(-|to) ?\d{2,4}|\d{4}s")


def block_labels(table: Table, column: Column) -> list[str]:
    """A column's labels, copied down if each is written only at the top of its block."""
    labels = table.labels(column)
    written = [label for label in labels if label]
    if labels and labels[0] and len(set(written)) == len(written) <= len(labels) / 2:
        for i in range(1, len(labels)):
            labels[i] = labels[i] or labels[i - 1]
    return labels


def data_rows(table: Table, chosen: Chosen, notes: list[str]) -> tuple[Table, list[str]]:
    """The rows of data, and a description of each summary row passed over.

    A row with numbers but no year is refused if it lies among the data, since it may be a
    typing slip, and left out with a note if it lies above or below them.
    """
    whole = first_table(table, chosen.year, chosen.series, notes)
    table = _without_footnotes(whole, chosen)
    series = [table.values(column) for column in chosen.series]
    dates = table.values(chosen.year) if chosen.year else None
    firsts = [next(filter(None, map(cells.label, table.grid.rows[r])), "") for r in table.rows]
    repeats = Counter(firsts)
    keep: list[int] = []
    summaries, undated, aside = [], [], list(whole.rows[len(table.rows) :])
    for i, first in enumerate(firsts):
        dated = dates is not None and cells.year_of(dates[i]) is not None
        rare_summary = repeats[first] < 5 and _SUMMARY.match(first)
        if dated and not (rare_summary and len(first) < 12):
            keep.append(i)
        elif not any(re.search(r"\d", cells.label(values[i])) for values in series):
            blank = dates is None and all(cells.is_missing(values[i]) for values in series)
            if blank and (cells.is_number(first) or cells.is_missing(first)):
                keep.append(i)
            else:
                aside.append(table.rows[i])
        elif rare_summary or (dates is not None and _is_summary(table, i, dates[i])):
            summaries.append(f"{table.place(i)} ({first[:30]})")
        elif dates is None:
            keep.append(i)
        elif any(cells.is_number(values[i]) for values in series):
            undated.append(i)

    if dates is None and len(keep) > 5 and all(_ends_in_total(v, keep) for v in series):
        last = table.rows[keep.pop()]
        fact = f"Left out {places(table.grid, [last])}, which is the sum of the rows above it."
        notes.append(Note("unread_rows", fact, rows=[table.grid.lines[last]]))
    for i in undated:
        if dates is not None and (not keep or keep[0] < i < keep[-1]):
            raise refusal(
                "not_a_year",
                f"{table.place(i)} has {cells.label(dates[i])[:40]!r} under {chosen.year}, which "
                "is not a year.",
                Remedy("Correct it or remove the row, or set {}.", "year"),
            )
    unread = [table.rows[i] for i in undated]
    for row in filter(lambda row: holds_data(table.grid.rows[row]), sorted(aside)):
        first = next(filter(None, map(cells.label, table.grid.rows[row])))
        if _SUMMARY.search(first):
            summaries.append(f"{places(table.grid, [row])} ({first[:30]})")
        elif not names.heading_rank(first, "year"):  # A header may have ages for its headings.
            unread.append(row)
    if unread:
        fact = f"Left out numbers that have no year: {places(table.grid, unread)}."
        notes.append(Note("unread_rows", fact, rows=[table.grid.lines[row] for row in unread]))
    if not keep:
        raise SrgpError(f"There are no rows of numbers under {chosen.spawners}.")
    return table.take(keep), summaries


def _without_footnotes(table: Table, chosen: Chosen) -> Table:
    """The rows above the closing ones that hold prose, or nothing, in place of numbers."""
    end = len(table.rows)
    while end:
        row = table.take([end - 1])
        texts = [row.labels(column)[0] for column in chosen.series]
        prose = any(_PROSE.search(cells.label(cell)) for cell in table.grid.rows[row.rows[0]])
        numbers = sum(bool(cells.readings(cells.plain(text))[0]) for text in texts)
        dated = chosen.year is None or cells.year_of(row.values(chosen.year)[0]) is not None
        if numbers > (prose and not dated) or (not prose and re.search(r"\d", "".join(texts))):
            break
        end -= 1
    return table.take(range(end)) if end else table


def _is_summary(table: Table, position: int, date: Any) -> bool:
    texts = [cells.plain(cell) for cell in table.grid.rows[table.rows[position]]]
    return bool(_PERIOD.match(cells.plain(date))) or any(map(_SUMMARY.search, texts))


def _ends_in_total(values: list[Any], keep: list[int]) -> bool:
    numbers = [cells.readings(cells.plain(values[i]))[0].get(".", 0.0) for i in keep]
    return numbers[-1] > 0 and bool(np.isclose(sum(numbers[:-1]), numbers[-1], rtol=1e-9))


def read_years(table: Table, column: Column) -> list[int]:
    """The years of rows that `data_rows` kept."""
    years = [cells.year_of(cell) or 0 for cell in table.values(column)]
    if max(years) < 100 and any(b - a > 40 for a, b in pairwise(sorted(years))) and max(years) > 89:
        raise SrgpError(
            f"The years under {column} have two digits and cross a century. Write all four."
        )
    odd = [i for i, year in enumerate(years) if not 1800 <= year <= 2200]
    usual = set(years).difference(years[i] for i in odd)
    # A long simulated series may run through these years and beyond; a slip stands apart.
    if 0 < len(odd) < len(years) / 2 and not {1799, 2201} & set(years):
        raise SrgpError(
            f"{table.place(odd[0])} has the year {years[odd[0]]}, among years from {min(usual)} "
            f"to {max(usual)}. Correct it or remove the row."
        )
    return years


def check_widths(table: Table, wanted: Sequence[Column], notes: list[str]) -> None:
    """Catch the rows of a text file whose cells may have slipped into other columns."""
    if table.grid.separator is None or table.grid.place != "line":
        return
    width, rows = table.header_width, [table.grid.rows[row] for row in table.rows]
    usual = Counter(map(len, rows)).most_common(1)[0][0]
    last = max(column.index for column in wanted)
    odd = []
    for i, row in enumerate(rows):
        if any(map(cells.is_number, row[width:])):
            raise SrgpError(
                f"{table.place(i)} has {len(row)} cells under {width} headings, so its numbers "
                "may be in the wrong columns. Put quotes around any cell that holds the "
                "separator, such as 1,234, and give every column a heading."
            )
        short = table.grid.separator == " " and last < len(row) < width
        if short or len(row) > max(width, usual) or any(map(cells.label, row[width:])):
            odd.append(table.place(i))
    if odd:
        fact = (
            f"These rows do not have one cell for each of the {width} headings, and were read "
            f"from the left: {some(odd, most=5)}. Check that no number has changed column."
        )
        notes.append(Note("ragged_rows", fact))
