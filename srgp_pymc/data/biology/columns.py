"""The columns of a table by age: their usual headings, and the values that they may hold."""

import re
from collections.abc import Mapping

import numpy as np

from srgp_pymc.data.assessments.quantities import BIOLOGY, REQUIRED, SHARES
from srgp_pymc.data.tables.columns import assign
from srgp_pymc.data.tables.numbers import read_numbers
from srgp_pymc.data.tables.options import Options
from srgp_pymc.data.tables.table import Column, Table, some
from srgp_pymc.data.validate import Floats
from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.notes import Note, Remedy, Setting

HEADINGS = {"age": ("age", "ages"), "year": ("year", "yr"), **BIOLOGY}
_REQUIRED = ("age", *REQUIRED)
_DEFAULTED = ("catch_wt", "F_before_spawning", "M_before_spawning")


def find_columns(table: Table, given: Mapping[str, str], notes: list[str]) -> dict[str, Column]:
    """The column of each quantity that the table has: as `given`, or by its usual headings."""
    found = assign(table, HEADINGS, given)
    if missing := [name for name in _REQUIRED if name not in found]:
        fact = (
            f"There is no column for {listing(missing)}. A biology has a row for each age, with "
            f"the headings {listing(_REQUIRED)} and selectivity. These are {some(table.columns)}."
        )
        raise SrgpError(Note("no_biology_column", fact, _naming(missing[0])))
    unread = [column for column in table.columns if column.heading and column not in found.values()]
    if unread and (absent := [name for name in _DEFAULTED if name not in found]):
        fact = f"The biology's {some(unread)} went unused, and it has no {listing(absent)}."
        remedy = Remedy("If one stands for the other, give it that heading.")
        notes.append(Note("biology_columns_unused", fact, remedy))
    return found


def _naming(quantity: str) -> Remedy:
    setting = Setting("columns", {quantity: "HEADING"}, f"--biology-column {quantity}=HEADING")
    return Remedy("If it has another heading, give that, as in {}.", setting)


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


def usable(name: str, values: Floats) -> tuple[np.ndarray, str]:
    """Which of a quantity's numbers are within what it can be, and what that is."""
    finite = np.isfinite(values) & (values >= 0)
    if name in SHARES:
        return finite & (values <= 1), "a share from 0 to 1"
    if name == "M":
        return finite & (values > 0), "a rate above zero"
    return finite, "a number, zero or more"


def values_of(
    table: Table, name: str, column: Column, options: Options, notes: list[str]
) -> Floats:
    """A quantity's numbers, each within what it can be."""
    values = read_numbers(table, column, options, notes)
    within, needed = usable(name, values)
    for position in np.flatnonzero(~within).tolist():
        held = repr(table.labels(column)[position]) if table.labels(column)[position] else "nothing"
        raise SrgpError(f"{table.place(position)} has {held} under {column}. Give {needed}.")
    return values
