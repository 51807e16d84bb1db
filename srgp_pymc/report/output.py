"""The folder that a command writes to.

It is claimed before any fitting, so that a folder that cannot be used costs no time. Files are
written in a hidden folder inside it and then moved into place, the page last: where there is a
report.html, the files beside it are whole and from the same run. results.json lists those files,
and `overwrite` replaces them and no others. If that cannot be done, the earlier files stay as they
were, and the new ones are kept whole in another folder.
"""

import json
import math
import shutil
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
from srgp_pymc.notes import Note, worded
from srgp_pymc.report.document import Report
from srgp_pymc.report.provenance import Provenance
from srgp_pymc.report.text import csv_bytes, file_stem, flat

PAGE = "report.html"
RESULTS = "results.json"
_LOCK = ".srgp-lock"
_STAGING = ".srgp-writing"
_SPARE = "new-results"


@dataclass(frozen=True)
class Output:
    """A claimed folder. A command may keep unfinished work in a subfolder of `path`."""

    path: Path
    provenance: Provenance | None = None

    def write(self, report: Report) -> Path:
        """Write the page, results.json, tables, figures and traces. Returns the page's path."""
        report = replace(report, provenance=self.provenance or report.provenance)
        staging = self.path / _STAGING
        shutil.rmtree(staging, ignore_errors=True)
        try:
            staging.mkdir()
            earlier = self._earlier_files()
            taken = {entry.name for entry in self.path.iterdir()} - earlier
            files = _write_files(report, staging, {name.casefold() for name in taken})
            self._swap(staging, sorted(earlier), files)
        except OSError as error:
            raise _unusable(self.path, error, _rescue(report)) from error
        finally:
            shutil.rmtree(staging, ignore_errors=True)
        return self.path / PAGE

    def _swap(self, staging: Path, earlier: list[str], files: list[str]) -> None:
        """Put the staged files in the place of the earlier ones: all of them, or none."""
        aside = Path(tempfile.mkdtemp(prefix=".srgp-earlier-", dir=self.path))
        old = [n for n in dict.fromkeys((PAGE, *earlier, RESULTS)) if (self.path / n).is_file()]
        moves = [(self.path / name, aside / name) for name in old]
        moves += [(staging / name, self.path / name) for name in (RESULTS, *files, PAGE)]
        made: list[tuple[Path, Path]] = []
        try:
            for source, target in moves:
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
            raise SrgpError(
                f"Cannot replace {self.path / source.name}: {error.strerror or error}. It may be "
                f"open in Excel or another program: close it before the next run. The earlier "
                f"results are as they were, and the new ones are in {spare}."
            ) from error
        shutil.rmtree(aside, ignore_errors=True)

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
    unless `overwrite`. A folder made here is removed again if the run leaves nothing in it.
    """
    if directory is None:
        if overwrite:
            raise SrgpError("--overwrite has nothing to replace without --out DIR. Add that.")
        yield None
        return
    path = Path(directory).expanduser()
    lock = filelock.FileLock(path / _LOCK, blocking=False)
    try:
        made = not path.exists()
        if not made and not path.is_dir():
            raise SrgpError(f"{path} is a file. Give --out a folder.")
        path.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except filelock.Timeout:
        raise SrgpError(
            f"Another run is writing to {path}. Wait for it, or give --out another folder."
        ) from None
    except OSError as error:
        raise _unusable(path, error) from error
    try:
        if not overwrite and any((path / name).exists() for name in (PAGE, RESULTS)):
            raise SrgpError(
                f"{path} already holds results. Give --out another folder, or add --overwrite."
            )
        yield Output(path, provenance)
    finally:
        with suppress(OSError):
            (path / _LOCK).unlink()
        lock.release()
        if made:
            with suppress(OSError):
                path.rmdir()


def _unusable(path: Path, error: OSError, kept: Path | None = None) -> SrgpError:
    mend = f"The results are in {kept} instead: copy them from there." if kept else ""
    return SrgpError(
        f"Cannot write to {path}: {error.strerror or error}. {mend or 'Try another --out.'}"
    )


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
    from srgp_pymc.report.html import images, render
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
    figures = images(report)
    for number, svg in enumerate(figures, start=1):
        write_through(free_path(f"figure-{number:02}", ".svg"), svg)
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
        PAGE: render(report, figures, files=[RESULTS, *files]),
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
