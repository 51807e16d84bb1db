"""Long tables, with a row for each year and quantity or each year and age, made wide."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from srgp_pymc.data.tables import cells, names
from srgp_pymc.data.tables.ages import total_ages
from srgp_pymc.data.tables.blocks import first_table
from srgp_pymc.data.tables.columns import expand, find, lookup, recognise, with_meaning, year_column
from srgp_pymc.data.tables.options import Options, as_list, caveat, refusal
from srgp_pymc.data.tables.pivot import Group, group_rows, one_spelling, shared_cells, widened
from srgp_pymc.data.tables.rows import block_labels, check_widths
from srgp_pymc.data.tables.table import Column, Table, some
from srgp_pymc.notes import Remedy

_ROLES = ("spawners", "recruits")
_ALL_AGES = re.compile(r"(grand )?total|all( ages)?|sum", re.IGNORECASE)


def spread_quantities(
    table: Table, options: Options, notes: list[str], remarks: list[str]
) -> Table:
    """A column for each quantity, if the values of one column name the spawners and recruits."""
    given = {names.key(name) for name in options.named_columns}
    found = _quantity_column(table, options, given)
    year = found and year_column(table, options, [], [])
    if found is None or year is None:
        return table
    table = first_table(table, year, table.columns, notes)
    labels = one_spelling(block_labels(table, found))
    value = _value_column(table, options, [c for c in table.columns if c not in (year, found)])
    check_widths(table, [value], notes)
    groups = group_rows(table, options, year, found, labels, value)
    # A quantity such as F by fleet has several rows a year, and cannot be one column.
    series = {t for t in set(labels) if names.key(t) in given or _roles(t)}
    crowded = {label for group in groups if group.stock[-1] for label in group.rows} - series
    groups = [group for group in groups if group.rows.keys() - crowded]
    headings = {label: label for label in labels if label and label not in crowded}
    remarks.append(f"a column for each {found} from {value}")
    wide = widened(table, year, groups, headings, value, found, {})
    return replace(wide, lost=(*wide.lost, *sorted(crowded - {""})))


def sum_ages(
    table: Table, options: Options, notes: list[str], remarks: list[str], *, alone: bool = False
) -> tuple[Table, Options]:
    """A column for each age, if each year has a row for each; and options that name them.

    A table of ages `alone` is to be joined to the spawners, and need not have them.
    """
    age = with_meaning(table, "age")
    year = age and year_column(table, options, [], [])
    if age is None or year is None:
        return table, options
    as_given, on_blocks = table, list[str]()
    table = first_table(table, year, table.columns, on_blocks)
    written = one_spelling(table.labels(age))
    labels = ["" if _ALL_AGES.fullmatch(text) else text for text in written]
    stock = [name for name in as_list(options.stock) if lookup(table, name, "stock") != age]
    wide = replace(options, stock=stock or None)
    groups = group_rows(table, wide, year, age, labels, None)
    if not any(len(group.rows.keys() - {""}) > 1 for group in groups):
        return as_given, options
    varying = [
        c for c in table.columns if c not in (year, age) and shared_cells(table, c, groups) is None
    ]
    spawners = expand(table, options.spawners, "spawners") or recognise(table, "spawners", [], [])
    named = expand(table, options.recruits, "recruits") or recognise(table, "recruits", [], [])
    if set(spawners) & set(varying) or len(named) > 1 or not (spawners or named or alone):
        return as_given, options
    notes += on_blocks
    if len(stock) < len(as_list(options.stock)):
        fact = f"{age} was given as the stock, but ages are not stocks: they were summed."
        notes.append(caveat("ages_as_stocks", fact, Remedy("Leave it out of {}.", "stock")))
    value = next((column for column in named if column in varying), None)
    if named and value is None:
        remarks.append(f"{named[0]} taken once for each year, not for each {age}")
        return widened(table, year, groups, {}, named[0], age, {}), wide
    value = value or _value_column(table, options, varying)
    check_widths(table, [value], notes)

    classes = {text: re.sub(r"^\D+", "", text) for text in sorted(set(labels)) if _is_age(text)}
    rows = zip(written, table.values(value), block_labels(table, year), strict=True)
    for i, (text, fish, date) in enumerate(rows):
        unaged = text not in classes and not _ALL_AGES.fullmatch(text)
        if unaged and cells.is_number(fish) and cells.year_of(date):
            raise refusal(
                "unaged_fish",
                f"{table.place(i)} has fish under {value}, but {text!r} under {age}.",
                Remedy("Give their age, or leave such rows out with {}.", "where"),
            )
    headings = {text: f"{value.heading} age {label}" for text, label in classes.items()}
    by_brood = names.is_brood_year(year) or not names.means(year, "calendar year")
    zeros = _unlisted_zeros(groups, classes, by_brood=by_brood)
    table = widened(table, year, groups, headings, value, age, zeros)
    remarks.append(f"a column for each {age} from {value}")
    if named and not options.names_a_run:
        wide = replace(wide, recruits=list(headings.values()))
        if by_brood and not names.is_brood_year(year) and options.lag is None:
            fact = f"The table has a row for each {year} and {age}, and was read by brood year."
            mend = Remedy('If that is the year of return, head the column "Return year".')
            notes.append(caveat("brood_year_assumed", fact, mend))
    return table, wide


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
        named = given & set(map(names.key, labels)) or names.means(column, "quantity")
        if len(labels) > 1 and (plain or both or named):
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
        raise refusal(
            "no_value_column",
            "The table is long, with several rows a year, but no one column plainly holds its "
            "values.",
            Remedy(f"Set {{}} to one of {some(found or free)}.", "value"),
        )
    return found[0]


def _unlisted_zeros(
    groups: list[Group], classes: dict[str, str], *, by_brood: bool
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
