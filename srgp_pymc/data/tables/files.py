"""Open a file within the size limits, and tell its format from its bytes, not its name."""

import os
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from srgp_pymc.data import limits
from srgp_pymc.data.tables.options import Options, refusal
from srgp_pymc.data.tables.r_data import r_grids, unpack_r_data
from srgp_pymc.data.tables.table import Grid
from srgp_pymc.data.tables.text import text_grid
from srgp_pymc.data.tables.workbook import workbook_grids
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note, Remedy

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_WIDEST_GAP = 500
_OTHER_FORMATS = {
    b"%PDF": "a PDF",
    b"\x1f\x8b": "compressed with gzip",
    b"\x89HDF": "a netCDF or HDF5 file",
    b"PAR1": "a Parquet file",
    b"<!doctype html": "a web page",
    b"<html": "a web page",
    b"<?xml": "XML",
    b"{\\rtf": "rich text",
    b"version https://git-lfs": "a Git LFS pointer",
}


def load_grids(source: Any, options: Options) -> list[Grid]:
    """The cells of a text file, or of each sheet or R object that may be the one wanted."""
    return _grids(*read_bytes(source), options)


def _grids(name: str, content: bytes, options: Options) -> list[Grid]:
    if not content.strip():
        raise SrgpError(f"{name} is empty. Save or export the table again.")
    if content.startswith(_WORKBOOKS):
        refuse_options(options, ("encoding", "separator"), f"{name} is a workbook")
        return [_narrowed(grid) for grid in workbook_grids(name, content, options.sheet)]
    if objects := unpack_r_data(name, content):
        refuse_options(options, ("header", "separator"), f"{name} is R data")
        return r_grids(name, objects, options)
    start = content[:200].lstrip().lower()
    for signature, kind in _OTHER_FORMATS.items():
        if start.startswith(signature.lower()):
            raise SrgpError(f"{name} is {kind}, not a table. Save the table as CSV or xlsx.")
    refuse_options(options, ("sheet",), f"{name} is a text file")
    return [_narrowed(text_grid(name, content, options))]


def grids_to_join(source: Any, options: Options) -> list[list[Grid]]:
    """`load_grids` for each sheet named, with only the options that suit this kind of file."""
    name, content = read_bytes(source)
    if content.startswith(_WORKBOOKS):
        options = replace(options, encoding=None, separator=None)
    elif unpack_r_data(name, content):
        options = replace(options, header=None, separator=None)
    else:
        options = replace(options, sheet=None)
    return [_grids(name, content, replace(options, sheet=sheet)) for sheet in options.sheets]


def _narrowed(grid: Grid) -> Grid:
    """The grid up to any long run of empty columns, which only a stray cell lies beyond."""
    if max(map(len, grid.rows), default=0) <= _WIDEST_GAP:
        return grid
    filled = sorted({j for row in grid.rows for j, cell in enumerate(row) if cell != ""})
    last = next((a for a, b in pairwise(filled) if b - a > _WIDEST_GAP), max(filled, default=0))
    limits.check_shape(grid.origin, 0, 0, columns=last + 1)
    strays = []
    if last < max(filled, default=0):
        strays.append(Note("stray_cells", "Left out cells that lie far to the right of the table."))
    return replace(grid, rows=[row[: last + 1] for row in grid.rows], notes=(*grid.notes, *strays))


def refuse_options(options: Options, names: tuple[str, ...], reason: str) -> None:
    """Refuse the options that mean nothing for this kind of source."""
    for name in names:
        if getattr(options, name) is not None:
            mend = Remedy(f"{reason}, so {{}} does not apply. Leave it out.", name)
            raise refusal("bad_option", "", mend)


def read_bytes(source: Any) -> tuple[str, bytes]:
    """A file's name and content, from a path or an open file."""
    if hasattr(source, "read"):
        name = Path(str(getattr(source, "name", "the table"))).name
        content = source.read(limits.MAX_FILE_BYTES + 1)
        content = content.encode() if isinstance(content, str) else content
    elif isinstance(source, str | os.PathLike):
        path = Path(os.path.expanduser(source))
        name = os.fsencode(path.name).decode(errors="replace")
        try:
            limits.check_size(name, path.stat().st_size)
            with path.open("rb") as stream:
                content = stream.read(limits.MAX_FILE_BYTES + 1)
        except FileNotFoundError:
            mend = "Download it first." if "://" in str(source) else "Check the name and folder."
            raise SrgpError(f"There is no file {source}. {mend}") from None
        except OSError as error:
            raise SrgpError(
                f"Cannot read {source}: {error.strerror}. Give the path of a readable file."
            ) from None
    else:
        raise SrgpError(f"Expected a path or a DataFrame, not {type(source).__name__}.")
    limits.check_size(name, len(content))
    return name, content
