"""Options for a stock with a biology: an F, in the futures behind ICES's points."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd
import xarray as xr
from scipy.interpolate import PchipInterpolator

from srgp_pymc.analysis.advice.ices.simulation import RISK, Simulation
from srgp_pymc.analysis.advice.ices.table import BEYOND_DATA
from srgp_pymc.analysis.curves import CurveDraws
from srgp_pymc.assessment.what_if.asked import level_of, refused, within, years_of
from srgp_pymc.data import StockData
from srgp_pymc.data.amounts import spawner_amount
from srgp_pymc.notes import Setting
from srgp_pymc.numerics.native import Array

_LEVELS = 21
_BEYOND_THE_POINTS = 1.25
_SHARES = np.linspace(0, 1, 1001)
"""The quantiles that stand for the years of one F."""
_MEDIAN, _MIDDLE_TENTH, _ENDS = 500, slice(450, 551), [50, 950]
_TOLERATED = 0.001
"""A risk this little over `RISK` is within the error of the search for F_p05."""


@dataclass(frozen=True)
class FishingOption:
    """The long run at one `f`, held constant unless a field says otherwise."""

    years: tuple[int, int] | None
    """The broods whose recruitment is taken to last; None for that of all."""
    limit: float
    f: float
    catch: float
    catch_interval: tuple[float, float]
    """The median catch, and that of 90% of years."""
    spawners: float
    beyond_data: bool
    """Whether those spawners are so far above any seen that their catch is no answer."""
    below_limit: float
    below_limit_with_rule: float
    """The share of years under the limit if F is cut below the assessed `trigger`."""
    trigger: float
    precautionary: bool
    outside: float
    """The share of years outside the spawners seen."""
    profile: pd.DataFrame = field(repr=False)
    """By F, at the recruitment of all years: the catch, and both risks of this limit."""


@dataclass(eq=False)
class FishingDraws:
    """ICES's futures, with their outcomes at a ladder of F from which any other is interpolated."""

    data: StockData
    run: Simulation
    points: dict[str, float]
    ladder: PchipInterpolator
    _last: tuple[Any, Array] | None = None

    @classmethod
    def of(cls, run: Simulation, trace: xr.DataTree, points: Mapping[str, float | None]) -> Self:
        """`points` are ICES's, with None for an F that no fishing reaches."""
        values = {name: np.inf if value is None else value for name, value in points.items()}
        named = [f for name in ("f_msy", "f_p05", "f_lim") if 0 < (f := values[name]) < np.inf]
        end = min(_BEYOND_THE_POINTS * max(named, default=run.biology.f_span), run.biology.most_f)
        levels = np.unique([*np.linspace(0, end, _LEVELS), *named])
        outcomes = [_quantiles(run, f, values["b_trigger"]) for f in levels]
        with np.errstate(over="ignore"):  # between outcomes in which the stock has all but gone
            ladder = PchipInterpolator(levels, outcomes)
        return cls(CurveDraws(trace).data, run, values, ladder)

    @property
    def most_f(self) -> float:
        """The top of the ladder. A greater F is simulated when it is asked for."""
        return float(self.ladder.x[-1])

    @property
    def has_productivity(self) -> bool:
        """Whether the years of productivity can be chosen."""
        return self.data.has_years

    def option(
        self,
        *,
        goal: Any = None,
        harvest_rate: Any = None,
        f: Any = None,
        limit: Any = None,
        years: Any = None,
    ) -> FishingOption:
        """By default F is F_MSY, and the limit B_lim."""
        if goal is not None or harvest_rate is not None:
            fact = "A goal or a harvest rate is for fish that spawn once."
            raise refused("wrong_option", fact, "For this stock, give {}.", "f")
        seen, trigger = self.data.spawners, self.points["b_trigger"]
        usual = min(self.points["f_msy"], self.most_f)
        f = usual if f is None else level_of("f", f, under=self.run.biology.most_f)
        stated = limit is not None and spawner_amount(limit, seen, Setting("limit"))
        limit = stated or self.points["b_lim"]
        years = None if years is None else years_of(years, self.data)
        catch, spawners, with_rule = self._outcome(f, years)
        risk = _share_below(with_rule, limit)
        return FishingOption(
            years,
            limit,
            f,
            float(catch[_MIDDLE_TENTH].mean()),  # as ICES's points take the median catch
            tuple(catch[_ENDS].tolist()),
            float(spawners[_MEDIAN]),
            bool(spawners[_MEDIAN] > BEYOND_DATA * seen.max()),
            _share_below(spawners, limit),
            risk,
            trigger,
            risk <= RISK + _TOLERATED,
            _share_below(spawners, seen.min()) + 1 - _share_below(spawners, seen.max()),
            self._profile(limit),
        )

    def _outcome(self, f: float, years: tuple[int, int] | None) -> Array:
        if years is None and f <= self.most_f:
            return np.sort(self.ladder(f))
        if self._last is None or self._last[0] != (f, years):
            run = self.run if years is None else self._recruiting_as_in(years)
            self._last = (f, years), _quantiles(run, f, self.points["b_trigger"])
        return self._last[1]

    def _recruiting_as_in(self, years: tuple[int, int]) -> Simulation:
        """Each future's curve, moved by its mean residual in those broods."""
        curves, data = self.run.curves, self.data
        nodes = curves.first + curves.step * np.arange(curves.log_recruits.shape[1])
        place = np.interp(np.log(data.spawners), nodes, np.arange(len(nodes)))
        left = np.minimum(place.astype(int), len(nodes) - 2)
        below, above = curves.log_recruits[:, left], curves.log_recruits[:, left + 1]
        residuals = np.log(data.recruits) - below - (place - left) * (above - below)
        shift = residuals[:, within(data.year, years)].mean(axis=1)
        moved = curves._replace(log_recruits=curves.log_recruits + shift[:, None])
        return replace(self.run, curves=moved)

    def _profile(self, limit: float) -> pd.DataFrame:
        catch, spawners, with_rule = np.moveaxis(self.ladder(self.ladder.x), 1, 0)
        columns = {
            "catch": catch[:, _MIDDLE_TENTH].mean(axis=1),
            "lower": catch[:, _ENDS[0]],
            "upper": catch[:, _ENDS[1]],
            "beyond_data": spawners[:, _MEDIAN] > BEYOND_DATA * self.data.spawners.max(),
            "below_limit": [_share_below(row, limit) for row in spawners],
            "below_limit_with_rule": [_share_below(row, limit) for row in with_rule],
        }
        return pd.DataFrame(columns, pd.Index(self.ladder.x, name="f"))


def _quantiles(run: Simulation, f: float, trigger: float) -> Array:
    """Those of the catch and the spawners at a constant F, and of the spawners under the rule."""
    spawners, catch = run.kept_years(f)
    ordered = np.sort(np.reshape([catch, spawners, run.kept_years(f, trigger)[0]], (3, -1)))
    return ordered[:, np.rint(_SHARES * (ordered.shape[1] - 1)).astype(int)]


def _share_below(quantiles: Array, level: float) -> float:
    return float(np.interp(level, quantiles, _SHARES))
