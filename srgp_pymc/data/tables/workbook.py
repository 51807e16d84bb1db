"""The sheets of an xlsx, xls, xlsb or ods workbook, read by calamine."""

import io
import re
import zipfile
import zlib

from srgp_pymc.data import limits
from srgp_pymc.data.tables.options import option
from srgp_pymc.data.tables.table import Grid, some
from srgp_pymc.errors import SrgpError

EVERY_SHEET = "*"
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)>')


def workbook_grids(name: str, content: bytes, sheet: str | int | None) -> list[Grid]:
    """The sheet asked for, or else every visible one. Formulas give their saved values."""
    import python_calamine as calamine

    try:
        if content.startswith(b"PK"):
            _check_archive(name, content)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [s for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
        if sheet is None or sheet == EVERY_SHEET:
            titles = [s.name for s in sheets if s.visible == calamine.SheetVisibleEnum.Visible]
        else:
            titles = [_pick(name, [s.name for s in sheets], sheet)]
        grids, cells = [], 0
        for title in titles:
            page = book.get_sheet_by_name(title)
            if page.end is not None:
                cells += (page.end[0] + 1) * (page.end[1] + 1)
                limits.check_shape(name, page.end[0] + 1, cells)
                rows = page.to_python(skip_empty_area=False)
                lines = range(1, len(rows) + 1)
                grids.append(Grid(f"{name}, sheet {title!r}", rows, lines, sheet=title))
    except (calamine.CalamineError, zipfile.BadZipFile, zlib.error, RuntimeError) as error:
        raise SrgpError(
            f"{name} cannot be opened as a workbook ({error}). It may be damaged, protected by "
            "a password or of another kind: save the table again as xlsx or CSV."
        ) from None
    if not grids:
        raise SrgpError(f"{name} is empty{f' on sheet {sheet!r}' * (sheet is not None)}.")
    return grids


def _pick(name: str, titles: list[str], sheet: str | int) -> str:
    if isinstance(sheet, str):
        for title in titles:
            if title.strip().casefold() == sheet.strip().casefold():
                return title
    elif sheet < len(titles):
        return titles[int(sheet)]
    raise SrgpError(
        f"{name} has no sheet {sheet!r}. Set {option('sheet')} to one of "
        f"{some(map(repr, titles), most=30)}."
    )


def _check_archive(name: str, content: bytes) -> None:
    """Refuse before calamine unpacks, since it holds a sheet's whole rectangle in memory."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        limits.check_size(name, sum(part.file_size for part in archive.infolist()), unpacked=True)
        for part in archive.namelist():
            if "worksheets/" in part and part.endswith(".xml"):
                height, columns = 0, set()
                for cell in _FILLED_CELL.finditer(archive.read(part)):
                    height = max(height, int(cell[2]))
                    columns.add(cell[1])
                width = max(map(_column_number, columns), default=0)
                limits.check_shape(name, height, height * width)


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))
