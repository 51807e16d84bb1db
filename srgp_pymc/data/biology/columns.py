"""The columns of a table by age: their usual headings, and the values that they may hold."""

import re
from collections.abc import Mapping

import numpy as np

from srgp_pymc.data.tables.columns import assign
from srgp_pymc.data.tables.numbers import read_numbers
from srgp_pymc.data.tables.options import Options
from srgp_pymc.data.tables.table import Column, Table, some
from srgp_pymc.data.validate import Floats
from srgp_pymc.errors import SrgpError, listing

HEADINGS = {
    "age": ("age", "ages"),
    "year": ("year", "yr"),
    "M": ("M", "natural_mortality", "natmor", "nm"),
    "maturity": ("maturity", "mat", "matprop", "proportion_mature", "mo"),
    "stock_wt": ("stock_wt", "stock_weight", "west", "sw", "weight", "wt"),
    "catch_wt": ("catch_wt", "catch_weight", "weca", "cw"),
    "selectivity": ("selectivity", "sel", "selex"),
    "F": ("F", "fishing_mortality", "harvest"),
    "F_before_spawning": ("F_before_spawning", "harvest_spwn", "fprop", "pf"),
    "M_before_spawning": ("M_before_spawning", "m_spwn", "mprop", "pm"),
    "landings_wt": ("landings_wt", "landings_weight", "lw"),
    "landed_share": ("landed_share", "landed_fraction", "lf"),
}
_REQUIRED = ("age", "M", "maturity", "stock_wt")
_DEFAULTED = ("catch_wt", "F_before_spawning", "M_before_spawning")
_SHARES = ("maturity", "F_before_spawning", "M_before_spawning", "landed_share")


def find_columns(table: Table, given: Mapping[str, str], notes: list[str]) -> dict[str, Column]:
    """The column of each quantity that the table has: as `given`, or by its usual headings."""
    if unknown := [name for name in given if name not in HEADINGS]:
        raise SrgpError(f"columns names {listing(unknown)}. Choose among: {listing(HEADINGS)}.")
    found = assign(table, HEADINGS, given)
    if missing := [name for name in _REQUIRED if name not in found]:
        raise SrgpError(
            f"There is no column for {listing(missing)}. A biology has a row for each age, with "
            f"the headings {listing(_REQUIRED)} and selectivity. These are {some(table.columns)}."
        )
    unread = [column for column in table.columns if column.heading and column not in found.values()]
    if unread and (absent := [name for name in _DEFAULTED if name not in found]):
        notes.append(
            f"The biology's {some(unread)} went unused, and it has no {listing(absent)}. If one "
            "stands for the other, give it that heading."
        )
    return found


def whole_numbers(table: Table, column: Column) -> np.ndarray:
    """Ages or years. A plus group's sign is allowed."""
    matches = [re.fullmatch(r"\+?(\d{1,4})([.,]0*)? *\+?", text) for text in table.labels(column)]
    for position, match in enumerate(matches):
        if not match:
            raise SrgpError(
                f"{table.place(position)} has {table.labels(column)[position]!r} under {column}. "
                "Give a whole number there, or remove the row."
            )
    return np.array([int(match[1]) for match in matches if match])


def values_of(
    table: Table, name: str, column: Column, options: Options, notes: list[str]
) -> Floats:
    """A quantity's numbers, each within what it can be."""
    values = read_numbers(table, column, options, notes)
    usable, needed = np.isfinite(values) & (values >= 0), "a number, zero or more"
    if name in _SHARES:
        usable, needed = usable & (values <= 1), "a share from 0 to 1"
    elif name == "M":
        usable, needed = usable & (values > 0), "a rate above zero"
    for position in np.flatnonzero(~usable).tolist():
        held = repr(table.labels(column)[position]) if table.labels(column)[position] else "nothing"
        raise SrgpError(f"{table.place(position)} has {held} under {column}. Give {needed}.")
    return values
