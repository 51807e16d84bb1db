"""The steps from a source to its stocks, in order."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from srgp_pymc.data import limits
from srgp_pymc.data.stock import StockData
from srgp_pymc.data.stocks import Stocks
from srgp_pymc.data.tables.blocks import holds_data
from srgp_pymc.data.tables.choice import Chosen, choose_columns
from srgp_pymc.data.tables.columns import find
from srgp_pymc.data.tables.constants import only_label
from srgp_pymc.data.tables.files import grids_to_join, load_grids, refuse_options
from srgp_pymc.data.tables.filters import conditions, describe_years, idle_years, select
from srgp_pymc.data.tables.grouping import Splitter
from srgp_pymc.data.tables.join import joined
from srgp_pymc.data.tables.layout import frame_table, grid_table, names_series
from srgp_pymc.data.tables.long import spread_quantities, sum_ages
from srgp_pymc.data.tables.options import Options, refusal
from srgp_pymc.data.tables.rows import data_rows, read_years
from srgp_pymc.data.tables.series import build_stock
from srgp_pymc.data.tables.synthesis import annual_series
from srgp_pymc.data.tables.table import Column, Grid, Table, some
from srgp_pymc.data.tables.unused import numeric_columns
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note, Remedy


def open_tables(source: Any, options: Options) -> list[Table]:
    """The source's table or, for a workbook, that of each sheet which may be the one meant.

    A list of sources, or of sheets, gives the one table that joins them by year.
    """
    if isinstance(source, list | tuple):
        return [_joined(source, options)]
    if isinstance(source, pd.DataFrame):
        unused = ("sheet", "header", "encoding", "separator")
        refuse_options(options, unused, "The table is a DataFrame")
        return [frame_table(source)]
    if isinstance(options.sheet, list | tuple):
        return [_joined([source], options)]
    return _tables_in(load_grids(source, options), options)


def several_sheets(tables: Sequence[Table], *others: Remedy) -> SrgpError:
    """The error for a workbook that does not settle which sheet is meant."""
    sheets = [table.grid.sheet for table in tables]
    return refusal(
        "several_sheets",
        f"Several sheets or objects could hold the table: {some(map(repr, sheets), most=30)}.",
        Remedy("Choose with {}, or name several to join them by year.", "sheet"),
        *others,
        sheets=sheets,
    )


def _tables_in(grids: list[Grid], options: Options) -> list[Table]:
    likely = [grid for grid in grids if len(grids) > 1 and names_series(grid, options)] or grids
    tables, errors = [], []
    for grid in likely:
        try:
            tables.append(grid_table(grid, options))
        except SrgpError as error:
            errors.append(error)
    if not tables:
        raise errors[0]
    read = {table.grid.sheet for table in tables}
    others = [g.sheet for g in grids if g.sheet not in read and any(map(holds_data, g.rows))]
    return [replace(table, other_sheets=tuple(filter(None, others))) for table in tables]


def _joined(sources: Sequence[Any], options: Options) -> Table:
    if not sources:
        raise SrgpError("The list of tables is empty. Give a path or a DataFrame, or several.")
    limits.check_files("The list of tables", len(sources) * len(options.sheets))
    tables, size = [], 0
    for number, source in enumerate(sources, start=1):
        if isinstance(source, pd.DataFrame):
            table = frame_table(source)
            found = [[replace(table, grid=replace(table.grid, origin=f"DataFrame {number}"))]]
        else:
            found = [_tables_in(grids, options) for grids in grids_to_join(source, options)]
        for table, *others in found:
            if others:
                raise several_sheets([table, *others])
            size += sum(map(len, table.grid.rows))
            limits.check_shape("The list of tables", 0, size)
            tables.append(table)
    if options.sheet is not None and not any(table.grid.sheet for table in tables):
        refuse_options(options, ("sheet",), "No file is a workbook")
    return joined(tables, options) if len(tables) > 1 else tables[0]


class _Prepared(NamedTuple):
    """The rows and how to read them, their caveats, remarks for `source`, and numeric columns."""

    table: Table
    chosen: Chosen
    options: Options
    notes: list[str]
    remarks: list[str]
    numeric: list[Column]


def prepare(table: Table, options: Options) -> _Prepared:
    """The steps that come before any stock is built."""
    notes = list(table.grid.notes)
    table, asked = select(table, options)
    remarks = [*map(str, asked), *describe_years(options)]
    as_saved = table = annual_series(table, options, notes)
    table = spread_quantities(table, options, notes, remarks)
    table, options = sum_ages(table, options, notes, remarks)
    if table is as_saved:
        refuse_options(options, ("value",), "The table has no row for each quantity or age")
    chosen = choose_columns(table, options, notes)
    if options.partial_sums and len(chosen.recruits) == 1:
        mend = Remedy("{} needs several recruit columns. Leave it out.", "partial_sums")
        raise refusal("bad_option", "", mend)
    table, summaries = data_rows(table, chosen, notes)
    if summaries:
        remarks.append(f"without the summaries on {some(summaries, most=5)}")
    if chosen.year and (options.years or options.excluded_years):
        notes += idle_years(np.array(read_years(table, chosen.year)), options)
    return _Prepared(table, chosen, options, notes, remarks, numeric_columns(table, options))


def one_stock(
    table: Table, options: Options, settings: Mapping[str, Any], default_name: str | None
) -> tuple[StockData, list[str]]:
    """The table's only stock, and the caveats to warn of."""
    table, chosen, options, notes, remarks, numeric = prepare(table, options)
    found = stock_name(table, chosen, options, notes)
    name = settings["name"] or found or default_name
    stock, own = build_stock(
        table, chosen, options, {**settings, "name": name}, notes, remarks, numeric
    )
    return stock, notes + own


