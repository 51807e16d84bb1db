"""The yield, by age or from the surplus of recruits."""

from dataclasses import dataclass, field

import pandas as pd
import xarray as xr

from srgp_pymc.analysis.points import advice_caveats
from srgp_pymc.assessment.catches import Catches
from srgp_pymc.assessment.fits import Fits
from srgp_pymc.assessment.points import Outlook
from srgp_pymc.data.biology import Biology
from srgp_pymc.notes import Note


@dataclass(frozen=True)
class Yield:
    outlook: Outlook
    points: pd.DataFrame
    """The points to quote, by quantity."""
    period: str
    table: pd.DataFrame = field(repr=False)
    """The points of the advising fits, by model and quantity."""
    by_curve: dict[str, pd.DataFrame] = field(repr=False)
    """The main points of those fits and of the alternatives."""
    fits: Fits = field(repr=False)
    quoted: bool = field(default=True, kw_only=True)
    """False if it is no answer, as for a long-lived stock with no biology in a checked study."""
    catches: Catches | None = field(default=None, kw_only=True)
    """Those on record, if they and the yield are both a year's."""

    @property
    def yearly_yield(self) -> float | None:
        """The median MSY, if there is one to hold against a year's catch."""
        if self.period != "year" or self.outlook is Outlook.NO_YIELD:
            return None
        return float(self.points["median"]["msy"])

    @property
    def model_caveats(self) -> list[Note]:
        """That some of the fits are not for advice, if so."""
        return advice_caveats(plan.name for plan in self.fits.plans.values())

    @property
    def peak_below_data(self) -> bool:
        """Whether the stock has never been seen as small as B_MSY, which is then no target."""
        return bool(self.points["median"]["b_msy"] < self.fits.data.spawners.min())


@dataclass(frozen=True)
class YieldByAge(Yield):
    biology: Biology = field(repr=False)
    peaks: xr.Dataset = field(repr=False)
    """The draws behind `points`."""


@dataclass(frozen=True)
class SurplusYield(Yield):
    """The yield as the surplus of recruits over spawners, with no ages."""

    advises: bool
    """False where points by age take the place of these."""
    suspect_rate: bool
    rough_ends: list[str]
    """The points with an end of the interval that lies in a gap between two groups of curves."""
    draws: dict[str, xr.Dataset] = field(repr=False)
