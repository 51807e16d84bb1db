"""The caveats of many stocks, which are too many for the head of a page."""

from collections.abc import Iterable, Mapping

import pandas as pd

from srgp_pymc.notes import Note, worded
from srgp_pymc.report.document import Section, Table

TITLE = "Caveats by stock"


def holders(notes: Mapping[str, Iterable[str]]) -> dict[Note, list[str]]:
    """Each note with the stocks that have it, the commonest first."""
    found: dict[Note, list[str]] = {}
    for name, own in notes.items():
        for note in dict.fromkeys(own):
            found.setdefault(Note.of(note), []).append(name)
    return dict(sorted(found.items(), key=lambda item: -len(item[1])))


def notes_table(notes: Mapping[str, Iterable[str]]) -> pd.DataFrame:
    """A row for each stock and note."""
    rows = [(name, note) for name, own in notes.items() for note in dict.fromkeys(own)]
    return pd.DataFrame(rows, columns=["stock", "note"], dtype=object)


def notes_sections(notes: Mapping[str, Iterable[str]]) -> list[Section]:
    """The section that lists them all, if there are any."""
    table = notes_table({name: [worded(n, "page") for n in own] for name, own in notes.items()})
    return [Section(TITLE, tables=[Table("By stock", table)], folded=True)] if len(table) else []
