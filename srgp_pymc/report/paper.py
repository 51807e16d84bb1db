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
_PROSE_LETTER, _TABLE_LETTER, _HEADING_LETTER = 0.47, 0.54, 0.62  # Arial's widths, over its size
_CELL_MARGINS, _ROW_MARGINS = 10, 3.5
_HEADING, _PARAGRAPH_GAP, _CAPTION_GAP = 36, 6, 14
_SHORT_ENTRY = 14  # letters, such as a model's name, that are not broken over lines


@dataclass(frozen=True)
class Setting:
    """How a table is set: its size of type, and its columns' widths."""

    size: int
    widths: list[float]


def setting_of(grid: Grid) -> Setting:
    """The largest type at which few entries wrap, with the room shared among those that do."""
    for size in _TABLE_SIZES:
        least, most = _column_widths(grid, size)
        if (least + np.minimum(most - least, 0.1 * WIDTH)).sum() <= WIDTH:
            break
    if least.sum() >= WIDTH:
        return Setting(size, (least * WIDTH / least.sum()).tolist())
    headings = np.array([len(text) for text in grid.headings])
    unwrapped = np.maximum(most, size * _HEADING_LETTER * headings + _CELL_MARGINS)
    return Setting(size, _shared(_shared(least, most), unwrapped).tolist())


def _column_widths(grid: Grid, size: int) -> tuple[np.ndarray, np.ndarray]:
    """Each column's width if every long entry wraps, and if only its heading does."""
    least, most = [], []
    for heading, entries in zip(grid.headings, grid.columns, strict=True):
        longest = max(map(len, entries))
        unbroken = max(min(longest, _SHORT_ENTRY), *map(_longest_word, entries))
        floor = max(_HEADING_LETTER * _longest_word(heading), _TABLE_LETTER * unbroken)
        least.append(floor)
        most.append(max(floor, _TABLE_LETTER * longest, _HEADING_LETTER * len(heading) / 2))
    return size * np.array(least) + _CELL_MARGINS, size * np.array(most) + _CELL_MARGINS


def _longest_word(text: str) -> int:
    return max(map(len, text.split()), default=1)


def _shared(least: np.ndarray, most: np.ndarray) -> np.ndarray:
    """Widths from `least` up to `most`: each gets what it lacks, or an equal part of the room."""
    widths = least.copy()
    for done, column in enumerate(np.argsort(most - least)):
        equal_part = (WIDTH - widths.sum()) / (len(widths) - done)
        widths[column] += min(most[column] - least[column], equal_part)
    return widths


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
        *(piece for grid in grids for piece in _table(grid)),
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


def _lines(text: str, size: float, width: float = WIDTH, letter: float = _PROSE_LETTER) -> int:
    return sum(math.ceil(len(line) * letter * size / width - 1e-6) for line in text.split("\n"))


def _paragraph(text: str) -> list[float]:
    return [*[_LEADING * _BODY] * _lines(text, _BODY), _PARAGRAPH_GAP]


def _caption(text: str) -> float:
    return _LEADING * _CAPTION * _lines(f"Figure 10. {text}", _CAPTION) + _CAPTION_GAP


def _table(grid: Grid) -> list[float]:
    setting = setting_of(grid)

    def height(row: list[str]) -> float:
        entries = zip(row, setting.widths, strict=True)
        lines = (_lines(t, setting.size, w - _CELL_MARGINS, _TABLE_LETTER) for t, w in entries)
        return _LEADING * setting.size * max(1, *lines) + _ROW_MARGINS

    top = _caption(f"{grid.caption}\n{grid.preface}") + height(grid.headings) + _PARAGRAPH_GAP
    rows = [height(row) for row in grid.rows]
    return [top + sum(rows)] if len(rows) <= SHORT_TABLE else [top, *rows]
