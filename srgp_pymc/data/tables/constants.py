"""A stock's labels and constants, from the columns that hold one value for it."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from srgp_pymc.data.tables import cells, names
from srgp_pymc.data.tables.choice import Chosen
from srgp_pymc.data.tables.columns import find, with_meaning
from srgp_pymc.data.tables.numbers import read_numbers
from srgp_pymc.data.tables.options import Options, caveat, refusal
from srgp_pymc.data.tables.table import Column, Table, some
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note, Remedy

_SPAWNING_STOCK = re.compile("ssb|spawn", re.IGNORECASE)


def constant_columns(
    table: Table, options: Options, settings: Mapping[str, Any]
) -> set[Column | None]:
    """The columns that give a stock one number or label."""
    found = {with_meaning(table, "lag"), with_meaning(table, "group")}
    for key in ("lag", "spr0", "natural_mortality"):
        given = options.lag if key == "lag" else settings[key]
        if isinstance(given, str):
            found.add(find(table, given, key))
        elif given is None:
            found.add(with_meaning(table, key))
    return found


def only_label(table: Table, column: Column, what: str) -> str | None:
    """The one label that a column gives a stock, if any."""
    labels = {text.casefold(): text for text in table.labels(column) if not cells.is_missing(text)}
    if len(labels) > 1:
        raise SrgpError(
            f"{column} gives one stock several values of {what}: {some(labels.values(), most=4)}. "
            "Give each stock one."
        )
    return next(iter(labels.values()), None)


def describe(
    table: Table, chosen: Chosen, options: Options, settings: Mapping[str, Any], notes: list[str]
) -> tuple[dict[str, Any], list[str]]:
    """The settings, completed from the table's own columns, and which of those gave numbers."""
    described, taken = dict(settings), []
    for key in ("spr0", "natural_mortality"):
        named = isinstance(settings[key], str)
        column = find(table, settings[key], key) if named else with_meaning(table, key)
        if column is not None and (named or settings[key] is None):
            values = read_numbers(table, column, options, notes)
            distinct = np.unique(values[~np.isnan(values)]).tolist()
            described[key] = distinct[0] if len(distinct) == 1 else None
            if len(distinct) == 1:
                taken.append(f"{key} = {column}")
            elif distinct:
                varies = f"{column} varies from year to year, but {key} is one number for a stock."
                if named:
                    raise refusal("varying_constant", varies, Remedy("Give {} as a number.", key))
                mend = Remedy("{} sets it.", key)
                notes.append(caveat("varying_constant", f"{varies} It was not used.", mend))
            elif named:
                fact = f"{key} is undeclared: {column} is empty for this stock."
                notes.append(Note(f"{key}_undeclared", fact))

    for key in ("group", "species", "spawner_units", "recruit_units"):
        if described.get(key) is None and (column := with_meaning(table, key)):
            labels = set(table.labels(column)) - {"", "NA"}
            described[key] = labels.pop() if len(labels) == 1 else None
    for key, column in (("spawner_units", chosen.spawners), ("recruit_units", chosen.recruits[0])):
        described[key] = described.get(key) or names.stated_units(column)

    column = with_meaning(table, "spawner description")
    if column and names.key(chosen.spawners.heading) in ("stocksize", "ssb"):
        kind = next(filter(None, table.labels(column)), "SSB")
        if not _SPAWNING_STOCK.search(kind):
            fact = f"The file describes {chosen.spawners} as {kind!r}, not as spawners."
            notes.append(Note("not_spawners", fact))
    if table.grid.guessed_encoding and not (described["name"] or "").isascii():
        fact = f"The file is not UTF-8, and was read as {table.grid.guessed_encoding}."
        notes.append(
            caveat("guessed_encoding", fact, Remedy("If names look wrong, set {}.", "encoding"))
        )
    return described, taken
