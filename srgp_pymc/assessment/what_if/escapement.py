"""Options for fish that spawn once: an escapement goal, or a fixed harvest rate."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import xarray as xr

from srgp_pymc.analysis.advice.basis import Basis, flat
from srgp_pymc.analysis.advice.current_goal import GoalReview, review_goal
from srgp_pymc.analysis.advice.status import mean_spawners, recent_years
from srgp_pymc.analysis.advice.target import EscapementTarget, equal_weights, target_of, target_on
from srgp_pymc.analysis.advice.yields import YieldCurves
from srgp_pymc.analysis.noise import Noise
from srgp_pymc.analysis.points import annual_share
from srgp_pymc.assessment.what_if.asked import level_of, refused, within, years_of
from srgp_pymc.assessment.what_if.harvest import Harvest, HarvestFutures
from srgp_pymc.data import StockData
from srgp_pymc.data.amounts import spawner_amount, spawner_range
from srgp_pymc.notes import Setting
from srgp_pymc.numerics.native import Array

_PATH_STREAM = 5
"""Of random numbers: one that no projection uses."""


@dataclass(frozen=True)
class EscapementOption:
    """What to expect of a `goal` or of a `harvest` rate, and the target that would then hold."""

    years: tuple[int, int] | None
    """The broods whose productivity is taken to last; None for the long-run average."""
    limit: float
    target: float
    lower: float
    upper: float
    goal: GoalReview | None
    harvest: Harvest | None
    recent_below_limit: float | None
    """The chance that the recent spawners are under a limit that was stated."""
    advice: EscapementTarget = field(repr=False)


@dataclass(eq=False)
class EscapementDraws:
    """The draws behind the `assessed` target, each with its own path of productivity."""

    assessed: EscapementTarget
    current_goal: tuple[float, float] | None
    recent: Array
    noise: Noise
    path: Array | None
    """The wandering part of the noise in each brood year; None if productivity does not drift."""
    futures: HarvestFutures
    _last: tuple[Any, EscapementTarget] | None = None

    @classmethod
    def of(cls, traces: Mapping[str, xr.DataTree], recipe: Mapping[str, Any]) -> Self:
        """From the advising traces. One seed gives the same draws to the target and the futures."""
        assessed = target_of(traces, **recipe["limit"])
        if recipe["convention"]:
            lower, upper = recipe["convention"]
            assessed = replace(assessed, lower=lower, upper=upper)
        basis = Basis(traces, equal_weights(traces))
        futures, begun = HarvestFutures.of(basis, recipe["limit"], dict(recipe["ages"]) or None)
        noise = Noise(*(flat(begun, name) for name in ("sigma", "rho", "share")))
        path, year = None, basis.data.year
        if all(fit.drifts for fit in basis.fits):
            path = noise.path(flat(begun, "residuals"), year, year, basis.rng(_PATH_STREAM))
        judged = recent_years(basis.fits[0], recipe["recent"])
        recent = np.concatenate([mean_spawners(fit, judged) for fit in basis.fits])
        goal = recipe["current_goal"]
        return cls(assessed, goal and (goal[0], goal[1]), recent, noise, path, futures)

    @property
    def data(self) -> StockData:
        return self.assessed.curves.data

    @property
    def has_productivity(self) -> bool:
        """Whether the years of productivity can be chosen."""
        return self.path is not None

    def option(
        self,
        *,
        goal: Any = None,
        harvest_rate: Any = None,
        f: Any = None,
        limit: Any = None,
        years: Any = None,
    ) -> EscapementOption:
        """With neither a goal nor a rate, it is the current goal, or else the advised range."""
        if f is not None:
            fact = "F is for a stock with a biology by age."
            raise refused("wrong_option", fact, "For this one, give {}.", "harvest_rate")
        if goal is not None and harvest_rate is not None:
            fact = "An option is either a goal or a harvest rate."
            raise refused("wrong_option", fact, "Leave out {}.", "harvest_rate")
        limit = None if limit is None else self._limit(limit)
        years = None if years is None else self._years(years)
        if self._last is None or self._last[0] != (limit, years):
            self._last = (limit, years), self._advice(limit, years)
        advice, review, harvest = self._last[1], None, None
        if harvest_rate is not None:
            rate = level_of("harvest_rate", harvest_rate, under=1)
            harvest = self.futures.at(rate, limit, years and self._productivity(years))
        elif goal is not None:
            review = review_goal(advice, *spawner_range(goal, self.data.spawners, Setting("goal")))
        elif self.current_goal or advice.found:
            review = review_goal(advice, *(self.current_goal or (advice.lower, advice.upper)))
        below = float(np.mean(self.recent < limit)) if limit and self.data.has_years else None
        ends = advice.target, advice.lower, advice.upper
        return EscapementOption(years, advice.limit, *ends, review, harvest, below, advice)

    def _limit(self, given: Any) -> float:
        limit = spawner_amount(given, self.data.spawners, Setting("limit"))
        if limit > (most := self.assessed.curves.spawners[-1]):
            fact = f"That limit is above the most spawners seen, {most:,.0f}."
            raise refused("limit_above_data", fact, "Assess the stock again with {}.", "limit")
        return limit

    def _years(self, given: Any) -> tuple[int, int]:
        if self.path is None:
            fact = "These curves were fitted with one productivity for all years."
            raise refused("no_drift", fact, "Leave out {}.", "years")
        return years_of(given, self.data)

    def _productivity(self, years: tuple[int, int]) -> Array:
        """Each draw's log of median recruitment in those broods, over the long-run level."""
        assert self.path is not None
        return self.path[:, within(self.data.year, years)].mean(axis=1)

    def _advice(self, limit: float | None, years: tuple[int, int] | None) -> EscapementTarget:
        if limit is None and years is None:
            return self.assessed
        # Single precision halves the time, and moves no figure that is quoted.
        curves = self.assessed.curves
        curves = replace(curves, yields=curves.yields.astype(np.float32, order="F"))
        if years is not None:
            # Once productivity is held still, its wandering no longer adds to mean recruitment.
            factor = np.exp(self._productivity(years) - self.noise.wandering_sd**2 / 2)[:, None]
            spawning = (annual_share(self.data) or 1.0) * curves.spawners
            curves.yields[:] += spawning
            curves.yields[:] *= factor
            curves.yields[:] -= spawning
        return target_on(curves if limit is None else _with_limit(curves, limit))


def _with_limit(curves: YieldCurves, limit: float) -> YieldCurves:
    """The curves with a level at the limit, at which a range may then end."""
    at, yields = curves.spawners, curves.yields
    place = int(np.searchsorted(at, limit))
    if place and at[place] != limit:
        part = (limit - at[place - 1]) / (at[place] - at[place - 1])
        between = (1 - part) * yields[:, place - 1] + part * yields[:, place]
        at, yields = np.insert(at, place, limit), np.insert(yields, place, between, axis=1)
    return replace(curves, spawners=at, yields=yields, limit=limit)
