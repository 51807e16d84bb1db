"""Join tables by year, as when the escapement, the harvest and the ages are in three files."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any, NamedTuple

from srgp_pymc.data import limits
from srgp_pymc.data.tables import names
from srgp_pymc.data.tables.ages import age_families
from srgp_pymc.data.tables.choice import Chosen
from srgp_pymc.data.tables.columns import lookup, year_column
from srgp_pymc.data.tables.filters import conditions, select
from srgp_pymc.data.tables.long import sum_ages
from srgp_pymc.data.tables.options import Options, as_list, refusal
from srgp_pymc.data.tables.rows import block_labels, check_widths, data_rows, read_years
from srgp_pymc.data.tables.table import Column, Grid, Origin, Table, some
from srgp_pymc.data.validate import spans
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note, Remedy

type Key = tuple[tuple[str, ...], int]
"""A row's stock, in lower case, and its year."""


class _Part(NamedTuple):
    """A table with a row for each key, and the columns that give the keys."""

    table: Table
    year: Column
    stock: list[Column]
    keys: list[Key]

    @property
    def columns(self) -> list[Column]:
        return [c for c in self.table.columns if c != self.year and c not in self.stock]


def joined(tables: Sequence[Table], options: Options) -> Table:
    """One table with a row for each year of any, and for each stock if they all name stocks."""
    origin = " + ".join(table.grid.origin for table in tables)
    for condition in conditions(options.where):
        if not any(lookup(table, condition.column, "where") for table in tables):
            fact = f"There is no column {condition.column!r} in {origin}."
            raise refusal("no_rows", fact, Remedy("Correct {}.", "where"))
    notes: list[str] = []
    parts = []
    for table in tables:
        own = list(table.grid.notes)
        try:
            parts.append(_part(table, options, own))
        except SrgpError as error:
            raise error.about(f"In {table.grid.origin}") from None
        notes += [Note.of(note).about(table.grid.origin) for note in own]
    parts = _keyed_alike(parts)
    keys = sorted({key for part in parts for key in part.keys})
    row_of = {key: row for row, key in enumerate(keys)}
    width = 1 + len(parts[0].stock) + sum(len(part.columns) for part in parts)
    limits.check_shape(origin, len(keys), len(keys) * width, columns=width)

    columns = [_year(parts, options)]
    values: list[list[Any]] = [[year for _, year in keys]]
    for j, column in enumerate(parts[0].stock):
        spelled = {
            text.casefold(): text for p in parts[::-1] for text in block_labels(p.table, p.stock[j])
        }
        columns.append(replace(column, index=len(columns)))
        values.append([spelled[stock[j]] for stock, _ in keys])
    origins = {}
    counts = Counter(names.key(column.heading) for part in parts for column in part.columns)
    for part in parts:
        positions = {row_of[key]: position for position, key in enumerate(part.keys)}
        for column in part.columns:
            shared = counts[names.key(column.heading)] > 1
            columns.append(_placed(column, len(columns), part.table.grid, shared=shared))
            origins[columns[-1]] = Origin(part.table, column, positions)
            held = part.table.values(column)
            values.append([held[positions[i]] if i in positions else "" for i in range(len(keys))])
    rows = list(zip(*values, strict=True))
    grid = Grid(origin, rows, values[0], "year", notes=tuple(notes))
    lost = tuple(name for part in parts for name in part.table.lost)
    sheets = tuple(name for table in tables for name in table.other_sheets)
    return Table(
        grid, columns, range(len(rows)), width, lost=lost, other_sheets=sheets, origins=origins
    )


