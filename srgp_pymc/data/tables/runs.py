"""Run tables: escapement, the run or the harvest, and the run's ages, by calendar year.

`run_columns` says which columns those are, `totals` reads them, and `data.broods` does the
arithmetic.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from srgp_pymc.data import broods
from srgp_pymc.data.tables import cells, names
from srgp_pymc.data.tables.ages import Family, age_families, by_age, counts_returns, stated_ages
from srgp_pymc.data.tables.columns import expand, find, refuse_twice, with_meaning
from srgp_pymc.data.tables.numbers import rough_numbers
from srgp_pymc.data.tables.options import Options, refusal
from srgp_pymc.data.tables.table import Column, Table, some
from srgp_pymc.data.validate import Floats
from srgp_pymc.notes import Remedy


@dataclass(frozen=True)
class RunColumns:
    """A run table's columns. Without `run` or `harvest`, the fish by age add up to the run.

    Without `escapement`, that is the run less the harvest. `ages` are the total ages of the
    columns of `composition`; with none, the one age at return.
    """

    escapement: Column | None
    run: Column | None
    harvest: tuple[Column, ...]
    composition: Family = ()
    ages: tuple[int, ...] = ()

    @property
    def columns(self) -> tuple[Column, ...]:
        """Those that give the returns."""
        return (*filter(None, [self.run]), *self.harvest, *self.composition)

    def __str__(self) -> str:
        return f"{self.size}, {self.by_age}"

    @property
    def spawners(self) -> str:
        """What gives the escapement, in words."""
        return str(self.escapement or " - ".join(map(str, (self.run, *self.harvest))))

    @property
    def size(self) -> str:
        """What gives the run, in words."""
        parts = (self.escapement, *self.harvest) if self.harvest else self.composition
        return str(self.run or " + ".join(map(str, parts)))

    @property
    def by_age(self) -> str:
        """How the run is split, in words."""
        if not self.composition:
            return f"all at age {self.ages[0]}"
        ages = (f"{c} as {age}" for c, age in zip(self.composition, self.ages, strict=True))
        return f"by age ({some(ages, most=20)})"


def run_columns(table: Table, escapement: Column | None, options: Options) -> RunColumns:
    """The columns of a table that is known to be by calendar year: as named, or else as usual."""
    found = _totals(table, escapement, options)
    if isinstance(options.ages, Real):
        if not found.columns:
            mend = Remedy("Set {} or {}.", "run", "harvest")
            raise refusal("no_run", "No column holds the run or the harvest.", mend)
        # With no fishery the run is the escapement, and `read_totals` says that it was taken so.
        refuse_twice([*found.harvest, *filter(None, {escapement, found.run})])
        return replace(found, ages=(_possible(options.ages),))
    if isinstance(options.ages, Mapping):
        pairs = [(a, c) for a, given in options.ages.items() for c in expand(table, given, "ages")]
        return _aged(found, [column for _, column in pairs], [_possible(age) for age, _ in pairs])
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


def _totals(table: Table, escapement: Column | None, options: Options) -> RunColumns:
    """The totals that were named, and by their usual names as many more as are needed."""
    run, harvest = named_totals(table, options)
    wanted = 1 if escapement else 2
    if bool(run) + bool(harvest) < wanted and not run:
        usual = with_meaning(table, "run")
        free = usual not in (escapement, *harvest)
        run = usual if usual and free and table.holds_numbers(usual) else None
    if bool(run) + bool(harvest) < wanted and not harvest:
        harvest = tuple(c for c in harvest_columns(table) if c not in (escapement, run))
        if len(harvest) > 1:
            advice = "Name those that make up the whole with {}, or the total run with {}."
            fact = f"Several columns hold harvests: {some(harvest)}."
            raise refusal("several_harvests", fact, Remedy(advice, "harvest", "run"))
    return RunColumns(escapement, run, harvest)


def named_totals(table: Table, options: Options) -> tuple[Column | None, tuple[Column, ...]]:
    """The run and the harvests, as far as the user named them."""
    run = None if options.run is None else find(table, options.run, "run")
    return run, tuple(expand(table, options.harvest, "harvest"))


def harvest_columns(table: Table) -> tuple[Column, ...]:
    """The column named as the total harvest, or else all that are named as a harvest."""
    caught = [
        c
        for c in table.columns
        if names.mentions(c, "harvest") and not names.is_age_class(c) and table.holds_numbers(c)
    ]
    filled = {c: sum(not cells.is_missing(cell) for cell in table.values(c)) for c in caught}
    totals = [c for c in caught if names.means(c, "total harvest")]
    # A total that is mostly blank must not hide its parts.
    return tuple([c for c in totals if 2 * filled[c] >= max(filled.values())] or caught)


def _rough_run(table: Table, found: RunColumns, options: Options) -> Floats:
    if not found.columns:
        return np.full(len(table.rows), np.nan)
    parts = [found.run] if found.run else [*filter(None, [found.escapement]), *found.harvest]
    return by_age(table, parts, options).sum(axis=1)


def _aged(found: RunColumns, columns: Sequence[Column], ages: Sequence[int] = ()) -> RunColumns:
    found = replace(found, composition=tuple(columns), ages=tuple(ages or stated_ages(columns)))
    refuse_twice([*filter(None, [found.escapement]), *found.columns])
    return found


def _possible(age: Any) -> int:
    if age > broods.OLDEST_RETURN:
        fact = f"No fish that spawns once returns at age {age}."
        mend = Remedy(f"Give {{}} total ages from 1 to {broods.OLDEST_RETURN}.", "ages")
        raise refusal("impossible_age", fact, mend)
    return int(age)
