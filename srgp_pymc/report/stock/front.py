"""The first page of a study whose findings were checked: its answers, and what stands by them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from srgp_pymc.assessment.questions.by_curve import BY_CURVE
from srgp_pymc.assessment.questions.curve import CURVE
from srgp_pymc.assessment.questions.goal import GOAL
from srgp_pymc.assessment.questions.ices import ICES
from srgp_pymc.assessment.questions.yields import YIELD
from srgp_pymc.assessment.request import GIVE_SPR0
from srgp_pymc.assessment.study import Question, Role, Study
from srgp_pymc.notes import Note, Remedy, Setting, worded
from srgp_pymc.report.document import Answer, Part, Section
from srgp_pymc.report.stock.closing import name_of, size_of
from srgp_pymc.report.stock.phrases import Phrases
from srgp_pymc.report.stock.trust import checks_section, judged

_NO_YIELD = Note(
    "no_spr0",
    "There is no goal, yield or test of an Allee effect without the unfished spawners per recruit "
    "(spr0).",
    GIVE_SPR0,
)
_WITHIN_THE_TARGET = (GOAL, YIELD)
"""An escapement target gives the goal and its yield, so these are then only sections."""
_TERMS = (
    "Spawners, or the escapement, are the fish that breed. Recruits are the fish that they "
    "produce, and one year's are a brood. The maximum sustainable yield (MSY) is the largest "
    "catch that can be taken on average, year after year. Ricker and Beverton-Holt are formulas "
    "for the curve of recruits against spawners; the Schnute GP (Gaussian process) spans both, and "
    "bends to follow the data. The true value lies within a 95% interval with a chance of 95%. "
    "Trust is high, medium or low by the checks that an answer fails."
)
_NO_YEARS = "Status and productivity need the brood years."
_NO_UNITS = Note(
    "no_units",
    "The data do not name their units: amounts are in those of the spawners' column.",
    Remedy("Give {} and {} to label them.", "spawner_units", "recruit_units"),
)
_BY_GENERATION = Note(
    "by_generation",
    "Yields are a generation's, not a year's.",
    Remedy(
        "Add {} if the fish spawn once, or else {} or {}.",
        Setting("semelparous", True),
        "biology",
        "natural_mortality",
    ),
)


def opening_answers(study: Study, warnings: Sequence[str]) -> list[Answer]:
    """What the reader must know before any answer: failed fits, and what cannot be asked."""
    answers = [Answer("Warning", text) for text in warnings]
    if study.data.spr0 is None:
        answers.append(Answer("Yield", _NO_YIELD))
    if not study.data.has_years:
        answers.append(Answer("Status", _NO_YEARS))
    return answers


def answers_of(study: Study, question: Question[Any], part: Part) -> Iterator[Answer]:
    """A part's answer before its checks are run, again with its trust, and those beside it.

    A part with a `heading` gives its first finding as an answer.
    """
    if not part.heading or (study.request.target and question in _WITHIN_THE_TARGET):
        return
    yield Answer(part.heading, part.findings[0])
    if outcomes := study.outcomes(question):
        yield judged(part.heading, part.findings[0], outcomes, study.data)
    yield from (Answer(heading, text) for heading, text in part.beside.items())


def answers_first(
    study: Study, parts: Mapping[Question[Any], Part], warnings: Sequence[str]
) -> tuple[dict[str, Any], list[Part]]:
    """The `Report`'s fields for its first page, and the parts as they then follow it.

    A finding that is no answer opens its part's first section.
    """
    data, body = study.data, []
    answers, checks = opening_answers(study, warnings), {}
    for question, part in parts.items():
        findings = part.findings
        if latest := {answer.question: answer for answer in answers_of(study, question, part)}:
            checks[part.heading] = study.outcomes(question)
            answers += latest.values()
            findings = findings[1:]
        opened = [replace(s, text=[*findings, *s.paragraphs]) for s in part.sections[:1]]
        if question is CURVE:  # It has no answer of its own, but all the answers rest on it.
            opened = [replace(section, essential=True) for section in opened]
        body.append(replace(part, sections=opened + part.sections[1:]))

    rows = [vars(answer) | {"text": worded(answer.text, "terminal")} for answer in answers]
    sections = [checks_section(checks)] if any(checks.values()) else []
    body.append(Part(caveats=_caveats(study), sections=sections, results={"answers": rows}))
    ices, best = study.finding(ICES), study.finding(YIELD)
    # The curves' equilibrium yields stand beside the answers only if they are the advice.
    withheld = BY_CURVE if ices or (best and not best.quoted) else None
    beside = [part.summary for q, part in parts.items() if part.summary and q is not withheld]
    basis = Phrases(study.made(Role.ADVICE)).basis
    source = f"From {basis}."
    if ices:
        source = f"ICES's points are from its own method, and the rest from {basis}."
    summary = Section(
        "Summary",
        [source, _TERMS],
        [figure for section in beside for figure in section.figures],
        [table for section in beside for table in section.tables],
    )
    findings = [answer.in_full for answer in answers]
    titles = {"title": name_of(data), "subtitle": size_of(data)}
    return titles | {"answers": answers, "findings": findings, "summary": summary}, body


def _caveats(study: Study) -> list[str]:
    data, caveats = study.data, list[str]()
    if data.spr0 and data.natural_mortality is None and not data.semelparous:
        caveats.append(_BY_GENERATION)
    if not data.spawner_units:
        caveats.append(_NO_UNITS)
    return caveats
