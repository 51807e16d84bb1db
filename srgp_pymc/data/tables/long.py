"""Long tables, with a row for each year and quantity or each year and age, made wide."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from srgp_pymc.data import limits
from srgp_pymc.data.tables import cells, names
from srgp_pymc.data.tables.ages import total_ages
from srgp_pymc.data.tables.columns import expand, find, lookup, recognise, with_meaning, year_column
from srgp_pymc.data.tables.options import Options, as_list, option
from srgp_pymc.data.tables.rows import block_labels, check_widths
from srgp_pymc.data.tables.table import Column, Table, some
from srgp_pymc.errors import SrgpError

_ROLES = ("spawners", "recruits")
_ALL_AGES = re.compile(r"(grand )?total|all( ages)?|sum", re.IGNORECASE)


class _Group(NamedTuple):
    """The rows that become one: their stock and year, and the row of each label."""

    stock: tuple[Any, ...]
    year: str
    rows: dict[str, int]


def spread_quantities(
    table: Table, options: Options, notes: list[str], remarks: list[str]
) -> Table:
    """A column for each quantity, if the values of one column name the spawners and recruits."""
    given = {names.key(name) for name in options.named_columns}
    found = _quantity_column(table, options, given)
    year = found and year_column(table, options, [], [])
    if found is None or year is None:
        return table
    labels = _one_spelling(block_labels(table, found))
    value = _value_column(table, options, [c for c in table.columns if c not in (year, found)])
    check_widths(table, [value], notes)
    groups = _groups(table, options, year, found, labels, value)
    # A quantity such as F by fleet has several rows a year, and cannot be one column.
    series = {t for t in set(labels) if names.key(t) in given or _roles(t)}
    crowded = {label for group in groups if group.stock[-1] for label in group.rows} - series
    groups = [group for group in groups if group.rows.keys() - crowded]
    headings = {label: label for label in labels if label and label not in crowded}
    remarks.append(f"a column for each {found} from {value}")
    return _widened(table, year, groups, headings, value, found, {})


def sum_ages(
    table: Table, options: Options, notes: list[str], remarks: list[str]
) -> tuple[Table, Options]:
    """A column for each age, if each year has a row for each; and options that name them."""
    age = with_meaning(table, "age")
    year = age and year_column(table, options, [], [])
    if age is None or year is None:
        return table, options
    written = _one_spelling(table.labels(age))
    labels = ["" if _ALL_AGES.fullmatch(text) else text for text in written]
    stock = [name for name in as_list(options.stock) if lookup(table, name, "stock") != age]
    wide = replace(options, stock=stock or None)
    groups = _groups(table, wide, year, age, labels, None)
    if not any(len(group.rows.keys() - {""}) > 1 for group in groups):
        return table, options
    varying = [
        c for c in table.columns if c not in (year, age) and _shared(table, c, groups) is None
    ]
    spawners = expand(table, options.spawners, "spawners") or recognise(table, "spawners", [], [])
    named = expand(table, options.recruits, "recruits") or recognise(table, "recruits", [], [])
    if set(spawners) & set(varying) or len(named) > 1 or not (spawners or named):
        return table, options
    if len(stock) < len(as_list(options.stock)):
        notes.append(f"{option('stock')} names {age}, but ages are not stocks: they were summed.")
    value = next((column for column in named if column in varying), None)
    if named and value is None:
        remarks.append(f"{named[0]} taken once for each year, not for each {age}")
        return _widened(table, year, groups, {}, named[0], age, {}), wide
    value = value or _value_column(table, options, varying)
    check_widths(table, [value], notes)

    classes = {text: re.sub(r"^\D+", "", text) for text in sorted(set(labels)) if _is_age(text)}
    rows = zip(written, table.values(value), block_labels(table, year), strict=True)
    for i, (text, fish, date) in enumerate(rows):
        unaged = text not in classes and not _ALL_AGES.fullmatch(text)
        if unaged and cells.is_number(fish) and cells.year_of(date):
            raise SrgpError(
                f"{table.place(i)} has fish under {value}, but {text!r} under {age}. Give their "
                f"age, or leave such rows out with {option('where')}."
            )
    headings = {text: f"{value.heading} age {label}" for text, label in classes.items()}
    by_brood = names.is_brood_year(year) or not names.means(year, "calendar year")
    zeros = _unlisted_zeros(groups, classes, by_brood=by_brood)
    table = _widened(table, year, groups, headings, value, age, zeros)
    remarks.append(f"a column for each {age} from {value}")
    if named and not options.names_a_run:
        wide = replace(wide, recruits=list(headings.values()))
        if by_brood and not names.is_brood_year(year) and options.lag is None:
            notes.append(
                f"The table has a row for each {year} and {age}. If that is the year of return, "
                'not the brood year, head the column "Return year".'
            )
    return table, wide


def _one_spelling(labels: list[str]) -> list[str]:
    """Labels that differ only in case or a closing stop, spelled the commonest way."""
    usual: dict[str, str] = {}
    counts = Counter(labels).most_common()
    same = {t: usual.setdefault(cells.plain(t).casefold().rstrip("."), t) for t, _ in counts}
    return [same[label] for label in labels]


def _is_age(text: str) -> bool:
    return re.fullmatch(r"\D{0,8}\d\d?([._,]\d)?\+?", text) is not None


def _roles(label: str) -> set[str]:
    return {role for role in _ROLES if names.heading_rank(label, role)}


def _quantity_column(table: Table, options: Options, given: set[str]) -> Column | None:
    """The column whose labels name the series, if the headings do not."""
    for role in _ROLES:
        asked = as_list(getattr(options, role))
        headed = (c for c in table.columns if names.rank(c, role) and table.holds_numbers(c))
        if lookup(table, asked[0], role) if asked else any(headed):
            return None
    for column in table.columns:
        if names.rank(column, "stock") > 1 or table.holds_numbers(column):
            continue
        counts = Counter(filter(None, block_labels(table, column)))
        labels = [label for label, count in counts.items() if count > 2]
        plain = any(names.heading_rank(label, role) > 1 for label in labels for role in _ROLES)
        both = len(set().union(*map(_roles, labels))) > 1
        if len(labels) > 1 and (plain or both or given & set(map(names.key, labels))):
            return column
    return None


def _value_column(table: Table, options: Options, free: Sequence[Column]) -> Column:
    if options.value is not None:
        return find(table, options.value, "value")
    numeric = [
        column
        for column in free
        if table.holds_numbers(column)
        and not (names.rank(column, "year") or names.rank(column, "stock"))
    ]
    plain = [column for column in numeric if not names.is_statistic(column)] or numeric
    if len(found := [c for c in plain if names.means(c, "value")] or plain) != 1:
        raise SrgpError(
            "The table is long, with several rows a year, but no one column plainly holds its "
            f"values. Set {option('value')} to one of {some(found or free)}."
        )
    return found[0]


def _groups(
    table: Table,
    options: Options,
    year: Column,
    by: Column,
    labels: list[str],
    value: Column | None,
) -> list[_Group]:
    """The rows of each stock and year.

    Where a label comes again, it starts another group, whose year is then found to be repeated.
    """
    texts = {
        c: _one_spelling(block_labels(table, c))
        for c in table.columns
        if c not in (year, by, value)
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
    groups: dict[tuple[Any, ...], _Group] = {}
    for i in sorted(range(len(labels)), key=lambda i: [other[i] for other in others]):
        stock = tuple(key[i] for key in keys)
        turn = seen[stock, years[i], labels[i]]
        seen[stock, years[i], labels[i]] += 1
        group = groups.setdefault((stock, years[i], turn), _Group((*stock, turn), years[i], {}))
        group.rows[labels[i]] = i
    return sorted(groups.values(), key=lambda group: min(group.rows.values()))


def _shared(table: Table, column: Column, groups: list[_Group]) -> list[Any] | None:
    """The cell that each group's rows share, blanks aside. None if the rows of any differ."""
    values = table.values(column)
    if names.rank(column, "stock"):
        values = list(_one_spelling(block_labels(table, column)))
    shared = []
    for group in groups:
        filled = {cells.plain(values[i]): values[i] for i in group.rows.values()}
        known = [cell for text, cell in filled.items() if not cells.is_missing(text)]
        if len(known) > 1:
            return None
        shared.append(known[0] if known else "")
    return shared


