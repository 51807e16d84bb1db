"""Join the cells of a header of several rows into one heading for each column."""

import itertools
from collections import Counter

from srgp_pymc.data.tables import names
from srgp_pymc.data.tables.table import Column


def make_columns(parts: list[list[str]], main: int | None) -> list[Column]:
    """Columns from each one's header cells, top down. `main` is the row with the names.

    A column's aliases are the runs of its cells that include its own name, so that an unknown
    title above it, or a unit below, does not hide that name.
    """
    parts = [list(column) for column in parts]
    own = [main if main is not None and c[main:] and c[main] else None for c in parts]
    if main is not None:
        for j in _spread_groups(parts, main):
            own[j] = max(row for row, cell in enumerate(parts[j]) if cell and row <= main + 1)
    headings = [" ".join(filter(None, column)) for column in parts]
    counts = Counter(heading.casefold() for heading in headings)
    columns = []
    for j, (column, heading, row) in enumerate(zip(parts, headings, own, strict=True)):
        runs = itertools.combinations(range(len(column) + 1), 2)
        aliases = {
            " ".join(filter(None, column[a:b])) for a, b in runs if row in (None, *range(a, b))
        }
        repeated = counts[heading.casefold()] > 1
        columns.append(Column(j, heading, tuple(sorted(aliases - {""})), repeated))
    return columns


def _spread_groups(parts: list[list[str]], main: int) -> set[int]:
    """Copy a merged cell across the columns under it, and return those named below `main`.

    "Escapement" over "Males" and "Total" is written only above the first, and names neither.
    """
    below: set[int] = set()
    for j in range(1, len(parts)):
        left, column = parts[j - 1], parts[j]
        if min(len(left), len(column)) <= main:
            continue
        if column[main + 1 :] and left[main] and not column[main]:
            # Ages that follow a column of something else start a block of their own.
            ages = [bool(names.age_label(cell)) for cell in (left[main + 1], column[main + 1])]
            if left[main + 1] and column[main + 1] and ages != [False, True]:
                column[main] = left[main]
                below |= {j - 1, j}
        elif main and names.key(" ".join(column)) == "total":
            above = (other[main - 1] for other in reversed(parts[:j]) if other[main - 1])
            column[main - 1] = next(above, "")
    return below
