"""Stock Synthesis's tables, from a report or from r4ss, reduced to the years that it estimated."""

import numpy as np

from srgp_pymc.data.tables import cells, names
from srgp_pymc.data.tables.numbers import read_numbers, rough_numbers
from srgp_pymc.data.tables.options import Options, caveat
from srgp_pymc.data.tables.table import Column, Table
from srgp_pymc.data.validate import TooFewPairs, spans
from srgp_pymc.notes import Note, Remedy

_AGE_ZERO_RECRUITS = ("recruit0", "predrecr")
_UNOBSERVED_ERAS = ("virg", "init", "fore")
_NO_DEVIATION = 1e-9


def is_age_zero(column: Column) -> bool:
    """Whether a column is Stock Synthesis's recruits, which `annual_series` puts by brood year."""
    return any(names.key(alias) in _AGE_ZERO_RECRUITS for alias in column.aliases)


def annual_series(table: Table, options: Options, notes: list[str]) -> Table:
    """One row for each brood year with an estimated recruitment. Other tables are kept."""
    column = _by_key(table)
    if not (any(map(is_age_zero, table.columns)) and {"yr", "era", "spawnbio"} <= column.keys()):
        return table
    whole, eras = table, [era.lower() for era in table.labels(column["era"])]
    years = [cells.year_of(cell) for cell in table.values(column["yr"])]
    table = table.take(
        i for i, era in enumerate(eras) if years[i] and not era.startswith(_UNOBSERVED_ERAS)
    )
    if not table.rows:
        raise TooFewPairs("This Stock Synthesis table has only virgin, initial and forecast rows.")
    fact = (
        "Stock Synthesis output: any virgin, initial and forecast rows were left out. Its "
        "recruits are estimates drawn toward the assessment's own curve."
    )
    notes.append(Note("synthesis_output", fact))
    if "dev" not in column:
        fact = (
            "Years with no estimated deviation lie on the assumed curve, and this table does not "
            "mark them."
        )
        remedy = Remedy("Read the whole Report.sso, or leave them out with {}.", "years")
        notes.append(caveat("deviations_unmarked", fact, remedy))
    if "recruit0" in column:
        _note_unseen_lag(whole, table, options, notes)
        table = _without_strata(table, options, notes)
    return _with_deviations(table, options, notes) if "dev" in column else table


def _by_key(table: Table) -> dict[str, Column]:
    keys = {names.key(alias): c for c in reversed(table.columns) for alias in c.aliases}
    return keys | ({"yr": keys["year"]} if "year" in keys else {})


def _note_unseen_lag(whole: Table, table: Table, options: Options, notes: list[str]) -> None:
    """With one season, the only sign of settlement a year on is a first year like the initial."""
    column = _by_key(table)
    if options.lag is not None or len(set(table.labels(column.get("seas", column["era"])))) > 1:
        return
    before = whole.labels(column["recruit0"])[: list(whole.rows).index(table.rows[0])]
    if before[-1:] == table.labels(column["recruit0"])[:1]:
        fact = "The first year's recruits are the initial ones."
        advice = "If that is because recruits settle in the year after spawning, set {} to 1; if "
        notes.append(caveat("lag_unseen", fact, Remedy(advice + "not, to 0.", "lag")))


def _without_strata(table: Table, options: Options, notes: list[str]) -> Table:
    """A time series summed over areas and seasons, with recruits in the year of their spawning."""
    column = _by_key(table)
    years = table.labels(column["yr"])
    strata = [table.labels(column[name]) for name in ("area", "seas") if name in column]
    if len(set(years)) == len(years) or len(set(zip(years, *strata, strict=True))) < len(years):
        return table
    notes.append(
        Note("strata_summed", "Spawning biomass and recruits were summed over areas and seasons.")
    )
    kept = [column[key] for key in ("yr", "spawnbio", "recruit0", "dev") if key in column]
    year, spawners, recruits = (read_numbers(table, c, options, notes) for c in kept[:3])
    season = rough_numbers(table, column["seas"], options) if "seas" in column else 0 * year
    early = (season < season[spawners > 0].min(initial=np.inf)) & (recruits > 0)
    brood = year - early * (options.lag is None)
    if early.any() and options.lag != 1:
        fact = "Recruits settle in a season before spawning, so they come from the year before."
        if options.lag is None:
            notes.append(
                Note("settled_late", f"{fact} They were paired with that year's spawners.")
            )
        else:
            fact += f" The lag of {options.lag} does not allow for that."
            notes.append(caveat("lag_against_seasons", fact, Remedy("Leave {} out.", "lag")))
    firsts = np.unique(year, return_index=True)[1]
    # The last year lacks those of its recruits that settle after the series ends.
    unfinished = year.max() if (brood < year).any() else None
    rest = [table.values(c) for c in kept[3:]]
    rows = [
        [
            int(year[i]),
            np.nansum(spawners[year == year[i]]),
            "" if year[i] == unfinished else np.nansum(recruits[brood == year[i]]),
            *(values[i] for values in rest),
        ]
        for i in firsts
    ]
    return table.rebuilt(kept, rows, firsts)


def _with_deviations(table: Table, options: Options, notes: list[str]) -> Table:
    """The years whose recruits were estimated. The others are the assumed curve itself."""
    column = _by_key(table)
    estimated = np.abs(rough_numbers(table, column["dev"], options)) > _NO_DEVIATION
    if not estimated.any():
        raise TooFewPairs(
            "This Stock Synthesis model estimated no recruitment deviations, so every pair lies on "
            "the curve that it assumed. Use a run that estimates them."
        )
    if not estimated.all():
        years = map(cells.year_of, table.take(np.flatnonzero(~estimated)).values(column["yr"]))
        fact = (
            f"Left out {spans(filter(None, years))}: with no estimated deviation, those recruits "
            "lie on the assumed curve."
        )
        notes.append(Note("no_deviation", fact))
    return table.take(np.flatnonzero(estimated))
