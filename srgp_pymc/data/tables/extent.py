"""Measure a workbook before calamine opens it, since that holds each sheet's whole rectangle."""

import io
import re
import zipfile
from typing import IO
from xml.parsers import expat

from srgp_pymc.data import limits

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,7})(\d{1,10})"[^>]*(?<!/)>')

# An xls record of a number, a packed number, a text or an error, then its row, column and format.
_XLS_CELL = rb"(?:\x03\x02\x0e|\x7e\x02\x0a|\xfd\x00\x0a|\x05\x02\x08)\x00"
_BEYOND_COLUMN_256 = re.compile(_XLS_CELL + rb"...[^\x00].[\x00-\x0f]", re.DOTALL)


def check_extent(name: str, content: bytes) -> None:
    """Refuse a workbook that is too large unpacked, or has a cell too far from the rest."""
    if not content.startswith(b"PK"):
        if _BEYOND_COLUMN_256.search(content):
            raise ValueError("a cell lies beyond the last column that xls allows")
        return
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        limits.check_size(name, sum(part.file_size for part in archive.infolist()), unpacked=True)
        for part in archive.namelist():
            if "worksheets/" in part and part.endswith(".xml"):
                _check_xlsx(name, archive.read(part))
            elif part.casefold() == "content.xml":
                with archive.open(part) as stream:
                    _OpenDocument(name).check(stream)


def _check_xlsx(name: str, sheet: bytes) -> None:
    height, columns = 0, set()
    for cell in _FILLED_CELL.finditer(sheet):
        height = max(height, int(cell[2]))
        columns.add(cell[1])
    width = max(map(_column_number, columns), default=0)
    limits.check_shape(name, height, height * width)


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


class _OpenDocument:
    """Follows an ods file, where one element may stand for any number of rows, cells or spaces.

    Empty ones cost nothing until a filled cell follows them. All sheets are opened at once.
    """

    def __init__(self, name: str) -> None:
        self.name = name
        self.earlier_cells = self.row = self.column = self.height = self.width = 0
        self.rows = self.copies = 1
        self.characters = 0

    def check(self, stream: IO[bytes]) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        parser.CharacterDataHandler = lambda text: self._text(len(text.strip()))
        parser.ParseFile(stream)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.earlier_cells += self.height * self.width
            self.row = self.height = self.width = 0
        elif tag == "table:table-row":
            self.rows = abs(int(attributes.get("table:number-rows-repeated", 1)))
            self.row, self.column = self.row + self.rows, 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            columns = abs(int(attributes.get("table:number-columns-repeated", 1)))
            self.column, self.copies = self.column + columns, self.rows * columns
            if filled := [v for k, v in attributes.items() if "value" in k or "formula" in k]:
                self.height, self.width = self.row, max(self.width, self.column)
                cells = self.earlier_cells + self.height * self.width
                limits.check_shape(self.name, self.height, cells)
                self._text(max(map(len, filled)))
        elif tag == "text:s":
            self._text(abs(int(attributes.get("text:c", 1))))

    def _text(self, length: int) -> None:
        self.characters += length * self.copies
        limits.check_size(self.name, self.characters, unpacked=True)
