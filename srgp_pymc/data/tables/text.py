"""Split a text file into cells, finding its separator."""

import csv
import re
from collections.abc import Iterator, Sequence

from srgp_pymc.data import limits
from srgp_pymc.data.tables import cells
from srgp_pymc.data.tables.encodings import decode
from srgp_pymc.data.tables.options import Options, refusal
from srgp_pymc.data.tables.sso import synthesis_grid
from srgp_pymc.data.tables.table import Grid, some
from srgp_pymc.data.tables.whitespace import split_whitespace, words
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note, Remedy

_SEPARATORS = "\t;|, "
_COMMENT = re.compile(r"\s*#+(?!N/A|DIV/|VALUE!|REF!|NUM!|NAME\?)", re.IGNORECASE)
_GLUED_NUMBERS = re.compile(r"[-\d.]+([\s;|,]+[-\d.]+)+")


def text_grid(name: str, content: bytes, options: Options) -> Grid:
    """The cells of a delimited or whitespace-separated file."""
    text, guess = decode(name, content, options.encoding)
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if report := synthesis_grid(name, text, options):
        return report
    limits.check_shape(name, text.count("\n"), 0)
    lines = text.split("\n")

    separator = options.separator
    if hint := re.fullmatch(r'"?sep=(.)"?[\s,;]*', lines[0], re.IGNORECASE):
        separator, lines[0] = separator or hint[1], ""
    separator = separator or _find_separator(lines)
    fields = sum(len(line.split()) for line in lines) if separator == " " else text.count(separator)
    limits.check_shape(name, 0, fields)

    silenced = _strip_comments(lines, separator)
    notes: tuple[str, ...] = ()
    if silenced:
        which = some(1 + number for number in silenced)
        notes = (Note("unread_rows", f"Left out the lines of numbers that start with #: {which}."),)
    if separator == " ":
        rows, numbers = split_whitespace(lines), list(range(len(lines)))
    else:
        records = list(_records(name, lines, separator))
        rows, numbers = [row for _, row in records], [number for number, _ in records]
    return Grid(name, rows, [1 + n for n in numbers], "line", separator, guess, notes=notes)


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return words(line)
    return next(csv.reader([line[:100_000]], delimiter=separator, skipinitialspace=True), [])


def _is_data(row: Sequence[str]) -> bool:
    """Whether a split line has two numbers, and no cell that another separator would split."""
    numbers = 0
    for cell in row[:200]:
        if cells.is_number(cell):
            numbers += 1
        elif _GLUED_NUMBERS.fullmatch(cell.strip()):
            numbers -= 200
    return numbers >= 2


def _find_separator(lines: list[str]) -> str:
    """The first separator that gives about as many rows of numbers as any other does."""
    filled = [line for line in lines if re.search(r"\d", line)]
    sample = filled[:: max(1, len(filled) // 60)]
    score = {s: sum(_is_data(_split(line, s)) for line in sample) for s in _SEPARATORS}
    if best := max(score.values()):
        return next(s for s in _SEPARATORS if 2 * score[s] >= best)
    return max("\t;|,", key=lambda s: sum(s in line for line in lines[:200]))


def _strip_comments(lines: list[str], separator: str) -> list[int]:
    """Blank the rows that # comments out, and return them. Other comments may be the header."""
    silenced = []
    for number, line in enumerate(lines):
        if comment := _COMMENT.match(line):
            rest = " " * comment.end() + line[comment.end() :]
            row = _split(rest, separator)
            if 2 * sum(map(cells.is_number, row)) >= len(list(filter(None, row))) and _is_data(row):
                silenced.append(number)
                rest = ""
            lines[number] = rest.replace('"', "") if rest.count('"') % 2 else rest
    return silenced


def _records(name: str, lines: list[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each record with the index of its first line. A quoted cell may span lines."""
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True)
    start = 0
    try:
        for row in reader:
            if reader.line_num > start + 1:
                inner = (line for cell in row for line in cell.split("\n")[1:])
                if any(_is_data(line.split(separator)) for line in inner):
                    raise _unclosed(name, start + 1)
            yield start, row
            start = reader.line_num
    except csv.Error:
        raise _unclosed(name, start + 1) from None


def _unclosed(name: str, line: int) -> SrgpError:
    fact = f"{name}, line {line}: a quotation mark opens and swallows the rows below it."
    return refusal("unclosed_quote", fact, Remedy("Close or remove it, or check {}.", "separator"))
