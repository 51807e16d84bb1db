"""A report's table as the text that the page and Word show."""

from dataclasses import dataclass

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


def grid_of(table: Table, report: Report) -> Grid:
    """The table, with models and reference points as this report names them."""
    headings, rows, numeric = cells(table.frame, "page")
    named = plain(headings, rows, report.models, report.points or POINTS)
    return Grid(table.caption, table.preface, table.folded, *named, numeric)
