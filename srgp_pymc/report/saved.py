"""`load_assessment`: a saved assessment, opened again with nothing refitted."""

import json
import os
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import h5py
import pandas as pd
import xarray as xr

from srgp_pymc.assessment import what_if
from srgp_pymc.assessment.study import Study
from srgp_pymc.assessment.what_if import futures_file
from srgp_pymc.data import limits
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note
from srgp_pymc.report.archive import inside, unpack
from srgp_pymc.report.document import Answer, Report
from srgp_pymc.report.output import RESULTS
from srgp_pymc.report.provenance import Provenance
from srgp_pymc.report.result import Result
from srgp_pymc.storage import load

_TOO_OLD = Note(
    "saved_without_options",
    "This result was saved before options could be tried. Assess the stock again to try them.",
)
_TOO_NEW = Note(
    "saved_by_newer", "This result was saved by a newer srgp-pymc. Upgrade to try options on it."
)
_NO_FUTURES = Note(
    "damaged_result", f"This result lacks its {futures_file.NAME}. Assess the stock again."
)


@dataclass(frozen=True, repr=False, eq=False)
class SavedAssessment(Result):
    """An assessment that `load_assessment` has opened.

    It has the `answers`, `findings`, `notes`, `tables`, `traces` and `what_if` of an
    `Assessment`. Its tables are as the CSV files hold them, with any index as columns.
    """

    @cached_property
    def _draws(self) -> what_if.Draws:
        return saved_draws(self._report)


def load_assessment(path: str | os.PathLike[str]) -> SavedAssessment:
    """Open what `Assessment.save`, ``srgp assess --out`` or the app saved. Nothing is refitted.

    Parameters
    ----------
    path
        The folder, or a zip file that holds it. No code in it is run, and no file outside it read.

    Returns
    -------
    SavedAssessment
        The answers, findings, tables and traces, on which `what_if` works as before.

    Examples
    --------
    >>> import srgp_pymc as srgp
    >>> srgp.assess("example:sim-salmon-1", seed=1).save("results")  # doctest: +SKIP
    >>> srgp.load_assessment("results").what_if(harvest_rate=0.5)  # doctest: +SKIP
    """
    source = Path(path).expanduser()
    if not source.exists():
        raise SrgpError(Note("no_result", f"There is no {source}. Check the path."))
    if source.is_dir() or source.name == RESULTS:
        folder = source if source.is_dir() else source.parent
        return SavedAssessment(saved_report(folder, source.name))
    with tempfile.TemporaryDirectory(prefix="srgp-") as unpacked:
        unpack(source, Path(unpacked))
        return SavedAssessment(saved_report(Path(unpacked), source.name))


def reopenable(report: Report, study: Study) -> Report:
    """An assessment's report, with what `load_assessment` needs to try options on it."""
    recipe, files = what_if.recipe_of(study), dict(report.attachments)
    if recipe["job"] == "fishing":
        files[futures_file.NAME] = futures_file.futures_bytes(what_if.futures_of(study))
    notes = {answer.question: Note.of(answer.text).to_dict() for answer in report.answers}
    results = {**report.results, "answer_notes": notes, "what_if": recipe}
    return replace(report, results=results, attachments=files)


def results_in(folder: Path) -> Path | None:
    """The folder that holds results.json: this one, or the only one just below it."""
    found = list(folder.glob(RESULTS)) or list(folder.glob(f"*/{RESULTS}"))
    return found[0].parent if len(found) == 1 else None


def saved_draws(report: Report) -> what_if.Draws:
    """The draws on which a `saved_report`'s options are tried."""
    recipe, futures = report.results.get("what_if"), report.attachments.get(futures_file.NAME)
    if recipe is None:
        raise SrgpError(_TOO_OLD)
    try:
        if recipe["format"] > what_if.FORMAT:
            raise SrgpError(_TOO_NEW)
        if recipe["job"] == "fishing" and futures is None:
            raise SrgpError(_NO_FUTURES)
        read = partial(futures_file.futures_from, futures or b"")
        return what_if.draws_of(recipe, report.traces, read)
    except (KeyError, TypeError) as error:
        raise _damaged(RESULTS, error) from None


def saved_report(given: Path, name: str) -> Report:
    """The report in a folder that the user knows by this `name`, less its sections."""
    if (folder := results_in(given)) is None:
        fact = f"{name} does not hold one {RESULTS}. Give the folder that an assessment saved."
        raise SrgpError(Note("no_result", fact))
    try:
        limits.check_size(RESULTS, (folder / RESULTS).stat().st_size)
        results = json.loads((folder / RESULTS).read_bytes())
        if "answers" not in results:
            fact = f"{name} holds the results of another command than assess. Open its report.html."
            raise SrgpError(Note("not_an_assessment", fact))
        return _report(folder, results)
    except SrgpError:
        raise
    except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise _damaged(name, error) from None


def _report(folder: Path, results: Mapping[str, Any]) -> Report:
    files = [inside(folder, name) for name in results["files"]]
    limits.check_files(RESULTS, len(files))
    needed = [file for file in files if file.suffix in (".csv", ".nc", ".npz")]
    if absent := [file.name for file in needed if not file.is_file()]:
        fact = f"The result lacks {absent[0]}. Give its whole folder, or a zip of that."
        raise SrgpError(Note("damaged_result", fact, absent=absent))
    worded = {key: Note.from_dict(note) for key, note in results.get("answer_notes", {}).items()}
    answers = [
        Answer(key, worded.get(key) or str(row["text"]), str(row["trust"]), str(row["why"]))
        for row in results["answers"]
        for key in [str(row["question"])]
    ]
    futures = [file.read_bytes() for file in needed if file.suffix == ".npz"]
    notes = [Note.from_dict(note) for note in results.get("notes", ())]
    made = results.get("provenance")
    # The files' own names may be numbered, to spare those of the user's that were in the folder.
    traces = {file.stem: _trace(file) for file in needed if file.suffix == ".nc"}
    return Report(
        str(results["title"]),
        findings=results["findings"],
        caveats=notes or list(map(str, results["caveats"])),
        results={"questions": {}, **results},
        tables={file.stem: _table(file) for file in needed if file.suffix == ".csv"},
        traces=dict(zip(results.get("models", traces), traces.values(), strict=False)),
        answers=answers,
        provenance=made and Provenance(str(made["command"]), dict(made["inputs"])),
        attachments={futures_file.NAME: futures[0]} if futures else {},
    )


def _table(file: Path) -> pd.DataFrame:
    try:
        return pd.read_csv(file, encoding="utf-8-sig")
    except pd.errors.EmptyDataError:
        return pd.DataFrame()


def _trace(file: Path) -> xr.DataTree:
    """HDF5 lets a file point into others, and unpack to any size. A trace does neither."""
    with h5py.File(file) as held:
        links: list[tuple[str, Any]] = []
        held.visititems_links(lambda name, link: links.append((name, link)))
        if not all(isinstance(link, h5py.HardLink) for _, link in links):
            raise ValueError(f"{file.name} points to another file")
        arrays = [held[name] for name, _ in links if isinstance(held[name], h5py.Dataset)]
        if any(array.external or array.is_virtual for array in arrays):
            raise ValueError(f"{file.name} points to another file")
        limits.check_size(file.name, sum(array.nbytes for array in arrays), unpacked=True)
    return load(file)


def _damaged(name: str, error: Exception) -> SrgpError:
    fact = f"{name} is damaged, or is no saved assessment ({error}). Assess the stock again."
    return SrgpError(Note("damaged_result", fact))
