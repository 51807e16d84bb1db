"""Read a table by age, or by year and age."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from srgp_pymc.data.biology.columns import HEADINGS, find_columns, values_of, whole_numbers
from srgp_pymc.data.biology.per_recruit import Biology, Schedule
from srgp_pymc.data.read import Source, Years
from srgp_pymc.data.tables.assemble import open_tables
from srgp_pymc.data.tables.options import Options
from srgp_pymc.data.tables.table import Table, some
from srgp_pymc.data.validate import Floats, positive_or_none, spans
from srgp_pymc.errors import SrgpError, listing, warn

_RECENT_YEARS = 10


def read_biology(
    source: Source,
    *,
    years: Years | None = None,
    scale: float = 1.0,
    fbar: tuple[int, int] | None = None,
    landings: bool = False,
    plus_group: bool = True,
    columns: Mapping[str, str] | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Biology:
    """Read a stock's biology from a file or DataFrame with a row for each age, or year and age.

    It needs `age`, `M`, `maturity` and `stock_wt`, and for fishing `selectivity` or `F`. It may
    have `year`, `catch_wt`, `F_before_spawning` and `M_before_spawning`. The first age is that of
    the recruits.

    Parameters
    ----------
    years
        The first and last year to use, either of which may be None; by default the last ten.
    scale
        Multiplies the weights, so that recruits times weight is in the spawners' units. It is 1
        for kg, thousands and tonnes.
    fbar
        The first and last age over which F is a mean. By default a `selectivity` stands as it
        is, and `F` is divided by its greatest value in each year.
    landings
        Count as yield only `landed_share` of the catch, at `landings_wt`.
    plus_group
        Whether the last age holds all older fish.
    columns
        Headings other than the usual ones, as in ``{"stock_wt": "mass"}``.
    sheet, encoding, decimal
        As for `read_stock`.
    """
    given, scale = dict(columns or {}), positive_or_none(scale, "scale") or 1.0
    headings = [*given.values(), *(h for usual in HEADINGS.values() for h in usual)]
    options = Options(recruits=headings, sheet=sheet, encoding=encoding, decimal=decimal)
    first, *others = open_tables(source, replace(options, years=years))
    if others:
        sheets = some(repr(table.grid.sheet) for table in (first, *others))
        raise SrgpError(f"Several sheets could hold the biology: {sheets}. Choose with sheet=.")
    notes = list(first.grid.notes)
    try:
        ages, used, values = _by_age(first, given, years, options, notes)
        schedule = _schedule(values, ages, scale, fbar, landings, notes)
    except SrgpError as error:
        raise SrgpError(f"In {first.grid.origin}: {error}") from None
    origin = first.grid.origin + (f", years {spans(used)}" if used else "")
    origin += f", with F as the mean over ages {fbar[0]} to {fbar[1]}" if fbar is not None else ""
    warn(*notes)
    return Biology(ages, schedule, used, plus_group, origin, tuple(notes))


def _by_age(
    table: Table, given: Mapping[str, str], years: Years | None, options: Options, notes: list[str]
) -> tuple[np.ndarray, tuple[int, ...], dict[str, Floats]]:
    """The ages, the years used, and each quantity as (years, ages)."""
    found = find_columns(table, given, notes)
    dated, age_column = found.pop("year", None), found.pop("age")
    year = whole_numbers(table, dated) if dated else np.zeros(len(table.rows), int)
    if years is not None and not dated:
        raise SrgpError("There is no year column to choose years from. Leave that choice out.")
    low, high = years or (np.unique(year)[-_RECENT_YEARS:][0], None)
    keep = (year >= (low or 0)) & (year <= (high or year.max()))
    if not keep.any():
        raise SrgpError(f"None of the years asked for is among {spans(np.unique(year))}.")
    table, year = table.take(np.flatnonzero(keep)), year[keep]
    age, used = whole_numbers(table, age_column), np.unique(year)
    ages = np.arange(age.min(), age.max() + 1)
    for one in used:
        rows = np.bincount(age[year == one] - ages[0], minlength=len(ages))
        if (rows != 1).any():
            fault, which = ("no row", rows == 0) if rows.max() < 2 else ("several rows", rows > 1)
            raise SrgpError(
                f"Age {spans(ages[which])} has {fault}{f' in {one}' if dated else ''}. Give one "
                f"row for each age from {ages[0]} to {ages[-1]}, of one stock and fleet."
            )
    if len(ages) < 2:
        raise SrgpError("There is only one age. Give a row for each, from the recruits' age up.")
    order = np.lexsort((age, year)).reshape(len(used), len(ages))
    values = {k: values_of(table, k, column, options, notes)[order] for k, column in found.items()}
    return ages, tuple(used.tolist()) if dated else (), values


def _schedule(
    values: dict[str, Floats],
    ages: np.ndarray,
    scale: float,
    fbar: tuple[int, int] | None,
    landings: bool,
    notes: list[str],
) -> Schedule:
    none, weight = np.zeros_like(values["M"]), values["stock_wt"]
    if not (values["maturity"] * weight).any():
        raise SrgpError("No age is both mature and of any weight. Check those two columns.")
    caught = values.get("catch_wt", weight)
    if landings:
        if missing := [name for name in ("landings_wt", "landed_share") if name not in values]:
            raise SrgpError(f"Counting landings needs the column {listing(missing)}.")
        caught = values["landings_wt"] * values["landed_share"]
    elif (values.get("landed_share", none + 1) < 1).any():
        notes.append("Yield includes discards. To leave them out, set landings= (--landings).")
    return Schedule(
        values["M"],
        values["maturity"],
        scale * weight,
        scale * caught,
        _selectivity(values, ages, fbar, notes),
        values.get("F_before_spawning", none),
        values.get("M_before_spawning", none),
    )


def _selectivity(
    values: dict[str, Floats], ages: np.ndarray, fbar: tuple[int, int] | None, notes: list[str]
) -> Floats:
    pattern = values.get("selectivity", values.get("F"))
    if pattern is None:
        notes.append("The biology has no selectivity or F by age, so it gives only spr0 and M.")
        return np.zeros_like(values["M"])
    if fbar is not None:
        if np.shape(fbar) != (2,) or not ages[0] <= fbar[0] <= fbar[1] <= ages[-1]:
            raise SrgpError(f"fbar must be two ages within {ages[0]} to {ages[-1]}, not {fbar!r}.")
        level = pattern[:, (ages >= fbar[0]) & (ages <= fbar[1])].mean(axis=1)
    else:
        level = pattern.max(axis=1)
    if not level.all():
        raise SrgpError("Selectivity is zero at all the ages that define F. Choose other years.")
    if fbar is None and "selectivity" in values:
        return pattern
    if fbar is None:
        notes.append("F is that of the most fished age. For a mean over ages, set fbar= (--fbar).")
    return pattern / level[:, None]
