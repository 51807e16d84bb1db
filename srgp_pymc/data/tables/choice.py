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
    several,
    year_column,
)
from srgp_pymc.data.tables.options import Options, as_list, refusal
from srgp_pymc.data.tables.runs import RunColumns, recognise_run, run_columns
from srgp_pymc.data.tables.table import Column, Table, some
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note, Remedy


@dataclass(frozen=True)
class Chosen:
    """The columns to read. Several recruit columns are summed, or for a `run` moved to broods."""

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
    years, parents, recruits = (
        expand(table, getattr(options, role), role) for role in ("year", "spawners", "recruits")
    )
    taken = [*years, *parents, *recruits]
    if twice := [column for column in taken if taken.count(column) > 1]:
        raise SrgpError(f"The column {twice[0]} is named twice. Give each series its own column.")
    covariates = {str(name): find(table, name, "covariate") for name in as_list(options.covariates)}

    for role, columns in (("spawners", parents), ("recruits", recruits)):
        if not columns and not (role == "recruits" and options.names_a_run):
            columns += _by_name(table, role, taken, notes)
            taken += columns
    year = year_column(table, options, [*parents, *recruits], notes)
    taken += filter(None, [year])
    spawners = parents[0] if parents else _last_resort(table, "spawners", taken, notes)
    if spawners is None:
        raise no_spawners(table, taken, options)

    if run := _run(table, year, spawners, recruits, options):
        wanted = recruits if len(recruits) > 1 else run.composition or run.columns
        return Chosen(year, spawners, tuple(wanted), covariates, run)
    if not recruits and year and names.is_brood_year(year):
        recruits += _of_a_brood_table(table, spawners, options, notes)
    if not recruits:
        recruits += filter(None, [_last_resort(table, "recruits", [*taken, spawners], notes)])
    if not recruits:
        raise no_recruits(table, year, spawners, options)
    _refuse_shares(table, recruits, options)
    return Chosen(year, spawners, tuple(recruits), covariates)


def _by_name(table: Table, role: str, taken: list[Column], notes: list[str]) -> list[Column]:
    aged = [column for family in age_families(table) for column in family]
    return recognise(table, role, [*taken, *aged], notes)


def _run(
    table: Table, year: Column | None, spawners: Column, recruits: list[Column], options: Options
) -> RunColumns | None:
    """A run table's columns, if the user says that it is one or its sums show it."""
    if options.names_a_run:
        if year is None:
            raise refusal("no_year", "A run table needs a year column.", Remedy("Set {}.", "year"))
        return run_columns(table, spawners, options)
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
    totals = [column for column in table.columns if names.means(column, "total")]
    if len(totals) == 1 and age_families(table):
        return totals
    families = [f for f in _families(table, options, shares=False) if counts_returns(f)]
    if len(families) != 1 or totals or names.means(spawners, "biomass"):
        return []
    (family,) = families
    ages = total_ages([names.age_label(column.heading) for column in family]) or [0]
    # Far fewer fish than there were spawners may be only a sample.
    few = (
        np.nansum(by_age(table, family, options))
        < np.nansum(by_age(table, [spawners], options)) / 3
    )
    if min(ages) < 2 or few or candidates(table, options, [spawners]):
        return []
    fact = f"No column holds total recruits, so the ages were summed: {some(family)}."
    notes.append(Note("ages_summed", fact))
    return family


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


def _refuse_shares(table: Table, recruits: list[Column], options: Options) -> None:
    wider = [family for family in age_families(table) if set(recruits) <= set(family)]
    for columns in (*wider, *[recruits] * (len(recruits) > 1)):
        if whole := _are_shares(table, columns, options):
            raise refusal(
                "shares_as_recruits",
                f"{some(columns)} add up to {whole:g} in each row, so they are shares, not "
                "recruits.",
                Remedy("Name each brood's total with {}.", "recruits"),
                Remedy("For a table by calendar year, name {} or {} instead.", "run", "harvest"),
            )
