"""Run tables: escapement, the run or the harvest, and the run's ages, by calendar year.

`run_columns` says which columns those are, `read_run_table` reads them, and `data.broods`
does the arithmetic.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real

import numpy as np

from srgp_pymc.data import broods
from srgp_pymc.data.tables import names
from srgp_pymc.data.tables.ages import Family, age_families, by_age, counts_returns, stated_ages
from srgp_pymc.data.tables.columns import expand, find, with_meaning
from srgp_pymc.data.tables.numbers import read_counts, rough_numbers
from srgp_pymc.data.tables.options import Options, as_list, refusal
from srgp_pymc.data.tables.table import Column, Table, some
from srgp_pymc.data.validate import Floats, Ints
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Remedy


@dataclass(frozen=True)
class RunColumns:
    """A run table's columns. Without `run` or `harvest`, the fish by age add up to the run.

    `ages` are the total ages of the columns of `composition`; with none, the one age at return.
    """

    escapement: Column
    run: Column | None
    harvest: tuple[Column, ...]
    composition: Family = ()
    ages: tuple[int, ...] = ()

    @property
    def columns(self) -> tuple[Column, ...]:
        """Those that give the returns."""
        return (*filter(None, [self.run]), *self.harvest, *self.composition)

    def __str__(self) -> str:
        parts = (self.escapement, *self.harvest) if self.harvest else self.composition
        run = str(self.run) if self.run else " + ".join(map(str, parts))
        return f"{run}, {self.by_age}"

    @property
    def by_age(self) -> str:
        """How the run is split, in words."""
        if not self.composition:
            return f"all at age {self.ages[0]}"
        ages = (f"{c} as {age}" for c, age in zip(self.composition, self.ages, strict=True))
        return f"by age ({some(ages, most=20)})"


def run_columns(table: Table, escapement: Column, options: Options) -> RunColumns:
    """The columns of a table that is known to be by calendar year: as named, or else as usual."""
    found = _totals(table, escapement, options)
    if isinstance(options.ages, Real):
        if not found.columns:
            mend = Remedy("Set {} or {}.", "run", "harvest")
            raise refusal("no_run", "No column holds the run or the harvest.", mend)
        return replace(found, ages=(int(float(options.ages)),))
    if isinstance(options.ages, Mapping):
        pairs = [(a, c) for a, given in options.ages.items() for c in expand(table, given, "ages")]
        return _aged(found, [column for _, column in pairs], [int(age) for age, _ in pairs])
    if options.ages is not None:
        return _aged(found, expand(table, options.ages, "ages"))
    families = list(filter(counts_returns, age_families(table)))
    if len(families) != 1:
        raise refusal(
            "no_ages",
            f"{'Several sets of columns give' if families else 'No columns plainly give'} the "
            "run's ages.",
            Remedy("Set {} to the columns, or to the one age of return.", "ages"),
        )
    return _aged(found, families[0])


def recognise_run(
    table: Table, year: Column, escapement: Column, recruits: Sequence[Column], options: Options
) -> RunColumns | None:
    """The columns of a run table, if the table's own names and sums show that it is one.

    `recruits` are the columns that would otherwise be read as they stand.
    """
    families = [f for f in age_families(table) if counts_returns(f)]
    if len(recruits) > 1:
        families = [f for f in age_families(table) if set(recruits) <= set(f)]
    if not families or names.is_brood_year(year) or names.means(escapement, "biomass"):
        return None
    found = _totals(table, escapement, options)
    dated = names.means(year, "calendar year")
    run = _rough_run(table, found, options)
    if len(recruits) == 1:
        # A "Return" is the year's run if it is the escapement and the harvest together.
        stated = rough_numbers(table, recruits[0], options)
        if not (broods.mostly_equal(stated, run) if found.columns else dated):
            return None
        found, run = replace(found, run=recruits[0], harvest=()), stated
    for family in families:
        total = broods.age_totals(by_age(table, family, options))
        if found.columns and broods.kind_of(total, run):
            return _aged(found, family)
        whole_run = dated or all(names.mentions(column, "run") for column in family)
        if not found.columns and whole_run and not broods.whole_of(total):
            return _aged(found, family)
    return None


def read_run_table(
    table: Table, columns: RunColumns, year: Ints, options: Options, notes: list[str]
) -> broods.RunTable:
    """One stock's rows as numbers, checked against each other."""

    def read(wanted: Sequence[Column]) -> Floats:
        return np.column_stack([read_counts(table, c, year, options, notes) for c in wanted])

    escapement = read([columns.escapement])[:, 0]
    composition = read(columns.composition) if columns.composition else np.ones((len(year), 1))
    if columns.run:
        run = read([columns.run])[:, 0]
    elif columns.harvest:
        run = escapement + read(columns.harvest).sum(axis=1)
    else:
        run = broods.age_totals(composition)
        if broods.whole_of(run):
            raise refusal(
                "no_run",
                f"{some(columns.composition)} are shares of a run, but no column gives its size.",
                Remedy("Set {} or {}.", "run", "harvest"),
            )
    found = broods.RunTable(year, escapement, run, np.array(columns.ages), composition)
    broods.check_totals(found, notes)
    return found


def _totals(table: Table, escapement: Column, options: Options) -> RunColumns:
    """The run's column or, failing that, the harvest's."""
    if options.run is not None:
        return RunColumns(escapement, find(table, options.run, "run"), ())
    if named := [c for name in as_list(options.harvest) for c in expand(table, name, "harvest")]:
        return RunColumns(escapement, None, tuple(named))
    if (run := with_meaning(table, "run")) and table.holds_numbers(run):
        return RunColumns(escapement, run, ())
    if len(harvest := harvest_columns(table)) > 1:
        mend = Remedy(
            "Name those that make up the whole with {}, or the total run with {}.", "harvest", "run"
        )
        raise refusal("several_harvests", f"Several columns hold harvests: {some(harvest)}.", mend)
    return RunColumns(escapement, None, harvest)


def harvest_columns(table: Table) -> tuple[Column, ...]:
    """The column named as the total harvest, or else all that are named as a harvest."""
    caught = [
        c
        for c in table.columns
        if names.mentions(c, "harvest") and not names.is_age_class(c) and table.holds_numbers(c)
    ]
    return tuple([c for c in caught if names.means(c, "total harvest")] or caught)


def _rough_run(table: Table, found: RunColumns, options: Options) -> Floats:
    if not found.columns:
        return np.full(len(table.rows), np.nan)
    parts = [found.run] if found.run else [found.escapement, *found.harvest]
    return by_age(table, parts, options).sum(axis=1)


def _aged(found: RunColumns, columns: Sequence[Column], ages: Sequence[int] = ()) -> RunColumns:
    found = replace(found, composition=tuple(columns), ages=tuple(ages or stated_ages(columns)))
    used = (found.escapement, *found.columns)
    if twice := [column for column in used if used.count(column) > 1]:
        raise SrgpError(f"The column {twice[0]} is used twice. Give each series its own column.")
    return found
