"""The sheets of an xlsx, xls, xlsb or ods workbook, read by calamine."""

import io

from srgp_pymc.data import limits
from srgp_pymc.data.tables.extent import check_extent
from srgp_pymc.data.tables.options import refusal
from srgp_pymc.data.tables.table import Grid, some
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Remedy

EVERY_SHEET = "*"


def workbook_grids(name: str, content: bytes, sheet: str | int | None) -> list[Grid]:
    """The sheet asked for, or else every visible one. Formulas give their saved values."""
    import python_calamine as calamine

    try:
        check_extent(name, content)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [s for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
        if sheet is None or sheet == EVERY_SHEET:
            titles = [s.name for s in sheets if s.visible == calamine.SheetVisibleEnum.Visible]
        else:
            titles = [pick_sheet(name, [s.name for s in sheets], sheet)]
        grids, cells = [], 0
        for title in titles:
            page = book.get_sheet_by_name(title)
            if page.end is not None:
                cells += (page.end[0] + 1) * (page.end[1] + 1)
                limits.check_shape(name, page.end[0] + 1, cells)
                rows = page.to_python(skip_empty_area=False)
                lines = range(1, len(rows) + 1)
                grids.append(
                    Grid(f"{name}, sheet {title!r}", rows, lines, sheet=title, saved_values=True)
                )
    except (SrgpError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine's Rust is not an Exception
        raise SrgpError(
            f"{name} cannot be opened as a workbook ({error}). It may be damaged, protected by "
            "a password or of another kind: save the table again as xlsx or CSV."
        ) from None
    if not grids:
        where = "" if sheet is None else f" on sheet {sheet!r}"
        raise SrgpError(f"{name} is empty{where}.")
    return grids


def pick_sheet(name: str, titles: list[str], sheet: str | int) -> str:
    """The title that `sheet` names, in any case or by position."""
    if isinstance(sheet, str):
        for title in titles:
            if title.strip().casefold() == sheet.strip().casefold():
                return title
    elif sheet < len(titles):
        return titles[int(sheet)]
    mend = Remedy(f"Set {{}} to one of {some(map(repr, titles), most=30)}.", "sheet")
    raise refusal("no_sheet", f"{name} has no sheet {sheet!r}.", mend, sheets=titles)