def _part(table: Table, options: Options, notes: list[str]) -> _Part:
    """The rows of data that were asked for, with any rows by age made columns."""

    def held(given: Any) -> list[Any] | None:
        return [name for name in as_list(given) if lookup(table, name, "where")] or None

    asked = zip((options.where or {}).items(), conditions(options.where), strict=True)
    where = dict(entry for entry, condition in asked if held([condition.column]))
    named = ("year", "stock", "spawners", "recruits", "value")
    own: dict[str, Any] = {role: held(getattr(options, role)) for role in named}
    options = replace(options, where=where, **own | {"value": own["value"] and options.value})
    table, _ = select(table, options)
    table, _ = sum_ages(table, options, notes, [], alone=True)
    year = year_column(table, options, [], notes)
    numeric = [c for c in table.columns if c != year and table.holds_numbers(c, percentages=True)]
    if year is None or not numeric:
        fact = "A table to be joined needs a column of years, and one of numbers."
        raise refusal("no_year", fact, Remedy("Check its header, or set {}.", "year"))
    table, summaries = data_rows(table, Chosen(year, numeric[0], tuple(numeric[1:]), {}), notes)
    if summaries:
        notes.append(Note("unread_rows", f"Left out the summaries on {some(summaries, most=5)}."))
    check_widths(table, numeric, notes)

    stock = [column for name in as_list(options.stock) if (column := lookup(table, name, "stock"))]
    if not stock:
        worded = [column for column in table.columns if not table.holds_numbers(column)]
        best = max(worded, key=lambda column: names.rank(column, "stock"), default=None)
        stock = [best] if best and names.rank(best, "stock") else []
    labels = [block_labels(table, column) for column in stock]
    keys = [
        (tuple(texts[i].casefold() for texts in labels), when)
        for i, when in enumerate(read_years(table, year))
    ]
    if repeated := [when for (_, when), count in Counter(keys).items() if count > 1]:
        raise refusal(
            "repeated_years",
            f"Years are repeated: {spans(repeated)}. A table to be joined has one row a year.",
            Remedy("Add up each year's rows, or pick some with {}.", "where"),
        )
    return _Part(table, year, stock, keys)


def _keyed_alike(parts: list[_Part]) -> list[_Part]:
    """The parts keyed by stock and year if all name their stocks, or else by year alone."""
    if len({len(part.stock) for part in parts}) > 1:
        for part in parts:
            if len({stock for stock, _ in part.keys}) > 1:
                raise refusal(
                    "several_stocks",
                    f"{part.table.grid.origin} has several labels under {some(part.stock)}, and "
                    "not every table has such a column.",
                    Remedy("Add it to the others, or pick one with {}.", "where"),
                )
        parts = [p._replace(stock=[], keys=[((), year) for _, year in p.keys]) for p in parts]
    for part in parts:
        others = {key for other in parts if other is not part for key in other.keys}
        if others.isdisjoint(part.keys):
            same = f" of the same {some(part.stock)}" if part.stock else ""
            raise SrgpError(
                f"{part.table.grid.origin} shares no year{same} with the other tables. Tables "
                "are joined side by side: put rows that continue a table in that table."
            )
    return parts


def _year(parts: Sequence[_Part], options: Options) -> Column:
    """The joined years, headed as those of the returns are: by brood or by calendar year."""
    with_recruits = [p for p in parts if any(names.rank(c, "recruits") > 1 for c in p.columns)]
    with_ages = [part for part in parts if age_families(part.table)]
    with_run = [
        part
        for part in parts
        if any(names.mentions(c, "harvest") or names.mentions(c, "run") for c in part.columns)
    ]
    if with_recruits and not options.names_a_run:
        deciding = with_recruits
    else:
        deciding = [*with_ages, *with_run] or list(parts[:1])
    by_brood = [part for part in deciding if names.is_brood_year(part.year)]
    if by_brood and len(by_brood) < len(deciding):
        other = next(part for part in deciding if not names.is_brood_year(part.year))
        raise SrgpError(
            f"{by_brood[0].table.grid.origin} is by {by_brood[0].year} and "
            f"{other.table.grid.origin} by {other.year}, so their rows are not of the same fish. "
            "Join tables of one kind of year, under one heading."
        )
    year = deciding[0].year
    # The user's name for the years must find them, whichever table it is from.
    aliases = (*year.aliases, *map(str, as_list(options.year)))
    return Column(0, year.heading, aliases)


def _placed(column: Column, index: int, grid: Grid, *, shared: bool) -> Column:
    """A column in the joined table. A vague or a shared heading gains the name of its table."""
    label = grid.sheet or PurePath(grid.origin).stem
    vague = names.means(column, "total") or names.means(column, "value")
    named = Column(index, f"{label} {column.heading}", (f"{label} {column.heading}",))
    telling = any(
        names.mentions(named, role) for role in ("spawners", "recruits", "harvest", "run")
    )
    if vague and telling:
        return replace(named, aliases=(*named.aliases, *(() if shared else column.aliases)))
    if shared and column.heading and not names.is_statistic(column):
        return replace(named, aliases=(*named.aliases, *column.aliases))
    return replace(column, index=index, repeated=shared)
