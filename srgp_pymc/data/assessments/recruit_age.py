"""The recruits' age, as far as a table and its lag state it."""

import re
from collections.abc import Iterable

from srgp_pymc.data.state import OLDEST
from srgp_pymc.data.tables import cells, names
from srgp_pymc.data.tables.columns import with_meaning
from srgp_pymc.data.tables.options import Options
from srgp_pymc.data.tables.synthesis import is_age_zero
from srgp_pymc.data.tables.table import Column, Table
from srgp_pymc.notes import Note, Remedy, Setting

_HERRING = re.compile(r"(?<![a-z])(her|nsh|nsher|nsas)(?![a-z])|herring|harengus|hareng\b|sild\b")


def recruit_age(
    table: Table,
    recruits: Column,
    lag: int,
    options: Options,
    labels: Iterable[str | None],
    notes: list[str],
) -> int | None:
    """The age of one stock's `recruits`: as its rows or heading state it, or else the `lag`.

    `labels` are the stock's name and species. Herring are aged by winter rings, so the lag of
    those that spawn in autumn is a year more than their age.
    """
    if is_age_zero(recruits):
        return 0
    column = with_meaning(table, "lag")
    in_rows = {cells.year_of(cell) for cell in table.values(column)} - {None} if column else set()
    age = in_rows.pop() if len(in_rows) == 1 else names.stated_age(recruits)
    herring = _HERRING.search(" ".join(filter(None, [*labels, table.grid.origin])).casefold())
    if herring and age == 0 and column and options.lag is None:
        notes.append(
            Note(
                "autumn_herring",
                "These seem to be herring, with recruits at age 0, which were paired with the same "
                "year's spawners. If they spawn in autumn, fish of age 0 (no winter ring) come "
                "from the spawners of the year before, and every pair is a year out.",
                Remedy(
                    "Set {} for autumn spawners, or {} for spring spawners.",
                    Setting("lag", 1),
                    Setting("lag", 0),
                ),
            )
        )
    if age is None and lag and not herring:
        age = lag
    return age if age is not None and 0 <= age <= OLDEST else None
