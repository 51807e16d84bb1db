"""Totals and their parts: which columns may be summed, and when parts fill a total's blanks."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from srgp_pymc.data import broods
from srgp_pymc.data.tables import names
from srgp_pymc.data.tables.ages import by_age, possible_ages
from srgp_pymc.data.tables.options import Options, caveat, refusal
from srgp_pymc.data.tables.remedies import Unsettled, to_try
from srgp_pymc.data.tables.table import Column, Table, some
from srgp_pymc.data.validate import Floats, Ints, spans
from srgp_pymc.notes import Note, Remedy

_LAST_NUMBER = re.compile(r"(\d+(?:[._]\d+)?)(?:th|%)?\W*$")
_EXACTLY = 1e-3


def closing_number(column: Column) -> float | None:
    """The 50 of "recruit50", or the 97.5 of "R_97.5%"."""
    match = _LAST_NUMBER.search(column.heading[-20:])
    return float(match[1].replace("_", ".")) if match else None


def check_parts(
    table: Table, parts: Sequence[Column], role: str, options: Options, notes: list[str]
) -> None:
    """Refuse to sum columns that count the same fish, and doubt those that may."""
    if len(parts) < 2:
        return
    values = by_age(table, parts, options)
    if total := _total_among(parts, values):
        fact = f"{total} is the total of the others among {some(parts)}."
        if names.rank(total, "recruits") or any(names.means(total, m) for m in ("total", "catch")):
            mend = Remedy("Give {} either the total or its parts.", role)
            raise refusal("total_among_parts", f"{fact} Each fish would count twice.", mend)
        notes.append(_doubt(f"{fact} They were all summed.", role))
    numbers = [closing_number(column) for column in parts]
    if None not in numbers and not possible_ages(parts):
        ordered = values[:, np.argsort(np.array(numbers))]
        round_numbers = 50 in numbers or not (np.array(numbers) % 2.5).any()
        if round_numbers and not (np.diff(ordered, axis=1) < 0).any():
            note = caveat(
                "percentiles_summed",
                f"{some(parts)} cannot be ages. They look like percentiles of one series, and "
                "their sum would count each fish several times.",
                Remedy("Give {} one of them.", role),
            )
            raise Unsettled(note, medians(parts, role))
        if all(map(names.is_age_class, parts)):
            notes.append(_doubt(f"{some(parts)} were summed, though they cannot be ages.", role))
    if errors := [c for c in parts if names.is_statistic(c) and not names.is_age_class(c)]:
        fact = f"The sum for the {role} includes {some(errors)}, which may be no count of fish."
        notes.append(_doubt(fact, role))


def _total_among(parts: Sequence[Column], values: Floats) -> Column | None:
    """A column that is the sum of several others. An age that is half of each brood is none."""
    for j, column in enumerate(parts):
        others = np.delete(values, j, axis=1)
        several = ((others > 0).sum(axis=1) > 1).any() and not names.is_age_class(column)
        if several and broods.mostly_equal(values[:, j], np.nansum(others, axis=1), _EXACTLY):
            return column
    return None


def medians(columns: Sequence[Column], role: str) -> list[Remedy]:
    """The remedies that take a column headed as the 50th percentile."""
    middle = [{role: column.name} for column in columns if closing_number(column) == 50]
    return to_try("The median is {}.", middle)


def _doubt(fact: str, role: str) -> Note:
    return caveat("doubtful_sum", fact, Remedy("Give {} only the parts of one total.", role))


def blanks_to_fill(
    total: Floats, summed: Floats, year: Ints, name: str, parts: Sequence[Column], notes: list[str]
) -> NDArray[np.bool_]:
    """The rows whose total is to be the sum of its parts: all the blanks, if most are blank.

    A few blanks may be meant, so they are only pointed out. `name` is that of the total.
    """
    known, blank = ~np.isnan(total), np.isnan(total) & (summed > 0)
    if blank.sum() > known.sum():
        fact = f"{name} is blank in {spans(year[blank])}, where the sum of {some(parts)} was used."
        columns = [column.name for column in parts]
        notes.append(Note("total_filled", fact, years=year[blank], columns=columns))
        return blank
    if (within := blank & (year < year[known].max(initial=0))).any():
        notes.append(
            unfilled(name, parts, year[within], Remedy("Fill it in, if those are complete."))
        )
    return np.zeros_like(blank)


def unfilled(name: str, parts: Sequence[Column], years: Ints, mend: Remedy) -> Note:
    """The caveat on years whose total is blank, though its parts are not."""
    fact = f"{name} is blank in {spans(years)}, though there are fish under {some(parts)}."
    return caveat("total_blank", fact, mend, years=years)
