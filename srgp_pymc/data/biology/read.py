"""Read a biology: from a table by age, from tables of years by ages, or from an assessment."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from srgp_pymc.data.assessments.assessment import Assessment
from srgp_pymc.data.assessments.quantities import named
from srgp_pymc.data.assessments.sources import OPENING, is_assessment
from srgp_pymc.data.biology.agreement import matched
from srgp_pymc.data.biology.columns import HEADINGS
from srgp_pymc.data.biology.per_recruit import Biology
from srgp_pymc.data.biology.schedule import schedule_of
from srgp_pymc.data.biology.sources import open_biology
from srgp_pymc.data.biology.units import check_units
from srgp_pymc.data.biology.values import from_assessment, from_rows
from srgp_pymc.data.read import Source, Years
from srgp_pymc.data.stock import StockData
from srgp_pymc.data.tables.options import Options
from srgp_pymc.data.validate import positive_or_none, spans
from srgp_pymc.errors import SrgpError, collecting, listing, warn
from srgp_pymc.notes import Note, Remedy

_WIDEST_SCALE = 1e15
"""No two units of mass or of number differ by more."""
_GREATEST = 1e100
"""Products of values below this do not overflow."""
_REPLACING = ("spr0", "natural_mortality", "semelparous", "spawners", "recruits", "where")
"""With any of these of `read_stock`'s options, a file's own biology is not that of the pairs."""


def read_biology(
    source: Source | Sequence[Source] | Mapping[str, Source],
    *,
    years: Years | None = None,
    scale: float = 1.0,
    fbar: tuple[int, int] | None = None,
    landings: bool = False,
    plus_group: bool = True,
    columns: Mapping[str, str] | None = None,
    name: str | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Biology:
    """Read a stock's biology by age.

    It needs `M`, `maturity` and `stock_wt`, and for fishing `selectivity` or `F`. It may have
    `catch_wt`, `F_before_spawning` and `M_before_spawning`. The first age is that of the recruits.

    Parameters
    ----------
    source
        A file or DataFrame with a row for each `age`, or `year` and age. Or a table of years by
        ages for each quantity: a folder, a workbook, a list of files, a mapping from quantities to
        tables, or a Lowestoft index. Or an FLStock, or a Stock Synthesis report.
    years
        The first and last year to use, either of which may be None; by default the last ten.
    scale
        Multiplies the weights, so that recruits times weight is in the spawners' units. It is 1
        for kg, thousands and tonnes.
    fbar
        The first and last age over which F is a mean; by default an assessment's own. Without
        them a `selectivity` stands as it is, and `F` is divided by its greatest value in each year.
    landings
        Count as yield only `landed_share` of the catch, at `landings_wt`.
    plus_group
        Whether the last age holds all older fish.
    columns
        Headings, files or sheets without the usual names, as in ``{"stock_wt": "mass"}``.
    name
        Chooses among several FLStocks.
    sheet, encoding, decimal
        As for `read_stock`.

    Returns
    -------
    Biology
        For `age_reference_points`, `project`, `ices_points` and `assess`.
    """
    given, scale = _quantities(columns or {}), positive_or_none(scale, "scale") or 1.0
    if not 1 / _WIDEST_SCALE <= scale <= _WIDEST_SCALE:
        raise SrgpError(
            f"The biology's scale of {scale:g} converts no real units. Give a factor such as "
            "0.001, which turns grams into kilograms."
        )
    ranges = Options(years=years).year_ranges
    if ranges[1:]:
        raise SrgpError("A biology's years are one range. Give the first and the last.")
    years = ranges[0] if ranges else None
    if isinstance(sheet, list | tuple):
        raise SrgpError(
            "A biology takes one sheet. Leave it out to read a sheet for each quantity."
        )
    options = Options(sheet=sheet, encoding=encoding, decimal=decimal)
    opened = open_biology(source, given, name, options)
    if isinstance(opened, Assessment):
        if opened.fault:
            raise SrgpError(opened.fault)
        origin, notes = opened.origin, list(opened.biology_notes)
        fbar = opened.f_ages if fbar is None else fbar
    else:
        origin, notes = opened.grid.origin, list(opened.grid.notes)
    try:
        with np.errstate(all="ignore"):
            if isinstance(opened, Assessment):
                values = from_assessment(opened, years, landings, notes)
            else:
                values = from_rows(opened, given, years, options, notes)
            schedule = schedule_of(values, scale, fbar, landings, notes)
            said = origin + (f", years {spans(values.years)}" if values.years else "")
            if fbar is not None:
                said += f", with F as the mean over ages {fbar[0]} to {fbar[1]}"
                fbar = int(fbar[0]), int(fbar[1])
            biology = Biology(
                values.ages, schedule, values.years, plus_group, said, tuple(notes), fbar
            )
            if not (np.max(schedule) < _GREATEST and 1 / _GREATEST < biology.spr0 < _GREATEST):
                raise SrgpError(
                    "No fish lives by these weights and mortalities. Check their units."
                )
    except SrgpError as error:
        raise error.about(f"In {origin}") from None
    warn(*notes)
    return biology


def own_biology(
    source: Any,
    stock: StockData | None = None,
    how: Mapping[str, Any] | None = None,
    **reading: Any,
) -> Biology | None:
    """The biology that a stock's own file or folder holds, if it is an assessment with one.

    `reading` are the options that `read_stock` was given, and `stock` is its result, which the
    biology is checked against. `how` are `read_biology`'s options. Without any, a biology that
    cannot be used gives None and a warning, since the pairs stand without it.
    """
    replaced = any(reading.get(key) not in (None, False) for key in _REPLACING)
    if replaced or not is_assessment(source, reading):
        return None
    opening = {key: reading[key] for key in OPENING if reading.get(key) is not None}
    if isinstance(opening.get("sheet"), list | tuple):
        first, *others = opening.pop("sheet")
        opening |= {} if others else {"sheet": first}
    try:
        with collecting():
            biology = read_biology(source, name=reading.get("name"), **(opening | dict(how or {})))
        if stock is not None:
            biology = matched(biology, stock)
            check_units(biology, stock)
    except SrgpError as error:
        if how:
            raise
        fact = f"The file's own biology was not used. {error.note.worded('page')}"
        remedies = error.note.remedies or [Remedy("Another can be given with {}.", "biology")]
        warn(Note("own_biology_unused", fact, *remedies, cause=error.note.code))
        return None
    warn(*biology.notes)
    return biology


def _quantities(columns: Mapping[str, str]) -> dict[str, str]:
    """`columns`, with each quantity under its first name."""
    given = {named(str(key)) or str(key).casefold(): value for key, value in columns.items()}
    if unknown := [name for name in given if name not in HEADINGS]:
        raise SrgpError(f"A biology has no {listing(unknown)}. Choose among: {listing(HEADINGS)}.")
    return given
