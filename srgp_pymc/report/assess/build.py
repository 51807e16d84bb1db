"""The report of an assessment: the answers, and then the evidence for each."""

from dataclasses import replace

from srgp_pymc.errors import collecting
from srgp_pymc.inference.assess import CURVES, FOR_ALLEE, FOR_RATE, Analysis
from srgp_pymc.report.assess import answers
from srgp_pymc.report.assess.curves import LABELS, SideBySide
from srgp_pymc.report.assess.methods import methods_part
from srgp_pymc.report.document import Answer, Part, Report, Section, assemble
from srgp_pymc.report.sections import trace
from srgp_pymc.report.state_space.parts import broods_part, counts_part, run_forecast_part
from srgp_pymc.report.stock.advice import Advice
from srgp_pymc.report.stock.advice.by_age import by_age_part
from srgp_pymc.report.stock.advice.goal import goal_part
from srgp_pymc.report.stock.advice.status import status_part
from srgp_pymc.report.stock.choice import comparison_part
from srgp_pymc.report.stock.closing import closing_part, data_part, title_of
from srgp_pymc.report.stock.curves import curves_part, equations_part
from srgp_pymc.report.stock.fits import Fits
from srgp_pymc.report.stock.management import curve_marks, management_parts
from srgp_pymc.report.stock.origin import allee_part, rate_part
from srgp_pymc.report.stock.productivity import productivity_part, shifts
from srgp_pymc.report.stock.robustness import power_part, retrospective_part, sensitivity_part
from srgp_pymc.report.stock.years import residuals_part

_NO_UNITS = (
    "The data do not name their units: amounts are in those of the spawners' column. Give "
    "--spawner-units and --recruit-units to label them."
)
_BY_GENERATION = (
    "Yields are a generation's, not a year's. Add --semelparous if the fish spawn once, or else "
    "--biology or --natural-mortality."
)
_POINTS = "reference_points"
_AS_EXACT = (
    "The three curves allow for error in the counts. π, the reproductive rate, the sensitivity "
    "and the retrospective take the counts as exact, so their own 'as fitted' figures differ."
)


def assessment_report(analysis: Analysis, advice: Advice, bias_correct: bool, seed: int) -> Report:
    """The report. What its analyses would warn of, its answers and their trust say."""
    with collecting():
        return _report(analysis, advice, bias_correct, seed)


def _report(analysis: Analysis, advice: Advice, bias_correct: bool, seed: int) -> Report:
    three = Fits({name: analysis.curves[name] for name in CURVES}, bias_correct, names=LABELS)
    lead = Fits({CURVES[0]: analysis.curves[CURVES[0]]}, bias_correct, names=LABELS)
    every = Fits(analysis.curves | analysis.origin, names=LABELS)
    points = _points_parts(lead, advice)
    quoted = next((p.results[_POINTS] for p in points if _POINTS in p.results), None)
    data, side = lead.data, SideBySide.of(analysis, lead, advice, quoted)

    drift = productivity_part(three)
    recent = drift.results.get("recent_productivity")
    shift = 0 if recent is None else int(shifts(recent).iloc[0])
    found = [
        answers.points_answer(lead, analysis, side, points, shift != 0),
        answers.status_answer(lead, side),
        *([] if recent is None else [answers.productivity_answer(lead, analysis, side, recent)]),
        *answers.allee_answers(lead, analysis, shift < 0),
    ]
    if failed := trace.convergence_findings(every.traces):
        found.insert(0, Answer("Warning", failed[0]))

    marks = curve_marks(lead, points)
    if side.status and not side.limit_unseen(data):
        marks["Limit"] = side.status[CURVES[0]].loc["limit", "median"]
    curves = curves_part(three, marks, lead=CURVES[0])
    shape, compared = curves.sections.pop(), side.part(lead)
    text = [*compared.sections[0].paragraphs, *shape.paragraphs]
    compared.sections[0] = replace(compared.sections[0], text=text, figures=shape.figures[1:])
    parts = [
        Part(
            caveats=_caveats(every) + [_AS_EXACT] * analysis.with_error,
            results={"answers": [vars(answer) for answer in found]},
        ),
        *points,
        _with_findings(status_part(lead, advice)) if data.spr0 else Part(),
        drift,
        compared,
        curves,
        *_origin_parts(analysis, lead),
        broods_part(lead),
        _with_findings(run_forecast_part(lead)),
        *_check_parts(analysis, lead),
        methods_part(analysis, lead, advice),
        replace(_with_findings(comparison_part(three), folded=True), caveats=[]),
        _with_findings(counts_part(lead), folded=True),
        residuals_part(lead),
        equations_part(every),
        data_part(data),
        closing_part(every, seed, figures=False),
    ]
    basis = f"From the Schnute GP, with {lead.curve} recruitment{lead.level}"
    basis += ". π is the unconditional GP's." if analysis.origin else "."
    summary = Section("Summary", basis, shape.figures[:1], [side.summary(lead)])
    report = assemble(title_of(data), parts, every.traces, summary=summary, models=every.labels)
    return replace(report, answers=found, findings=[answer.in_full for answer in found])


