"""The room that things take on Word's page, in points. The printed HTML is set closer than this.

The sizes of type are those of templates/word-styles.xml.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from srgp_pymc.report.document import Figure
from srgp_pymc.report.grid import Grid

A4 = (595.3, 841.9)
WIDTH, HEIGHT = 468, 700  # of the text, which is as wide as on US Letter with margins of an inch
SHORT_TABLE = 16
"""A table of no more rows than this is kept on one page."""

_FIGURE_SCALE = 0.75 * 72
_BODY, _CAPTION, _TABLE_SIZES = 10, 9, (9, 8, 7)
_LEADING = 1.15
_NARROW, _WIDE, _BOLD = " .,:;/()'fijlt", "%mw", 1.08
_CELL_MARGINS, _ROW_MARGINS, _SLACK, _ROOM_TO_WRAP = 9, 3.5, 4, 45
_HEADING, _PARAGRAPH_GAP, _CAPTION_GAP = 36, 6, 15
_WIDEST_WORD = 20  # ems. A longer one, such as a file's path, is broken.
_SHORT_ENTRY = 14  # letters, such as a model's name, that are not broken over lines


@dataclass(frozen=True)
class Setting:
    """How a table is set: its size of type, and its columns' widths."""

    size: int
    widths: list[float]


def parts_of(grid: Grid) -> list[Grid]:
    """The table; or, if it is too wide for the page, parts that each repeat its first column."""
    least = _widths(grid, min(_TABLE_SIZES))[0]
    for count in range(1, len(least)):
        parts = [[0, *own] for own in np.array_split(range(1, len(least)), count)]
        if all(least[columns].sum() <= WIDTH for columns in parts):
            return [grid.only(columns) for columns in parts]
    return [grid]


def setting_of(grid: Grid) -> Setting:
    """The largest type at which few entries wrap, with the room shared among those that do."""
    for size in _TABLE_SIZES:
        least, entries_whole, all_whole = _widths(grid, size)
        if np.minimum(entries_whole, least + _ROOM_TO_WRAP).sum() <= WIDTH:
            break
    if least.sum() >= WIDTH:
        return Setting(size, (least * WIDTH / least.sum()).tolist())
    return Setting(size, _widened(_widened(least, entries_whole), all_whole).tolist())


def _widths(grid: Grid, size: int) -> np.ndarray:
    needs = [_needs(*own) for own in zip(grid.headings, grid.columns, strict=True)]
    return size * np.transpose(needs) + _CELL_MARGINS + _SLACK


def _needs(heading: str, entries: Sequence[str]) -> tuple[float, float, float]:
    """A column's width in ems: if all that may wrap does, if only its heading, and if nothing."""
    unbroken = {part for e in entries for part in (e.split() if len(e) > _SHORT_ENTRY else [e])}
    words = [0, *map(_ems, unbroken), *(_BOLD * _ems(word) for word in heading.split())]
    least = min(max(words), _WIDEST_WORD)
    entries_whole = max(least, *map(_ems, entries))
    return least, entries_whole, max(entries_whole, _BOLD * _ems(heading))


def _widened(widths: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Each column gets the same share of what it lacks: as much as the page has room for."""
    lack, room = wanted - widths, WIDTH - widths.sum()
    return wanted if lack.sum() <= room + 1e-6 else widths + lack * room / lack.sum()


def _ems(text: str) -> float:
    """About the text's width in Arial, over its size."""
    return sum(0.29 if c in _NARROW else 0.8 if c.isupper() or c in _WIDE else 0.56 for c in text)


def size_of(figure: Figure) -> tuple[float, float]:
    """The figure's width and height, which leave room on a page for its caption."""
    width, height = figure.size
    scale = min(_FIGURE_SCALE, WIDTH / width, 0.85 * HEIGHT / height)
    return scale * width, scale * height


def blocks(
    paragraphs: Sequence[str], figures: Sequence[Figure] = (), grids: Sequence[Grid] = ()
) -> Iterator[float]:
    """The heights of the pieces of a section that no page break may cut."""
    pieces = [
        *(line for text in paragraphs for line in _paragraph(text)),
        *(size_of(figure)[1] + _caption(figure.caption) for figure in figures),
        *(piece for grid in grids for part in parts_of(grid) for piece in _table(part)),
    ]
    yield _HEADING + sum(pieces[:1])
    yield from pieces[1:]


def pages(heights: Iterable[float]) -> float:
    """The pages that these blocks fill."""
    full, used = 0, 0.0
    for height in heights:
        if used + height > HEIGHT:
            full, used = full + 1, 0.0
        used += height
    return full + used / HEIGHT


def _lines(text: str, size: float, width: float = WIDTH) -> int:
    return sum(math.ceil(size * _ems(line) / width) for line in text.split("\n"))


def _paragraph(text: str) -> list[float]:
    return [*[_LEADING * _BODY] * _lines(text, _BODY), _PARAGRAPH_GAP]


def _caption(text: str) -> float:
    return _LEADING * _CAPTION * _lines(f"Figure 10. {text}", _CAPTION) + _CAPTION_GAP


def _table(grid: Grid) -> list[float]:
    setting = setting_of(grid)

    def height(row: list[str]) -> float:
        entries = zip(row, setting.widths, strict=True)
        lines = (_lines(t, setting.size, w - _CELL_MARGINS) for t, w in entries)
        return _LEADING * setting.size * max(1, *lines) + _ROW_MARGINS

    top = _caption(f"{grid.caption}\n{grid.preface}") + height(grid.headings) + _PARAGRAPH_GAP
    rows = [height(row) for row in grid.rows]
    return [top + sum(rows)] if len(rows) <= SHORT_TABLE else [top, *rows]
