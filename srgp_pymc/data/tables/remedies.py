"""Offer a setting only after trying it, and seeing that it gives a table that makes sense."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from srgp_pymc.data.stock import StockData
from srgp_pymc.data.tables.options import Options, with_flag
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note, Remedy, Setting

type Change = Mapping[str, Any]
type Reader = Callable[[Options], Iterable[StockData]]


class Unsettled(SrgpError):
    """A choice that is the user's. Of each list of `untried` remedies, the first to work is given.

    The note's code and values tell this choice from the next one that a remedy may lead to.
    """

    def __init__(self, note: Note, *untried: Sequence[Remedy]) -> None:
        super().__init__(note)
        self.untried = untried


def to_try(advice: str, changes: Iterable[Change]) -> list[Remedy]:
    """A remedy for each change of options, with all its settings at the advice's ``{}``."""
    return [
        Remedy(
            advice.format(" ".join("{}" for _ in change)),
            *(Setting(keyword, value) for keyword, value in change.items()),
        )
        for change in changes
    ]


def with_remedies(error: Unsettled, read: Reader, options: Options) -> SrgpError:
    """The error, followed by each remedy under which `read` gives sensible stocks."""
    working = (
        next((remedy for remedy in remedies if _works(read, options, remedy, error.note)), None)
        for remedies in error.untried
    )
    return SrgpError(error.note.with_remedies(*map(with_flag, filter(None, working))))


def _works(read: Reader, options: Options, remedy: Remedy, mended: Note) -> bool:
    change = {setting.keyword: setting.value for setting in remedy.settings}
    if "where" in change:
        change["where"] = {**(options.where or {}), **change["where"]}
    try:
        stocks = list(read(replace(options, **change)))
    except Unsettled as further:
        # It leads to the next choice, and so to no table yet.
        return (further.note.code, further.note.values) != (mended.code, mended.values)
    except SrgpError:
        return False
    return bool(stocks) and all(np.ptp(s.recruits) > 0 and np.ptp(s.y) > 1e-9 for s in stocks)