def _points_parts(lead: Fits, advice: Advice) -> list[Part]:
    """The goal and the yield. The first finding of each is part of the answer."""
    if lead.data.spr0 is None:
        return []
    if advice.biology is not None:
        return [by_age_part(lead, advice)]
    points, yields = management_parts(lead, allee=False)
    points.sections[:] = [replace(s, figures=(), folded=True) for s in points.sections]
    if advice.goal is None:
        return [points, yields]
    goal = goal_part(lead, advice)
    if yields.sections:  # The goal's own figure has the profiles.
        own, rest = goal.sections[0], yields.sections.pop()
        text, figures = [*own.paragraphs, rest.paragraphs[0]], [*own.figures, rest.figures[0]]
        goal.sections[0] = replace(own, text=text, figures=figures)
    return [goal, points, yields]


def _origin_parts(analysis: Analysis, lead: Fits) -> list[Part]:
    """π, with what bears on it, and the reproductive rate."""
    if not analysis.origin:
        return []
    index = allee_part(Fits({FOR_ALLEE: analysis.origin[FOR_ALLEE]}))
    cases = sensitivity_part(analysis.allee_sensitivity, lead.data, "allee_sensitivity")
    power = power_part(analysis.allee_power)
    shown, moved, tested = index.sections[0], cases.sections.pop(), power.sections.pop()
    text, tables = [*shown.paragraphs, *tested.paragraphs], [*moved.tables, *tested.tables]
    index.sections[0] = replace(shown, text=list(dict.fromkeys(text)), tables=tables)
    rate = _with_findings(rate_part(Fits({FOR_RATE: analysis.origin[FOR_RATE]})))
    return [replace(index, caveats=[]), cases, power, rate]


def _check_parts(analysis: Analysis, lead: Fits) -> list[Part]:
    parts = [
        sensitivity_part(analysis.sensitivity, lead.data),
        retrospective_part(analysis.retrospective, lead.data),
    ]
    note = ["These refits take the counts as exact."] * analysis.with_error
    return [_with_findings(replace(part, findings=[*part.findings, *note])) for part in parts]


def _with_findings(part: Part, *, folded: bool = False) -> Part:
    """The part with its findings at the head of its section, since the answers take their place."""
    opening = [" ".join(part.findings)]
    sections = [replace(s, text=opening + s.paragraphs, folded=folded) for s in part.sections]
    return replace(part, sections=sections)


def _caveats(every: Fits) -> list[str]:
    data = every.data
    generation = data.spr0 and data.natural_mortality is None and not data.semelparous
    caveats = [*trace.trace_caveats(every.traces), *data.notes]
    return caveats + [_BY_GENERATION] * bool(generation) + [_NO_UNITS] * (not data.spawner_units)
