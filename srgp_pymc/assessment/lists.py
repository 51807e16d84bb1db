"""The questions that each command asks, in the order of its report."""

from typing import Any

from srgp_pymc.assessment.questions import (
    allee,
    by_curve,
    comparison,
    curve,
    equations,
    forecast,
    goal,
    ices,
    productivity,
    projections,
    rate,
    residuals,
    robustness,
    status,
    target,
    yields,
)
from srgp_pymc.assessment.study import Question

FIT: tuple[Question[Any], ...] = (
    curve.CURVE,
    comparison.COMPARISON,
    comparison.LEAVE_FUTURE_OUT,
    allee.ALLEE,
    rate.RATE,
    yields.WITHOUT_AGES,
    yields.YIELD,
    goal.GOAL,
    status.STATUS,
    projections.PROJECTIONS,
    projections.LONG_RUN,
    productivity.PRODUCTIVITY,
    forecast.FORECAST,
    forecast.NEXT_RUN,
    robustness.SENSITIVITY,
    robustness.RETROSPECTIVE,
    residuals.RESIDUALS,
    equations.EQUATIONS,
)

ASSESS: tuple[Question[Any], ...] = (
    target.TARGET,
    target.CURRENT_GOAL,
    forecast.NEXT_RUN,
    ices.ICES,
    yields.YIELD,
    status.STATUS,
    productivity.PRODUCTIVITY,
    by_curve.BY_CURVE,
    curve.CURVE,
    allee.ALLEE,
    rate.RATE,
    goal.GOAL,
    projections.PROJECTIONS,
    projections.LONG_RUN,
    robustness.SENSITIVITY,
    robustness.RETROSPECTIVE,
    comparison.COMPARISON,
    residuals.RESIDUALS,
    equations.EQUATIONS,
)
