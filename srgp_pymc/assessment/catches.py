"""The catches on record, and the checks that hold a yield against them."""

from dataclasses import dataclass
from typing import Any, Self

from srgp_pymc.assessment.checks import Measure, check
from srgp_pymc.assessment.study import Study
from srgp_pymc.data import StockData

FEWEST_YEARS = 10
"""A shorter record says little of what a stock can give."""


@dataclass(frozen=True)
class Catches:
    mean: float
    most: float
    years: tuple[int, int]

    @classmethod
    def of(cls, data: StockData) -> Self | None:
        """None unless enough years' catches are known."""
        if data.fishery is None:
            return None
        known = data.fishery.known("catch")
        if (known > 0).sum() < FEWEST_YEARS:
            return None
        return cls(known.mean(), known.max(), (int(known.index[0]), int(known.index[-1])))


@check("the yield is above every catch on record ({most:amount} at most)", over=1, grave=2)
def above_every_catch(found: Any, study: Study) -> Measure | None:
    """A lasting yield above the fishery's best year is a claim that nothing on record supports."""
    if not (found.yearly_yield and (catches := Catches.of(study.data))):
        return None
    return Measure(found.yearly_yield / catches.most, most=catches.most)


@check("catches have averaged {mean:amount}", under=0.5)
def far_under_the_catches(found: Any, study: Study) -> Measure | None:
    """Either the fishery has been mining the stock, or spr0 or the units are wrong."""
    if not (found.yearly_yield and (catches := Catches.of(study.data))):
        return None
    return Measure(found.yearly_yield / catches.mean, mean=catches.mean)
