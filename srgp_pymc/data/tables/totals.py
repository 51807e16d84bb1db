"""A run table's numbers: each year's escapement and run from any two totals, and its ages."""

from collections.abc import Sequence

import numpy as np

from srgp_pymc.data import broods
from srgp_pymc.data.tables.ages import Family, by_age
from srgp_pymc.data.tables.numbers import read_counts
from srgp_pymc.data.tables.options import Options, refusal
from srgp_pymc.data.tables.runs import RunColumns, harvest_columns
from srgp_pymc.data.tables.sums import blanks_to_fill
from srgp_pymc.data.tables.table import Column, Table, some
from srgp_pymc.data.validate import Floats, Ints, spans
from srgp_pymc.notes import Note, Remedy


def read_run_table(
    table: Table, columns: RunColumns, year: Ints, options: Options, notes: list[str]
) -> broods.RunTable:
    """One stock's rows as numbers, checked against each other."""
    escapement, run = read_totals(table, columns, year, options, notes)
    composition = np.ones((len(year), 1))
    if columns.composition:
        composition = _read(table, columns.composition, year, options, notes)
    found = broods.RunTable(year, escapement, run, np.array(columns.ages), composition)
    broods.check_totals(found, notes)
    return found


def read_totals(
    table: Table, columns: RunColumns, year: Ints, options: Options, notes: list[str]
) -> tuple[Floats, Floats]:
    """Each year's escapement and run, from whichever totals the table has."""

    def total(*wanted: Column | None) -> Floats:
        given = list(filter(None, wanted))
        if not given:
            return np.full(len(year), np.nan)
        return _read(table, given, year, options, notes).sum(axis=1)

    escapement, run, harvest = (
        total(columns.escapement),
        total(columns.run),
        total(*columns.harvest),
    )
    if columns.run and columns.run == columns.escapement:
        fact = f"{columns.run} is both the escapement and the run, as if no fish were caught."
        notes.append(Note("no_harvest", fact))
    if columns.run and columns.harvest:
        broods.check_part(year, harvest, run, "harvest")
        summed = escapement + harvest
        if (odd := (summed + run > 0) & ~broods.agree(summed, run)).any():
            fact = (
                f"The run is not the escapement plus the harvest in {spans(year[odd])}, where the "
                "harvest was not used."
            )
            notes.append(Note("totals_disagree", fact, years=year[odd]))
        escapement = np.where(np.isnan(escapement), (run - harvest).clip(0), escapement)
    run = np.where(np.isnan(run), escapement + harvest, run)
    if not (columns.run or columns.harvest):
        run = broods.age_totals(_read(table, columns.composition, year, options, notes))
        if broods.whole_of(run):
            raise refusal(
                "no_run",
                f"{some(columns.composition)} are shares of a run, but no column gives its size.",
                Remedy("Set {} or {}.", "run", "harvest"),
            )
        return escapement, run

    caught = () if columns.harvest else harvest_columns(table)
    sums: dict[Family, Floats] = {}
    if caught and columns.escapement:
        harvest = by_age(table, caught, options).sum(axis=1)
        sums[(columns.escapement, *caught)] = escapement + np.where(harvest < 0, np.nan, harvest)
    if columns.composition:
        fish = by_age(table, columns.composition, options)
        sums[columns.composition] = broods.age_totals(fish)
    for parts, summed in sums.items():
        if broods.mostly_equal(summed, run):
            blank = blanks_to_fill(run, summed, year, columns.size, parts, notes)
            run = np.where(blank, summed, run)
    return escapement, run


def _read(
    table: Table, wanted: Sequence[Column], year: Ints, options: Options, notes: list[str]
) -> Floats:
    return np.column_stack([read_counts(table, c, year, options, notes) for c in wanted])
