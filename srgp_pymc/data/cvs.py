"""Coefficients of variation: checked, and turned into errors on the log scale."""

from typing import Any

import numpy as np

from srgp_pymc.data.validate import Floats, Ints, as_numbers, spans
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note

BOUNDS = ("Low_StockSize", "High_StockSize")
"""The columns of an ICES export that hold the 95% interval of the spawners."""
WIDTH_95 = 2 * 1.959964
"""A 95% interval, in standard errors."""
_MOST, _LEAST_SD = 2.0, 1e-4  # A CV above the first is refused as a likely percentage.


def checked_cv(given: Any, year: Ints, what: str, notes: list[str]) -> Floats:
    """A CV for each of these years, from one number or a series. A gap takes the largest."""
    if np.ndim(given) == 0 and not isinstance(given, str | bool):
        given = [given] * len(year)
    cv = as_numbers(given, f"The CV of {what}")
    if len(cv) != len(year):
        raise _bad_cv(f"The CV of {what} has {len(cv)} values for {len(year)} years.")
    if (bad := (cv < 0) | np.isinf(cv)).any():
        kind = "negative" if cv[bad][0] < 0 else "infinite"
        raise _bad_cv(
            f"The CV of {what} is {kind} in {spans(year[bad])} ({cv[bad][0]:g}). A CV is a "
            "standard error over its estimate: correct it, or leave it blank."
        )
    if (bad := cv > _MOST).any():
        raise _bad_cv(
            f"The CV of {what} is {cv[bad][0]:g} in {spans(year[bad])}, which looks like a "
            f"percentage. Give it as a fraction, such as {cv[bad][0] / 100:g}."
        )
    if (blank := np.isnan(cv)).any():
        if blank.all():
            raise _bad_cv(f"The CV of {what} is missing in every year. Give it as a number.")
        cv[blank] = np.nanmax(cv)
        fact = (
            f"The CV of {what} is missing in {spans(year[blank])}, where its largest, "
            f"{cv.max():.3g}, was used."
        )
        notes.append(Note("cv_filled", fact, series=what, years=year[blank]))
    return cv


def _bad_cv(text: str) -> SrgpError:
    return SrgpError(Note("bad_cv", text))


def cv_range(cv: Floats) -> str:
    """The least and the greatest CV, as a sentence gives them."""
    return " to ".join(dict.fromkeys(f"{end:.2g}" for end in (np.nanmin(cv), np.nanmax(cv))))


def log_sd(cv: Floats) -> Floats:
    """The sd of a log-normal's log. A CV of zero is all but exact."""
    return np.maximum(np.sqrt(np.log1p(cv**2)), _LEAST_SD)


def cv_columns(spawner_cv: Any) -> list[str]:
    """The columns that a `spawner_cv` names: none, the CV's, or the two bounds'."""
    if isinstance(spawner_cv, str):
        return list(BOUNDS) if spawner_cv == "bounds" else [spawner_cv]
    pair = isinstance(spawner_cv, tuple | list) and len(spawner_cv) == 2
    return list(spawner_cv) if pair and all(isinstance(c, str) for c in spawner_cv) else []


def cv_of_bounds(lower: Floats, upper: Floats, year: Ints) -> Floats:
    """The CV of a log-normal with this 95% interval; NaN where the interval is not given."""
    if (bad := upper < lower).any():
        raise SrgpError(
            f"The spawners' upper bound is below the lower in {spans(year[bad])}. Name the lower "
            "bound first."
        )
    return np.sqrt(np.expm1((np.log(upper / np.where(lower > 0, lower, np.nan)) / WIDTH_95) ** 2))
