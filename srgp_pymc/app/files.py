"""One visitor's files, in a folder that nobody else can reach and that goes when they do."""

import io
import os
import shutil
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import BinaryIO, NamedTuple, Self

import psutil

from srgp_pymc.app.controls import BY_AGE, SALMON
from srgp_pymc.data import limits
from srgp_pymc.data.datasets.by_name import is_built_in
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note
from srgp_pymc.report.archive import inside, unpack
from srgp_pymc.report.saved import results_in

type Upload = tuple[str, BinaryIO]

_PREFIX = "srgp-app-"
_BIOLOGY = "biology-files"
_SIMULATED_BIOLOGY = b"age,M,maturity,stock_wt,selectivity\n1,0.3,1,0.7516,1\n2,0.3,1,0.7516,1\n"
"""The life that the example was simulated with: its adults are all alike, and spr0 is 2.9."""


class Example(NamedTuple):
    label: str
    source: str
    kind: str
    biology: bytes = b""


EXAMPLES = {
    "salmon": Example("A simulated salmon stock", "example:sim-salmon-1", SALMON),
    "by-age": Example("A simulated stock with ages", "example", BY_AGE, _SIMULATED_BIOLOGY),
}


def new_root() -> Path:
    """The server's folder. Any that a killed server left behind is removed."""
    for old in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*-*"):
        with suppress(ValueError, OverflowError):
            if not psutil.pid_exists(int(old.name.removeprefix(_PREFIX).partition("-")[0])):
                remove(old)
    return Path(tempfile.mkdtemp(prefix=f"{_PREFIX}{os.getpid()}-"))


def remove(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)


def fresh(parent: Path) -> Path:
    return Path(tempfile.mkdtemp(dir=parent))


@dataclass(frozen=True)
class Files:
    """The `sources` and the `biology`, by the names that a command has for them in `folder`."""

    home: Path
    sources: tuple[str, ...] = ()
    biology: tuple[str, ...] = ()
    edition: int = 0

    @property
    def folder(self) -> Path:
        """Its name is that of a stock which is read from the whole of it."""
        return self.home / "assessment"

    @property
    def saved(self) -> bool:
        """Whether they are a saved result, and not data."""
        return results_in(self.folder) is not None

    @classmethod
    def uploaded(cls, parent: Path, uploads: Sequence[Upload]) -> Self:
        files = cls(fresh(parent))
        try:
            return replace(files, sources=tuple(map(_as_word, _written(files.folder, uploads))))
        except BaseException:
            remove(files.home)
            raise

    @classmethod
    def example(cls, parent: Path, example: Example) -> Self:
        files = cls(fresh(parent), (example.source,))
        files.folder.mkdir()
        biology = [("simulated_biology.csv", io.BytesIO(example.biology))]
        return files.with_biology(biology) if example.biology else files

    def with_biology(self, uploads: Sequence[Upload]) -> Self:
        """The same data with these files of biology, or none, in the place of any earlier."""
        staged = self.uploaded(self.home, uploads)
        remove(self.folder / _BIOLOGY)
        names = [entry.name for entry in sorted(staged.folder.iterdir())]
        staged.folder.rename(self.folder / _BIOLOGY)
        remove(staged.home)
        biology = tuple(f"{_BIOLOGY}/{name}" for name in names)
        return replace(self, biology=biology, edition=self.edition + 1)


def _written(folder: Path, uploads: Sequence[Upload]) -> list[str]:
    """The names at the top of the folder, once the uploads are in it and a lone zip is unpacked."""
    folder.mkdir()
    for name, stream in uploads:
        target = inside(folder, name)
        limits.check_size(target.name, stream.seek(0, os.SEEK_END))
        stream.seek(0)
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            with target.open("xb") as file:
                shutil.copyfileobj(stream, file)
        except OSError as error:
            fact = f"Cannot keep {name!r}: {error.strerror}. Give each file a name of its own."
            raise SrgpError(Note("upload_not_kept", fact)) from None
    if len(uploads) == 1 and target.suffix.lower() == ".zip":
        archive = target.rename(folder.parent / f"{target.stem}.zip")
        unpack(archive, folder)
        archive.unlink()
    # A Mac adds files of its own to a folder and to a zip.
    names = sorted(e.name for e in folder.iterdir() if not e.name.startswith((".", "__MACOSX")))
    if uploads and not names:
        raise SrgpError(Note("nothing_uploaded", "That holds no file to read. Give a table."))
    return names


def _as_word(name: str) -> str:
    """A name that cannot be taken for a flag, for someone's home folder or for a data set."""
    return f"./{name}" if name.startswith(("-", "~")) or is_built_in(name) else name
