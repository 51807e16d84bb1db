"""What an assessment's files hold, in one form whatever program wrote them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from srgp_pymc.data.fishery import Fishery
from srgp_pymc.data.tables.layout import frame_table
from srgp_pymc.data.tables.table import Table
from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.notes import Note

RECRUIT_AGE = "recruit age (the youngest)"
"""The heading under which a summary is given its lag."""
_SAME_F = 0.005
"""How far a printed mean F may lie from the mean of the printed F at age."""
_SAME_UNITS = 3.0
"""A stated catch within this factor of the one that numbers and F imply is in the same units."""


@dataclass(frozen=True)
class Assessment:
    """One stock's quantities `at_age`, each a table of years by ages, and what else is stated.

    `notes` are about the pairs, and `biology_notes` about the biology. `fault` says why the
    quantities at age could not be read, which does not spoil the pairs.
    """

    origin: str
    at_age: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    name: str | None = None
    title: str | None = None
    summary: Table | None = None
    catch: pd.Series | None = None
    f_ages: tuple[int, int] | None = None
    spawner_log_se: float | None = None
    spawner_units: str | None = None
    recruit_units: str | None = None
    spr0: tuple[float, ...] = ()
    notes: tuple[str, ...] = ()
    biology_notes: tuple[str, ...] = ()
    fault: Note | None = None

    @property
    def recruit_age(self) -> int | None:
        """The first age of the stock's numbers, or else the one at which all the tables start."""
        tables = [self.at_age["N"]] if "N" in self.at_age else self.at_age.values()
        firsts = {int(table.columns[0]) for table in tables}
        return firsts.pop() if len(firsts) == 1 else None

    def pairs(self) -> Table:
        """Spawners and recruits by calendar year: the `summary`, or else from numbers at age."""
        if self.summary is not None:
            return self.summary
        if self.fault:
            raise SrgpError(self.fault)
        if missing := [q for q in ("N", "stock_wt", "maturity", "M") if q not in self.at_age]:
            raise SrgpError(
                Note(
                    "no_estimates",
                    f"{self.origin} has no summary of spawners and recruits, nor the "
                    f"{listing(missing)} at age to work one out from (N is the stock's numbers). "
                    "Give the assessment's results. Its inputs alone serve only as a biology.",
                )
            )
        numbers = self.at_age["N"]
        columns = {"SSB": self._spawners(), "recruitment": numbers.iloc[:, 0]}
        frame = pd.DataFrame(columns).assign(**{RECRUIT_AGE: self.recruit_age})
        table = frame_table(frame.rename_axis("year").reset_index())
        return replace(table, grid=replace(table.grid, origin=self.origin))

    def fishery(self, stated: Fishery | None) -> Fishery | None:
        """The catch and mean F by year. What a summary has `stated` comes first."""
        catch = stated.known("catch") if stated else pd.Series(dtype=float)
        f = stated.known("f") if stated else pd.Series(dtype=float)
        if f.empty and self.f_ages and "F" in self.at_age:
            f = mean_f(self.at_age["F"], self.f_ages)
        both = pd.DataFrame({"catch": self._catch() if catch.empty else catch, "f": f}, dtype=float)
        both = both.where(np.isfinite(both) & (both >= 0)).dropna(how="all")
        if both.empty:
            return stated
        return Fishery(
            both.index,
            catch=both["catch"],
            f=both["f"],
            f_ages=self.f_ages or (stated.f_ages if stated else None),
            spawner_log_se=self.spawner_log_se or (stated.spawner_log_se if stated else None),
        )

    def _like_numbers(self, quantity: str, absent: float = np.nan) -> pd.DataFrame:
        numbers = self.at_age["N"]
        if quantity not in self.at_age:
            return pd.DataFrame(absent, numbers.index, numbers.columns)
        return self.at_age[quantity].reindex_like(numbers)

    def _spawners(self) -> pd.Series:
        """The mature biomass at spawning. An age with no mature fish needs no other value."""
        mature = self.at_age["N"] * self._like_numbers("maturity")
        biomass = mature * self._like_numbers("stock_wt")
        for rate in ("F", "M"):
            share = self._like_numbers(f"{rate}_before_spawning", 0.0)
            before = (share * self._like_numbers(rate)).mask(share == 0, 0.0)
            biomass *= np.exp(-before.clip(lower=0))
        none = (mature == 0) | (self._like_numbers("maturity") == 0)
        return biomass.mask(none, 0.0).sum(axis=1, skipna=False)

    def _catch(self) -> pd.Series:
        """The stated catch, unless Baranov's equation shows it to be in other units."""
        stated = pd.Series(dtype=float) if self.catch is None else self.catch.dropna()
        if not self.at_age.keys() >= {"N", "F", "M", "catch_wt"}:
            return stated
        f, m, weight = map(self._like_numbers, ("F", "M", "catch_wt"))
        caught = self.at_age["N"] * f / (f + m) * -np.expm1(-(f + m).clip(lower=0))
        implied = (caught * weight).mask(caught == 0, 0.0).sum(axis=1, skipna=False).dropna()
        ratios = (stated / implied).dropna()
        agree = ratios.size and 1 / _SAME_UNITS < ratios.median() < _SAME_UNITS
        return stated if agree else implied


def mean_f(f: pd.DataFrame, ages: tuple[int, int]) -> pd.Series:
    """Each year's mean F from the first to the last of these ages."""
    return f.loc[:, ages[0] : ages[1]].mean(axis=1, skipna=False)


def ages_of_mean(f: pd.DataFrame, stated: pd.Series) -> tuple[int, int] | None:
    """The run of ages over which F at age has this mean in every year, if there is one."""
    years = f.dropna().index.intersection(stated.dropna().index)
    if years.empty:
        return None
    sums = np.cumsum(np.pad(f.loc[years].to_numpy(), ((0, 0), (1, 0))), axis=1)
    wanted = stated[years].to_numpy()[:, None]
    best, least = None, _SAME_F
    for width in range(f.shape[1], 0, -1):
        misses = np.abs((sums[:, width:] - sums[:, :-width]) / width - wanted).max(axis=0)
        first = int(misses.argmin())
        # Where F is level over several ages, rounding must not choose a narrower run.
        if misses[first] < least - 1e-9:
            best, least = (int(f.columns[first]), int(f.columns[first + width - 1])), misses[first]
    return best
