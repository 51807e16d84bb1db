"""The steps from a table to its run, in order."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from srgp_pymc.data import broods
from srgp_pymc.data.run import columns as errors
from srgp_pymc.data.run.checks import INDICES
from srgp_pymc.data.run.table import RunData
from srgp_pymc.data.tables import names
from srgp_pymc.data.tables.ages import by_age
from srgp_pymc.data.tables.assemble import prepare, stock_name
from srgp_pymc.data.tables.columns import find, refuse_twice
from srgp_pymc.data.tables.filters import chosen_years
from srgp_pymc.data.tables.numbers import read_counts, read_numbers
from srgp_pymc.data.tables.options import Options, caveat, refusal
from srgp_pymc.data.tables.rows import check_widths, read_years
from srgp_pymc.data.tables.runs import RunColumns, harvest_columns
from srgp_pymc.data.tables.table import Column, Table, some
from srgp_pymc.data.tables.totals import read_totals
from srgp_pymc.data.tables.unused import other_columns
from srgp_pymc.data.validate import Ints
from srgp_pymc.errors import listing
from srgp_pymc.notes import Remedy


def build_run(
    table: Table, options: Options, asked: Mapping[str, Any], stem: str | None
) -> RunData:
    """The table's run. `asked` holds `read_run`'s arguments, and `stem` is the file's name."""
    table, chosen, options, notes, remarks, numeric = prepare(table, options)
    assert chosen.run and chosen.year
    if names.is_brood_year(chosen.year) and options.year is None:
        raise refusal(
            "brood_table",
            f"{chosen.year} says that this is a brood table, which read_stock reads.",
            Remedy("If its rows are calendar years after all, name it with {}.", "year"),
        )
    name = stock_name(table, chosen, options, notes) or stem
    check_widths(table, chosen.series, notes)
    table = table.take(
        np.flatnonzero(chosen_years(np.array(read_years(table, chosen.year)), options))
    )
    if not table.rows:
        raise refusal("no_rows", "No row is left.", Remedy("Correct {}.", "years"))
    year, found = np.array(read_years(table, chosen.year)), chosen.run
    totals = {
        "escapement": (found.escapement,) if found.escapement else (),
        "run": (found.run,) if found.run else (),
        "harvest": found.harvest or _harvest_beside_run(table, found, options),
    }
    cvs = {what: errors.cvs_of(table, totals[what], what, asked[f"{what}_cv"]) for what in totals}
    indices = errors.index_columns(table, asked["indices"])
    # One column of CVs may serve several series, but nothing else serves twice.
    stated = (*(cv for own in cvs.values() for cv in own), *indices.values())
    used = [chosen.year, *dict.fromkeys(c for own in totals.values() for c in own)]
    used += [*found.composition, *indices, *{cv for cv in stated if isinstance(cv, Column)}]
    refuse_twice(used)

    taken = [f"year = {chosen.year}"]

    def counted(what: str, columns: Sequence[Column], own: Sequence[errors.Cv]) -> tuple[Any, Any]:
        if not columns:  # It is found by subtraction.
            return None, errors.read_cv(table, own[0], np.full(len(year), np.nan), options, notes)
        parts = [read_counts(table, column, year, options, notes) for column in columns]
        with_cv = "" if own == [None] else f" (CV {listing(cv for cv in own if cv is not None)})"
        taken.append(f"{what} = {' + '.join(map(str, columns))}{with_cv}")
        values = np.sum(parts, axis=0)
        if len(own) == 1:
            return values, errors.read_cv(table, own[0], values, options, notes)
        each = {
            column: (part, errors.read_cv(table, cv, part, options, notes))
            for column, part, cv in zip(columns, parts, own, strict=True)
        }
        return values, errors.cv_of_sum(each, year, notes)

    series: dict[str, Any] = {}
    for what, columns in totals.items():
        series[what], series[f"{what}_cv"] = counted(what, columns, cvs[what])
    if not totals["harvest"]:
        run = series["run"] = read_totals(table, found, year, options, notes)[1]
    else:
        run = series["run"] if found.run else series["escapement"] + series["harvest"]
    series["indices"] = {c.name: counted("index", [c], [cv]) for c, cv in indices.items()}

    taken.append(f"run {found.by_age}")
    size = asked["sample_size"] if found.composition else None
    if found.composition and (size is None or isinstance(size, str)):
        if size is None:
            sized = errors.sample_size_column(table, used, run, options)
        else:
            sized = find(table, size, "sample_size")
        if sized:
            refuse_twice(used := [*used, sized])
            taken.append(f"sample size = {sized}")
            size = read_numbers(table, sized, options, notes)
    if asked["indices"] is None and (spare := errors.with_errors(table, used)):
        mend = Remedy("If they index the escapement, set {}.", INDICES)
        unused = [column.name for column in spare]
        notes.append(caveat("unused_counts", f"Not used: {some(spare)}.", mend, columns=unused))
        used += spare
    ages = _ages(table, found, year, options, notes)
    covariates = {k: read_numbers(table, c, options, notes) for k, c in chosen.covariates.items()}
    return RunData(
        year,
        **series,
        ages=ages,
        sample_size=size,
        covariates=covariates,
        name=asked["name"] or name,
        units=asked["units"] or names.stated_units(chosen.spawners),
        notes=[
            *notes,
            *other_columns(table, numeric, {*used, *chosen.covariates.values()}, (), notes),
        ],
        source=f"{table.grid.origin}: {', '.join([*taken, *remarks])}",
    )


def _harvest_beside_run(table: Table, found: RunColumns, options: Options) -> tuple[Column, ...]:
    """The harvest as found, if it is all that the escapement leaves of the run."""
    if not (found.escapement and found.run and (caught := harvest_columns(table))):
        return ()
    parts = by_age(table, [found.escapement, *caught], options).sum(axis=1)
    return caught if broods.mostly_equal(parts, by_age(table, [found.run], options)[:, 0]) else ()


def _ages(
    table: Table, found: RunColumns, year: Ints, options: Options, notes: list[str]
) -> int | dict[int, Any]:
    """`RunData`'s `ages`. Columns of one total age are summed."""
    if not found.composition:
        return found.ages[0]
    ages: dict[int, Any] = {}
    for age, column in zip(found.ages, found.composition, strict=True):
        fish = np.nan_to_num(read_counts(table, column, year, options, notes))
        ages[age] = ages.get(age, 0) + fish
    return ages