def _unlisted_zeros(
    groups: list[_Group], classes: dict[str, str], *, by_brood: bool
) -> dict[tuple[int, str], int]:
    """Zero for each age that has no row, if its year of return lies within its stock's record."""
    ages = dict(zip(classes, total_ages(list(classes.values())) or (), strict=False))
    due = [
        {text: (cells.year_of(group.year) or 0) + age * by_brood for text, age in ages.items()}
        for group in groups
    ]
    listed: dict[tuple[Any, ...], dict[str, list[int]]] = {}
    for group, years in zip(groups, due, strict=True):
        for text in group.rows.keys() & years.keys():
            listed.setdefault(group.stock, {}).setdefault(text, []).append(years[text])
    records = {stock: {y for ys in seen.values() for y in ys} for stock, seen in listed.items()}
    return {
        (row, text): 0
        for row, (group, years) in enumerate(zip(groups, due, strict=True))
        for text in listed.get(group.stock, ())
        if years[text] in records[group.stock]
    }


def _widened(
    table: Table,
    year: Column,
    groups: list[_Group],
    headings: dict[str, str],
    value: Column,
    by: Column,
    unlisted: dict[tuple[int, str], int],
) -> Table:
    """A row for each group, with the columns that its rows share and one for each label."""
    limits.check_shape("The table, made wide,", len(groups), len(groups) * len(headings))
    columns = [c for c in table.columns if c not in (year, by) and (c != value or not headings)]
    shared = {c: found for c in columns if (found := _shared(table, c, groups)) is not None}
    shared = {year: [group.year for group in groups]} | shared
    values = table.values(value)
    rows = [
        [found[row] for found in shared.values()]
        + [values[g.rows[t]] if t in g.rows else unlisted.get((row, t), "") for t in headings]
        for row, g in enumerate(groups)
    ]
    positions = [min(group.rows.values()) for group in groups]
    return table.rebuilt([*shared, *headings.values()], rows, positions)
