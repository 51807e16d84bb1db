"""Settle which columns give the years, the spawners and the recruits, or say why that fails."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from srgp_pymc.data import broods
from srgp_pymc.data.tables import names
from srgp_pymc.data.tables.ages import Family, age_families, by_age, counts_returns, total_ages
from srgp_pymc.data.tables.candidates import candidates, no_recruits, no_spawners
from srgp_pymc.data.tables.columns import (
    chosen_note,
    expand,
    find,
    recognise,
    refuse_twice,
    several,
    with_meaning,
    year_column,
)
from srgp_pymc.data.tables.options import Options, as_list, refusal
from srgp_pymc.data.tables.runs import (
    RunColumns,
    harvest_columns,
    named_totals,
    recognise_run,
    run_columns,
)
from srgp_pymc.data.tables.sums import check_parts
from srgp_pymc.data.tables.table import Column, Table, some
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note, Remedy


@dataclass(frozen=True)
class Chosen:
    """The columns to read. Several recruit columns are summed, or for a `run` moved to broods.

    Where the escapement is the run less the harvest, `spawners` is the run's column.
    """

    year: Column | None
    spawners: Column
    recruits: tuple[Column, ...]
    covariates: dict[str, Column]
    run: RunColumns | None = None

    @property
    def series(self) -> tuple[Column, ...]:
        """Those that hold numbers of fish."""
        return (self.spawners, *(self.run.columns if self.run else self.recruits))


def choose_columns(table: Table, options: Options, notes: list[str]) -> Chosen:
    """The columns that the user named, and for the rest those with the field's names."""
    chosen = _chosen(table, options, notes)
    if chosen.run:
        refuse_twice([*filter(None, [chosen.year]), *dict.fromkeys(chosen.series)])
        check_parts(table, chosen.run.harvest, "harvest", options, notes)
    else:
        _refuse_shares(table, chosen.recruits, options)
        check_parts(table, chosen.recruits, "recruits", options, notes)
    return chosen


def _chosen(table: Table, options: Options, notes: list[str]) -> Chosen:
    years, parents, recruits = (
        expand(table, getattr(options, role), role) for role in ("year", "spawners", "recruits")
    )
    taken = [*years, *parents, *recruits]
    if twice := [column for column in taken if taken.count(column) > 1]:
        raise SrgpError(f"The column {twice[0]} is named twice. Give each series its own column.")
    covariates = {str(name): find(table, name, "covariate") for name in as_list(options.covariates)}
    named_run, named_harvest = named_totals(table, options)
    totals = [*filter(None, [named_run]), *named_harvest]

    parents = parents or _by_name(table, "spawners", [*taken, *totals], notes)
    if not (recruits or options.names_a_run):
        recruits = _by_name(table, "recruits", [*taken, *parents], notes)
    year = year_column(table, options, [*parents, *recruits, *totals], notes)
    taken = [*filter(None, [year]), *parents, *recruits]
    spawners = next(iter(parents), None)
    if not (spawners or (named_run and named_harvest)):
        spawners = _last_resort(table, "spawners", [*taken, *totals], notes)
        if not (spawners or _has_only_run_and_harvest(table, year, options, notes)):
            spawners = next(iter(_by_name(table, "spawners", taken, notes)), None)
            if spawners is None:
                raise no_spawners(table, [*taken, *totals], options)

    if spawners is None:
        uncounted = _named_run(table, year, None, options)
        assert uncounted.run
        wanted = uncounted.composition or uncounted.columns
        return Chosen(year, uncounted.run, wanted, covariates, uncounted)
    if run := _run(table, year, spawners, recruits, options):
        wanted = tuple(recruits) if len(recruits) > 1 else run.composition or run.columns
        return Chosen(year, spawners, wanted, covariates, run)
    if not recruits and year and names.is_brood_year(year):
        recruits += _of_a_brood_table(table, spawners, options, notes)
    if not recruits:
        recruits += filter(None, [_last_resort(table, "recruits", [*taken, spawners], notes)])
    if not recruits:
        raise no_recruits(table, year, spawners, options)
    return Chosen(year, spawners, tuple(recruits), covariates)


