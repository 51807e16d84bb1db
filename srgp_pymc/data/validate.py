"""The rules that a series must meet, and the rows that a model cannot use."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.notes import Note, Remedy, Setting

MIN_PAIRS = 5

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


class TooFewPairs(SrgpError):
    """A well-formed series that is too short, or too flat, to have a curve."""


class LeftOut(NamedTuple):
    """A row that no model is fitted to. A missing value is NaN."""

    year: int
    spawners: float
    recruits: float
    reason: str


def spans(years: Iterable[int]) -> str:
    """Years with runs shortened: ``1990-1993, 1997``."""
    runs: list[list[int]] = []
    for year in sorted({int(year) for year in years}):
        if runs and year == runs[-1][-1] + 1:
            runs[-1].append(year)
        else:
            runs.append([year])
    return listing(f"{run[0]}-{run[-1]}" if len(run) > 3 else listing(run) for run in runs)


def years_until(last: int) -> Setting:
    """The readers' option that keeps the brood years up to `last`."""
    return Setting("years", (None, last), f"--years :{last}", flag_beside=True)


def as_numbers(values: Any, what: str) -> Floats:
    """A fresh one-dimensional float array, with NaN for None, NA and masked entries."""
    if isinstance(values, str):
        raise SrgpError(
            f"{what} is the text {values!r}, not a series of numbers. Pass the values "
            "themselves, or use read_stock to name a table's columns."
        )
    if isinstance(values, np.ma.MaskedArray):
        values = np.ma.filled(values.astype(float), np.nan)
    try:
        array = np.asarray(values)
    except ValueError:
        array = np.empty((0, 0))
    if array.ndim != 1:
        raise SrgpError(f"{what} must be a one-dimensional series, with one number a year.")
    if array.dtype.kind in "iufb":
        return array.astype(np.float64)
    numbers = np.full(len(array), np.nan)
    for row, value in enumerate(array):
        try:
            if array.dtype.kind in "cmM":
                raise TypeError
            if not pd.isna(value):
                numbers[row] = float(value)
        except (TypeError, ValueError):
            raise SrgpError(
                f"{what} holds {str(value)!r} in row {row + 1}, which is not a real number. "
                "Give numbers, with NaN or None where one is missing."
            ) from None
    return numbers


def as_years(values: Any) -> Ints:
    """Whole, distinct years."""
    numbers = as_numbers(values, "year")
    if (missing := np.flatnonzero(np.isnan(numbers))).size:
        raise SrgpError(f"year is missing in row {spans(missing + 1)}. Give every row its year.")
    if (odd := numbers[(np.abs(numbers) > 1e9) | (numbers != np.round(numbers))]).size:
        raise SrgpError(f"year holds {odd[0]:g}, which is not a year. Give whole brood years.")
    years = numbers.astype(np.int64)
    distinct, counts = np.unique(years, return_counts=True)
    if (counts > 1).any():
        raise SrgpError(
            f"Years are repeated: {spans(distinct[counts > 1])}. A stock has one row a year: "
            "remove the duplicates, or use read_stocks if these are several stocks."
        )
    return years


def positive_or_none(value: Any, what: str) -> float | None:
    """An optional constant of a stock, which must be a positive finite number."""
    if value is None:
        return None
    try:
        number = math.nan if isinstance(value, bool) or np.ndim(value) else float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not 0 < number < math.inf:
        raise SrgpError(
            f"{what} must be one positive number, not {value!r}. Leave it out if it is unknown."
        )
    return number


def check_lengths(series: dict[str, Any]) -> None:
    """Refuse series of unequal lengths."""
    if len({len(values) for values in series.values()}) > 1:
        lengths = listing(f"{what} has {len(values)}" for what, values in series.items())
        raise SrgpError(
            f"The series have unequal lengths: {lengths}. Give each one value a year, "
            "with NaN where it is missing."
        )


def check_values(values: Floats, year: Ints, what: str, unit: str, *, signed: bool = False) -> None:
    """Refuse infinite values and, unless `signed`, negative ones."""
    if np.isinf(values).any():
        raise SrgpError(
            f"{what} is infinite in {unit} {spans(year[np.isinf(values)])}. "
            "Correct the value, or mark it as missing."
        )
    if not signed and (values < 0).any():
        raise SrgpError(
            f"{what} is negative in {unit} {spans(year[values < 0])} ({values[values < 0][0]:g}). "
            "Give abundances, not their logarithms, and mark missing values as missing."
        )


