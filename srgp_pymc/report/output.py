"""The folder that a command writes to.

It is claimed before any fitting, so that a folder that cannot be used costs no time. Files are
written in a hidden folder inside it and then moved into place, the page last: where there is a
report.html, the files beside it are whole and from the same run. results.json lists those files,
and `overwrite` replaces them and no others. If that cannot be done, the earlier files stay as they
were, and the new ones are kept whole in another folder. A read-only file is never replaced.
"""

import errno
import json
import math
import shutil
import stat
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from itertools import count
from pathlib import Path
from typing import Any

import filelock
import numpy as np
import pandas as pd

from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note, Remedy, Setting, worded
from srgp_pymc.report.document import Report
from srgp_pymc.report.provenance import Provenance
from srgp_pymc.report.text import csv_bytes, file_stem, flat, some

PAGE = "report.html"
RESULTS = "results.json"
_LOCK = ".srgp-lock"
_STAGING = ".srgp-writing"
_SPARE = "new-results"
_FOLDER = Setting("directory", flag="--out")
_OVERWRITE = Setting("overwrite", True)


@dataclass(frozen=True)
class Output:
    """A claimed folder. A command may keep unfinished work in a subfolder of `path`."""

    path: Path
    provenance: Provenance | None = None

    def write(self, report: Report) -> Path:
        """Write the page, results.json, tables, figures and traces. Returns the page's path.

        An assessment is also written for Word, and its tables as a workbook.
        """
        report = replace(report, provenance=self.provenance or report.provenance)
        staging = self.path / _STAGING
        shutil.rmtree(staging, ignore_errors=True)
        try:
            staging.mkdir()
            taken = {entry.name for entry in self.path.iterdir()} - self._earlier_files()
            files = _write_files(report, staging, {name.casefold() for name in taken})
            self._swap(staging, files)
        except OSError as error:
            raise _unusable(self.path, error, _rescue(report)) from error
        finally:
            shutil.rmtree(staging, ignore_errors=True)
        return self.path / PAGE

    def _swap(self, staging: Path, files: list[str]) -> None:
        """Put the staged files in the place of the earlier ones: all of them, or none."""
        aside = Path(tempfile.mkdtemp(prefix=".srgp-earlier-", dir=self.path))
        moves = [(path, aside / path.name) for path in self._replaced()]
        moves += [(staging / name, self.path / name) for name in (RESULTS, *files, PAGE)]
        made: list[tuple[Path, Path]] = []
        try:
            for source, target in moves:
                if target.parent == aside and _is_read_only(source):
                    raise PermissionError(errno.EACCES, "It is read-only")
                source.replace(target)
                made.append((source, target))
        except BaseException as error:
            for home, moved in reversed(made):
                moved.replace(home)
            aside.rmdir()
            if not isinstance(error, OSError):
                raise
            spare = next(p for n in _numbered(_SPARE) if not (p := self.path / n).exists())
            staging.rename(spare)
            fact = (
                f"Cannot replace {self.path / source.name}: {error.strerror or error}. It may be "
                f"open in Word, Excel or another program: close it before the next run. The "
                f"earlier results are as they were, and the new ones are in {spare}."
            )
            raise SrgpError(Note("not_replaced", fact, kept=str(spare))) from error
        shutil.rmtree(aside, ignore_errors=True)

    def _replaced(self) -> list[Path]:
        """The files that `write` would replace, the page first."""
        names = dict.fromkeys((PAGE, *sorted(self._earlier_files()), RESULTS))
        return [self.path / name for name in names if (self.path / name).is_file()]

    def _earlier_files(self) -> set[str]:
        """The tables, figures and traces here that an earlier run wrote."""
        try:
            listed = set(json.loads((self.path / RESULTS).read_bytes())["files"])
        except (OSError, ValueError, KeyError, TypeError):
            return set()
        return listed & {entry.name for entry in self.path.iterdir() if entry.is_file()}


