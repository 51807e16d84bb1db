"""A report's table as the text that the page and Word show."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from srgp_pymc.report.document import Report, Table
from srgp_pymc.report.names import POINTS, plain
from srgp_pymc.report.text import cells


@dataclass(frozen=True)
class Grid:
    """A `Table` in words. `numeric` says which of its columns hold numbers."""

    caption: str
    preface: str
    folded: bool
    headings: list[str]
    rows: list[list[str]]
    numeric: list[bool]

    @property
    def columns(self) -> list[tuple[str, ...]]:
        return list(zip(*self.rows, strict=True))

    def only(self, columns: Sequence[int]) -> "Grid":
        """The table with just these columns."""
        return replace(
            self,
            headings=[self.headings[i] for i in columns],
            rows=[[row[i] for i in columns] for row in self.rows],
            numeric=[self.numeric[i] for i in columns],
        )


def grid_of(table: Table, report: Report) -> Grid:
    """The table, with models and reference points as this report names them."""
    headings, rows, numeric = cells(table.frame, "page")
    named = plain(headings, rows, report.models, report.points or POINTS)
    return Grid(table.caption, table.preface, table.folded, *named, numeric)
