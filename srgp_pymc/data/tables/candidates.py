"""When no column has a series' name: which could be it, and what to tell the user."""

import re
from collections.abc import Sequence

import numpy as np

from srgp_pymc.data.tables import names
from srgp_pymc.data.tables.ages import age_families, counts_returns
from srgp_pymc.data.tables.columns import (
    with_meaning,
)
from srgp_pymc.data.tables.numbers import rough_numbers
from srgp_pymc.data.tables.options import Options, caveat, refusal
from srgp_pymc.data.tables.remedies import Unsettled, to_try
from srgp_pymc.data.tables.sums import medians
from srgp_pymc.data.tables.table import Column, Table, some
from srgp_pymc.data.validate import is_year_count
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Remedy

_NO_SERIES = ("catch", "fishing mortality", "lag", "age", "spr0", "natural_mortality")


def candidates(table: Table, options: Options, taken: Sequence[Column]) -> list[Column]:
    """The columns that could be numbers of fish: not years, constants, errors or catches."""
    found = []
    for column in table.columns:
        if column in taken or not table.holds_numbers(column) or names.is_statistic(column):
            continue
        values = rough_numbers(table, column, options)
        values = values[~np.isnan(values)]
        other = names.rank(column, "year") or any(names.means(column, m) for m in _NO_SERIES)
        aged = any(column in family for family in age_families(table))
        counted = is_year_count(values) or (np.diff(values) == 1).all()
        if not (other or aged or counted) and len(set(values)) > 2 and np.median(values) > 0:
            found.append(column)
    return found


def no_spawners(table: Table, taken: list[Column], options: Options) -> SrgpError:
    """The error for a table in which no column is named as the spawners."""
    rivals = candidates(table, options, taken)
    if not rivals or any(column.heading for column in table.columns):
        return _choose_from(table, [c for c in rivals if not names.means(c, "run")], "spawners")
    starts = (f"{c.letter} starts {some(table.labels(c)[:2])}" for c in rivals[:6])
    change = {"spawners": rivals[0].letter, "recruits": rivals[min(1, len(rivals) - 1)].letter}
    note = caveat(
        "no_header",
        f"The table has no header, so its columns have no names ({'; '.join(starts)}).",
        Remedy("Add one, or give letters to {} and {}.", "spawners", "recruits"),
    )
    in_order = to_try("If the spawners come first and the recruits next, that is {}.", [change])
    return Unsettled(note, in_order)


def no_recruits(table: Table, year: Column | None, spawners: Column, options: Options) -> SrgpError:
    """The error for a table in which no column is named as the recruits."""
    rivals = candidates(table, options, [spawners, *filter(None, [year])])
    by_brood = year is not None and names.is_brood_year(year)
    run = None if by_brood else with_meaning(table, "run")
    rivals = [c for c in rivals if c != run and not names.mentions(c, "spawners")]
    others = [Remedy(f"The other columns of numbers are {some(rivals)}.")] if rivals else []
    if not (families := sorted(age_families(table), key=lambda f: not counts_returns(f))):
        if run is None and (by_brood or rivals or not with_meaning(table, "catch")):
            return _choose_from(table, rivals, "recruits")
        return refusal(
            "no_recruits",
            "No column holds recruits. The table seems to give each calendar year's run or "
            "harvest, which is not the offspring of the same row's spawners.",
            Remedy("Set {} to the one age of return, or give each column of ages its age.", "ages"),
            Remedy("If a column is already by brood year, name it with {}.", "recruits"),
            *others,
        )
    family = families[0]
    listed = [column.name for column in family]
    cause = f"No column holds total recruits, but these look like age classes: {some(family)}."
    if names.means(spawners, "biomass"):
        mend = Remedy("Name the youngest with {}, and its age with {}.", "recruits", "lag")
        age = names.stated_age(family[0])
        youngest = [{"recruits": listed[0], "lag": age}] if age else []
        return Unsettled(
            caveat("no_recruits", cause, mend, *others),
            to_try("If they are numbers of fish, that is {}.", youngest),
        )
    mend = Remedy(
        "Name the total or the columns to sum with {}, or a calendar year's run with {} or {}, "
        "and {}.",
        *("recruits", "run", "harvest", "ages"),
    )
    untried = []
    if counts_returns(family):
        summed = {"recruits": listed, "lag": 0} if run else {"recruits": listed}
        untried.append(to_try("If a row's ages are its brood's returns, use {}.", [summed]))
    if not by_brood:
        totals = [{"run": column.name} for column in rivals if names.means(column, "total")]
        untried.append(to_try("If they came back in that row's year, use {}.", [{"ages": listed}]))
        untried.append(to_try("If the total is that year's run, use {}.", totals))
    return Unsettled(caveat("no_recruits", cause, mend, *others), *untried)


def _choose_from(table: Table, rivals: list[Column], role: str) -> SrgpError:
    if rivals:
        fact = f"No column has a usual name for {role}."
        mend = Remedy(f"Choose from {some(rivals, most=25)} with {{}}.", role)
    else:
        fact = f"No column holds the {role}: the columns are {some(table.columns)}."
        advice = "If those are not the table's headings, set {} or {}."
        mend = Remedy(advice, "header", "separator")
    note = caveat(f"no_{role}", fact, mend, columns=[column.name for column in rivals])
    alike = [c for c in table.columns if names.heading_rank(re.sub(r"[\d%]", "", c.heading), role)]
    return Unsettled(note, median) if (median := medians(alike, role)) else SrgpError(note)
