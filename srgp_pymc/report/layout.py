"""The order of a report, for the page and for Word: what is in the main report, and what after it.

An assessment's main report is at most `MOST_PAGES` long. Its sections come in order of importance,
so the last are moved to the appendix until the rest fit.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count

from srgp_pymc.notes import worded
from srgp_pymc.report import paper
from srgp_pymc.report.document import Figure, Report, Section
from srgp_pymc.report.glossary import Term, terms_in
from srgp_pymc.report.grid import Grid, grid_of
from srgp_pymc.report.references import cited

MOST_PAGES = 8
_SPARE_PAGES = 0.2  # The length is an estimate, though one that errs on the long side.


@dataclass(frozen=True)
class Chapter:
    """A section as it is shown: under a `label` such as 3 or A1, its exhibits by number."""

    label: str
    title: str
    folded: bool
    paragraphs: list[str]
    figures: dict[int, Figure]
    tables: dict[int, Grid]


@dataclass(frozen=True)
class Layout:
    """The `summary` stands with the findings, `references` end the main report, and `terms` end
    the appendix."""

    summary: Chapter
    main: list[Chapter]
    references: list[str]
    appendix: list[Chapter]
    terms: list[Term]

    @property
    def figures(self) -> list[Figure]:
        """In the order of their numbers."""
        chapters = [self.summary, *self.main, *self.appendix]
        return [figure for chapter in chapters for figure in chapter.figures.values()]


def laid_out(report: Report) -> Layout:
    """The report's sections in their places, with every figure and table numbered."""
    paragraphs = (text for section in report.sections for text in section.paragraphs)
    references = cited(" ".join([*report.findings, *paragraphs]))
    main = [section for section in report.sections if not section.folded]
    appendix = [section for section in report.sections if section.folded]
    if report.is_assessment:
        main, moved = _shortened(report, main, references)
        appendix = [*moved, *appendix]

    figures, tables = count(1), count(1)

    def chapter(label: str, section: Section) -> Chapter:
        shown_first = sorted(section.figures, key=lambda figure: figure.folded)
        return Chapter(
            label,
            section.title,
            section.folded,
            _prose(section.paragraphs),
            {next(figures): figure for figure in shown_first},
            {next(tables): grid for grid in _grids(section, report)},
        )

    summary = chapter("", report.summary)
    first = [chapter(f"{i}", section) for i, section in enumerate(main, start=1)]
    last = [chapter(f"A{i}", section) for i, section in enumerate(appendix, start=1)]
    words = [text for own in (summary, *first, *last) for text in _texts(own)]
    terms = terms_in("\n".join([*_findings(report), *_prose(report.caveats), *words]))
    return Layout(summary, first, references, last, terms)


def _shortened(
    report: Report, sections: list[Section], references: list[str]
) -> tuple[list[Section], list[Section]]:
    """The sections that the main report has room for, and those that it has not."""
    summary = report.summary
    opening = [
        *paper.blocks([report.title, report.subtitle]),
        *paper.blocks([*_findings(report), *_prose(summary.paragraphs)]),
        *paper.blocks(_prose(report.caveats), summary.figures, _grids(summary, report)),
    ]
    shown = [_only(section, folded=False) for section in sections]
    blocks = [[*paper.blocks(_prose(s.paragraphs), s.figures, _grids(s, report))] for s in shown]
    kept = list(range(len(sections)))
    movable = [i for i in kept if not sections[i].essential]

    def length() -> float:
        body = (height for i in kept for height in blocks[i])
        return paper.pages([*opening, *body, *paper.blocks(references)])

    while movable and length() > MOST_PAGES - _SPARE_PAGES:
        kept.remove(movable.pop())
    moved = [section for i, section in enumerate(sections) if i not in kept]
    details = (_only(sections[i], folded=True) for i in kept)
    moved += [
        replace(section, title=f"{section.title}: in detail", text=())
        for section in details
        if section.figures or section.tables
    ]
    return [shown[i] for i in kept], moved


def _only(section: Section, *, folded: bool) -> Section:
    """The section with only those figures and tables that are folded, or only the others."""
    figures = [figure for figure in section.figures if figure.folded == folded]
    tables = [table for table in section.tables if table.folded == folded]
    return replace(section, figures=figures, tables=tables)


def _grids(section: Section, report: Report) -> list[Grid]:
    return [grid_of(table, report) for table in section.tables if len(table.frame)]


def _prose(texts: Sequence[str]) -> list[str]:
    return [said for text in texts if (said := worded(text, "page"))]


def _findings(report: Report) -> list[str]:
    """The paragraphs that open the report."""
    texts = []
    for answer in report.answers:
        texts.append(f"{answer.question}. {worded(answer.text, 'page')}")
        texts += [f"Trust: {answer.trust}. {answer.why}"] if answer.trust else []
    return texts or _prose(report.findings)


def _texts(chapter: Chapter) -> Iterator[str]:
    yield from (chapter.title, *chapter.paragraphs)
    yield from (figure.caption for figure in chapter.figures.values())
    for grid in chapter.tables.values():
        yield from (grid.caption, grid.preface, *grid.headings)
        yield from {entry for row in grid.rows for entry in row}
