"""Stock Synthesis output: Report.sso, and the time series as r4ss exports it."""

import re
from dataclasses import replace

import numpy as np

from srgp_pymc.data.tables import cells, names
from srgp_pymc.data.tables.numbers import read_numbers
from srgp_pymc.data.tables.options import Options
from srgp_pymc.data.tables.table import Column, Table

_SECTION = re.compile(
    r"^TIME_SERIES\b.*\n(?:.*\n){0,3}?(Area +Yr +Era .*\n(?:[ \t]*\d.*\n?)+)", re.MULTILINE
)
_AGE_ZERO_RECRUITS = ("recruit0", "predrecr")
_UNOBSERVED_ERAS = ("virg", "init", "fore")


def time_series_section(text: str) -> tuple[int, str]:
    """A Report.sso's time series with its first line number. Other text comes back whole."""
    if "TIME_SERIES" in text and (match := _SECTION.search(text)):
        return text.count("\n", 0, match.start(1)) + 1, match[1]
    return 1, text


def is_age_zero(column: Column) -> bool:
    """Whether a column is Stock Synthesis's recruits, which stand in the year of spawning."""
    return names.key(column.heading) in _AGE_ZERO_RECRUITS


def annual_series(table: Table, options: Options, notes: list[str]) -> Table:
    """One row for each modelled year, summed over areas and seasons. Other tables are kept."""
    column = {names.key(c.heading): c for c in table.columns}
    recruits = next(filter(is_age_zero, table.columns), None)
    if recruits is None or not {"yr", "era", "spawnbio"} <= column.keys():
        return table
    eras = table.labels(column["era"])
    table = table.take(i for i, e in enumerate(eras) if not e.lower().startswith(_UNOBSERVED_ERAS))
    notes.append(
        "Stock Synthesis output: the virgin, initial and forecast rows were left out. Its "
        "recruits are estimates drawn toward the assessment's own curve, and lie on it in "
        "years without deviations."
    )
    years = [cells.year_of(cell) for cell in table.values(column["yr"])]
    strata = [table.labels(column[name]) for name in ("area", "seas") if name in column]
    if len(set(years)) == len(years) or len(set(zip(years, *strata, strict=True))) < len(years):
        return table

    summed = (column["spawnbio"], recruits)
    values = np.column_stack([read_numbers(table, c, options, notes) for c in summed])
    positions: dict[int | None, list[int]] = {}
    for i, year in enumerate(years):
        positions.setdefault(year, []).append(i)
    rows = [[year, *np.nansum(values[at], axis=0).tolist()] for year, at in positions.items()]
    lines = [table.grid.lines[table.rows[at[0]]] for at in positions.values()]
    columns = [replace(c, index=j) for j, c in enumerate((column["yr"], *summed))]
    notes.append("Spawning biomass and recruits were summed over areas and seasons.")
    return Table(replace(table.grid, rows=rows, lines=lines), columns, range(len(rows)), 3)
