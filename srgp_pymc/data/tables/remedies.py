"""Offer a flag only after trying it, and seeing that it gives a table that makes sense."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from srgp_pymc.data.stock import StockData
from srgp_pymc.data.tables.options import Options, as_list
from srgp_pymc.errors import SrgpError

type Change = Mapping[str, Any]


class Remedy(NamedTuple):
    """Advice with a {} for the flags of the first of the `changes` that works."""

    advice: str
    changes: Sequence[Change]


class Unsettled(SrgpError):
    """A choice that is the user's, with remedies that have yet to be tried."""

    def __init__(self, message: str, *remedies: Remedy) -> None:
        super().__init__(message)
        self.remedies = remedies


def with_remedies(
    error: Unsettled, read: Callable[[Options], Iterable[StockData]], options: Options
) -> SrgpError:
    """The error, followed by each remedy under which `read` gives sensible stocks."""
    offered = [str(error)]
    for advice, changes in error.remedies:
        if change := next((c for c in changes if _works(read, options, c, error)), None):
            offered.append(advice.replace("{}", _flags(change)))
    return SrgpError(" ".join(offered))


def _works(
    read: Callable[[Options], Iterable[StockData]], options: Options, change: Change, mended: Any
) -> bool:
    if "where" in change:
        change = {**change, "where": {**(options.where or {}), **change["where"]}}
    try:
        stocks = list(read(replace(options, **change)))
    except Unsettled as further:
        # It leads to the next choice, and so to no table yet.
        return str(further) != str(mended)
    except SrgpError:
        return False
    return bool(stocks) and all(np.ptp(s.recruits) > 0 and np.ptp(s.y) > 1e-9 for s in stocks)


def _flags(change: Change) -> str:
    """Options as they are typed. Double quotes serve in every shell, Windows' too."""
    words = []
    for name, value in change.items():
        texts = [",".join(map(str, as_list(value)))]
        if isinstance(value, Mapping):
            texts = [f"{column}={wanted}" for column, wanted in value.items()]
        for text in texts:
            typed = text if re.fullmatch(r"[\w.=-]+", text) else f'"{text}"'
            words.append(f"--{name}{'=' if text.startswith('-') else ' '}{typed}")
    return " ".join(words)