def _has_only_run_and_harvest(
    table: Table, year: Column | None, options: Options, notes: list[str]
) -> bool:
    """Whether the escapement can only be the run less the harvest. If so, that is noted."""
    if year is None or names.is_brood_year(year) or options.recruits is not None or options.lag:
        return False
    run, harvest = named_totals(table, options)
    run, harvest = run or with_meaning(table, "run"), harvest or harvest_columns(table)
    if not (run and harvest and table.holds_numbers(run)) or run in harvest:
        return False
    if candidates(table, options, [year, run, *harvest]):
        return False
    fact = "No column holds the escapement, so it was taken as the run less the harvest."
    notes.append(Note("escapement_derived", fact))
    return True


def _named_run(
    table: Table, year: Column | None, spawners: Column | None, options: Options
) -> RunColumns:
    if year is None:
        raise refusal("no_year", "A run table needs a year column.", Remedy("Set {}.", "year"))
    return run_columns(table, spawners, options)


def _by_name(table: Table, role: str, taken: list[Column], notes: list[str]) -> list[Column]:
    aged = [column for family in age_families(table) for column in family]
    return recognise(table, role, [*taken, *aged], notes)


def _run(
    table: Table, year: Column | None, spawners: Column, recruits: list[Column], options: Options
) -> RunColumns | None:
    """A run table's columns, if the user says that it is one or its sums show it."""
    if options.names_a_run:
        return _named_run(table, year, spawners, options)
    # One named column, or a lag, is the user's own account of how recruits meet their spawners.
    if year is None or options.lag or (recruits and options.lag == 0):
        return None
    if options.recruits is not None and len(recruits) == 1:
        return None
    return recognise_run(table, year, spawners, recruits, options)


def _of_a_brood_table(
    table: Table, spawners: Column, options: Options, notes: list[str]
) -> Sequence[Column]:
    """Beside returns by age, the "Total", or else the ages themselves."""
    if totals := [column for column in table.columns if names.means(column, "total")]:
        return totals if len(totals) == 1 and age_families(table) else []
    if family := brood_ages(table, spawners, options):
        fact = f"No column holds total recruits, so the ages were summed: {some(family)}."
        notes.append(Note("ages_summed", fact))
    return family


def brood_ages(table: Table, spawners: Column, options: Options) -> Family:
    """A brood table's columns by age, if they are plainly its recruits and nothing else is."""
    families = [f for f in _families(table, options, shares=False) if counts_returns(f)]
    if len(families) != 1 or names.means(spawners, "biomass"):
        return ()
    (family,) = families
    ages = total_ages([names.age_label(column.heading) for column in family]) or [0]
    # Far fewer fish than there were spawners may be only a sample.
    few = (
        np.nansum(by_age(table, family, options))
        < np.nansum(by_age(table, [spawners], options)) / 3
    )
    return () if min(ages) < 2 or few or candidates(table, options, [spawners]) else family


def _last_resort(table: Table, role: str, taken: list[Column], notes: list[str]) -> Column | None:
    """The only numeric column whose heading so much as mentions the role."""
    free = [c for c in table.columns if c not in taken and not names.is_age_class(c)]
    found = [c for c in free if names.mentions(c, role) and table.holds_numbers(c)]
    if len(found) > 1:
        raise several(found, role)
    if found:
        fact = f"Took {found[0]} as the {role}, for want of a usual name."
        notes.append(chosen_note(fact, role, found[0]))
    return found[0] if found else None


def _are_shares(table: Table, columns: Sequence[Column], options: Options) -> float | None:
    return broods.whole_of(broods.age_totals(by_age(table, columns, options)))


def _families(table: Table, options: Options, *, shares: bool) -> list[Family]:
    return [f for f in age_families(table) if bool(_are_shares(table, f, options)) == shares]


def _refuse_shares(table: Table, recruits: Sequence[Column], options: Options) -> None:
    wider = [family for family in age_families(table) if set(recruits) <= set(family)]
    for columns in (*wider, recruits) if len(recruits) > 1 else wider:
        if whole := _are_shares(table, columns, options):
            raise refusal(
                "shares_as_recruits",
                f"{some(columns)} add up to {whole:g} in each row, so they are shares, not "
                "recruits.",
                Remedy("Name each brood's total with {}.", "recruits"),
                Remedy("For a table by calendar year, name {} or {} instead.", "run", "harvest"),
            )
