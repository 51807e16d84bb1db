"""Recruits by brood year: summed over ages, and moved back by their age."""

from collections.abc import Sequence

import numpy as np

from srgp_pymc.data import broods
from srgp_pymc.data.smoothing import fixed_ages
from srgp_pymc.data.tables import cells, names
from srgp_pymc.data.tables.ages import age_families, by_age, counts_returns, total_ages
from srgp_pymc.data.tables.choice import Chosen, brood_ages
from srgp_pymc.data.tables.columns import find, with_meaning
from srgp_pymc.data.tables.numbers import read_counts, rough_numbers
from srgp_pymc.data.tables.options import Options, caveat, refusal
from srgp_pymc.data.tables.runs import RunColumns
from srgp_pymc.data.tables.sums import blanks_to_fill, unfilled
from srgp_pymc.data.tables.synthesis import is_age_zero
from srgp_pymc.data.tables.table import Column, Table, some
from srgp_pymc.data.tables.totals import read_run_table
from srgp_pymc.data.validate import Floats, Ints, spans, years_until
from srgp_pymc.notes import Note, Remedy, Setting

_NOTABLE_SHARE = 0.05
_MOST_AGED_YEARS = 1000
"""Years are compared two by two for fixed ages, and no real stock has more."""


def total_recruits(
    table: Table, chosen: Chosen, year: Ints, options: Options, notes: list[str]
) -> Floats:
    """The recruit column, or the sum of several, which is missing where any of them is."""
    dates = year if chosen.year else None
    parts = np.column_stack([read_counts(table, c, dates, options, notes) for c in chosen.recruits])
    if len(chosen.recruits) == 1 and not names.is_age_class(chosen.recruits[0]):
        return _with_blanks_filled(table, chosen, parts[:, 0], year, options, notes)
    return _of_seen_ages(parts, chosen.recruits, year, options, notes)


def _with_blanks_filled(
    table: Table, chosen: Chosen, total: Floats, year: Ints, options: Options, notes: list[str]
) -> Floats:
    """A total, with the sum of its ages where it is blank, if most of it is blank."""
    blank = np.isnan(total)
    if not blank.any():
        return total
    families = filter(counts_returns, age_families(table))
    sums = {family: broods.age_totals(by_age(table, family, options)) for family in families}
    family = next((f for f, summed in sums.items() if broods.mostly_equal(summed, total)), ())
    if blank.all() and chosen.year and names.is_brood_year(chosen.year):
        family = brood_ages(table, chosen.spawners, options)
    if not family:
        return total
    name = str(chosen.recruits[0])
    if (
        options.recruits is not None
        and (hidden := blank & (sums[family] > 0)).sum() > (~blank).sum()
    ):
        mend = Remedy("{} sums those.", Setting("recruits", [column.name for column in family]))
        notes.append(unfilled(name, family, year[hidden], mend))
    elif (fill := blanks_to_fill(total, sums[family], year, name, family, notes)).any():
        parts = np.column_stack([read_counts(table, c, year, options, notes) for c in family])
        total[fill] = _of_seen_ages(parts[fill], family, year[fill], options, notes)
    return total


def _of_seen_ages(
    parts: Floats, columns: Sequence[Column], year: Ints, options: Options, notes: list[str]
) -> Floats:
    unseen = np.isnan(parts).all(axis=0)
    if unseen.any() and not unseen.all():
        empty = some(np.array(columns)[unseen])
        fact = f"These columns are empty, and add nothing to the recruits: {empty}."
        notes.append(Note("empty_columns", fact))
    return _summed(parts[:, ~unseen], year, options, notes)


