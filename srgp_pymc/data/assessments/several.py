"""Quantities at age from several files, sheets or DataFrames, each known by its name."""

import io
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import PurePath
from typing import Self

import pandas as pd

from srgp_pymc.data import limits
from srgp_pymc.data.assessments import lowestoft, quantities
from srgp_pymc.data.assessments.assessment import Assessment
from srgp_pymc.data.assessments.by_year import wide_table
from srgp_pymc.data.tables.files import load_grids, read_bytes
from srgp_pymc.data.tables.options import Options
from srgp_pymc.data.tables.table import Grid, some
from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.notes import Note, Remedy, Setting

_GIVEN, _NAMED, _CODED, _MENTIONED = range(4)
"""The grounds for taking a part as a quantity, the surest first."""


class Loaded(io.BytesIO):
    """A file read once, within the size limit, so that each format can look at it."""

    @classmethod
    def of(cls, source: object) -> Self:
        name, content = read_bytes(source)
        file = cls(content)
        file.name = name
        return file


@dataclass(frozen=True)
class Part:
    """A file or a sheet. Of two that serve equally, that of the lower `order` is taken."""

    name: str
    held: Loaded | Grid
    order: int = 0

    @property
    def header(self) -> lowestoft.Header | None:
        return lowestoft.header_of(self.held.getvalue()) if isinstance(self.held, Loaded) else None

    def meaning(self, given: Mapping[str, str]) -> tuple[int, str] | None:
        """The quantity that it holds, after the grounds for saying so."""
        stem = PurePath(self.name).stem if isinstance(self.held, Loaded) else self.name
        own = (self.name.casefold(), stem.casefold())
        header = self.header
        coded = header and lowestoft.QUANTITIES.get(header.code)
        # The weights of catch, landings and discards share one code, so names settle those.
        by_word = quantities.mentioned(stem) if not header or coded == "catch_wt" else None
        found = {
            _GIVEN: next((q for q, name in given.items() if str(name).casefold() in own), None),
            _NAMED: quantities.named(stem),
            _CODED: header and (by_word or coded),
            _MENTIONED: by_word,
        }
        return next(((grounds, quantity) for grounds, quantity in found.items() if quantity), None)

    def table(self, options: Options, notes: list[str]) -> pd.DataFrame | None:
        """Its numbers by year and age, if it has such a table."""
        if isinstance(self.held, Grid):
            return wide_table(self.held, options, notes)
        if header := self.header:
            return lowestoft.read_table(self.name, self.held.getvalue(), header)
        self.held.seek(0)
        tables = (wide_table(grid, options, notes) for grid in load_grids(self.held, options))
        return next((table for table in tables if table is not None), None)


def loaded(origin: str, sources: Iterable[object]) -> list[Loaded]:
    """The files, which together may be as large as one."""
    files, size = [], 0
    for source in sources:
        files.append(Loaded.of(source))
        size += len(files[-1].getvalue())
        limits.check_size(origin, size)
        limits.check_files(origin, len(files))
    return files


def from_parts(
    origin: str, parts: Iterable[Part], given: Mapping[str, str], options: Options, *, all_of: bool
) -> Assessment:
    """The quantities that the parts hold. With `all_of`, each part must be one of them."""
    claims: dict[str, dict[tuple[int, int], list[Part]]] = {}
    for part in parts:
        if meaning := part.meaning(given):
            grounds, quantity = meaning
            claims.setdefault(quantity, {}).setdefault((grounds, part.order), []).append(part)
        elif all_of and not part.header:
            raise SrgpError(_unnamed(f"The name of {part.name} does not say what it holds.", part))
    met = {quantity for quantity, ranked in claims.items() if min(ranked)[0] == _GIVEN}
    if unmet := [name for quantity, name in given.items() if quantity not in met]:
        raise SrgpError(f"{origin} has no file or sheet {listing(unmet)}. Check the name.")
    claims.pop("discards_wt", None)

    at_age, used, size = {}, [], 0
    notes: list[str] = []
    for quantity, ranked in claims.items():
        rivals = [p for own in ranked.values() for p in own] if all_of else ranked[min(ranked)]
        part, *others = ranked[min(ranked)] if min(ranked)[0] == _GIVEN else rivals
        needed = quantity in quantities.BIOLOGY
        if others and needed:
            fact = f"{some(p.name for p in (part, *others))} could each hold {quantity}."
            raise SrgpError(_unnamed(fact, part, quantity))
        table = None if others else part.table(options, notes)
        if table is not None:
            size += table.size
            limits.check_shape(origin, len(table), size)
            at_age[quantity] = table
            used += [part.name] if needed else []
        elif needed and (all_of or min(ranked)[0] != _MENTIONED):
            raise SrgpError(
                f"{part.name} is not a table of {quantity} by year and age. Give it a column of "
                "years, and a column for each age, headed by that age."
            )
    files = some(used, most=len(used))
    origin = files if all_of else f"{origin} ({files})" if used else origin
    return Assessment(origin, at_age, biology_notes=tuple(dict.fromkeys(notes)))


def _unnamed(fact: str, part: Part, quantity: str = "M") -> Note:
    flag = f'--biology-column "{quantity}={part.name}"'
    setting = Setting("columns", {quantity: part.name}, flag)
    advice = "Say which file is which, as in {}. The quantities are "
    return Note("unnamed_file", fact, Remedy(f"{advice}{listing(quantities.BIOLOGY)}.", setting))
