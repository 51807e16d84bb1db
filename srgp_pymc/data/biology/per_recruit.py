"""Spawners and yield per recruit. With Z = M + F s at each age, and survivors l that start at 1,

spr(F) = Σ l mat w exp(−Z before spawning),   ypr(F) = Σ l w_catch (F s / Z)(1 − e^−Z)
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from srgp_pymc.data.validate import Floats, Ints
from srgp_pymc.errors import SrgpError

_HEAVIEST = 8.0
"""The greatest F followed, on the most fished age: it leaves one fish in 3,000."""


class Schedule(NamedTuple):
    """Values with age along their last axis."""

    mortality: Floats
    maturity: Floats
    stock_weight: Floats
    catch_weight: Floats
    selectivity: Floats
    f_before_spawning: Floats
    m_before_spawning: Floats

    def spawning(self, f: Any) -> Floats:
        """The spawners that a fish alive at the start of the year comes to."""
        before = self.mortality * self.m_before_spawning
        if np.any(f) and self.f_before_spawning.any():
            before = before + f * self.selectivity * self.f_before_spawning
        return self.maturity * self.stock_weight * np.exp(-before)

    def year(self, f: Any) -> tuple[Floats, Floats]:
        """The share of fish that survive the year, and the catch that each comes to."""
        fishing = f * self.selectivity
        total = fishing + self.mortality
        survival = np.exp(-total)
        return survival, self.catch_weight * fishing / total * (1 - survival)


@dataclass(frozen=True, eq=False, repr=False)
class Biology:
    """Mortality, maturity, weights and selectivity by age, from `read_biology`.

    Per-recruit figures use the mean over `years`. F is the fishing mortality where selectivity
    is 1, and a recruit is a fish of the first of `ages`.

    Attributes
    ----------
    ages, plus_group
        The ages, and whether the last holds all older fish.
    by_year, years
        Each quantity by age, with a row for each of the years or else one row.
    source, notes
        Where the numbers came from, and the caveats.
    f_ages
        The first and last age over which F is a mean, if it is known to be one.
    """

    ages: Ints
    by_year: Schedule
    years: tuple[int, ...] = ()
    plus_group: bool = True
    source: str = ""
    notes: tuple[str, ...] = ()
    f_ages: tuple[int, int] | None = None

    @cached_property
    def mean(self) -> Schedule:
        """The values by age, averaged over the years."""
        return Schedule(*(values.mean(axis=0) for values in self.by_year))

    @cached_property
    def spr0(self) -> float:
        """The spawners that one recruit yields over its life, unfished."""
        return float(self.spr(0.0))

    @property
    def natural_mortality(self) -> float:
        """The adults' M: the mean over ages, weighted by their share of unfished spawners."""
        spawners = self.survivors(0.0) * self.mean.spawning(0.0)
        return float(np.average(self.mean.mortality, weights=spawners))

    @property
    def fished(self) -> bool:
        """Whether the table says how fishing falls on the ages."""
        return bool(self.mean.selectivity.any())

    @property
    def most_f(self) -> float:
        """The greatest F that any search follows."""
        return _HEAVIEST / float(self._selected().max())

    @property
    def f_span(self) -> float:
        """Where a plot or a scan of F ends: at the F that leaves 1% of `spr0`."""
        return float(np.fmin(self.f_spr(0.01), self.most_f))

    def survivors(self, f: ArrayLike) -> Floats:
        """The fish of each age that one recruit a year maintains, along a new last axis."""
        survival = self.mean.year(self._checked(f))[0]
        alive = np.ones_like(survival)
        alive[..., 1:] = np.cumprod(survival[..., :-1], axis=-1)
        if self.plus_group:
            alive[..., -1] /= 1 - survival[..., -1]
        return alive

    def spr(self, f: ArrayLike) -> Any:
        """Spawners per recruit at this F, or at each of several."""
        return (self.survivors(f) * self.mean.spawning(self._checked(f))).sum(axis=-1)

    def ypr(self, f: ArrayLike) -> Any:
        """Yield per recruit at this F, or at each of several."""
        return (self.survivors(f) * self.mean.year(self._checked(f))[1]).sum(axis=-1)

    @property
    def f_max(self) -> float:
        """The F of greatest yield per recruit; NaN if that only ever rises."""
        return self._first_root(self._slope)

    @property
    def f01(self) -> float:
        """F0.1, where yield per recruit rises a tenth as steeply as at F = 0."""
        return self._first_root(lambda f: self._slope(f) - 0.1 * self._slope(0.0))

    def f_spr(self, share: float) -> float:
        """The F that leaves this `share` of `spr0`: 0.4 gives F40%. NaN if no F does."""
        if not 0 < share < 1:
            raise SrgpError(f"share must be between 0 and 1, as in 0.4 for F40%, not {share!r}.")
        return self._first_root(lambda f: self.spr(f) - share * self.spr0)

    def _slope(self, f: Any) -> Any:
        step = 1e-7 * self.most_f
        return (4 * self.ypr(f + step) - 3 * self.ypr(f) - self.ypr(f + 2 * step)) / (2 * step)

    def _first_root(self, falling: Callable[[Any], Any]) -> float:
        from scipy.optimize import brentq

        grid = self.most_f * np.linspace(0, 1, 200) ** 2
        past = np.flatnonzero(falling(grid) < 0)
        return float(brentq(falling, *grid[past[0] - 1 : past[0] + 1])) if past.size else np.nan

    def _selected(self) -> Floats:
        if not self.fished:
            raise SrgpError("This biology has no selectivity. Add that column, or one of F by age.")
        return self.mean.selectivity

    def _checked(self, f: ArrayLike) -> Floats:
        values = np.asarray(f, dtype=float)
        if not np.all(np.isfinite(values) & (values >= 0)):
            raise SrgpError(f"F must be finite and zero or more, not {f!r}.")
        if values.any():
            self._selected()
        return values[..., None]

    def __repr__(self) -> str:
        ages = f"ages {self.ages[0]} to {self.ages[-1]}{'+' if self.plus_group else ''}"
        return f"Biology({ages}, spr0={self.spr0:.6g}, from {self.source})"
