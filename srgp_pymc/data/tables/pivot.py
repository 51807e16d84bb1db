"""Join the rows of one stock and year into one row, with a column for each of their labels."""

from collections import Counter
from typing import Any, NamedTuple

from srgp_pymc.data import limits
from srgp_pymc.data.tables import cells, names
from srgp_pymc.data.tables.columns import find
from srgp_pymc.data.tables.options import Options, as_list
from srgp_pymc.data.tables.rows import block_labels
from srgp_pymc.data.tables.table import Column, Table


class Group(NamedTuple):
    """The rows that become one: their stock and year, and the row of each label."""

    stock: tuple[Any, ...]
    year: str
    rows: dict[str, int]


def one_spelling(labels: list[str]) -> list[str]:
    """Labels that differ only in case or a closing stop, spelled the commonest way."""
    usual: dict[str, str] = {}
    counts = Counter(labels).most_common()
    same = {t: usual.setdefault(cells.plain(t).casefold().rstrip("."), t) for t, _ in counts}
    return [same[label] for label in labels]


def group_rows(
    table: Table,
    options: Options,
    year: Column,
    by: Column,
    labels: list[str],
    value: Column | None,
) -> list[Group]:
    """The rows of each stock and year.

    Where a label comes again, it starts another group, whose year is then found to be repeated.
    """
    texts = {
        c: one_spelling(block_labels(table, c)) for c in table.columns if c not in (year, by, value)
    }
    few = [column for column in texts if len(set(texts[column])) <= len(labels) / 2]
    named = [find(table, name, "stock") for name in as_list(options.stock)]
    # An "id" or an "area" names stocks only if each of its labels has many rows.
    usual = [
        c
        for c in few
        if names.rank(c, "stock") > 1
        or names.means(c, "assessment")
        or (names.rank(c, "stock") and len(set(texts[c])) <= len(labels) / 10)
    ]
    keys = [texts[column] for column in texts if column in (*named, *usual)]
    others = [texts[column] for column in few if not table.holds_numbers(column)]
    years = [str(cells.year_of(text) or text) for text in block_labels(table, year)]
    seen = Counter[tuple[Any, ...]]()
    groups: dict[tuple[Any, ...], Group] = {}
    for i in sorted(range(len(labels)), key=lambda i: [other[i] for other in others]):
        stock = tuple(key[i] for key in keys)
        turn = seen[stock, years[i], labels[i]]
        seen[stock, years[i], labels[i]] += 1
        group = groups.setdefault((stock, years[i], turn), Group((*stock, turn), years[i], {}))
        group.rows[labels[i]] = i
    return sorted(groups.values(), key=lambda group: min(group.rows.values()))


def shared_cells(table: Table, column: Column, groups: list[Group]) -> list[Any] | None:
    """The cell that each group's rows share, blanks aside. None if the rows of any differ."""
    values = table.values(column)
    if names.rank(column, "stock"):
        values = list(one_spelling(block_labels(table, column)))
    shared = []
    for group in groups:
        filled = {cells.plain(values[i]): values[i] for i in group.rows.values()}
        known = [cell for text, cell in filled.items() if not cells.is_missing(text)]
        if len(known) > 1:
            return None
        shared.append(known[0] if known else "")
    return shared


def widened(
    table: Table,
    year: Column,
    groups: list[Group],
    headings: dict[str, str],
    value: Column,
    by: Column,
    unlisted: dict[tuple[int, str], int],
) -> Table:
    """A row for each group, with the columns that its rows share and one for each label."""
    limits.check_shape("The table, made wide,", len(groups), len(groups) * len(headings))
    columns = [c for c in table.columns if c not in (year, by) and (c != value or not headings)]
    shared = {c: found for c in columns if (found := shared_cells(table, c, groups)) is not None}
    shared = {year: [group.year for group in groups]} | shared
    values = table.values(value)
    rows = [
        [found[row] for found in shared.values()]
        + [values[g.rows[t]] if t in g.rows else unlisted.get((row, t), "") for t in headings]
        for row, g in enumerate(groups)
    ]
    positions = [min(group.rows.values()) for group in groups]
    return table.rebuilt([*shared, *headings.values()], rows, positions, spent=(by, value))