def built_broods(
    table: Table,
    run: RunColumns,
    wanted: Sequence[Column],
    year: Ints,
    options: Options,
    notes: list[str],
) -> tuple[broods.RunTable, Floats]:
    """A run table's numbers, and the returns of each brood at the `wanted` ages."""
    found = read_run_table(table, run, year, options, notes)
    counted = np.array([c in wanted for c in run.composition] or [True])
    counted &= np.nansum(found.composition, axis=0) > 0
    fact = (
        f"The table is by calendar year, so its broods were built from the run: {run}. Each "
        "year's fish of an age are the recruits of the spawners that many years before."
    )
    notes.append(Note("broods_built", fact))
    return found, _summed(found.returns()[:, counted], year, options, notes)


def _summed(parts: Floats, year: Ints, options: Options, notes: list[str]) -> Floats:
    gaps = np.isnan(parts)
    partial = gaps.any(axis=1) & ~gaps.all(axis=1)
    if partial.any():
        usual = np.nansum(parts, axis=0) / (np.nansum(parts) or 1.0)
        short = partial & (gaps @ usual > _NOTABLE_SHARE)
        remedies = []
        if options.partial_sums:
            fate = "They were counted as zero, so those recruits may be too few."
        elif (short == partial).all():
            fate = "Those broods are not complete, and have no total."
        else:
            fate = "Those years have no total."
            remedies.append(Remedy("{} counts the gaps as zero.", Setting("partial_sums", True)))
            if short.any():
                lacking = spans(year[short])
                remedies.append(Remedy(f"Then leave out {lacking}, which lack common ages."))
        fact = f"Some age classes are missing in {spans(year[partial])}. {fate}"
        notes.append(caveat("missing_ages", fact, *remedies, years=year[partial]))
    lost = gaps.all(axis=1) | (partial & (not options.partial_sums))
    return np.where(lost, np.nan, np.nansum(parts, axis=1))


def fixed_ages_note(
    table: Table, year: Ints, recruits: Floats, runs: broods.RunTable | None, options: Options
) -> Note | None:
    """The note on recruits that were shared among the ages alike in most years."""
    if len(year) > _MOST_AGED_YEARS:
        return None
    if runs:
        return fixed_ages(runs.year, runs.ages, runs.composition)
    for family in age_families(table):
        fish = by_age(table, family, options)
        ages = total_ages([names.age_label(column.heading) for column in family])
        if ages and broods.mostly_equal(broods.age_totals(fish), recruits, _NOTABLE_SHARE):
            return fixed_ages(year, ages, fish, by_brood=True)
    return None


def note_unfinished_broods(
    table: Table, year: Ints, recruits: Floats, options: Options, notes: list[str]
) -> None:
    """Note the last broods if they lack old ages that usually give a notable share of the fish."""
    order = np.argsort(year)
    counted = order[recruits[order] > 0]
    if not counted.size:
        return
    if (waiting := year[(recruits == 0) & (year > year[counted[-1]])]).size:
        fact = f"The closing zero recruits ({spans(waiting)}) may only mean not yet counted."
        notes.append(Note("closing_zeros", fact, years=waiting))
    # Columns of proportions, or of anything else by age, do not add up to the recruits.
    families = (np.nan_to_num(by_age(table.take(counted), f, options)) for f in age_families(table))
    adding_up = (f for f in families if broods.mostly_equal(f.sum(axis=1), recruits[counted], 0.05))
    if (fish := next(adding_up, None)) is None:
        return
    usual = np.median(fish / recruits[counted, None], axis=0)
    lacking = (fish == 0) @ usual > _NOTABLE_SHARE
    if n_unfinished := int(np.argmin(lacking[::-1])):
        unfinished = year[counted[-n_unfinished:]]
        fact = (
            f"The last broods ({spans(unfinished)}) lack age classes that usually return, so their "
            "recruits may be incomplete. They were used."
        )
        mend = Remedy("{} leaves them out.", years_until(int(unfinished[0]) - 1))
        notes.append(caveat("incomplete_broods", fact, mend, years=unfinished))


