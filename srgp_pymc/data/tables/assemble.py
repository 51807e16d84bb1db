"""The steps from a source to its stocks, in order."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from srgp_pymc.data.stock import StockData
from srgp_pymc.data.stocks import Stocks
from srgp_pymc.data.tables.columns import Chosen, choose_columns, find
from srgp_pymc.data.tables.files import load_grids, refuse_options
from srgp_pymc.data.tables.filters import conditions, describe_years, idle_years, select
from srgp_pymc.data.tables.grouping import Splitter
from srgp_pymc.data.tables.layout import frame_table, grid_table, names_series
from srgp_pymc.data.tables.options import Options, option
from srgp_pymc.data.tables.rows import data_rows, read_years
from srgp_pymc.data.tables.series import build_stock, only_label
from srgp_pymc.data.tables.synthesis import annual_series
from srgp_pymc.data.tables.table import Table, some
from srgp_pymc.errors import SrgpError


def open_tables(source: Any, options: Options) -> list[Table]:
    """The source's table or, for a workbook, that of each sheet which may be the one meant."""
    if isinstance(source, pd.DataFrame):
        unused = ("sheet", "header", "encoding", "separator")
        refuse_options(options, unused, "The table is a DataFrame")
        return [frame_table(source)]
    grids = load_grids(source, options)
    grids = [grid for grid in grids if len(grids) > 1 and names_series(grid, options)] or grids
    tables, errors = [], []
    for grid in grids:
        try:
            tables.append(grid_table(grid, options))
        except SrgpError as error:
            errors.append(error)
    if not tables:
        raise errors[0]
    return tables


def _prepare(table: Table, options: Options) -> tuple[Table, Chosen, list[str], list[str]]:
    """The rows of data, their columns, caveats on the whole table, and remarks on the reading."""
    notes: list[str] = list(table.grid.notes)
    remarks: list[str] = []
    table, asked = select(table, options)
    remarks += [*map(str, asked), *describe_years(options)]
    table = annual_series(table, options, notes)
    chosen = choose_columns(table, options, notes)
    if options.partial_sums and len(chosen.recruits) == 1:
        raise SrgpError(f"{option('partial_sums')} needs several recruit columns. Leave it out.")
    table, summaries = data_rows(table, chosen, notes)
    if summaries:
        remarks.append(f"without the summaries on {some(summaries, most=5)}")
    if chosen.year and (options.years or options.excluded_years):
        notes += idle_years(np.array(read_years(table, chosen.year)), options)
    return table, chosen, notes, remarks


def one_stock(
    table: Table, options: Options, settings: Mapping[str, Any], default_name: str | None
) -> tuple[StockData, list[str]]:
    """The table's only stock, and the caveats to warn of."""
    table, chosen, notes, remarks = _prepare(table, options)
    found = Splitter(table, chosen).one(notes)
    asked = conditions(options.where, (column.heading for column in table.columns))
    picked = [c.values[0] for c in asked if c.sign == "=" and list(map(type, c.values)) == [str]]
    name = settings["name"] or found or " ".join(picked) or default_name
    stock, own = build_stock(table, chosen, options, {**settings, "name": name}, notes, remarks)
    return stock, notes + own


def several_stocks(
    table: Table,
    options: Options,
    settings: Mapping[str, Any],
    default_name: str | None,
    tolerated: type[SrgpError],
    stocks: Stocks,
) -> list[str]:
    """Add the table's stocks to `stocks`, and return the caveats to warn of.

    A stock that raises a `tolerated` error is recorded as skipped.
    """
    table, chosen, notes, remarks = _prepare(table, options)
    groups, columns = Splitter(table, chosen).several(options, lenient=tolerated is SrgpError)
    if columns:
        remarks.insert(0, f"stock = {' + '.join(map(str, columns))}")
    grouping = None if settings["group"] is None else find(table, settings["group"], "group")
    named: dict[str, list[str]] = {}
    for label, positions in groups.items():
        name, rows = label or default_name or "stock 1", table.take(positions)
        if name in stocks:
            raise SrgpError(f"{name!r} is on an earlier sheet too. Choose with {option('sheet')}.")
        own = {k: v.get(name) if isinstance(v, Mapping) else v for k, v in settings.items()}
        try:
            own |= {"name": name, "group": grouping and only_label(rows, grouping, "group")}
            stocks[name], caveats = build_stock(rows, chosen, options, own, notes, remarks)
        except SrgpError as error:
            reason = str(error).removeprefix(f"{name}: ")
            if not isinstance(error, tolerated):
                raise SrgpError(f"{label}: {reason}" if label else reason) from None
            stocks.skipped[name] = reason
        else:
            for caveat in caveats:
                named.setdefault(caveat, []).append(name)
    # What holds for the most stocks comes first, since a long list of warnings is cut short.
    shared = sorted(named.items(), key=lambda item: -len(item[1]))
    return notes + [f"{some(names, most=5)}: {caveat}" for caveat, names in shared]
