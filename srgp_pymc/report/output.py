"""The folder that a command writes to.

It is claimed before any fitting, so that a folder that cannot be used costs no time. Files are
written in a hidden folder inside it and then moved into place, the page last: where there is a
report.html, the files beside it are whole and from the same run. results.json lists those files,
and `overwrite` replaces them and no others. If that cannot be done, the earlier files stay as they
were, and the new ones are kept whole in another folder. A read-only file is never replaced.
"""

import errno
import json
import shutil
import stat
import tempfile
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path

import filelock

from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note, Remedy, Setting
from srgp_pymc.report.document import Report
from srgp_pymc.report.provenance import Provenance
from srgp_pymc.report.text import file_stem, some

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
    spare: Executor | None = None
    """Another process, to share the drawing."""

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
            files = _write_files(report, staging, {name.casefold() for name in taken}, self.spare)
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


def _write_files(
    report: Report, folder: Path, taken: set[str], spare: Executor | None = None
) -> list[str]:
    """Write everything to `folder`, with no name that is `taken`. Returns the files to list."""
    from srgp_pymc.report.files import Files
    from srgp_pymc.storage import write_through

    files, listed, writes = Files(report, spare), [], []
    # One file is made while the last goes to the disk, which is slow on a network drive.
    with ThreadPoolExecutor(1) as disk:
        for stem, suffix, content in files.listed():
            name = next(n for n in _numbered(file_stem(stem), suffix) if n.casefold() not in taken)
            taken.add(name.casefold())
            listed.append(name)
            writes.append(disk.submit(write_through, folder / name, content))
    for write in writes:
        write.result()
    write_through(folder / RESULTS, files.results(listed))
    write_through(folder / PAGE, files.page([RESULTS, *listed]))
    return listed
