"""Regimes: spans of brood years, between which productivity steps up or down.

A step that starts in year T adds step × [1(year ≥ T) − the share of broods from T on] to y. It is
centred as a covariate is, so the curve's own level, and its prior, stay those of the long run.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal

import numpy as np

from srgp_pymc.data import StockData
from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.models.plan import Params
from srgp_pymc.models.priors import Prior
from srgp_pymc.notes import Note, Remedy, Setting
from srgp_pymc.numerics.native import Array

type RegimeYears = int | list[int] | tuple[int, ...] | np.ndarray | Literal["estimate"] | None

ESTIMATE = "estimate"
STEP, STEP_YEAR = "step", "step_year"
"""The size of the one step whose year is estimated, and that year."""
STEP_PRIOR = Prior("Normal", 0.0, 1.0)
"""95% of steps lie between a seventh and seven times the recruits."""
FEWEST_BROODS = 5
"""A shorter regime cannot be told from a few lucky years."""


@dataclass(frozen=True, eq=False)
class Regimes:
    """The data's brood `years`, and the `starts` of each regime but the first. False if none."""

    years: np.ndarray
    starts: tuple[int, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.starts)

    @property
    def option(self) -> Any:
        """The option `regimes`, as a trace records it."""
        return list(self.starts)

    @property
    def title(self) -> str:
        """What they add to a model's title."""
        return f", new regime from {' and '.join(map(str, self.starts))}" if self else ""

    @property
    def coefficients(self) -> dict[str, int]:
        """Each step's parameter, with the year in which it starts."""
        return {f"{STEP}_{start}": start for start in self.starts}

    @property
    def spans(self) -> list[np.ndarray]:
        """The brood years of each regime."""
        return np.split(self.years, np.searchsorted(self.years, self.starts))

    @property
    def notes(self) -> tuple[Note, ...]:
        short = [span_name(span) for span in self.spans if self and len(span) < FEWEST_BROODS]
        fact = (
            f"The regime of {listing(short)} has under {FEWEST_BROODS} broods, so its productivity "
            "cannot be told from their luck."
        )
        return (Note("short_regime", fact, regimes=short),) if short else ()

    def column(self, start: Any, years: np.ndarray | None = None) -> Array:
        """A step's column at these `years`, or the data's. Several starts give a row each."""
        first = np.asarray(start)[..., None]
        after = (self.years if years is None else years) >= first
        return after - (self.years >= first).mean(axis=-1, keepdims=True)

    def term(self, params: Params, years: np.ndarray | None = None) -> Array | float:
        """Each draw's level in these `years`, or the data's, over the long run's."""
        steps = self.coefficients.items()
        return sum(params[name][:, None] * self.column(start, years) for name, start in steps)

    def typical(self, params: Params) -> dict[int, int]:
        """To draw each regime: the year in which it most likely starts, and a year surely in it."""
        return {int(span[0]): int(span[0]) for span in self.spans}

    def name(self, year: float) -> str:
        """What a result calls the regime of this year."""
        return f"the {span_name(self.spans[np.searchsorted(self.starts, year, 'right')])} regime"


class UnknownStep(Regimes):
    """One step, which is as likely beforehand to begin in any of the `starts`."""

    @property
    def option(self) -> Any:
        return ESTIMATE

    @property
    def title(self) -> str:
        return ", step in an estimated year"

    @property
    def coefficients(self) -> dict[str, int]:
        return {STEP: self.starts[0]}  # whose column each draw's own replaces

    @property
    def notes(self) -> tuple[Note, ...]:
        return ()

    def term(self, params: Params, years: np.ndarray | None = None) -> Array:
        if STEP_YEAR not in params:
            raise SrgpError(f"The posterior lacks {STEP_YEAR}. Keep all its variables.")
        return params[STEP][:, None] * self.column(params[STEP_YEAR], years)

    def typical(self, params: Params) -> dict[int, int]:
        starts, counts = np.unique(params[STEP_YEAR], return_counts=True)
        first, last = int(self.years[0]), int(self.years[-1])
        return {first: first, int(starts[counts.argmax()]): last}

    def name(self, year: float) -> str:
        if self.starts[0] <= year < self.starts[-1]:
            return f"the regime of {year:g}"
        return "the first regime" if year < self.starts[0] else "the last regime"


