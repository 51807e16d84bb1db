"""How have the reference points moved with the biology, and why?"""

from dataclasses import dataclass, field

import pandas as pd

from srgp_pymc.analysis.advice.yearly.points import YearlyPoints, yearly_points
from srgp_pymc.assessment.fits import Fits
from srgp_pymc.assessment.study import Question, Role, Study


@dataclass(frozen=True)
class Yearly:
    before: tuple[int, int]
    after: tuple[int, int]
    changes: pd.DataFrame
    points: YearlyPoints = field(repr=False)
    fits: Fits = field(repr=False)


def find(study: Study, fits: Fits) -> Yearly | None:
    if (biology := study.request.yearly) is None:
        return None
    found = fits.together(yearly_points, biology=biology, bias_correct=fits.bias_correct)
    return Yearly(found.before, found.after, found.changes, found, fits)


YEARLY = Question("yearly_points", [Role.ADVICE], find)
