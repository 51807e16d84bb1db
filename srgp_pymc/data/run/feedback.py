"""Simulated salmon stocks with the faults of real ones, for testing advice against the truth.

Spawners are what the fishery leaves of earlier recruits, and are counted with error. The brood
table is built from the runs, with each year's own age shares or with one set for all years.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from srgp_pymc.data.broods import RunTable
from srgp_pymc.data.fishery import Fishery
from srgp_pymc.data.run.table import RunData
from srgp_pymc.data.stock import StockData
from srgp_pymc.data.validate import Floats
from srgp_pymc.errors import SrgpError, listing

CURVES: dict[str, Callable[[Any, float, float], Any]] = {
    "ricker": lambda s, alpha, k: np.log(alpha) * (1 - s),
    "beverton_holt": lambda s, alpha, k: np.log(1.5 * alpha / (1 + (1.5 * alpha - 1) * s)),
    "hockey_stick": lambda s, alpha, k: np.log(np.minimum(0.3 + 0.7 * alpha, 1 / s)),
    "dome": lambda s, alpha, k: np.log((0.2 + 0.8 * alpha) / (1 + 0.8 * (alpha - 1) * s**3)),
    "allee": lambda s, alpha, k: np.log((1 + k**2) * s / (k**2 + s**2)),
}
"""The median ln(R/S) at spawners s, as a share of the unfished level."""
AGES = {4: 0.25, 5: 0.55, 6: 0.2}
_RUN_IN, _FIRST_YEAR, _CONCENTRATION, _SAMPLE_SIZE = 24, 1981, 30, 100
_HARVEST_RHO, _HARVEST_SD, _HARDEST_FISHING, _HARVEST_CV = 0.7, 0.6, 0.8, 0.05
_STRAYS = 1e-3
"""The fewest spawners. A stock that collapses stays in the test."""
_LEVELS = np.linspace(1e-3, 2, 4000)


@dataclass(frozen=True)
class TrueCurve:
    """One of `CURVES` with its parameters, and the sd of the noise about it."""

    shape: str
    alpha: float
    k: float
    sigma: float

    def median_recruits(self, spawners: Any) -> Any:
        return spawners * np.exp(CURVES[self.shape](spawners, self.alpha, self.k))

    def surplus(self, spawners: Any) -> Any:
        """The yield of holding the stock at these spawners, from mean recruitment."""
        return self.median_recruits(spawners) * np.exp(self.sigma**2 / 2) - spawners

    @property
    def s_msy(self) -> float:
        return float(_LEVELS[self.surplus(_LEVELS).argmax()])

    @property
    def msy(self) -> float:
        return float(self.surplus(self.s_msy))

    def lost(self, spawners: Any) -> Any:
        """The share of MSY forgone at these spawners: all of it where they are NaN."""
        return 1 - np.nan_to_num(self.surplus(spawners) / self.msy).clip(0, 1)


@dataclass(frozen=True)
class FishedStock:
    """The true `curve`, and by calendar year what was seen of the stock.

    `productivity` is the part of each brood's ln R that drifts.
    """

    curve: TrueCurve
    counted: RunTable
    count_sd: float
    productivity: Floats

    def table(self, *, fixed_ages: bool) -> StockData:
        """The brood table. Nothing in it but its numbers tells how it was aged."""
        seen = self._aged(fixed_ages)
        broods, harvest = slice(len(self.productivity)), seen.run - seen.escapement
        return StockData(
            seen.escapement[broods],
            seen.returns().sum(axis=1)[broods],
            seen.year[broods],
            spr0=1,
            semelparous=True,
            fishery=Fishery(seen.year, catch=harvest, harvest_rate=harvest / seen.run),
        )

    def runs(self, *, fixed_ages: bool) -> RunData:
        """The counts by calendar year, with their true error."""
        seen = self._aged(fixed_ages)
        return RunData(
            seen.year,
            escapement=seen.escapement,
            escapement_cv=float(np.sqrt(np.expm1(self.count_sd**2))),
            harvest=seen.run - seen.escapement,
            harvest_cv=_HARVEST_CV,
            ages=dict(zip(seen.ages.tolist(), seen.shares.T, strict=True)),
            sample_size=_SAMPLE_SIZE,
        )

    def _aged(self, fixed: bool) -> RunTable:
        seen = self.counted
        mean = np.broadcast_to(seen.shares.mean(axis=0), seen.composition.shape)
        return RunTable(seen.year, seen.escapement, seen.run, seen.ages, mean) if fixed else seen


def fished_stock(
    shape: str,
    seed: int | list[int],
    *,
    ages: Mapping[int, float] = AGES,
    broods: int = 35,
    drift: bool = True,
    change: float = 1.0,
    changed: int = 10,
) -> FishedStock:
    """A stock with this `shape` of curve and all else drawn at random, as models/target states.

    `ages` are a brood's mean shares. Without `drift` the years are independent. The recruits of
    the last `changed` broods are multiplied by `change`.
    """
    if shape not in CURVES:
        raise SrgpError(f"There is no true curve {shape!r}. Choose from {listing(CURVES)}.")
    if not ages or any(age not in range(1, _RUN_IN) or share <= 0 for age, share in ages.items()):
        raise SrgpError(f"ages must map whole ages to positive shares, as in {AGES}, not {ages}.")
    rng = np.random.default_rng(seed)
    years = _RUN_IN + broods + max(ages)
    step = np.where(np.arange(years) >= _RUN_IN + broods - changed, np.log(change), 0.0)
    alpha = float(np.clip(rng.lognormal(1.5, 0.45), 2, 15))
    curve = TrueCurve(shape, alpha, rng.uniform(0.12, 0.3), rng.uniform(0.5, 0.9))
    share, rho = rng.uniform(0.2, 0.7) if drift else 0.0, rng.uniform(0.6, 0.9)
    productivity = curve.sigma * np.sqrt(share) * _ar1(rho, years, rng) + step
    noise = productivity + curve.sigma * np.sqrt(1 - share) * rng.standard_normal(years)
    rates = _harvest_rates(curve, years, rng)
    by_age = _runs(curve, noise, rates, ages, rng)[_RUN_IN:]
    run = by_age.sum(axis=1)
    harvest = rates[_RUN_IN:] * run
    count_sd = rng.uniform(0.1, 0.35)
    count = np.maximum(run - harvest, _STRAYS) * rng.lognormal(0, count_sd, len(run))
    year = _FIRST_YEAR + np.arange(len(run))
    counted = RunTable(year, count, count + harvest, np.array(list(ages)), by_age)
    return FishedStock(curve, counted, count_sd, productivity[_RUN_IN : _RUN_IN + broods])


def _harvest_rates(curve: TrueCurve, years: int, rng: np.random.Generator) -> Floats:
    u_msy = curve.msy / (curve.msy + curve.s_msy)
    usual = min(rng.uniform(0.3, 1.1) * u_msy, _HARDEST_FISHING)
    return special.expit(special.logit(usual) + _HARVEST_SD * _ar1(_HARVEST_RHO, years, rng))


def _runs(
    curve: TrueCurve,
    noise: Floats,
    rates: Floats,
    ages: Mapping[int, float],
    rng: np.random.Generator,
) -> Floats:
    """Each year's run by age, from a start at the run that gives MSY."""
    at, mean = np.array(list(ages)), np.array(list(ages.values())) / sum(ages.values())
    year = np.arange(len(rates) + at.max())
    by_age = np.where(year[:, None] < at, (curve.s_msy + curve.msy) * mean, 0.0)
    for t, rate in enumerate(rates):
        spawners = max((1 - rate) * by_age[t].sum(), _STRAYS)
        recruits = curve.median_recruits(spawners) * np.exp(noise[t])
        by_age[t + at, np.arange(len(at))] = recruits * rng.dirichlet(_CONCENTRATION * mean)
    return by_age[: len(rates)]


def _ar1(rho: float, length: int, rng: np.random.Generator) -> Floats:
    """A stationary series with unit variance."""
    series = rng.standard_normal(length)
    for t in range(1, length):
        series[t] = rho * series[t - 1] + np.sqrt(1 - rho**2) * series[t]
    return series
