"""A report's answers and tables as one workbook. Numbers are numbers, and text is only text."""

import io
import math
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from itertools import count
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

from srgp_pymc.notes import worded
from srgp_pymc.report.contents import COLUMNS, described
from srgp_pymc.report.document import Report
from srgp_pymc.report.text import file_stem, flat, xml_legal

_OWN_SHEETS = ("Contents", "Answers", "Caveats")
_RESERVED_SHEET = "History"
_LONGEST_NAME = 31
_NUMBER_WIDTH, _WIDEST = 12, 60  # in letters
_BOOLEAN, _NUMBER = (bool, np.bool_), (float, int, np.floating, np.integer)
_FORMATS: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14},
    "heading": {"bold": True, "bg_color": "#EEF5FA", "bottom": 1},
    "prose": {"text_wrap": True, "valign": "top"},
    "link": {"font_color": "#005A8E", "underline": 1, "valign": "top"},
    "large": {"num_format": "#,##0"},
    "middling": {"num_format": "0.000"},
    "tiny": {"num_format": "0.00E+00"},
}


def workbook_bytes(report: Report) -> bytes:
    """The .xlsx file: its contents, the answers, the caveats, and a sheet for each CSV file."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        formats = {name: book.add_format(own) for name, own in _FORMATS.items()}
        contents, answers, caveats = (_Sheet(book, name, formats) for name in _OWN_SHEETS)
        names = _sheet_names(report.tables)
        _list_contents(contents, report, names)
        rows = [(a.question, worded(a.text, "page"), a.trust, a.why) for a in report.answers]
        answers.prose(0, {"question": 18, "answer": 90, "trust": 10, "why": 50}, rows)
        caveats.prose(0, {"caveat": 120}, [[worded(text, "page")] for text in report.caveats])
        for sheet in (answers, caveats):
            sheet.cells.freeze_panes(1, 0)
        for name, frame in report.tables.items():
            _Sheet(book, names[name], formats).table(frame)
    return file.getvalue()


class _Sheet:
    """A worksheet that is never left to guess whether a text is a formula, a link or a number."""

    def __init__(self, book: Any, name: str, formats: dict[str, Any]) -> None:
        self.cells, self.formats = book.add_worksheet(name), formats
        self.cells.set_landscape()
        self.cells.fit_to_pages(1, 0)

    def text(self, row: int, column: int, text: str, style: str = "") -> None:
        # XlsxWriter takes a text between these tags for its own markup, and does not escape it.
        guard = " " if text.startswith("<r>") else ""
        self.cells.write_string(row, column, guard + xml_legal(text), self.formats.get(style))

    def prose(self, top: int, widths: dict[str, int], rows: Iterable[Sequence[str]]) -> None:
        """Rows of text that wraps, under the headings of `widths`."""
        for column, (heading, width) in enumerate(widths.items()):
            self.cells.set_column(column, column, width)
            self.text(top, column, heading, "heading")
        for row, texts in enumerate(rows, start=top + 1):
            for column, text in enumerate(texts):
                self.text(row, column, text, "prose")

    def table(self, frame: pd.DataFrame) -> None:
        """The table as its CSV file has it, with the headings and the index always in sight."""
        table = flat(frame)
        for column, (heading, series) in enumerate(table.items()):
            values = series.tolist()
            self.text(0, column, str(heading), "heading")
            for row, value in enumerate(values, start=1):
                self._entry(row, column, value)
            texts = (len(value) for value in values if isinstance(value, str))
            letters = max(len(str(heading)), max(texts, default=_NUMBER_WIDTH))
            self.cells.set_column(column, column, min(letters, _WIDEST) + 3)
        self.cells.freeze_panes(1, table.shape[1] - frame.shape[1])
        self.cells.repeat_rows(0)

    def _entry(self, row: int, column: int, value: Any) -> None:
        if isinstance(value, _BOOLEAN):
            self.cells.write_boolean(row, column, bool(value))
        elif isinstance(value, str):
            self.text(row, column, worded(value, "page"), "prose" if len(value) > _WIDEST else "")
        elif isinstance(value, _NUMBER) and math.isfinite(value):
            self.cells.write_number(row, column, value, self.formats.get(_magnitude(float(value))))
        elif pd.isna(value) is not True:
            self.text(row, column, str(value))


def _magnitude(value: float) -> str:
    """The format that shows a number to a few figures. A small whole one, like a year, has none."""
    size = abs(value)
    if size < 10_000 and value.is_integer():
        return ""
    if not 0.001 <= size < 1e11:
        return "tiny"
    return "large" if size >= 1000 else "middling"


def _sheet_names(tables: Iterable[str]) -> dict[str, str]:
    """A name that Excel allows for each table, and no two alike."""
    taken = {name.casefold() for name in (*_OWN_SHEETS, _RESERVED_SHEET)}
    names = {}
    for table in tables:
        endings = (f"-{i}" if i > 1 else "" for i in count(1))
        tries = (_cut(file_stem(table), _LONGEST_NAME - len(end)) + end for end in endings)
        names[table] = next(name for name in tries if name.casefold() not in taken)
        taken.add(names[table].casefold())
    return names


def _cut(text: str, length: int) -> str:
    """Excel counts in UTF-16, where a rare letter is two."""
    return text.encode("utf-16-le")[: 2 * length].decode("utf-16-le", errors="ignore")


def _list_contents(sheet: _Sheet, report: Report, names: dict[str, str]) -> None:
    sheet.text(0, 0, ": ".join(filter(None, [report.title, report.subtitle])), "title")
    listed = [
        ("Answers", "The answers, and how far to trust each."),
        ("Caveats", "Doubts about the data and the fits. Read these before using any number."),
        *((name, described(table)) for table, name in names.items()),
    ]
    used = {str(heading) for frame in report.tables.values() for heading in frame.columns}
    made = [("program", f"srgp-pymc {version('srgp-pymc')}")]
    if report.provenance:
        made.append(("command", report.provenance.command))
        inputs = report.provenance.inputs.items()
        made += [("input", f"{name}, SHA-256 {sha}" if sha else name) for name, sha in inputs]
    lists = {
        ("sheet", "holds"): listed,
        ("column", "means"): [(name, text) for name, text in COLUMNS.items() if name in used],
        ("model", "is"): list(report.models.items()),
        ("made with", ""): made,
    }
    top = first = 2
    for (left, right), rows in lists.items():
        if rows:
            sheet.prose(top, {left: _LONGEST_NAME, right: 110}, rows)
            top += len(rows) + 2
    for row, (name, _) in enumerate(listed, start=first + 1):
        sheet.cells.write_url(row, 0, f"internal:'{name}'!A1", sheet.formats["link"], name)
