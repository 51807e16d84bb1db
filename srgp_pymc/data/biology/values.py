"""A biology's ages, years and values: from a table with a row for each age, or an assessment."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from srgp_pymc.data.assessments.assessment import Assessment
from srgp_pymc.data.assessments.quantities import BIOLOGY, REQUIRED
from srgp_pymc.data.biology.columns import find_columns, usable, values_of, whole_numbers
from srgp_pymc.data.biology.years import chosen_years
from srgp_pymc.data.read import Years
from srgp_pymc.data.tables import cells
from srgp_pymc.data.tables.options import Options
from srgp_pymc.data.tables.table import Table
from srgp_pymc.data.validate import Floats, Ints, spans
from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.notes import Note

_LANDED = ("landings_wt", "landed_share")


class Values(NamedTuple):
    """Each quantity as (years, ages). An undated biology has one row, and no `years`."""

    ages: Ints
    years: tuple[int, ...]
    by_quantity: dict[str, Floats]


def from_rows(
    table: Table, given: Mapping[str, str], years: Years | None, options: Options, notes: list[str]
) -> Values:
    """The values in a table with a row for each age, or for each year and age."""
    found = find_columns(table, given, notes)
    dated, age_column = found.pop("year", None), found.pop("age")
    year = whole_numbers(table, dated) if dated else np.zeros(len(table.rows), int)
    if years is not None and not dated:
        raise SrgpError("There is no year column to choose years from. Leave that choice out.")
    if not table.rows:
        raise SrgpError("There are no rows. Give one for each age.")
    known = {
        name: set(year[[not cells.is_missing(cell) for cell in table.values(column)]].tolist())
        for name, column in found.items()
    }
    used = chosen_years(year.tolist(), known, years, notes)
    keep = np.isin(year, used)
    table, year = table.take(np.flatnonzero(keep)), year[keep]
    age = whole_numbers(table, age_column)
    ages = np.arange(age.min(), age.max() + 1)
    for one in used:
        rows = np.bincount(age[year == one] - ages[0], minlength=len(ages))
        if (rows != 1).any():
            fault, which = ("no row", rows == 0) if rows.max() < 2 else ("several rows", rows > 1)
            raise SrgpError(
                f"Age {spans(ages[which])} has {fault}{f' in {one}' if dated else ''}. Give one "
                f"row for each age from {ages[0]} to {ages[-1]}, of one stock and fleet."
            )
    order = np.lexsort((age, year)).reshape(len(used), len(ages))
    values = {k: values_of(table, k, column, options, notes)[order] for k, column in found.items()}
    return Values(ages, tuple(used) if dated else (), values)


def from_assessment(
    stock: Assessment, years: Years | None, landings: bool, notes: list[str]
) -> Values:
    """The values in an assessment's tables of years by ages."""
    tables = {name: table for name, table in stock.at_age.items() if name in BIOLOGY}
    if missing := [name for name in REQUIRED if name not in tables]:
        fact = (
            f"There is {listing(tables) or 'nothing'} at age, but no {listing(missing)}. A biology "
            f"needs {listing(REQUIRED)}, and for fishing F. Give the other files too, or their "
            "folder or index, with names such as natmort, maturity, wstock and fatage."
        )
        raise SrgpError(Note("quantities_missing", fact, missing=missing))
    if stock.at_age.keys() >= {"landings_n", "catch_n"} and "landed_share" not in tables:
        caught = stock.at_age["catch_n"]
        share = stock.at_age["landings_n"].reindex_like(caught) / caught
        tables["landed_share"] = share.mask(caught == 0, 1.0).round(4).clip(upper=1)
    if "landings_wt" in tables:
        tables.setdefault("catch_wt", tables["landings_wt"])
    needed = {name: t for name, t in tables.items() if landings or name not in _LANDED}

    known = {name: set(table.dropna(how="all").index) for name, table in needed.items()}
    every = (year for table in needed.values() for year in table.index)
    used = chosen_years(every, known, years, notes)
    ages = _shared_ages(needed, notes)
    values = {name: _at(table, used, ages) for name, table in tables.items()}
    values["stock_wt"] = _with_unsampled(values["stock_wt"], ages, notes)
    for name in needed:
        within, what = usable(name, values[name])
        for row, column in np.argwhere(~within):
            held = "missing" if np.isnan(value := values[name][row, column]) else f"{value:g}"
            raise SrgpError(
                f"{name} is {held} at age {ages[column]} in {used[row]}. Give {what}, or choose "
                "other years."
            )
    return Values(ages, tuple(used), values)


def _shared_ages(tables: Mapping[str, pd.DataFrame], notes: list[str]) -> Ints:
    """From the first age that all have, to the last that has a weight."""
    first = max(table.columns[0] for table in tables.values())
    last = min(table.columns[-1] for name, table in tables.items() if name.endswith("_wt"))
    own = {name: (table.columns[0], table.columns[-1]) for name, table in tables.items()}
    if odd := [f"{name} {a} to {b}" for name, (a, b) in own.items() if (a, b) != (first, last)]:
        fact = f"The biology has ages {first} to {last}, but some tables differ: {listing(odd)}."
        if any(oldest < last for _, oldest in own.values()):
            fact += " A table's last age stands for the older ones."
        notes.append(Note("ages_differ", fact))
    return np.arange(first, last + 1)


def _at(table: pd.DataFrame, years: list[int], ages: Ints) -> Floats:
    return table.reindex(index=years, columns=np.minimum(ages, table.columns[-1])).to_numpy(float)


def _with_unsampled(weights: Floats, ages: Ints, notes: list[str]) -> Floats:
    """An assessment gives old fish no weight in a year when none was caught, but they have one."""
    unsampled = (weights == 0) & (np.cumsum(weights > 0, axis=1) > 0)
    if not unsampled.any():
        return weights
    fact = (
        f"Stock weights at age {spans(ages[unsampled.any(axis=0)])} are zero in some years, as if "
        "no such fish were sampled. Each was given its age's mean, or else the age before's."
    )
    notes.append(Note("unsampled_weights", fact))
    means = pd.DataFrame(np.where(unsampled, np.nan, weights)).mean().ffill()
    return np.where(unsampled, means, weights)
