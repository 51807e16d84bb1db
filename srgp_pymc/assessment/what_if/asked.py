"""An option's values, checked against the stock."""

from numbers import Integral, Real
from typing import Any

import numpy as np

from srgp_pymc.data import StockData
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note, Remedy


def refused(code: str, fact: str, advice: str, keyword: str) -> SrgpError:
    """The error for one of an option's keywords."""
    return SrgpError(Note(code, fact, Remedy(advice, keyword)))


def level_of(keyword: str, value: Any, under: float) -> float:
    """A harvest rate or an F."""
    if isinstance(value, bool) or not (isinstance(value, Real) and 0 <= float(value) < under):
        advice = f"Give {{}} a number from 0 to under {under:.3g}."
        raise refused("bad_level", f"{value!r:.40} is no level of fishing.", advice, keyword)
    return float(value)


def years_of(given: Any, data: StockData) -> tuple[int, int]:
    """The first and last brood year whose productivity is to last."""
    pair = isinstance(given, tuple | list) and len(given) == 2
    first, last = int(data.year[0]), int(data.year[-1])
    whole = pair and all(isinstance(end, Integral) for end in given)
    if whole and first <= given[0] <= given[1] <= last and within(data.year, given).any():
        return int(given[0]), int(given[1])
    fact = f"{given!r:.40} is no span of brood years with data, which run from {first} to {last}."
    raise refused("bad_years", fact, "Give {} a first and a last year within those.", "years")


def within(year: np.ndarray, years: tuple[int, int]) -> np.ndarray:
    """Which brood years lie in the span."""
    return (year >= years[0]) & (year <= years[1])
