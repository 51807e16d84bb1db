"""The steps from a table to its run, in order."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from srgp_pymc.data import broods
from srgp_pymc.data.run import columns as errors
from srgp_pymc.data.run.checks import INDICES
from srgp_pymc.data.run.table import RunData
from srgp_pymc.data.tables import names
from srgp_pymc.data.tables.ages import by_age
from srgp_pymc.data.tables.assemble import prepare, stock_name
from srgp_pymc.data.tables.columns import expand, find, recognise
from srgp_pymc.data.tables.filters import chosen_years
from srgp_pymc.data.tables.numbers import read_counts, read_numbers
from srgp_pymc.data.tables.options import Options, caveat, refusal
from srgp_pymc.data.tables.rows import check_widths, read_years
from srgp_pymc.data.tables.runs import RunColumns, harvest_columns, read_run_table
from srgp_pymc.data.tables.table import Column, Table, some
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Remedy


def build_run(
    table: Table, options: Options, asked: Mapping[str, Any], stem: str | None
) -> RunData:
    """The table's run. `asked` holds `read_run`'s arguments, and `stem` is the file's name."""
    both = asked["run"] is not None and asked["harvest"] is not None
    uncounted = both and options.spawners is None and not recognise(table, "spawners", [], [])
    if uncounted:  # The run stands where the shared steps look for the escapement.
        options = replace(options, spawners=asked["run"], run=None, harvest=asked["harvest"])
    table, chosen, options, notes, remarks = prepare(table, options)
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
    totals: dict[str, tuple[Column, ...]] = {
        "run" if uncounted else "escapement": (found.escapement,)
    }
    totals |= {"run": (found.run,)} if found.run else {}
    totals["harvest"] = found.harvest or _harvest_beside_run(table, found, options, asked)
    indices = errors.index_columns(table, asked["indices"])
    used = [column for columns in totals.values() for column in columns]
    if twice := [column for column in indices if column in used]:
        raise SrgpError(f"The column {twice[0]} is used twice. Give each series its own column.")
    if asked["indices"] is None and (spare := errors.with_errors(table, [*used, chosen.year])):
        mend = Remedy("If they index the escapement, set {}.", INDICES)
        unused = [column.name for column in spare]
        notes.append(caveat("unused_counts", f"Not used: {some(spare)}.", mend, columns=unused))

    taken = [f"year = {chosen.year}"]

    def counted(what: str, columns: Sequence[Column], cv: Any) -> tuple[Any, Any]:
        values = np.sum([read_counts(table, c, year, options, notes) for c in columns], axis=0)
        taken.append(f"{what} = {' + '.join(map(str, columns))}" + f" (CV {cv})" * (cv is not None))
        return values, errors.read_cv(table, cv, values, options, notes, what=what)

    series: dict[str, Any] = {}
    for what, columns in totals.items():
        cv = asked[f"{what}_cv"]
        if cv is None and len(columns) == 1:
            cv = errors.error_column(table, columns[0], what)
        if columns:
            series[what], series[f"{what}_cv"] = counted(what, columns, cv)
    for what in {"escapement", "harvest", "run"}.difference(series):  # found by subtraction
        cv, unknown = asked[f"{what}_cv"], np.full(len(year), np.nan)
        series[f"{what}_cv"] = errors.read_cv(table, cv, unknown, options, notes, what=what)
    if not (found.run or found.harvest):
        series["run"] = read_run_table(table, found, year, options, notes).run
    series["indices"] = {c.name: counted("index", [c], cv) for c, cv in indices.items()}
    series |= _ages(table, found, year, options, asked["sample_size"], notes, taken)
    return RunData(
        year,
        **series,
        covariates={
            k: read_numbers(table, c, options, notes) for k, c in chosen.covariates.items()
        },
        name=asked["name"] or name,
        units=asked["units"] or names.stated_units(found.escapement),
        notes=notes,
        source=f"{table.grid.origin}: {', '.join([*taken, *remarks])}",
    )


def _harvest_beside_run(
    table: Table, found: RunColumns, options: Options, asked: Mapping[str, Any]
) -> tuple[Column, ...]:
    """The harvest as named, or as found if it is all that the escapement leaves of the run."""
    if asked["harvest"] is not None:
        return tuple(expand(table, asked["harvest"], "harvest"))
    if not (found.run and (caught := harvest_columns(table))):
        return ()
    parts = by_age(table, [found.escapement, *caught], options).sum(axis=1)
    return caught if broods.mostly_equal(parts, by_age(table, [found.run], options)[:, 0]) else ()


def _ages(
    table: Table,
    found: RunColumns,
    year: np.ndarray,
    options: Options,
    size: Any,
    notes: list[str],
    taken: list[str],
) -> dict[str, Any]:
    """`RunData`'s `ages` and `sample_size`. Columns of one total age are summed."""
    taken.append(f"run {found.by_age}")
    if not found.composition:
        return {"ages": found.ages[0]}
    ages: dict[int, Any] = {}
    for age, column in zip(found.ages, found.composition, strict=True):
        ages[age] = ages.get(age, 0) + np.nan_to_num(
            read_counts(table, column, year, options, notes)
        )
    if size is None or isinstance(size, str):
        sized = (
            errors.sample_size_column(table) if size is None else find(table, size, "sample_size")
        )
        taken += [f"sample size = {sized}"] * bool(sized)
        size = sized and read_numbers(table, sized, options, notes)
    return {"ages": ages, "sample_size": size}
