"""What range of spawners has a stated chance of nearly the greatest yield?"""

from dataclasses import dataclass, field

from srgp_pymc.analysis.advice.goal import EscapementGoal, escapement_goal
from srgp_pymc.assessment.fits import Fits
from srgp_pymc.assessment.points import MOST_CURVES
from srgp_pymc.assessment.questions.productivity import PRODUCTIVITY
from srgp_pymc.assessment.study import Question, Role, Study

RECENT = "recent"
"""The name of the advising fits when they are read at recent productivity."""


@dataclass(frozen=True)
class Goal:
    goal: EscapementGoal
    asked: bool
    """False for the goal that a stock that spawns once gets unasked."""
    by_model: dict[str, EscapementGoal] = field(repr=False)
    """That of the advising fits, together and alone."""
    by_curve: dict[str, EscapementGoal] = field(repr=False)
    """The same, and that of each alternative."""
    fits: Fits = field(repr=False)


def find(study: Study, fits: Fits) -> Goal | None:
    asked, data = study.request.goal, study.data
    options = {"bias_correct": fits.bias_correct, **(asked or {})}
    if asked is None:
        if not (data.semelparous and data.spr0):
            return None
        return Goal(fits.together(escapement_goal, **options), False, {}, {}, fits)
    goals, others = fits.by_model(escapement_goal, **options), study.alternatives()
    if others and (productivity := study.finding(PRODUCTIVITY)) and productivity.now:
        others[RECENT] = productivity.now
    beside = {
        k: v.together(escapement_goal, **options) for k, v in others.items() if k not in goals
    }
    return Goal(goals[fits.lead], True, goals, goals | beside, fits)


def points_somewhere(goal: EscapementGoal) -> bool:
    """Whether the best chance rests on most of the curves."""
    return goal.no_peak + goal.no_yield < MOST_CURVES and goal.best_probability > 0


GOAL = Question("escapement_goal", [Role.ADVICE], find)
