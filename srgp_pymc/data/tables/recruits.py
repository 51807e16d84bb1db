"""Recruits by brood year: summed over ages, and moved back by their age."""

import numpy as np

from srgp_pymc.data.tables import cells, names
from srgp_pymc.data.tables.columns import Chosen, age_classes, find, with_meaning
from srgp_pymc.data.tables.numbers import read_numbers
from srgp_pymc.data.tables.options import Options, option
from srgp_pymc.data.tables.synthesis import is_age_zero
from srgp_pymc.data.tables.table import Column, Table, some
from srgp_pymc.data.validate import Floats, Ints, check_values, spans
from srgp_pymc.errors import SrgpError

_NOTABLE_SHARE = 0.05


def total_recruits(
    table: Table, chosen: Chosen, year: Ints, options: Options, notes: list[str]
) -> Floats:
    """The recruit column, or the sum of several, which is missing where any of them is."""
    parts = np.column_stack([read_numbers(table, c, options, notes) for c in chosen.recruits])
    if len(chosen.recruits) == 1:
        return parts[:, 0]
    for column, values in zip(chosen.recruits, parts.T, strict=True):
        check_values(values, year, str(column), "year" if chosen.year else "row")
    gaps = np.isnan(parts)
    unseen = gaps.all(axis=0)
    if unseen.any():
        empty = some(np.array(chosen.recruits)[unseen])
        notes.append(f"These columns are empty, and add nothing to the recruits: {empty}.")
    partial = gaps[:, ~unseen].any(axis=1) & ~gaps.all(axis=1)
    if partial.any():
        fate = (
            "They were counted as zero, so those recruits may be too few."
            if options.partial_sums
            else f"Those years have no total: {option('partial_sums')} counts the gaps as zero."
        )
        notes.append(f"Some age classes are missing in {spans(year[partial])}. {fate}")
    lost = gaps.all(axis=1) | (partial & (not options.partial_sums))
    return np.where(lost, np.nan, np.nansum(parts, axis=1))


def note_unfinished_broods(table: Table, year: Ints, recruits: Floats, notes: list[str]) -> None:
    """Note the last broods if they lack old ages that usually give a notable share of the fish."""
    order = np.argsort(year)
    counted = order[recruits[order] > 0]
    if not counted.size:
        return
    if (waiting := year[(recruits == 0) & (year > year[counted[-1]])]).size:
        notes.append(f"The closing zero recruits ({spans(waiting)}) may only mean not yet counted.")
    if not (ages := age_classes(table)):
        return
    rows = table.take(counted)
    fish = np.array([[_count(cell) for cell in rows.values(column)] for column in ages]).T
    # Columns of proportions, or of anything else by age, do not add up to the recruits.
    fish = fish[:, np.median(fish, axis=0) <= np.median(recruits[counted])]
    if not np.isclose(np.median(fish.sum(axis=1) / recruits[counted]), 1, atol=0.05):
        return
    usual = np.median(fish / recruits[counted, None], axis=0)
    lacking = (fish == 0) @ usual > _NOTABLE_SHARE
    if run := int(np.argmin(lacking[::-1])):
        notes.append(
            f"The last broods ({spans(year[counted[-run:]])}) lack age classes that usually "
            f"return, so their recruits may be incomplete. They were used: {option('years')} "
            "leaves them out."
        )


def _count(cell: object) -> float:
    values, suffix = cells.readings(cells.plain(cell))
    return 0.0 if suffix == "%" else next(iter(values.values()), 0.0)


def find_lag(table: Table, chosen: Chosen, options: Options, notes: list[str]) -> tuple[int, str]:
    """The years from spawning to the row in which recruits stand, and who says so.

    Only the user or the file's own recruitment-age column sets a lag. It is never guessed.
    """
    by_brood = chosen.year is not None and names.rank(chosen.year, "year") == names.BROOD_YEAR
    column = None if by_brood else with_meaning(table, "lag")
    if isinstance(options.lag, str):
        column = find(table, options.lag, "lag")
    elif options.lag is not None:
        lag = int(options.lag)
        if column and (stated := set(table.labels(column)) - {"", str(lag)}):
            notes.append(f"The lag of {lag} was used, though {column} says {some(stated)}.")
        if lag and by_brood:
            notes.append(f"The lag of {lag} was used, though {chosen.year} suggests none is due.")
        return lag, f"lag {lag}"
    if column is not None and (age := _stated_lag(table, column)) is not None:
        return age, f"lag {age} from {column}"
    if isinstance(options.lag, str):
        raise SrgpError(f"{column} is empty. Give {option('lag')} as a number of years.")
    if is_age_zero(chosen.recruits[0]):
        return 0, "lag 0 (recruits of age 0)"
    if not by_brood and _by_calendar_year(table, chosen):
        age = names.stated_age(chosen.recruits[0])
        hint = f" (the heading suggests {age})" if age is not None else ""
        notes.append(
            "No lag was given, so each row's recruits were paired with the same row's spawners. "
            "An assessment summary or run table lists recruits in the year they appear: set "
            f"{option('lag')} to their age{hint}, or to 0 if the rows are already by brood year."
        )
    return 0, "no lag"


def _stated_lag(table: Table, column: Column) -> int | None:
    stated = {text for text in table.labels(column) if not cells.is_missing(text)}
    if not stated:
        return None
    ages = {cells.year_of(text) for text in stated}
    if len(ages) > 1 or (age := ages.pop()) is None or age < 0:
        raise SrgpError(
            f"{column} holds {some(sorted(stated))}, not one whole age. Set {option('lag')}."
        )
    return age


def _by_calendar_year(table: Table, chosen: Chosen) -> bool:
    """Whether the table looks like one that lists recruits in the year they appear."""
    return (
        names.means(chosen.spawners, "biomass")
        or any(with_meaning(table, meaning) for meaning in ("fishing mortality", "lag"))
        or (chosen.year is not None and names.means(chosen.year, "calendar year"))
        or (len(chosen.recruits) == 1 and bool(names.stated_age(chosen.recruits[0])))
        or names.means(chosen.recruits[0], "run")
        or _is_catch_plus_spawners(table, chosen)
    )


def _is_catch_plus_spawners(table: Table, chosen: Chosen) -> bool:
    """Whether the recruits are just the same year's run."""
    if (catch := with_meaning(table, "catch")) is None:
        return False
    columns = (catch, chosen.spawners, chosen.recruits[0])
    caught, spawners, run = np.array([[_count(cell) for cell in table.values(c)] for c in columns])
    return bool(np.isclose(caught + spawners, run, rtol=0.01)[run > 0].sum() > len(run) / 2)
