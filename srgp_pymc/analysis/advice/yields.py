"""Each draw's sustainable yield along the spawners: what a target and a goal are judged by."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import xarray as xr

from srgp_pymc.analysis.advice.basis import Basis, flat
from srgp_pymc.analysis.advice.limit import Limit
from srgp_pymc.analysis.advice.recruitment import Recruitment
from srgp_pymc.analysis.curves import CurveDraws
from srgp_pymc.analysis.points import annual_share
from srgp_pymc.analysis.results import as_draws
from srgp_pymc.data import StockData
from srgp_pymc.numerics.native import Array

SMOOTHING_COST = 0.05
"""The share of MSY that advice from smoothed pairs loses beyond what its curves expect.

Smoothing hides the scatter, so the curves are too sure. models/target has the measurement.
"""
NEARLY_MSY = 0.9
"""Fewer spawners than S_MSY are overfished once they yield under this share of MSY."""
_POINTS = 200


@dataclass(frozen=True, eq=False)
class YieldCurves:
    """The `yields` of each draw (rows) at rising `spawners` (columns), and the `model` of each.

    MSY here is a draw's greatest yield up to the most spawners seen. `limit` is the median limit,
    and `cost` is the part of every share of MSY that is held back for smoothing.
    """

    data: StockData
    spawners: Array
    yields: Array
    model: np.ndarray
    limit: float
    cost: float = 0.0

    @classmethod
    def of(cls, basis: Basis, limit: Limit, *, smoothed: bool) -> Self:
        """From the same draws of the curves as the basis gives to all other advice."""
        data = basis.data
        levels = data.spawners.max() * np.linspace(0, 1, _POINTS + 1)[1:] ** 1.5
        at = np.unique(np.r_[levels, data.spawners, limit.spawners or levels[0]])

        def analyse(trace: xr.DataTree, curves: CurveDraws) -> xr.Dataset:
            recruitment = Recruitment.of(curves, curves.realise(basis.rng())[0])
            surplus = recruitment(at[:, None]).T - at
            found = {"yields": surplus, "limit": limit.of(curves, recruitment)}
            return as_draws(trace, found, {"spawners": at})

        draws = basis.answer(analyse)
        yields = (annual_share(data) or 1.0) * flat(draws, "yields")
        alone = np.full(len(yields), basis.fits[0].plan.title)
        model = flat(draws, "model") if "model" in draws.coords else alone
        median = float(np.median(flat(draws, "limit")))
        return cls(data, at, yields, model, median, SMOOTHING_COST if smoothed else 0.0)

    @cached_property
    def seen(self) -> np.ndarray:
        """Which levels are no more than the most spawners seen."""
        return self.spawners <= self.data.spawners.max()

    @cached_property
    def viable(self) -> np.ndarray:
        """Which draws have a yield."""
        return (self.yields[:, self.seen] > 0).any(axis=1)

    @cached_property
    def shares(self) -> Array:
        """Each yield as a share of its draw's MSY, from 0 to 1. Zero for a draw with none."""
        msy = np.where(self.viable, self.yields[:, self.seen].max(axis=1), np.inf)
        return (self.yields / msy[:, None]).clip(0, 1)

    def expected_share(self, model: str | None = None) -> Array:
        """The mean share of MSY over the draws that have a yield, of one model or of all."""
        chosen = self.viable if model is None else self.viable & (self.model == model)
        return (1 - self.cost) * self.shares[chosen].sum(axis=0) / max(chosen.sum(), 1)

    def chance_of(self, share: float) -> Array:
        """The chance of at least this share of MSY. A draw with no yield is a miss."""
        return ((1 - self.cost) * self.shares >= share).mean(axis=0)

    @cached_property
    def overfishing(self) -> Array:
        """The chance that the spawners are too few for `NEARLY_MSY`, or that there is no yield."""
        s_msy = self.spawners[self.yields[:, self.seen].argmax(axis=1)]
        short = (self.spawners < s_msy[:, None]) & (self.shares < NEARLY_MSY)
        return (short | ~self.viable[:, None]).mean(axis=0)

    def across(self, values: Array, low: float, high: float) -> Array:
        """The mean of `values`, whose last axis is the spawners, from `low` to `high` spawners."""
        places = np.interp(np.linspace(low, high, 51), self.spawners, range(len(self.spawners)))
        left = np.minimum(places.astype(int), len(self.spawners) - 2)
        step = values[..., left + 1] - values[..., left]
        return (values[..., left] + (places - left) * step).mean(axis=-1)
