"""What the workers do: read, assess and reopen.

Each works in the folder of its files, so that no message or report names a path on the server.
"""

import shutil
from contextlib import chdir, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from srgp_pymc.analysis.curves import CurveDraws
from srgp_pymc.app.controls import BY_AGE, SALMON
from srgp_pymc.app.job import Job
from srgp_pymc.app.workers import Tell
from srgp_pymc.assessment.inputs import inputs_of
from srgp_pymc.assessment.recommended import recommended_study
from srgp_pymc.assessment.what_if import Draws
from srgp_pymc.data import StockData
from srgp_pymc.data.run import RunData
from srgp_pymc.data.tables.assemble import open_tables
from srgp_pymc.data.tables.files import load_grids
from srgp_pymc.data.tables.options import Options
from srgp_pymc.data.tables.table import Grid
from srgp_pymc.errors import SrgpError, collecting
from srgp_pymc.notes import Note
from srgp_pymc.report.archive import pack
from srgp_pymc.report.assessment import assess
from srgp_pymc.report.document import Report
from srgp_pymc.report.saved import results_in, saved_draws, saved_report

DATA, RESULTS, ARCHIVE = "data", "results", "results.zip"
_LAYOUT = ("sheet", "header", "encoding", "separator", "decimal")
_OF_THE_STUDY = ("current_goal", "curve", "limit", "recent", "b0_share", "project", "return_ages")
_TOP_ROWS, _TOP_COLUMNS = 12, 40


@dataclass
class Reading:
    """What a job's files hold, as far as they could be read before any `error`."""

    job: Job
    error: Note | None = None
    notes: list[str] = field(default_factory=list)
    stock: StockData | None = None
    every_year: StockData | None = None
    """The stock with the years that the user has left out."""
    run: pd.DataFrame | None = None
    """The counts by calendar year, if those are fitted."""
    source: str = ""
    biology: str = ""
    kind: str | None = None
    """The kind of stock, if its file shows that."""
    top: Grid | None = None
    """The file's first rows, as it holds them."""
    columns: list[str] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Outcome:
    """A saved assessment. It has no `job` if it was made elsewhere."""

    report: Report
    stock: StockData
    draws: Draws | Note
    """Or why no option can be tried."""
    folder: Path
    job: Job | None = None

    def file(self, name: str) -> Path | None:
        """One of its files, if it has it. Only a new result has a zip."""
        path = (self.folder.parent if name == ARCHIVE and self.job else self.folder) / name
        return path if path.is_file() else None


def read(tell: Tell, folder: Path, job: Job) -> Reading:
    """Read the files, and check all that `assess` would before it fits anything."""
    found = Reading(job)
    source: Any = job.sources[0]
    keywords: dict[str, Any] = {}
    with chdir(folder):
        try:
            source, keywords = job.call()
            with collecting() as notes:
                _read_stock(found, source, keywords)
            known = {Note.of(note).about(None) for note in found.notes}
            found.notes += [note for note in notes if note.about(None) not in known]
            if "exclude_years" in keywords:
                whole = Reading(job)
                with collecting(), suppress(SrgpError):
                    _read_stock(whole, *job.without("exclude-years").call())
                found.every_year = whole.stock
        except SrgpError as error:
            found.error = error.note
        with collecting(), suppress(SrgpError):
            _look_inside(found, source, {key: keywords[key] for key in _LAYOUT if key in keywords})
    return found


def _read_stock(found: Reading, source: Any, keywords: dict[str, Any]) -> None:
    reading = dict(keywords)
    asked = {key: reading.pop(key, None) for key in (*_OF_THE_STUDY, "spawner_cv", "seed")}
    data, biology = inputs_of(source, reading.pop("biology", None), reading, asked["spawner_cv"])
    found.notes, found.source = list(data.notes), data.source or ""
    if isinstance(data, RunData):
        found.run, found.kind = data.to_frame(), SALMON
    else:
        found.stock, found.kind = data, SALMON if data.semelparous else None
    if biology:
        found.biology, found.kind = biology.source, BY_AGE
    found.stock = recommended_study(data, biology, **asked).data


def _look_inside(found: Reading, source: Any, layout: dict[str, Any]) -> None:
    """The sheets, first rows and columns, by which a misreading can be seen and mended."""
    first = source[0] if isinstance(source, list) else source
    if not Path(first).is_file():
        return
    text = {key: layout[key] for key in ("encoding", "separator") if key in layout}
    grids = load_grids(first, Options(**text))
    found.sheets = [grid.sheet for grid in grids if grid.sheet and len(grids) > 1]
    grid = next((grid for grid in grids if grid.sheet == layout.get("sheet")), grids[0])
    try:
        table = open_tables(source, Options(**layout))[0]
        found.columns = [column.name for column in table.columns]
        grid = next((grid for grid in grids if grid.sheet == table.grid.sheet), grid)
    finally:
        rows = [list(row[:_TOP_COLUMNS]) for row in grid.rows[:_TOP_ROWS]]
        found.top = Grid(grid.origin, rows, list(grid.lines[:_TOP_ROWS]))


def run(tell: Tell, files: Path, folder: Path, job: Job) -> Outcome:
    """Assess a copy of the `files` in a new `folder`. It tells of each stage and each answer."""
    shutil.copytree(files, folder / DATA)
    stages = [""]

    def progress(stage: str, done: int | None, total: int | None) -> None:
        if stage != stages[-1]:
            stages.append(stage)
            tell(stage)

    with chdir(folder / DATA), collecting():
        source, keywords = job.call()
        tell("reading the data")
        result = assess(source, **keywords, progress=progress, on_answer=tell)
        tell("writing the report")
        result.save(folder / RESULTS)
    pack(folder / ARCHIVE, {name: folder / name for name in (RESULTS, DATA)})
    return replace(reopen(tell, folder / RESULTS), job=job)


def reopen(tell: Tell, folder: Path) -> Outcome:
    """Open a saved result. A new one comes this way too, so that the two are shown alike."""
    with chdir(folder), collecting():
        report = saved_report(Path(), "The upload")
        try:
            draws: Draws | Note = saved_draws(report)
        except SrgpError as error:
            draws = error.note
        stock = CurveDraws(next(iter(report.traces.values()))).data
    tables = {name: table for name, table in report.tables.items() if name == "curves"}
    light = replace(report, traces={}, tables=tables, results={}, attachments={})
    return Outcome(light, stock, draws, results_in(folder) or folder)