def is_year_count(values: Floats) -> bool:
    """Whether numbers are calendar years, most of them consecutive, and so no abundances."""
    distinct = np.unique(values[~np.isnan(values)])
    if len(distinct) < MIN_PAIRS or distinct[0] < 1800 or distinct[-1] > 2200:
        return False
    return bool(np.median(np.diff(distinct)) in (1, 2) and not (distinct % 1).any())


def check_pairs(spawners: Floats, left_out: Sequence[LeftOut]) -> None:
    """Refuse usable pairs that cannot show a curve."""
    if len(spawners) < MIN_PAIRS:
        lost = f" ({len(left_out)} more are missing or zero)" if left_out else ""
        raise TooFewPairs(
            f"There are {len(spawners)} usable pairs of spawners and recruits{lost}. "
            f"At least five ({MIN_PAIRS}) are needed."
        )
    if np.ptp(spawners) <= 1e-12 * spawners.max():
        raise TooFewPairs(
            f"The spawners are constant ({spawners[0]:g}), so no curve can be fitted. "
            "Check that this is the spawner column."
        )


def observed_span(year: Floats, spawners: Floats, recruits: Floats) -> NDArray[np.bool_]:
    """Which rows lie between the first and the last year that hold any value."""
    seen = year[~(np.isnan(spawners) & np.isnan(recruits))]
    return (year >= seen.min(initial=np.inf)) & (year <= seen.max(initial=-np.inf))


def unusable(year: Ints, spawners: Floats, recruits: Floats) -> list[LeftOut]:
    """The rows where ln(R/S) does not exist, each with the reason."""
    rows = []
    for row in np.flatnonzero(~((spawners > 0) & (recruits > 0))):
        s, r = float(spawners[row]), float(recruits[row])
        if math.isnan(s):
            reason = "missing spawners and recruits" if math.isnan(r) else "missing spawners"
        elif math.isnan(r):
            reason = "missing recruits"
        else:
            reason = "zero spawners" if s == 0 else "zero recruits"
        rows.append(LeftOut(int(year[row]), s, r, reason))
    return rows


def series_notes(
    year: Ints, recruits: Floats, left_out: Sequence[LeftOut], *, dated: bool
) -> tuple[str, ...]:
    """The caveats that a stock's own numbers call for. `recruits` are in order of `year`."""
    if not dated:
        return _left_out_notes(left_out, "row")
    return _left_out_notes(left_out, "year") + _projection_notes(year, recruits)


def _projection_notes(year: Ints, recruits: Floats) -> tuple[str, ...]:
    """The caveat on closing years that share one recruitment, as projected years do."""
    # An assessment prints its assumed mean with a last digit that may differ.
    same = np.isclose(recruits, recruits[-1], rtol=1e-5, atol=0)
    count = len(same) if same.all() else int(np.argmin(same[::-1]))
    # Two roundly given numbers may well agree by chance.
    rounded = float(f"{recruits[-1]:.2g}") == recruits[-1] or len(set(recruits)) < len(same) - 1
    if count < (3 if rounded else 2):
        return ()
    fate, mend = "", Remedy("Check that this is the recruit column.")
    if count < len(year):
        fate = " They were used."
        mend = Remedy("{} leaves them out.", years_until(int(year[-count - 1])))
    fact = (
        f"The last {count} recruitments (brood years {spans(year[-count:])}) are all "
        f"{recruits[-1]:,.10g}, so they may be projected or assumed, not observed.{fate}"
    )
    return (Note("projected_recruits", fact, mend, years=year[-count:]),)


def _left_out_notes(rows: Sequence[LeftOut], unit: str) -> tuple[str, ...]:
    """The caveat that names the rows left out; empty when there are none."""
    if not rows:
        return ()
    years: dict[str, list[int]] = {}
    for row in rows:
        years.setdefault(row.reason, []).append(row.year)
    parts = "; ".join(f"{spans(found)} ({reason})" for reason, found in years.items())
    note = f"Left out {len(rows)} {unit}{'s' if len(rows) > 1 else ''}: {parts}."
    if "zero recruits" in years:
        note += (
            " Dropping zero recruitments hides depensation: if they are true failures,"
            " the evidence for an Allee effect is understated."
        )
    return (Note("left_out", note, years=years),)
