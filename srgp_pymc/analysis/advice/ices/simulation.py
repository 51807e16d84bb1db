"""The long run at any F. Every F meets the same futures, so that results vary smoothly with it."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import xarray as xr

from srgp_pymc.analysis.advice.basis import Basis
from srgp_pymc.analysis.advice.deviations import Deviations, Series
from srgp_pymc.analysis.advice.dynamics import check_spawning_age
from srgp_pymc.analysis.advice.recruitment import STEP, log_nodes
from srgp_pymc.analysis.advice.start import deviations_of, recruitment_of
from srgp_pymc.data.biology import Biology
from srgp_pymc.numerics import cohorts
from srgp_pymc.numerics.native import Array

YEARS, KEPT = 200, 50
"""EqSim's: the years that each future runs, and how many of the last are pooled."""
RISK = 0.05
"""The share of years below B_lim that ICES accepts."""
_MIDDLE = 0.1
"""The share of the catches that `_smooth_median` averages."""


class Outcome(NamedTuple):
    """The median `catch` and `spawners` of the years kept, and the spawners' `RISK` quantile."""

    catch: float
    spawners: float
    low_spawners: float


@dataclass(frozen=True)
class Simulation:
    """One future for each draw of the curve. Each starts from the stock's typical recruitment."""

    biology: Biology
    curves: cohorts.Curves
    years: cohorts.Years
    typical_recruits: float
    _outcomes: dict[tuple[float, float], Outcome] = field(default_factory=dict, init=False)

    @classmethod
    def of(
        cls,
        basis: Basis,
        begun: xr.Dataset,
        error: tuple[float, float],
        *,
        resample: bool,
    ) -> Self:
        """From a `starting_point`, with a rule `error` of this sd and autocorrelation."""
        biology = basis.life
        check_spawning_age(biology)
        data, table = basis.data, recruitment_of(basis, begun).within_data().values
        log_top, last = np.log(data.spawners.max()), int(data.year[-1])
        first = float(log_nodes(data)[0] + log_top)
        curves = cohorts.Curves(table + log_top - np.log(biology.spr0), first, STEP)

        def drawn(series: Series) -> Array:
            return np.array([series.at(last + ahead) for ahead in range(1, YEARS + 1)])

        chosen = basis.rng(1).integers(len(biology.by_year.mortality), size=(len(table), YEARS))
        years = cohorts.Years(
            drawn(deviations_of(basis, begun, resample=resample)),
            np.exp(drawn(Deviations.slips(*error, len(table), last, basis.rng(3)))),
            chosen.T.astype(np.uint64, order="C"),
        )
        return cls(biology, curves, years, float(np.exp(np.log(data.recruits).mean())))

    def without_error(self) -> Self:
        """The same futures, with every year's F just as intended."""
        exact = np.ones_like(self.years.f_multiplier)
        return replace(self, years=self.years._replace(f_multiplier=exact))

    @cached_property
    def _ages(self) -> cohorts.Ages:
        life = self.biology.by_year
        tables = np.broadcast_arrays(
            life.mortality,
            life.selectivity,
            life.selectivity * life.f_before_spawning,
            life.spawning(0.0),
            life.catch_weight,
        )
        by_age = [np.array(table.T, float, order="C") for table in tables]
        facts = int(self.biology.ages[0]), bool(self.biology.plus_group)
        return cohorts.Ages._make([*by_age, *facts, bool(np.any(life.f_before_spawning))])

    def kept_years(self, f: float, trigger: float = 0.0) -> tuple[Array, Array]:
        """Spawners and catch, as (futures, `KEPT`)."""
        start = self.typical_recruits * self.biology.survivors(f)
        spawners, catch = np.empty((2, KEPT, len(self.curves.log_recruits)))
        cohorts.fish(
            self._ages, self.curves, self.years, start, float(f), float(trigger), spawners, catch
        )
        return spawners.T, catch.T

    def at(self, f: float, trigger: float = 0.0) -> Outcome:
        """What this F comes to."""
        if (f, trigger) not in self._outcomes:
            spawners, catch = self.kept_years(f, trigger)
            median, low = np.quantile(spawners, [0.5, RISK])
            self._outcomes[f, trigger] = Outcome(_smooth_median(catch), float(median), float(low))
        return self._outcomes[f, trigger]


def _smooth_median(values: Array) -> float:
    """The mean of the middle tenth. One order statistic jitters with F, and moves a flat peak."""
    skipped = int(values.size * (1 - _MIDDLE) / 2)
    return float(np.sort(values, axis=None)[skipped : values.size - skipped].mean())
