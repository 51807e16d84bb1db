"""The tables and FLStocks in an .rds, .rda or .RData file, read by rdata. No R code is ever run."""

import bz2
import functools
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from srgp_pymc.data import limits
from srgp_pymc.data.tables import cells
from srgp_pymc.data.tables.layout import names_series
from srgp_pymc.data.tables.options import Options
from srgp_pymc.data.tables.table import Grid
from srgp_pymc.data.tables.workbook import EVERY_SHEET, pick_sheet
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note
from srgp_pymc.quiet import held_back

_PACKERS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\x00": lzma.open,
}
_R_DATA = re.compile(rb"RD[XAB][23]\r?\n|X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\r?\n[23]\r?\n\d{6}\r?\n")
_DEEPEST_LIST = 3

_AND_TABLES = "and save its tables at age, for the biology, as CSV files in the same folder"
_UNREAD_FITS = {
    b"FLSAM": "an FLSAM fit. In R, add it to its FLStock, as in saveRDS(stock + fit, 'stock.rds')",
    b"wham_version": "a WHAM fit. In R, save fit$years, fit$rep$SSB and the first column of "
    f"fit$rep$NAA as year, SSB and recruits in summary.csv, {_AND_TABLES}",
    b"\0\0\0\x03sam": "a SAM fit. In R, save FLfse::SAM2FLStock(fit) with saveRDS. Or write "
    f"summary(fit) to summary.csv, {_AND_TABLES} (faytable(fit) as fatage.csv)",
}
"""By bytes that show each, since their compiled parts may keep the file from being parsed."""

Columns = list[tuple[str, list[Any]]]


class Quant(NamedTuple):
    """An FLQuant: an array by age, year and four strata, and the label of its units."""

    array: Any
    units: str


def unpack_r_data(name: str, content: bytes) -> bytes | None:
    """The serialised objects, if the file is R's."""
    unpack = next((f for mark, f in _PACKERS.items() if content.startswith(mark)), None)
    if unpack is None:
        return content if _R_DATA.match(content) else None
    try:
        with unpack(io.BytesIO(content)) as stream:
            if not _R_DATA.match(start := stream.read(20)):
                return None
            content = start + stream.read(limits.MAX_UNPACKED_BYTES)
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise SrgpError(f"{name} is compressed, and damaged ({error}). Save it again.") from None
    limits.check_size(name, len(content), unpacked=True)
    return content


def r_grids(name: str, content: bytes, options: Options) -> list[Grid]:
    """The object asked for, or else each data frame, named matrix and list of equal vectors."""
    with _reading(name, content):
        tables = dict(_tables(_objects(name, content, options.encoding), "", _DEEPEST_LIST))
    if not tables:
        _refuse_fits(name, content)
        raise SrgpError(
            f"{name} is R data with no data frame in it. In R, make one with as.data.frame, "
            "and save it with saveRDS or write.csv."
        )
    titles = list(tables)
    if options.sheet not in (None, EVERY_SHEET):
        titles = [pick_sheet(name, titles, options.sheet)]
    grids, size = [], 0
    for title in titles:
        rows = list(zip(*([heading, *values] for heading, values in tables[title]), strict=True))
        size += len(rows) * len(rows[0])
        limits.check_shape(name, len(rows), size)
        origin = f"{name}, object {title!r}" if title else name
        grids.append(Grid(origin, rows, range(len(rows)), sheet=title or "(the file's own)"))
    if options.sheet is None and not any(names_series(grid, options) for grid in grids):
        _refuse_fits(name, content)
    return grids


def fl_stocks(name: str, content: bytes, encoding: str | None) -> dict[str, Mapping[str, Any]]:
    """The slots of each FLStock, by its place in the file, such as "stocks$cod"."""
    if b"stock.n" not in content:
        return {}
    with _reading(name, content):
        found = dict(_fl_stocks(_objects(name, content, encoding), "", _DEEPEST_LIST))
        quants = (v for slots in found.values() for v in slots.values() if isinstance(v, Quant))
        limits.check_shape(name, 0, sum(np.size(quant.array) for quant in quants))
    return found


def _fl_stocks(found: Any, title: str, depth: int) -> Iterator[tuple[str, Mapping[str, Any]]]:
    if isinstance(found, SimpleNamespace) and vars(found).keys() >= {"stock.n", "m", "mat"}:
        yield title, vars(found)
    elif isinstance(found, dict | list) and depth:
        for key, member in found.items() if isinstance(found, dict) else enumerate(found, start=1):
            yield from _fl_stocks(member, f"{title}${key}".lstrip("$"), depth - 1)


@contextmanager
def _reading(name: str, content: bytes) -> Iterator[None]:
    try:
        yield
    except SrgpError:
        raise
    except Exception as error:  # rdata has no error class, and fails in many ways on a bad file
        _refuse_fits(name, content)
        raise SrgpError(
            f"{name} is R data that cannot be read ({type(error).__name__}: {error!s:.100}). In R, "
            "save only the table or the FLStock, with saveRDS."
        ) from None


