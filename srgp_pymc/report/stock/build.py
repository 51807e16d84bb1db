"""The whole report on one stock: its findings in order, with the answers first if it has them."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd

from srgp_pymc.analysis.advice.current_goal import GoalReview
from srgp_pymc.analysis.memory import remembering
from srgp_pymc.analysis.points import yield_period
from srgp_pymc.assessment.fits import Fits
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
    regime,
    residuals,
    robustness,
    status,
    target,
    yearly,
    yields,
)
from srgp_pymc.assessment.study import Question, Role, Study, numbers_of
from srgp_pymc.report.document import Answer, Part, Report, Section, Table, assemble
from srgp_pymc.report.names import points_for
from srgp_pymc.report.sections import trace
from srgp_pymc.report.state_space.parts import broods_part, counts_part, next_run_part
from srgp_pymc.report.stock.advice.by_age import by_age_part
from srgp_pymc.report.stock.advice.futures import projections_part
from srgp_pymc.report.stock.advice.goal import goal_part
from srgp_pymc.report.stock.advice.ices import ices_part
from srgp_pymc.report.stock.advice.long_run import long_run_part
from srgp_pymc.report.stock.advice.status import status_part
from srgp_pymc.report.stock.advice.target import review_part, target_part
from srgp_pymc.report.stock.by_curve import by_curve_part
from srgp_pymc.report.stock.choice import comparison_part, forecasting_part
from srgp_pymc.report.stock.closing import closing_part, data_part, title_of
from srgp_pymc.report.stock.curves import curve_part, equations_part
from srgp_pymc.report.stock.front import answers_first, answers_of, opening_answers
from srgp_pymc.report.stock.management import yield_part
from srgp_pymc.report.stock.methods import methods_part
from srgp_pymc.report.stock.origin import allee_part, rate_part
from srgp_pymc.report.stock.productivity import productivity_part
from srgp_pymc.report.stock.regime import regime_part
from srgp_pymc.report.stock.robustness import retrospective_part, sensitivity_part
from srgp_pymc.report.stock.yearly import yearly_part
from srgp_pymc.report.stock.years import forecast_part, residuals_part
from srgp_pymc.report.text import cell

_WORDING: dict[type, Callable[[Any, Study], Part]] = {
    allee.Allee: allee_part,
    by_curve.ByCurve: by_curve_part,
    comparison.Comparison: comparison_part,
    comparison.Forecasting: forecasting_part,
    curve.Curve: curve_part,
    equations.Equations: equations_part,
    forecast.Forecast: forecast_part,
    forecast.NextRun: next_run_part,
    goal.Goal: goal_part,
    ices.Ices: ices_part,
    productivity.Productivity: productivity_part,
    projections.LongRunYield: long_run_part,
    projections.Projections: projections_part,
    rate.Rate: rate_part,
    regime.Step: regime_part,
    residuals.Residuals: residuals_part,
    robustness.Cases: sensitivity_part,
    robustness.Peels: retrospective_part,
    status.Status: status_part,
    target.Target: target_part,
    GoalReview: review_part,
    yearly.Yearly: yearly_part,
    yields.SurplusYield: yield_part,
    yields.YieldByAge: by_age_part,
}
"""Each kind of finding's words and figures. One that is not here is shown as its numbers."""


def stock_report(study: Study, on_answer: Callable[[Answer], object] | None = None) -> Report:
    """The report, which answers the study's questions if that is yet to do.

    `on_answer` is told each answer as soon as it is known, and again once it has its trust.
    """
    with remembering(study.memory):
        report = _assembled(study, _parts(study, on_answer))
    study.memory.clear()
    return report


def _parts(study: Study, on_answer: Callable[[Answer], object] | None) -> dict[Question[Any], Part]:
    parts: dict[Question[Any], Part] = {}
    for question in study.in_turn():
        parts[question] = part_of(question, study)
        if on_answer is None:
            continue
        if len(parts) == 1:
            unsound = trace.convergence_findings(study.made(Role.ADVICE).traces)
            for answer in opening_answers(study, unsound):
                on_answer(answer)
        for answer in answers_of(study, question, parts[question]):
            on_answer(answer)
    return parts


def _assembled(study: Study, parts: dict[Question[Any], Part]) -> Report:
    advice, every = study.made(Role.ADVICE), study.made(Role.EVERY)
    failed = trace.convergence_findings(every.traces)
    opening = Part(failed, trace.trace_caveats(every.traces))
    opening.results = _settings(advice) | {"models": list(every.traces)}
    closing = [
        broods_part(advice),
        counts_part(advice, folded=study.checked),
        methods_part(study),
        data_part(study.data),
        closing_part(every, study.request.seed, figures=not study.checked),
        Part(results={"questions": study.numbers()}),
    ]
    front: dict[str, Any] = {}
    body = list(parts.values())
    if study.checked:
        front, body = answers_first(study, parts, failed)
    labels = every.labels | advice.labels
    # On one screen, the doubts about the answers come before those about how the data were read.
    on_the_data = Part(caveats=list(study.data.notes))
    middle = [*body, on_the_data] if study.checked else [on_the_data, *body]
    whole = [opening, *middle, *closing]
    names = {"models": labels, "points": points_for(study.data)}
    return replace(assemble(title_of(study.data), whole, every.traces, **names), **front)


def part_of(question: Question[Any], study: Study) -> Part:
    """A finding's share of the report."""
    found = study.finding(question)
    if type(found) in _WORDING:
        return _WORDING[type(found)](found, study)
    title = question.name.replace("_", " ").capitalize()
    numbers = {name.replace("_", " "): value for name, value in numbers_of(found).items()}
    tables = [Table(k, v) for k, v in numbers.items() if isinstance(v, pd.DataFrame)]
    plain = [f"{k}: {cell(v)}" for k, v in numbers.items() if not isinstance(v, pd.DataFrame)]
    sections = [Section(title, tables=tables)] if tables else []
    return Part([f"{'; '.join(plain)}.".capitalize()], sections=sections, heading=title)


def _settings(fits: Fits) -> dict[str, Any]:
    settings = {"curve": fits.curve, "covariates": fits.covariates}
    settings["yield_per"] = yield_period(fits.data)
    if fits.several:
        settings["weights"] = fits.weights[0]
    return {"settings": settings}