def stock_name(table: Table, chosen: Chosen, options: Options, notes: list[str]) -> str:
    """What the table or the choice of rows calls its stock, once there is known to be only one."""
    found = Splitter(table, chosen).one(notes)
    asked = conditions(options.where, (column.heading for column in table.columns))
    picked = [c.values[0] for c in asked if c.sign == "=" and list(map(type, c.values)) == [str]]
    return found or " ".join(picked)


def several_stocks(
    table: Table,
    settings: Mapping[str, Any],
    default_name: str | None,
    tolerated: type[SrgpError],
    options: Options,
    stocks: Stocks,
) -> list[str]:
    """Add the table's stocks to `stocks`, and return the caveats to warn of.

    A stock that raises a `tolerated` error is recorded as skipped.
    """
    table, chosen, options, notes, remarks, numeric = prepare(table, options)
    splitter = Splitter(table, chosen)
    groups, columns = splitter.several(options, notes, lenient=tolerated is SrgpError)
    if columns:
        remarks.insert(0, f"stock = {' + '.join(map(str, columns))}")
    grouping = None if settings["group"] is None else find(table, settings["group"], "group")
    numeric = [column for column in numeric if column not in (*columns, grouping)]
    named: dict[str, list[str]] = {}
    for label, positions in groups.items():
        name, rows = label or default_name or "stock 1", table.take(positions)
        if name in stocks:
            fact = f"{name!r} is on an earlier sheet too."
            raise refusal("several_sheets", fact, Remedy("Choose with {}.", "sheet"))
        own = {k: v.get(name) if isinstance(v, Mapping) else v for k, v in settings.items()}
        try:
            own |= {"name": name, "group": grouping and only_label(rows, grouping, "group")}
            stocks[name], caveats = build_stock(rows, chosen, options, own, notes, remarks, numeric)
        except SrgpError as error:
            reason = error.note.about(None) if error.note.subject == name else error.note
            if not isinstance(error, tolerated):
                raise SrgpError(reason.about(label or None)) from None
            stocks.skipped[name] = reason
        else:
            for caveat in caveats:
                named.setdefault(caveat, []).append(name)
    # What holds for the most stocks comes first, since a long list of warnings is cut short.
    shared = sorted(named.items(), key=lambda item: -len(item[1]))
    first = []
    for copies, caveat in splitter.assessed_twice(columns, stocks):
        first.append(caveat)
        stocks |= {
            name: stocks[name].replace(notes=[*stocks[name].notes, caveat]) for name in copies
        }
    return first + notes + [Note.of(note).about(some(of, most=5)) for note, of in shared]
