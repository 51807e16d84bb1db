"""The first page of a study whose findings were checked: its answers, and what stands by them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from srgp_pymc.assessment.request import GIVE_SPR0
from srgp_pymc.assessment.study import Question, Role, Study
from srgp_pymc.notes import Note, Remedy, Setting, worded
from srgp_pymc.report.document import Answer, Part, Section
from srgp_pymc.report.stock.phrases import Phrases
from srgp_pymc.report.stock.trust import checks_section, judged

_NO_YIELD = Note(
    "no_spr0",
    "There is no goal, yield or test of an Allee effect without the unfished spawners per recruit "
    "(spr0).",
    GIVE_SPR0,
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


def answers_first(
    study: Study, parts: Mapping[Question[Any], Part], warnings: Sequence[str]
) -> tuple[dict[str, Any], list[Part]]:
    """The `Report`'s fields for its first page, and the parts as they then follow it.

    A part with a `heading` gives its first finding as an answer. Any other finding opens its
    part's first section.
    """
    data, body = study.data, []
    answers = [Answer("Warning", text) for text in warnings]
    if data.spr0 is None:
        answers.append(Answer("Yield", _NO_YIELD))
    if not data.has_years:
        answers.append(Answer("Status", _NO_YEARS))
    checks = {}
    for question, part in parts.items():
        findings = part.findings
        if part.heading:
            checks[part.heading] = study.outcomes(question)
            answers.append(judged(part.heading, findings[0], checks[part.heading], data))
            findings = findings[1:]
        opened = [replace(s, text=[*findings, *s.paragraphs]) for s in part.sections[:1]]
        body.append(replace(part, sections=opened + part.sections[1:]))

    rows = [vars(answer) | {"text": worded(answer.text, "terminal")} for answer in answers]
    sections = [checks_section(checks)] if any(checks.values()) else []
    body.append(Part(caveats=_caveats(study), sections=sections, results={"answers": rows}))
    beside = [part.summary for part in parts.values() if part.summary]
    summary = Section(
        "Summary",
        f"From {Phrases(study.made(Role.ADVICE)).basis}.",
        [figure for section in beside for figure in section.figures],
        [table for section in beside for table in section.tables],
    )
    findings = [answer.in_full for answer in answers]
    return {"answers": answers, "findings": findings, "summary": summary}, body


def _caveats(study: Study) -> list[str]:
    data, caveats = study.data, list[str]()
    if data.spr0 and data.natural_mortality is None and not data.semelparous:
        caveats.append(_BY_GENERATION)
    if not data.spawner_units:
        caveats.append(_NO_UNITS)
    return caveats
