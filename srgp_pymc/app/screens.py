"""Each part of the page as HTML. Jinja escapes every name, so that it stays text."""

from collections.abc import Callable
from typing import Any, NamedTuple

import jinja2
import pandas as pd

from srgp_pymc.app import controls, plots, remedies
from srgp_pymc.app.files import EXAMPLES
from srgp_pymc.app.guard import TOO_LARGE
from srgp_pymc.app.sliders import sliders_of
from srgp_pymc.app.tasks import ARCHIVE
from srgp_pymc.app.visit import Visit
from srgp_pymc.assessment.recommended import CURVES
from srgp_pymc.assessment.what_if.fishing import FishingDraws
from srgp_pymc.data import limits
from srgp_pymc.data.tables.table import Column
from srgp_pymc.data.validate import spans
from srgp_pymc.notes import Note
from srgp_pymc.report.glossary import terms_in
from srgp_pymc.report.output import PAGE
from srgp_pymc.report.stock.closing import name_of, size_of
from srgp_pymc.report.text import MISSING, one_line
from srgp_pymc.report.what_if import Option, WhatIf

OPTIONS = "options.csv"
DOWNLOADS = {
    "report.docx": ("Report for Word", "To edit, or to paste into your agency's document."),
    PAGE: ("Report as a web page", "One file, to read in any browser or to print."),
    "tables.xlsx": ("Tables for Excel", "Every table, a sheet each."),
    ARCHIVE: ("Everything, as a zip", "Drop it on the Data screen later, and nothing is refitted."),
}
_MOST_ROWS = 1_000


class Tried(NamedTuple):
    asked: dict[str, Any]
    option: Option
    words: WhatIf


def _exact(value: Any, thousands: str = "") -> str:
    """Unrounded, to be checked against the file. A year is an integer, and has no comma."""
    if not isinstance(value, float):
        return one_line(value)[:80]
    return MISSING if value != value else f"{value:{thousands}.10g}"