@contextmanager
def claim(
    directory: str | Path | None, *, overwrite: bool = False, provenance: Provenance | None = None
) -> Iterator[Output | None]:
    """Hold `directory` for one run; None, for a run that writes nothing, gives None.

    Refuses a folder that cannot be written, that another run holds, or that has results in it
    unless `overwrite` and none is read-only. A folder made here is removed again if the run leaves
    nothing in it.
    """
    if directory is None:
        if overwrite:
            mend = Remedy("{} has nothing to replace without {}. Add that.", _OVERWRITE, _FOLDER)
            raise SrgpError(Note("no_folder", "No folder is named for the results.", mend))
        yield None
        return
    path = Path(directory).expanduser()
    lock = filelock.FileLock(path / _LOCK, blocking=False)
    try:
        made = not path.exists()
        if not made and not path.is_dir():
            mend = Remedy("Give {} a folder.", _FOLDER)
            raise SrgpError(Note("not_a_folder", f"{path} is a file.", mend))
        path.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except filelock.Timeout:
        mend = Remedy("Wait for it, or give {} another folder.", _FOLDER)
        raise SrgpError(Note("folder_in_use", f"Another run is writing to {path}.", mend)) from None
    except OSError as error:
        raise _unusable(path, error) from error
    try:
        output = Output(path, provenance)
        if locked := [file.name for file in output._replaced() if _is_read_only(file)]:
            fact = f"{path} holds read-only results, which are never replaced: {some(locked)}."
            mend = Remedy("Give {} another folder, or make them writable.", _FOLDER)
            raise SrgpError(Note("read_only", fact, mend, files=locked))
        if not overwrite and any((path / name).exists() for name in (PAGE, RESULTS)):
            mend = Remedy("Give {} another folder, or add {}.", _FOLDER, _OVERWRITE)
            raise SrgpError(Note("results_exist", f"{path} already holds results.", mend))
        yield output
    finally:
        with suppress(OSError):
            (path / _LOCK).unlink()
        lock.release()
        if made:
            with suppress(OSError):
                path.rmdir()


def _is_read_only(file: Path) -> bool:
    """By its mode, since a rename needs no right to the file, and an administrator needs none."""
    return not file.stat().st_mode & stat.S_IWUSR


def _unusable(path: Path, error: OSError, kept: Path | None = None) -> SrgpError:
    fact = f"Cannot write to {path}: {error.strerror or error}."
    if kept is None:
        return SrgpError(Note("cannot_write", fact, Remedy("Give {} another folder.", _FOLDER)))
    fact += f" The results are in {kept} instead: copy them from there."
    return SrgpError(Note("cannot_write", fact, kept=str(kept)))


def _rescue(report: Report) -> Path | None:
    """The system's temporary folder may have room for results that their own folder refused."""
    with suppress(OSError):
        folder = Path(tempfile.mkdtemp(prefix="srgp-results-"))
        try:
            _write_files(report, folder, set())
        except BaseException:
            shutil.rmtree(folder, ignore_errors=True)
            raise
        return folder
    return None


def _numbered(stem: str, suffix: str = "") -> Iterator[str]:
    return (f"{stem}-{i}{suffix}" if i > 1 else stem + suffix for i in count(1))


def _write_files(report: Report, folder: Path, taken: set[str]) -> list[str]:
    """Write everything to `folder`, with no name that is `taken`. Returns the files to list."""
    from srgp_pymc.report.drawing import drawn
    from srgp_pymc.report.html import render
    from srgp_pymc.report.layout import laid_out
    from srgp_pymc.storage import netcdf_bytes, write_through

    files: list[str] = []

    def free_path(name: str, suffix: str) -> Path:
        names = _numbered(file_stem(name), suffix)
        files.append(next(name for name in names if name.casefold() not in taken))
        taken.add(files[-1].casefold())
        return folder / files[-1]

    for name, frame in report.tables.items():
        write_through(free_path(name, ".csv"), csv_bytes(frame))
    for name, trace in report.traces.items():
        write_through(free_path(name, ".nc"), netcdf_bytes(trace))
    for name, content in report.attachments.items():
        write_through(free_path(Path(name).stem, Path(name).suffix), content)
    layout = laid_out(report)
    pictures = [drawn(figure, png=report.is_assessment) for figure in layout.figures]
    for number, picture in enumerate(pictures, start=1):
        write_through(free_path(f"figure-{number:02}", ".svg"), picture.svg)
    if report.is_assessment:
        from srgp_pymc.report.word import word_bytes
        from srgp_pymc.report.workbook import workbook_bytes

        write_through(free_path("report", ".docx"), word_bytes(report, pictures))
        write_through(free_path("tables", ".xlsx"), workbook_bytes(report))
    results: dict[str, Any] = {
        "title": report.title,
        "findings": [worded(text, "terminal") for text in report.findings],
        "caveats": [worded(text, "terminal") for text in report.caveats],
        "notes": [Note.of(text).to_dict() for text in report.caveats],
    }
    results |= {**report.results, "files": files}
    if report.provenance:
        results["provenance"] = asdict(report.provenance)
    texts = {
        RESULTS: json.dumps(_plain(results), indent=2, ensure_ascii=False, allow_nan=False) + "\n",
        PAGE: render(report, pictures, files=[RESULTS, *files]),
    }
    for name, text in texts.items():
        write_through(folder / name, text.encode(errors="replace"))
    return files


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