def _refuse_fits(name: str, content: bytes) -> None:
    for mark, advice in _UNREAD_FITS.items():
        if mark in content:
            raise SrgpError(
                Note("unread_fit", f"{name} cannot be read as it is: it holds {advice}.")
            )


# A stock's pairs and its biology are read one after the other.
@functools.lru_cache(maxsize=1)
def _objects(name: str, content: bytes, encoding: str | None) -> Any:
    import rdata

    expanded = 0

    def bounded(expand: Callable[[Any], Any]) -> Callable[[Any], Any]:
        # R stores 1:n as three numbers, so a tiny file can stand for a huge vector.
        def checked(state: Any) -> Any:
            nonlocal expanded
            expanded += abs(int(state.value[0]))
            limits.check_shape(name, 0, expanded)
            return expand(state)

        return checked

    compact = {
        kind: bounded(expand) if kind.startswith(b"compact") else expand
        for kind, expand in rdata.parser.DEFAULT_ALTREP_MAP.items()
    }
    classes: dict[Any, Any] = {
        "data.frame": _frame,
        "FLQuant": lambda array, attrs: Quant(array, str(np.ravel(attrs.get("units", ""))[0])),
        "factor": lambda codes, attrs: _mapped(codes, lambda code: attrs["levels"][code - 1]),
        "Date": lambda days, _: _mapped(days, lambda n: str(np.datetime64(int(n), "D"))),
        # Midnight on 1 January is the year before in UTC, for those east of Greenwich.
        "POSIXct": lambda times, _: _mapped(
            times, lambda n: str(np.datetime64(int(n) + 50400, "s"))
        ),
    }
    with held_back():  # the warning of each R class that has no Python form, such as tbl_df
        parsed = rdata.parser.parse_data(content, altrep_constructor_dict=compact)
        encoding = encoding or parsed.extra.encoding or "utf-8"
        convert = functools.partial(
            rdata.conversion.convert, constructor_dict=classes, default_encoding=encoding
        )
        try:
            return convert(parsed)
        except SrgpError:
            raise
        except Exception:
            if not (members := _one_by_one(parsed.object, convert)):
                raise
            return members


def _one_by_one(pairs: Any, convert: Callable[[Any], Any]) -> dict[str, Any]:
    """Those of a workspace's objects that can be converted, when not all can."""
    members = {}
    while pairs.info.type.name == "LIST":
        with suppress(Exception):
            members[str(convert(pairs.tag))] = convert(pairs.value[0])
        pairs = pairs.value[1]
    return members


def _cells(vector: Any) -> list[Any] | None:
    """A plain vector's values, with "" for NA."""
    values = getattr(vector, "data", None) if hasattr(vector, "dims") else vector
    if not isinstance(values, np.ndarray) or values.ndim != 1:
        return None
    listed = (v.decode("cp1252", "replace") if isinstance(v, bytes) else v for v in values.tolist())
    return ["" if value is None or value != value else value for value in listed]


def _mapped(vector: Any, convert: Callable[[Any], Any]) -> Any:
    values = [
        "" if value in ("", np.inf, -np.inf) else convert(value) for value in _cells(vector) or ()
    ]
    return np.array(values, dtype=object)


def _frame(columns: Any, attrs: Mapping[str, Any]) -> Any:
    """A data frame as a dict of vectors, with its row names under "" if they say anything."""
    if not isinstance(columns, Mapping):
        return None
    if len(columns) < len(attrs["names"]):
        raise SrgpError("An R data frame has two columns of one name. Rename one, and save it.")
    labels = _cells(attrs["row.names"]) or []
    telling = all(isinstance(label, str) or cells.is_calendar_year(label) for label in labels)
    return {"": attrs["row.names"], **columns} if telling and len(labels) > 2 else columns


def _tables(found: Any, title: str, depth: int) -> Iterator[tuple[str, Columns]]:
    dims = list(getattr(found, "dims", ()))
    if len(dims) == 2 and dims[1] in found.coords:
        headings = found.coords[dims[1]].values.tolist()
        columns = [(h, _cells(found.data[:, j]) or []) for j, h in enumerate(headings)]
        if dims[0] in found.coords:
            columns.insert(0, ("", found.coords[dims[0]].values.tolist()))
        yield title, columns
    elif isinstance(found, dict | list) and depth:
        members = found.items() if isinstance(found, dict) else enumerate(found, start=1)
        by_length: dict[int, Columns] = {}
        for key, member in members:
            if (values := _cells(member)) is None:
                yield from _tables(member, f"{title}${key}".lstrip("$"), depth - 1)
            elif len(values) > 1 and isinstance(found, dict):
                by_length.setdefault(len(values), []).append((str(key), values))
        several = {length: columns for length, columns in by_length.items() if columns[1:]}
        for length, columns in several.items():
            yield f"{title}[{length}]" if len(several) > 1 else title, columns
