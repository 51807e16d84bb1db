"""A grid of cells as a file holds it, and the table found in it."""

import difflib
import itertools
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from srgp_pymc.data import limits
from srgp_pymc.data.tables import cells


@dataclass(frozen=True)
class Grid:
    """Rows of cells, perhaps ragged, each with its line or row number in the file."""

    origin: str
    rows: Sequence[Sequence[Any]]
    lines: Sequence[int]
    place: str = "row"
    separator: str | None = None
    guessed_encoding: str | None = None
    sheet: str | None = None
    saved_values: bool = False
    """Whether cells may be formulas, which have a value only once a spreadsheet has saved one."""
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Column:
    """A column's whole heading, and the shorter forms of a heading that has several rows."""

    index: int
    heading: str
    aliases: tuple[str, ...]
    repeated: bool = False

    @property
    def letter(self) -> str:
        """The position as a spreadsheet shows it, after "@": @A, @B, ..., @AA."""
        letters, number = "", self.index + 1
        while number:
            number, digit = divmod(number - 1, 26)
            letters = chr(ord("A") + digit) + letters
        return f"@{letters}"

    @property
    def name(self) -> str:
        """A name that picks this column and no other."""
        if not self.heading:
            return self.letter
        return f"{self.heading} {self.letter}" if self.repeated else self.heading

    def __str__(self) -> str:
        return repr(self.name)


class Origin(NamedTuple):
    """Where a joined column is from, and each joined row's position there."""

    table: "Table"
    column: Column
    positions: Mapping[int, int]


@dataclass(frozen=True)
class Table:
    """Columns, and the numbers of the grid's rows that are being read."""

    grid: Grid
    columns: Sequence[Column]
    rows: Sequence[int]
    header_width: int
    found: dict[Any, Any] = field(default_factory=dict, compare=False)
    """Facts about the whole file, worked out once and shared by every subset of its rows."""
    first_row: int = 0
    """The grid's row at which the numbers under the header begin."""
    lost: tuple[str, ...] = ()
    """The file's columns of numbers that have no place in a table that was rebuilt."""
    other_sheets: tuple[str, ...] = ()
    """The sheets with numbers that were passed over for this one."""
    origins: Mapping[Column, Origin] = field(default_factory=dict, compare=False)
    """In a joined table, for each column. Its numbers are read by its own file's conventions."""

    def values(self, column: Column) -> list[Any]:
        rows, index = self.grid.rows, column.index
        return [rows[row][index] if index < len(rows[row]) else "" for row in self.rows]

    def labels(self, column: Column) -> list[str]:
        return [cells.label(cell) for cell in self.values(column)]

    def take(self, positions: Iterable[int]) -> "Table":
        return replace(self, rows=[self.rows[position] for position in positions])

    def rebuilt(
        self,
        columns: Iterable[Column | str],
        rows: Sequence[Any],
        positions: Iterable[int],
        spent: Iterable[Column] = (),
    ) -> "Table":
        """A table of new rows, each placed at one of these. A new column is just a heading.

        Old columns keep their letters, so that "@C" still means what it does in the file. The
        `spent` columns went into the new ones.
        """
        fresh = itertools.count(max(column.index for column in self.columns) + 1)
        headed = [Column(next(fresh), c, (c,)) if isinstance(c, str) else c for c in columns]
        width = next(fresh)
        limits.check_shape(self.grid.origin, len(rows), len(rows) * width)
        placed = ({c.index: cell for c, cell in zip(headed, row, strict=True)} for row in rows)
        spaced = [[row.get(j, "") for j in range(width)] for row in placed]
        lines = [self.grid.lines[self.rows[position]] for position in positions]
        kept = {*headed, *spent}
        lost = [c.name for c in self.columns if c not in kept and self.holds_numbers(c)]
        grid = replace(self.grid, rows=spaced, lines=lines)
        return Table(
            grid,
            headed,
            range(len(rows)),
            width,
            lost=(*self.lost, *lost),
            other_sheets=self.other_sheets,
        )

    def place(self, position: int) -> str:
        """Where a row is, as the user's editor counts: "line 12"."""
        return f"{self.grid.place} {self.grid.lines[self.rows[position]]}"

    def in_percent(self, column: Column) -> bool:
        """Whether a column's heading or its cells say so."""
        texts = " ".join([column.heading, *self.labels(column)])
        return re.search("%|percent|pct", texts, re.IGNORECASE) is not None

    def holds_numbers(self, column: Column, *, percentages: bool = False) -> bool:
        """Whether most of the column's first values are numbers."""
        sample = []
        for cell in self.values(column):
            if not (cell is None or (isinstance(cell, str) and not cell) or cells.is_missing(cell)):
                percent = percentages and isinstance(cell, str)
                sample.append(cells.is_number(cell.rstrip("% ") if percent else cell))
                if len(sample) == 50:
                    break
        return 2 * sum(sample) > len(sample)


def some(items: Iterable[object], *, near: str | None = None, most: int = 12) -> str:
    """A list for a message, cut short if long, with those most like `near` first."""
    texts = list(dict.fromkeys(str(item) for item in items))
    if near is not None and len(texts) > most:
        texts = list(dict.fromkeys(difflib.get_close_matches(near, texts, 5, 0.4) + texts))
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(text if len(text) < 70 else text[:66] + "..." for text in texts[:most]) + rest
