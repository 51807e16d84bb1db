"""Find a column: by the name that a user gives, or by the field's usual names."""

import fnmatch
import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from srgp_pymc.data.tables import cells, names
from srgp_pymc.data.tables.options import Options, as_list, caveat, refusal
from srgp_pymc.data.tables.table import Column, Table, some
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note, Remedy


def find(table: Table, name: Any, purpose: str) -> Column:
    """`lookup`, for a column that must be there."""
    if column := lookup(table, name, purpose):
        return column
    text = repr(cells.label(name))
    headed = [column for column in table.columns if column.heading] or table.columns
    raise SrgpError(
        f"There is no column {text} (given for {purpose}). "
        f"The columns are {some(headed, near=text, most=25)}."
    )


def lookup(table: Table, name: Any, purpose: str) -> Column | None:
    """The column that a user's name picks: by heading, in any case, or by letter as in "@C"."""
    text = cells.label(name)
    loose = names.key(text)
    tests = (
        lambda c: text in (c.name, c.heading),
        lambda c: text.upper() == c.letter,
        lambda c: text.casefold() in [alias.casefold() for alias in c.aliases],
        lambda c: loose and loose in map(names.key, c.aliases),
        lambda c: loose and loose == names.key(re.sub(r"[(\[].*", "", c.heading)),
    )
    for test in tests:
        found = _distinct(table, list(filter(test, table.columns)))
        if len(found) > 1 and purpose in ("year", "spawners", "recruits"):
            best = max(names.rank(column, purpose) for column in found)
            found = [column for column in found if names.rank(column, purpose) == best]
        if len(found) > 1:
            raise SrgpError(
                f"Several columns are called {text!r}: {some(found)}. Name one in full, "
                f"or by its letter, as in {found[0].letter!r}."
            )
        if found:
            return found[0]
    return None


def headed(
    table: Table, usual: str, taken: Collection[Column] = (), *, copies: bool = False
) -> list[Column]:
    """The columns, not `taken`, whose whole heading is `usual`; without `copies`, the distinct.

    That is a pattern in lower-case letters and digits alone. A heading that fits as it stands
    comes before one that fits without its remarks, so "F" is preferred to "F (discards)".
    """
    free = [column for column in table.columns if column not in taken]
    for form in range(2):
        found = [
            c for c in free if any(re.fullmatch(usual, names.forms(a)[form]) for a in c.aliases)
        ]
        if found:
            return found if copies else _distinct(table, found)
    return []


def assign(
    table: Table,
    usual: Mapping[str, Sequence[str]],
    given: Mapping[str, Any],
    taken: Collection[Column] = (),
) -> dict[str, Column]:
    """A column for each role that has one: as `given`, or by the first `usual` name that fits.

    A column that has a role is not found for another.
    """
    found = {role: find(table, name, role) for role, name in given.items()}
    for role in [role for role in usual if role not in given]:
        fits = (headed(table, names.key(name), [*taken, *found.values()]) for name in usual[role])
        if columns := next(filter(None, fits), None):
            if len(columns) > 1:
                raise SrgpError(
                    f"Several columns could be {role}: {some(columns)}. Rename all but one."
                )
            found[role] = columns[0]
    return found


def with_meaning(table: Table, meaning: str) -> Column | None:
    """The first column with one of the lesser meanings that `names` knows."""
    if meaning not in table.found:
        table.found[meaning] = next((c for c in table.columns if names.means(c, meaning)), None)
    return table.found[meaning]


def expand(table: Table, given: Any, role: str) -> list[Column]:
    """The columns that an option names. For those that take several, "Age*" is a pattern."""
    return [column for name in as_list(given) for column in _matching(table, name, role)]