def span_name(years: np.ndarray) -> str:
    """The first and last of some years."""
    return f"{years[0]} to {years[-1]}" if len(years) > 1 else str(years[0])


def is_estimated(given: Any) -> bool:
    """Whether the option `regimes` leaves the year to the data."""
    return isinstance(given, str) and given == ESTIMATE


def regimes_of(given: RegimeYears, data: StockData) -> Regimes:
    """The option `regimes`, once it is known to suit these data."""
    starts = [] if is_estimated(given) else _years(given)
    if (starts or is_estimated(given)) and not data.has_years:
        raise SrgpError("Regimes need the brood years. Give the data a year column.")
    if is_estimated(given):
        if len(data) < 2 * FEWEST_BROODS:
            fact = (
                f"The year of a step needs {FEWEST_BROODS} broods on each side, and there are only "
                f"{len(data)} in all."
            )
            raise SrgpError(Note("too_short_for_a_step", fact, pairs=len(data)))
        possible = data.year[FEWEST_BROODS : len(data) - FEWEST_BROODS + 1]
        return UnknownStep(data.year, tuple(possible.tolist()))
    if idle := [start for start in starts if start not in _with_broods(starts, data)]:
        fact = (
            f"A new regime from {listing(idle)} leaves a regime with no broods. The data run from "
            f"{data.year[0]} to {data.year[-1]}."
        )
        example = Setting("regimes", [int(data.year[len(data) // 2])])
        mend = Remedy("Give the first brood year of each later regime, as in {}.", example)
        raise SrgpError(Note("empty_regime", fact, mend, years=idle))
    return Regimes(data.year, tuple(starts))


def within(data: StockData, call: Mapping[str, Any]) -> dict[str, Any]:
    """`fit`'s arguments for a part of the series, less the steps that it cannot show.

    A regime that has lost all its broods is joined to its neighbour, and the step's prior goes too.
    """
    given, priors = call.get("regimes"), call.get("priors")
    if is_estimated(given):
        kept, lost = (given, []) if len(data) >= 2 * FEWEST_BROODS else (None, [STEP])
    else:
        kept = _with_broods(_years(given), data)
        lost = [f"{STEP}_{start}" for start in _years(given) if start not in kept]
    if not lost:
        return dict(call)
    if isinstance(priors, Mapping):
        priors = {name: prior for name, prior in priors.items() if name not in lost}
    return {**call, "regimes": kept, "priors": priors}


def _with_broods(starts: list[int], data: StockData) -> list[int]:
    """Those starts that have a brood before them, and one of their own before the next."""
    places = np.searchsorted(data.year, starts).tolist()
    ends = [*places[1:], len(data)]
    return [start for start, at, end in zip(starts, places, ends, strict=False) if 0 < at < end]


def _years(given: Any) -> list[int]:
    values = [] if given is None else np.atleast_1d(np.asarray(given, dtype=object)).tolist()
    if not all(_is_year(value) for value in values) or len(set(values)) < len(values):
        fact = f"{given!r} cannot be the years in which new regimes start."
        forms = Setting("regimes", [1977, 1989]), Setting("regimes", ESTIMATE)
        mend = Remedy("Give each whole year once, as in {}, or else {}.", *forms)
        raise SrgpError(Note("bad_regimes", fact, mend))
    return sorted(map(int, values))


def _is_year(value: Any) -> bool:
    number = isinstance(value, Real) and not isinstance(value, bool)
    return number and abs(value) < 1e9 and float(value).is_integer()
