"""What does the choice of curve decide? The other questions' findings, side by side."""

from dataclasses import dataclass, field

import pandas as pd

from srgp_pymc.analysis.advice.goal import EscapementGoal
from srgp_pymc.analysis.points import yield_period
from srgp_pymc.assessment.fits import Fits
from srgp_pymc.assessment.points import main_points
from srgp_pymc.assessment.questions.goal import GOAL, RECENT
from srgp_pymc.assessment.questions.productivity import PRODUCTIVITY
from srgp_pymc.assessment.questions.status import STATUS, Status
from srgp_pymc.assessment.questions.yields import YIELD
from srgp_pymc.assessment.study import Question, Role, Study


@dataclass(frozen=True)
class ByCurve:
    lead: str
    recent_years: tuple[int, int] | None
    points: pd.DataFrame = field(repr=False)
    """By model and quantity."""
    goals: dict[str, EscapementGoal] = field(repr=False)
    status: Status | None = field(repr=False)
    fits: Fits = field(repr=False)


def find(study: Study, fits: Fits) -> ByCurve:
    if best := study.finding(YIELD):
        points, period = {fits.lead: best.by_curve[fits.lead]} | best.by_curve, best.period
    else:
        points = {name: main_points(one, None) for name, one in study.alternatives().items()}
        period = yield_period(study.data)
    productivity, goal = study.finding(PRODUCTIVITY), study.finding(GOAL)
    years = None
    if productivity and productivity.points_now is not None:
        points[RECENT], years = productivity.points_now, productivity.years
    table = pd.concat(points, names=["model"])
    table.attrs = {"curve": fits.curve, "yield_per": period}
    goals = goal.by_curve if goal else {}
    return ByCurve(fits.lead, years, table, goals, study.finding(STATUS), fits)


BY_CURVE = Question("by_curve", [Role.ADVICE], find)