def _matching(table: Table, name: Any, role: str) -> list[Column]:
    pattern = cells.label(name).casefold()
    if role in ("recruits", "ages", "harvest") and re.search(r"[*?]", pattern):
        literal = [c for c in table.columns if c.heading.casefold() == pattern]
        matched = [
            column
            for column in table.columns
            if any(fnmatch.fnmatchcase(alias.casefold(), pattern) for alias in column.aliases)
        ]
        if matched and not literal:
            whole = [c for c in matched if names.rank(c, "recruits") > 1 or "/" in c.heading]
            if whole and any(map(names.is_age_class, matched)):
                raise SrgpError(
                    f"{name!r} matches {some(whole)} as well as age classes. Narrow the pattern, "
                    "or list the columns to sum."
                )
            return matched
    return [find(table, name, role)]


def year_column(
    table: Table, options: Options, taken: Sequence[Column], notes: list[str]
) -> Column | None:
    """The column that the user named, or one with a year's name, or one that holds only years."""
    found = expand(table, options.year, "year") or recognise(table, "year", taken, notes)
    return next(iter(found or _unnamed_years(table, taken, notes)), None)


def _distinct(table: Table, columns: list[Column]) -> list[Column]:
    """The columns without those that only copy an earlier one."""
    if len(columns) < 2:
        return columns
    return list({tuple(table.labels(c)): c for c in reversed(columns)}.values())[::-1]


def recognise(table: Table, role: str, taken: Sequence[Column], notes: list[str]) -> list[Column]:
    """The one column whose name best fits a role, if any does that is not `taken`."""
    free = (column for column in table.columns if column not in taken)
    ranks = {column: rank for column in free if (rank := names.rank(column, role))}
    for column, rank in list(ranks.items()):
        if role == "year":
            fits = rank == 2 or any(cells.year_of(cell) for cell in table.values(column))
        else:
            fits = rank > 1 or table.holds_numbers(column)
        if not fits:
            del ranks[column]
    filled = [column for column in ranks if not all(map(cells.is_missing, table.values(column)))]
    fitting = _distinct(table, sorted(filled or ranks, key=lambda column: -ranks[column]))
    best = [column for column in fitting if ranks[column] == max(map(ranks.__getitem__, fitting))]
    if len(best) > 1:
        raise several(best, role)
    if role != "year" and (others := [c for c in fitting if c not in best and ranks[c] > 1]):
        fact = f"Took {best[0]} as the {role}, not {some(others)}."
        notes.append(chosen_note(fact, role, best[0]))
    return best


def _unnamed_years(table: Table, taken: Sequence[Column], notes: list[str]) -> list[Column]:
    """A column that holds only calendar years, under a name that does not say so."""
    found = []
    for column in table.columns:
        sample = [cell for cell in table.values(column)[:200] if not cells.is_missing(cell)]
        years = {cells.year_of(cell) for cell in sample if cells.is_calendar_year(cell)}
        dated = sum(map(cells.is_calendar_year, sample)) > 0.8 * len(sample)
        if column not in taken and dated and len(years) >= 5:
            found.append(column)
    if len(found := _distinct(table, found)) > 1:
        raise several(found, "year")
    if found and found[0].heading:
        notes.append(chosen_note(f"Took {found[0]} as the year, by its values.", "year", found[0]))
    return found


def refuse_twice(columns: Sequence[Column]) -> None:
    """Refuse a column that would serve as two series."""
    if twice := [column for column in columns if columns.count(column) > 1]:
        fact = f"The column {twice[0]} is used twice. Give each series its own column."
        raise refusal("used_twice", fact, column=twice[0].name)


def several(columns: list[Column], role: str) -> SrgpError:
    """The error for columns that fit a role equally."""
    candidates = some(sorted(columns, key=lambda column: column.index))
    return refusal(
        "several_columns",
        f"Several columns could be the {role}: {candidates}.",
        Remedy("Choose one with {}.", role),
        role=role,
        columns=[column.name for column in columns],
    )


def chosen_note(fact: str, role: str, column: Column) -> Note:
    """The caveat on a column that was taken for a role with some doubt."""
    mend = Remedy("{} settles it.", role)
    return caveat("column_chosen", fact, mend, role=role, column=column.name)