_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("srgp_pymc.app"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.globals |= {"remedies": remedies, "note_of": Note.of, "most_rows": _MOST_ROWS}
_TEMPLATES.filters |= {"exact": _exact, "letter": lambda i: Column(i, "", ()).letter[1:]}


def _macro(screen: str, name: str) -> Callable[..., str]:
    return getattr(_TEMPLATES.get_template(f"{screen}.html").module, name)


def page() -> str:
    """All that never changes."""
    most = {"file": limits.MAX_FILE_BYTES, "all": limits.MAX_UNPACKED_BYTES}
    most_said = most | {"files": limits.MAX_FILES, "says": TOO_LARGE}
    template = _TEMPLATES.get_template("page.html")
    return template.render(controls=controls, examples=EXAMPLES, most=most_said)


def state(visit: Visit) -> dict[str, Any]:
    """What the page's script needs to keep the controls in step."""
    found, files, outcome, job = visit.reading, visit.files, visit.outcome, visit.job
    named = {"columns": found.columns, "sheets": found.sheets} if found else {}
    choices = {key: [(name, name) for name in names] for key, names in named.items()}
    return {
        "form": visit.form,
        "choices": choices
        | {"curves": [*CURVES.items()], "marks": [(".", "Point"), (",", "Comma")]},
        "biology": [name.rpartition("/")[2] for name in files.biology] if files else [],
        "is": {
            "data": job is not None,
            "several": bool(files and files.sources[1:]),
            "busy": visit.busy,
            "running": visit.progress is not None,
            "answered": outcome is not None,
            "options": bool(outcome and not isinstance(outcome.draws, Note)),
            "stale": bool(outcome and outcome.job and job != outcome.job),
        },
    }


def notice(visit: Visit) -> str:
    return _macro("parts", "problem")(visit.notice, visit.form) if visit.notice else ""


def reading(visit: Visit) -> str:
    if (found := visit.reading) is None:
        return ""
    title, charts, left_out, table = "", [], [], found.run
    if stock := found.stock:
        title, whole = f"{name_of(stock)}: {size_of(stock)}", found.every_year or stock
        out = set(visit.left_out())
        charts = [plots.pairs(whole, out, found.run is None), plots.history(whole, out, True)]
        left_out = [*stock.left_out]
        table = stock.to_frame() if table is None else table
    return _macro("data", "reading")(found, title, charts, table, left_out, visit.form)


def answers(visit: Visit) -> str:
    if visit.progress:
        early = visit.progress
        return _macro("answer", "progress")(early.stage, early.answers.values())
    if outcome := visit.outcome:
        title = f"{name_of(outcome.stock)}: {size_of(outcome.stock)}"
        form = visit.form if outcome.job else None
        said = " ".join(answer.in_full for answer in outcome.report.answers)
        return _macro("answer", "answers")(title, outcome.report, terms_in(said), form)
    return ""


def sliders(visit: Visit) -> str:
    if (outcome := visit.outcome) is None:
        return ""
    if isinstance(draws := outcome.draws, Note):
        return _macro("answer", "no_options")(draws, visit.form if outcome.job else None)
    return _macro("answer", "sliders")(sliders_of(draws), isinstance(draws, FishingDraws))


def option(visit: Visit, tried: Tried | Note | None) -> str:
    if isinstance(tried, Note):
        return _macro("parts", "problem")(tried, None)
    if tried is None or visit.outcome is None or isinstance(draws := visit.outcome.draws, Note):
        return ""
    return _macro("answer", "option")(tried.words, plots.of_option(tried.option, draws))


def kept_table(visit: Visit) -> pd.DataFrame:
    """The options kept, with the settings that differ between the runs they were tried on."""
    table = pd.DataFrame([row for row, _, _ in visit.kept]).fillna(MISSING)
    flags = [set(job.flags) if job else set() for _, _, job in visit.kept]
    shared = set.intersection(*flags) if flags else set()
    own = [sorted(each - shared, key=str) for each in flags]
    if any(own):
        labels = {flag: control.label for flag, control in controls.CONTROLS.items()}
        table["run with"] = [
            "; ".join(f"{labels.get(flag, flag)}: {value or 'yes'}" for flag, value in each)
            or MISSING
            for each in own
        ]
    return table


def kept(visit: Visit, token: str) -> str:
    if not visit.kept:
        return ""
    return _macro("answer", "kept")(kept_table(visit), f"file/{token}/{OPTIONS}")


def years(visit: Visit) -> str:
    if (outcome := visit.outcome) is None:
        return ""
    found, out = visit.reading, visit.left_out()
    whole = found and (found.every_year or found.stock)
    stock, live = whole or outcome.stock, bool(whole)
    by_brood = live and found is not None and found.run is None
    curves = outcome.report.tables.get("curves")
    charts = [plots.pairs(stock, out, by_brood, curves), plots.history(stock, out, live)]
    return _macro("answer", "years")(charts, live and stock.has_years, spans(out) if out else "")


def report(visit: Visit, token: str) -> str:
    if (outcome := visit.outcome) is None or not outcome.file(PAGE):
        return ""
    return _macro("take", "preview")(f"file/{token}/{PAGE}?shown={id(outcome)}")


def take_away(visit: Visit, token: str) -> str:
    if (outcome := visit.outcome) is None:
        return ""
    offered = {name: said for name, said in DOWNLOADS.items() if outcome.file(name)}
    made = outcome.report.provenance.command if outcome.report.provenance else ""
    command, python = (outcome.job.command(), made) if outcome.job else (made, "")
    if command.startswith("srgp."):
        command, python = "", command
    if python:
        tried = [asked for _, asked, job in visit.kept if job == outcome.job]
        calls = (", ".join(f"{k}={v!r}" for k, v in asked.items()) for asked in tried)
        lines = ["import srgp_pymc as srgp", "", f"result = {python}", 'result.save("results")']
        python = "\n".join([*lines, *(f"print(result.what_if({call}))" for call in calls)])
    return _macro("take", "take_away")(offered, f"file/{token}/", command, python)
