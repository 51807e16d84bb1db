"""A report as the contents of its files. `output` names them, and puts them safely on disk."""

import json
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from srgp_pymc.notes import Note, worded
from srgp_pymc.report.document import Report
from srgp_pymc.report.drawing import Picture, drawn
from srgp_pymc.report.html import render
from srgp_pymc.report.layout import laid_out
from srgp_pymc.report.text import csv_bytes, flat
from srgp_pymc.storage import netcdf_bytes

_DRAWN_HERE = 3
"""Of this many figures, one is drawn by this process, which also makes all the other files."""


@dataclass(frozen=True)
class Files:
    """The files of one report, which share one drawing of each figure.

    A `spare` process draws most of the figures. Any that it cannot are drawn here.
    """

    report: Report
    spare: Executor | None = None
    _coming: dict[int, Future[Picture]] = field(default_factory=dict)

    @cached_property
    def _drawings(self) -> list[Callable[[], Picture]]:
        figures = laid_out(self.report).figures
        return [partial(drawn, figure, png=self.report.is_assessment) for figure in figures]

    @cached_property
    def _pictures(self) -> list[Picture]:
        own = {i: draw() for i, draw in enumerate(self._drawings) if i not in self._coming}
        for i, coming in self._coming.items():
            own[i] = self._drawings[i]() if coming.exception() else coming.result()
        return [own[i] for i in sorted(own)]

    def listed(self) -> Iterator[tuple[str, str, bytes]]:
        """The stem, suffix and content of each file but the page and results.json."""
        report = self.report
        with suppress(BrokenExecutor):
            for i, draw in enumerate(self._drawings):
                if self.spare and (i + 1) % _DRAWN_HERE:
                    self._coming[i] = self.spare.submit(draw)
        for name, frame in report.tables.items():
            yield name, ".csv", csv_bytes(frame)
        for name, trace in report.traces.items():
            yield name, ".nc", netcdf_bytes(trace)
        for name, content in report.attachments.items():
            yield Path(name).stem, Path(name).suffix, content
        if report.is_assessment:
            from srgp_pymc.report.word import word_bytes
            from srgp_pymc.report.workbook import workbook_bytes

            workbook = workbook_bytes(report)  # before it waits for the figures
        for number, picture in enumerate(self._pictures, start=1):
            yield f"figure-{number:02}", ".svg", picture.svg
        if report.is_assessment:
            yield "report", ".docx", word_bytes(report, self._pictures)
            yield "tables", ".xlsx", workbook

    def results(self, files: Sequence[str]) -> bytes:
        """results.json, which lists the `files` beside it."""
        report = self.report
        results: dict[str, Any] = {
            "title": report.title,
            "findings": [worded(text, "terminal") for text in report.findings],
            "caveats": [worded(text, "terminal") for text in report.caveats],
            "notes": [Note.of(text).to_dict() for text in report.caveats],
        }
        results |= {**report.results, "files": files}
        if report.provenance:
            results["provenance"] = asdict(report.provenance)
        text = json.dumps(_plain(results), indent=2, ensure_ascii=False, allow_nan=False)
        return f"{text}\n".encode(errors="replace")

    def page(self, files: Sequence[str]) -> bytes:
        """report.html, which names the `files` beside it."""
        return render(self.report, self._pictures, files=files).encode(errors="replace")


def _plain(value: Any) -> Any:
    """The value in JSON's own types: a table as a list of rows, NaN and infinity as null."""
    if isinstance(value, pd.DataFrame):
        return _plain(flat(value).to_dict("records"))
    if isinstance(value, Mapping | pd.Series):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if value is pd.NA or (isinstance(value, float) and not math.isfinite(value)):
        return None
    return str(value) if isinstance(value, Path) else value
