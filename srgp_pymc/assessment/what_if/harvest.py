"""The long run at a fixed harvest rate: `project`, from a starting point worked out once."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import xarray as xr

from srgp_pymc.analysis.advice import futures
from srgp_pymc.analysis.advice.basis import Basis, flat
from srgp_pymc.analysis.advice.deviations import Deviations
from srgp_pymc.analysis.advice.life import Ages, Life, life_of
from srgp_pymc.analysis.advice.limit import Limit
from srgp_pymc.analysis.advice.recruitment import Recruitment
from srgp_pymc.analysis.advice.rules import HarvestRate
from srgp_pymc.analysis.advice.start import deviations_of, recruitment_of, starting_point, thinned
from srgp_pymc.analysis.noise import Noise
from srgp_pymc.models.plan import SAMPLE_DIMS
from srgp_pymc.numerics.native import Array

FUTURES, STEPS, KEPT = 1000, 50, 25
"""How many futures there are, the years or generations that each runs, and the last that count."""


@dataclass(frozen=True)
class Harvest:
    """The long run at one harvest `rate`."""

    rate: float
    catch: float
    catch_interval: tuple[float, float]
    """The median of the futures' mean catches, and their 95% interval."""
    spawners: float
    """The median escapement."""
    below_limit: float
    outside: float
    """The shares of years under the limit, and outside the spawners seen."""


@dataclass(frozen=True, eq=False)
class HarvestFutures:
    """All that a projection needs. `kept` says which of the assessment's draws these are."""

    life: Life
    curve: Recruitment
    deviations: Deviations
    spr0: float
    years: np.ndarray
    past_spawners: Array
    past_recruits: Array
    limits: Array
    kept: np.ndarray

    @classmethod
    def of(
        cls, basis: Basis, limit: Mapping[str, Any], ages: Ages | None
    ) -> tuple[Self, xr.Dataset]:
        """The futures, and the `starting_point` of every draw."""
        life = life_of(basis, ages, None)
        last = int(basis.fits[0].history.year[-1])
        years = last + life.step * np.arange(-life.dynamics.memory, STEPS + 1)
        chosen = Limit.chosen(basis, limit.get("limit"), limit.get("limit_share"))
        every = starting_point(basis, chosen, years[:-STEPS], None, None)
        numbers = np.arange(every["limit"].size).reshape(every["limit"].shape)
        begun = thinned(every.assign(number=(SAMPLE_DIMS, numbers)), FUTURES)
        deviations = deviations_of(basis, begun, resample=False)
        assert isinstance(deviations, Deviations)
        own = (flat(begun, name) for name in ("spawners", "recruits", "limit", "number"))
        return cls(life, recruitment_of(basis, begun), deviations, basis.spr0, years, *own), every

    def at(self, rate: float, limit: float | None, productivity: Array | None) -> Harvest:
        """Every rate meets the same good and poor years. `productivity` is a log, for each draw."""
        deviations = deepcopy(self.deviations)
        if productivity is not None:
            own = deviations.noise.own_sd
            # With ρ = 1 and no variance to wander by, the state stays where it is put.
            held = Noise(own, np.ones_like(own), np.zeros_like(own))
            deviations = replace(deviations, noise=held, state=productivity[self.kept])
        exact = Deviations.slips(0, 0, 1, deviations.year, np.random.default_rng(0))
        nursery = futures.Nursery(self.curve, self.spr0, deviations, self.years)
        past = self.past_spawners, self.past_recruits
        paths = futures.run(deepcopy(self.life), HarvestRate(rate), nursery, exact, *past)
        spawners, catch = (paths[name][:, 0, -KEPT:] for name in ("spawners", "catch"))
        median, least, most = np.quantile(catch.mean(axis=1), [0.5, 0.025, 0.975]).tolist()
        seen = self.curve.data.spawners
        return Harvest(
            rate,
            median,
            (least, most),
            float(np.median(spawners)),
            float(np.mean(spawners < (limit or self.limits[:, None]))),
            float(np.mean((spawners < seen.min()) | (spawners > seen.max()))),
        )