def find_lag(table: Table, chosen: Chosen, options: Options, notes: list[str]) -> tuple[int, str]:
    """The years from spawning to the row in which recruits stand, and who says so.

    Only the user or the file's own recruitment-age column sets a lag. It is never guessed.
    """
    by_brood = chosen.year is not None and names.is_brood_year(chosen.year)
    column = None if by_brood else with_meaning(table, "lag")
    if isinstance(options.lag, str):
        column = find(table, options.lag, "lag")
    elif options.lag is not None:
        lag = int(options.lag)
        if column and (stated := set(table.labels(column)) - {"", str(lag)}):
            fact = f"The lag of {lag} was used, though {column} says {some(stated)}."
            notes.append(Note("lag_overruled", fact, lag=lag))
        if lag and by_brood:
            fact = f"The lag of {lag} was used, though {chosen.year} suggests none is due."
            notes.append(Note("lag_overruled", fact, lag=lag))
        return lag, f"lag {lag}"
    if column is not None and (age := _stated_lag(table, column)) is not None:
        return age, f"lag {age} from {column}"
    if isinstance(options.lag, str):
        raise refusal(
            "no_lag", f"{column} is empty.", Remedy("Give {} as a number of years.", "lag")
        )
    if is_age_zero(chosen.recruits[0]):
        return 0, "lag 0 (recruits of age 0)"
    if not by_brood and _by_calendar_year(table, chosen, options):
        notes.append(_no_lag(table, chosen))
    return 0, "no lag"


def _no_lag(table: Table, chosen: Chosen) -> Note:
    age = names.stated_age(chosen.recruits[0])
    hint = f" (the heading suggests {age})" if age is not None else ""
    advice = f"Set {{}} to their age{hint}, or to 0 if the rows are already by brood year."
    remedies = [Remedy(advice, "lag")]
    if age_families(table) and not names.means(chosen.spawners, "biomass"):
        advice = "For returns of several ages, name the column with {} instead."
        remedies.append(Remedy(advice, "run"))
    fact = (
        "No lag was given, so each row's recruits were paired with the same row's spawners. "
        "An assessment summary or run table lists recruits in the year they appear."
    )
    return caveat("no_lag", fact, *remedies)


def _stated_lag(table: Table, column: Column) -> int | None:
    stated = {text for text in table.labels(column) if not cells.is_missing(text)}
    if not stated:
        return None
    ages = {cells.year_of(text) for text in stated}
    if len(ages) > 1 or (age := ages.pop()) is None or age < 0:
        fact = f"{column} holds {some(sorted(stated))}, not one whole age."
        raise refusal("no_lag", fact, Remedy("Set {}.", "lag"))
    return age


def _by_calendar_year(table: Table, chosen: Chosen, options: Options) -> bool:
    """Whether the table looks like one that lists recruits in the year they appear."""
    return (
        names.means(chosen.spawners, "biomass")
        or any(with_meaning(table, meaning) for meaning in ("fishing mortality", "lag"))
        or (chosen.year is not None and names.means(chosen.year, "calendar year"))
        or (len(chosen.recruits) == 1 and bool(names.stated_age(chosen.recruits[0])))
        or names.means(chosen.recruits[0], "run")
        or _is_the_run(table, chosen, options)
    )


def _is_the_run(table: Table, chosen: Chosen, options: Options) -> bool:
    """Whether the recruits may be just the same year's run, by their sums."""
    spawners = rough_numbers(table, chosen.spawners, options)
    run = broods.age_totals(by_age(table, chosen.recruits, options))
    if stated := with_meaning(table, "run"):
        return broods.mostly_equal(rough_numbers(table, stated, options), run)
    if catch := with_meaning(table, "catch"):
        return broods.mostly_equal(rough_numbers(table, catch, options) + spawners, run)
    # A brood sometimes fails to replace its parents, but a run never falls below its escapement.
    shares = (broods.age_totals(by_age(table, f, options)) for f in age_families(table))
    return not (run < spawners).any() and any(map(broods.whole_of, shares))
