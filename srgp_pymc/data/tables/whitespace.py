"""Split text whose columns are set apart by white space.

Where the columns line up, position decides which column a word is in. Blank cells then keep
their place, and headings and names may hold spaces.
"""

import bisect
import re

from srgp_pymc.data.tables import cells

_WORD = re.compile(r'"[^"]*"|\S+')
_PHRASE = re.compile(r"\S+(?: \S+)*")

Span = tuple[int, int]


def words(line: str) -> list[str]:
    """The words of a line, with a quoted phrase as one."""
    return [word.strip('"') for word in _WORD.findall(line)]


def split_whitespace(lines: list[str]) -> list[list[str]]:
    """The cells of each line."""
    lines = [line.expandtabs() for line in lines]
    rows = [words(line) for line in lines]
    numbers = [sum(map(cells.is_number, row)) for row in rows]
    data = [i for i, row in enumerate(rows) if numbers[i] >= max(2, len(row) / 2)]
    if 2 * sum("  " in lines[i].strip() for i in data) <= len(data):
        return rows
    # A title or summary line must not set the columns, so the dated rows do if there are any.
    dated = [i for i in data if any(map(cells.is_calendar_year, rows[i]))]
    data = dated if 2 * len(dated) > len(data) else data
    columns = _columns([lines[i] for i in data])
    placed = {i: _place(lines[i], columns) for i in data}
    if any(sum(map(cells.is_number, cell)) > 1 for row in placed.values() for cell in row):
        return rows
    for i, line in enumerate(lines):
        phrases = list(_PHRASE.finditer(line))
        if i not in placed and len(phrases) == len(columns):
            rows[i] = [phrase[0].strip('"') for phrase in phrases]
        elif i in placed or len(rows[i]) != len(columns) or _line_up(phrases, columns):
            rows[i] = [" ".join(cell) for cell in placed.get(i) or _place(line, columns)]
    return rows


def _columns(lines: list[str]) -> list[Span]:
    """The runs of character positions that some line fills."""
    merged: list[Span] = []
    for start, end in sorted({word.span() for line in lines for word in _WORD.finditer(line)}):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
        else:
            merged.append((start, end))
    return merged


def _line_up(phrases: list[re.Match[str]], columns: list[Span]) -> bool:
    """Whether each phrase stands over just one column."""
    return all(sum(p.start() < b and a < p.end() for a, b in columns) == 1 for p in phrases)


def _place(line: str, columns: list[Span]) -> list[list[str]]:
    """The words that each column holds: those it overlaps most, or lies nearest."""
    row: list[list[str]] = [[] for _ in columns]
    for word in _WORD.finditer(line):
        start, end = word.span()
        after = bisect.bisect(columns, (start, end))
        near = range(max(after - 1, 0), min(after + 2, len(columns)))
        best = max(near, key=lambda j: min(end, columns[j][1]) - max(start, columns[j][0]))
        row[best].append(word[0].strip('"'))
    return row
