"""Choose the year, spawner and recruit columns, or say why that cannot be done."""

import fnmatch
import re
from dataclasses import dataclass
from typing import Any

from srgp_pymc.data.tables import cells, names
from srgp_pymc.data.tables.options import Options, as_list, option
from srgp_pymc.data.tables.table import Column, Table, some
from srgp_pymc.errors import SrgpError


@dataclass(frozen=True)
class Chosen:
    """The columns to read. Several recruit columns are summed."""

    year: Column | None
    spawners: Column
    recruits: tuple[Column, ...]
    covariates: dict[str, Column]


def choose_columns(table: Table, options: Options, notes: list[str]) -> Chosen:
    """The columns that the user named, and for the rest those with the field's names."""
    given = {
        role: [c for name in as_list(getattr(options, role)) for c in _expand(table, name, role)]
        for role in ("year", "spawners", "recruits")
    }
    taken = [column for columns in given.values() for column in columns]
    if len(set(taken)) < len(taken):
        twice = next(column for column in taken if taken.count(column) > 1)
        raise SrgpError(f"The column {twice} is named twice. Give each series its own column.")
    covariates = {str(name): find(table, name, "covariate") for name in as_list(options.covariates)}

    for role, columns in given.items():
        if not columns:
            free = [column for column in table.columns if column not in taken]
            columns += _recognise(table, free, role, notes)
            taken += columns
    if not given["year"]:
        given["year"] = _unnamed_years(table, taken, notes)
    year = given["year"][0] if given["year"] else None
    if not given["recruits"] and year and names.rank(year, "year") == names.BROOD_YEAR:
        totals = [column for column in table.columns if names.means(column, "total")]
        given["recruits"] = totals if len(totals) == 1 and age_classes(table) else []
    for role in ("spawners", "recruits"):
        given[role] = given[role] or [_last_resort(table, role, taken, notes)]
    return Chosen(year, given["spawners"][0], tuple(given["recruits"]), covariates)


def find(table: Table, name: Any, purpose: str) -> Column:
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
    headed = [column for column in table.columns if column.heading] or table.columns
    raise SrgpError(
        f"There is no column {text!r} (given for {purpose}). "
        f"The columns are {some(headed, near=repr(text), most=25)}."
    )


def with_meaning(table: Table, meaning: str) -> Column | None:
    """The first column with one of the lesser meanings that `names` knows."""
    if meaning not in table.found:
        table.found[meaning] = next((c for c in table.columns if names.means(c, meaning)), None)
    return table.found[meaning]


def age_classes(table: Table) -> list[Column]:
    """The columns of recruits by age, if there are several."""
    if "ages" not in table.found:
        ages = [column for column in table.columns if names.is_age_class(column)]
        table.found["ages"] = ages if len(ages) > 1 else []
    return table.found["ages"]


def _expand(table: Table, name: Any, role: str) -> list[Column]:
    """One column or, for recruits, all that a pattern such as "Age*" matches."""
    pattern = cells.label(name).casefold()
    if role == "recruits" and re.search(r"[*?]", pattern):
        literal = [c for c in table.columns if c.heading.casefold() == pattern]
        matched = [
            column
            for column in table.columns
            if any(fnmatch.fnmatchcase(alias.casefold(), pattern) for alias in column.aliases)
        ]
        if matched and not literal:
            whole = [c for c in matched if names.rank(c, role) > 1 or "/" in c.heading]
            if whole and any(map(names.is_age_class, matched)):
                raise SrgpError(
                    f"{name!r} matches {some(whole)} as well as age classes. Narrow the pattern, "
                    "or list the columns to sum."
                )
            return matched
    return [find(table, name, role)]


def _distinct(table: Table, columns: list[Column]) -> list[Column]:
    """The columns without those that only copy an earlier one."""
    if len(columns) < 2:
        return columns
    return list({tuple(table.labels(c)): c for c in reversed(columns)}.values())[::-1]


def _recognise(table: Table, free: list[Column], role: str, notes: list[str]) -> list[Column]:
    """The one column whose name best fits a role, if any does."""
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
    if role == "recruits" and best and all(_is_one_of_several_ages(table, c) for c in best):
        return []
    if len(best) > 1:
        raise _several(best, role)
    if role != "year" and (others := [c for c in fitting if c not in best and ranks[c] > 1]):
        notes.append(
            f"Took {best[0]} as the {role}, not {some(others)}. {option(role)} settles it."
        )
    return best


def _is_one_of_several_ages(table: Table, column: Column) -> bool:
    stems = {c: re.sub(r"\d", "", names.key(c.heading)) for c in age_classes(table)}
    return column in stems and list(stems.values()).count(stems[column]) > 1


def _unnamed_years(table: Table, taken: list[Column], notes: list[str]) -> list[Column]:
    """A column that holds only calendar years, under a name that does not say so."""
    found = []
    for column in table.columns:
        sample = [cell for cell in table.values(column)[:200] if not cells.is_missing(cell)]
        years = {cells.year_of(cell) for cell in sample if cells.is_calendar_year(cell)}
        dated = sum(map(cells.is_calendar_year, sample)) > 0.8 * len(sample)
        if column not in taken and dated and len(years) >= 5:
            found.append(column)
    if len(found := _distinct(table, found)) > 1:
        raise _several(found, "year")
    if found and found[0].heading:
        notes.append(f"Took {found[0]} as the year, by its values. {option('year')} settles it.")
    return found


def _last_resort(table: Table, role: str, taken: list[Column], notes: list[str]) -> Column:
    """The only numeric column whose heading so much as mentions the role."""
    free = [column for column in table.columns if column not in taken]
    found = [c for c in free if names.mentions(c, role) and table.holds_numbers(c)]
    if len(found) > 1:
        raise _several(found, role)
    if not found or names.is_age_class(found[0]):
        raise _none_fits(table, role, taken)
    notes.append(
        f"Took {found[0]} as the {role}, for want of a usual name. {option(role)} settles it."
    )
    taken += found
    return found[0]


def _several(columns: list[Column], role: str) -> SrgpError:
    candidates = some(sorted(columns, key=lambda column: column.index))
    return SrgpError(
        f"Several columns could be the {role}: {candidates}. Choose one with {option(role)}."
    )


def _none_fits(table: Table, role: str, taken: list[Column]) -> SrgpError:
    if role == "recruits" and (ages := age_classes(table)):
        listed = ",".join(column.name for column in ages[:20])
        return SrgpError(
            f"No column holds total recruits, but these look like age classes: {some(ages)}. "
            f"Name the columns to sum with {option(role)}, as in --recruits '{listed}'."
        )
    numeric = [c for c in table.columns if c not in taken and table.holds_numbers(c)]
    if not numeric:
        return SrgpError(
            f"No column holds the {role}: the columns are {some(table.columns)}. If those are "
            f"not the table's headings, set {option('header')} or {option('separator')}."
        )
    return SrgpError(
        f"No column has a usual name for {role}. Choose from {some(numeric, most=25)} "
        f"with {option(role)}."
    )
