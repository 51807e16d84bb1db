"""How a survey's sentences count and name stocks."""

from collections.abc import Sequence

import pandas as pd

from srgp_pymc.errors import listing

FEW = 25
"""Rows that a reader takes in at once; longer tables are folded."""


def counted(count: int) -> str:
    """``1 stock``, ``3 stocks``."""
    return f"{count} stock{'' if count == 1 else 's'}"


def some(names: Sequence[str] | pd.Index, most: int = 6) -> str:
    """``A, B, C and 2 more``."""
    shown = most + (len(names) == most + 1)
    more = f" and {len(names) - shown} more" if len(names) > shown else ""
    return listing(names[:shown]) + more


def named(names: Sequence[str] | pd.Index, most: int = 6) -> str:
    """``3 stocks (A, B, C)``."""
    return f"{counted(len(names))} ({some(names, most)})"


def out_of(names: pd.Index, total: int) -> str:
    """``2 of 9 stocks (A, B)``, or ``none of 9 stocks``."""
    if len(names):
        return f"{len(names)} of {counted(total)} ({some(names)})"
    return f"{'none' if total > 1 else 0} of {counted(total)}"


def having(table: pd.DataFrame, flag: str) -> pd.Index:
    """The stocks in which a flag is true."""
    return table.index[table[flag].fillna(False)]


def gp_of(table: pd.DataFrame, usual: str) -> str:
    """The GP that a survey took a result from: the `usual` one, unless it was given a model."""
    return table.attrs.get("model", usual).replace("_gp", " GP").replace("schnute", "Schnute")
