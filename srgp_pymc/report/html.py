"""A report as one HTML page that needs no other file, no network and no script."""

import base64
import io
from collections.abc import Sequence
from functools import partial
from itertools import count
from typing import Any

import jinja2
import matplotlib
import matplotlib.figure

from srgp_pymc.notes import worded
from srgp_pymc.quiet import held_back
from srgp_pymc.report.document import Figure, Report, Section, Table
from srgp_pymc.report.names import POINTS, plain
from srgp_pymc.report.references import cited
from srgp_pymc.report.text import cells

# Text stays text, so that the browser's fonts draw a name in any script.
_SVG_SETTINGS: dict[Any, Any] = {"svg.fonttype": "none", "svg.hashsalt": "srgp", "font.size": 11}
_NO_GLYPH = r"Glyph \d+ .*missing from|Matplotlib currently does not"


def in_order(report: Report) -> list[Section]:
    """The sections as the page has them: the summary's, the evidence, and what is folded away."""
    return [report.summary, *sorted(report.sections, key=lambda section: section.folded)]


def images(report: Report) -> list[bytes]:
    """Each figure as SVG, in the order of their numbers."""
    shown_first = (sorted(s.figures, key=lambda figure: figure.folded) for s in in_order(report))
    return [_svg(figure) for figures in shown_first for figure in figures]


def render(report: Report, drawn: list[bytes] | None = None, *, files: Sequence[str] = ()) -> str:
    """The page, from the `images` if already `drawn`. It ends by naming the `files` beside it."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("srgp_pymc.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    summary, *sections = in_order(report)
    pictures, tables = enumerate(drawn or images(report), start=1), count(1)

    def next_figure() -> tuple[int, str]:
        number, svg = next(pictures)
        return number, "data:image/svg+xml;base64," + base64.b64encode(svg).decode()

    def grid(table: Table) -> tuple[list[str], list[list[str]], list[bool]]:
        headings, rows, numeric = cells(table.frame, "page")
        return *plain(headings, rows, report.models, report.points or POINTS), numeric

    paragraphs = (text for section in sections for text in section.paragraphs)
    return environment.get_template("report.html").render(
        report=report,
        summary=summary,
        sections=sections,
        references=cited(" ".join([*report.findings, *paragraphs])),
        files=files,
        grid=grid,
        prose=partial(worded, audience="page"),
        next_figure=next_figure,
        next_table=lambda: next(tables),
    )


def _svg(figure: Figure) -> bytes:
    """The figure, drawn without pyplot so that no window or screen is needed."""
    svg = io.BytesIO()
    with matplotlib.rc_context(), held_back(_NO_GLYPH):
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_SVG_SETTINGS)
        canvas = matplotlib.figure.Figure(figsize=figure.size, layout="constrained")
        figure.draw(canvas.add_subplot())
        canvas.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    return svg.getvalue()
