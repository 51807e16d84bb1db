"""Name the columns and sheets of numbers that a reading leaves out."""

import re
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from srgp_pymc.data.tables import names
from srgp_pymc.data.tables.ages import age_families
from srgp_pymc.data.tables.columns import lookup
from srgp_pymc.data.tables.filters import conditions
from srgp_pymc.data.tables.numbers import rough_numbers
from srgp_pymc.data.tables.options import Options, as_list
from srgp_pymc.data.tables.synthesis import is_age_zero
from srgp_pymc.data.tables.table import Column, Table, some
from srgp_pymc.notes import Note, coded

_MOST_NAMED = 6
_IDENTIFIER = re.compile(r"([a-z](ID|Key)|(?i:(^|[ _.])(id|key)|assessment.?year))$")
_READ_OF_SYNTHESIS = ("area", "seas", "dev")


def numeric_columns(table: Table, options: Options) -> list[Column]:
    """The columns of numbers, but for those that number the rows, or choose or label them."""
    asked = conditions(options.where, (column.heading for column in table.columns))
    choosing = [*(condition.column for condition in asked), *as_list(options.stock)]
    labels = {lookup(table, name, "where") for name in choosing}
    synthesis = any(map(is_age_zero, table.columns))
    return [
        column
        for column in table.columns
        if column not in labels
        and not _is_label(column)
        and not (synthesis and names.key(column.heading) in _READ_OF_SYNTHESIS)
        and table.holds_numbers(column, percentages=True)
        and (column.heading or (np.diff(rough_numbers(table, column, options)) != 1).any())
    ]


def _is_label(column: Column) -> bool:
    """Whether a heading says that its numbers are dates or codes, and so measure nothing."""
    named = names.heading_rank(column.heading, "year") or _IDENTIFIER.search(column.heading)
    return bool(named) or names.means(column, "assessment")


def other_columns(
    table: Table,
    numeric: Iterable[Column],
    used: Collection[object],
    fishery: Sequence[Column],
    notes: Iterable[str],
) -> list[Note]:
    """One note, if any is due, on all that is not fitted. It is no doubt, and so no warning.

    `fishery` are the columns that gave the fishery's record, and `notes` are the reading's others.
    """
    summed = {name for note in coded(notes, "total_filled") for name in note.values["columns"]}
    unused = [c for c in numeric if c not in used and c not in fishery and c.name not in summed]
    shown = {column: str(column) for column in unused}
    for family in age_families(table):
        if len(family) > 2 and shown.keys() >= set(family):
            shown |= dict.fromkeys(family, f"{family[0]} to {family[-1]}")
    sheets = [f"the sheet {name!r}" for name in table.other_sheets]
    sentences = []
    if named := [*sheets, *shown.values(), *map(repr, table.lost)]:
        sentences.append(f"Numbers that were not used: {some(named, most=_MOST_NAMED)}.")
    if fishery:
        sentences.append(f"The fishery's record is from {some(fishery)}.")
    values = {
        "columns": [*(column.name for column in unused), *table.lost],
        "sheets": table.other_sheets,
        "fishery": [column.name for column in fishery],
    }
    return [Note("other_columns", " ".join(sentences), subject=None, **values)] if sentences else []
