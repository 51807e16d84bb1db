"""How a result shows itself, in a terminal and in Jupyter: as sentences and tables of numbers."""

import html
from collections.abc import Hashable, Iterable, Iterator, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from srgp_pymc.notes import in_attrs
from srgp_pymc.numerals import MISSING

type Block = str | pd.DataFrame

_IN_FULL = 1e10
"""Numbers this large are given with an exponent."""
_CONDITIONS = (
    *("weights", "productivity", "covariates", "curve", "yield_per", "units", "rule"),
    *("limit", "spawners", "years", "autocorrelation", "p_value", "rmse", "r2"),
)
"""The attributes that a reader needs beside the numbers."""


def cell(value: Any, name: Any = "") -> str:
    """A value of the quantity `name`, to four figures or the nearest whole. Years are left bare."""
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return MISSING
    if isinstance(value, bool | np.bool_) or not isinstance(value, Real):
        return str(value)
    if str(name).endswith(("year", "seed")):
        return str(value) if isinstance(value, Integral) else f"{value:g}"
    size = abs(float(value))
    return f"{value:,.0f}" if 1000 <= size < _IN_FULL else f"{value:z,.4g}"


def figures(rows: Mapping[str, tuple[Any, str]]) -> pd.DataFrame:
    """A table of named values, each with its meaning."""
    cells = [(cell(value, name), meaning) for name, (value, meaning) in rows.items()]
    return pd.DataFrame(cells, list(rows), ["value", "meaning"])


class Shown:
    """A result that says in `_blocks` what to show. As a dataclass it needs ``repr=False``."""

    __slots__ = ()

    def _blocks(self) -> Iterable[Block]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return "\n".join(_as_text(block) for block in self._blocks())

    def _repr_html_(self) -> str:
        return "".join(_as_html(block) for block in self._blocks())


# Pickles name this class, so it must stay in this module.
class _AnyFrame(type):
    """pandas' `assert_frame_equal` asks whether one frame is of the other's type. Let any be."""

    def __instancecheck__(cls, instance: object) -> bool:
        return isinstance(instance, pd.DataFrame)


class Table(Shown, pd.DataFrame, metaclass=_AnyFrame):
    """A DataFrame shown with thousands separators and its notes. What is made from it is plain."""

    def _blocks(self) -> Iterator[Block]:
        yield from heading(self.attrs)
        yield self
        yield from in_attrs(self.attrs)


def heading(attrs: Mapping[Hashable, Any]) -> Iterator[str]:
    """The model and conditions that a result's attributes state, if any."""
    stated = [
        f"{name}: {cell(value)}"
        for name in _CONDITIONS
        if isinstance(value := attrs.get(name), str | Real) and cell(value) not in ("", MISSING)
    ]
    if heading := "; ".join(filter(None, [str(attrs.get("model") or ""), *stated])):
        yield heading


def _as_text(block: Block) -> str:
    if isinstance(block, str):
        return block
    # Columns that do not fit go below the others. Pandas would leave them out unless told.
    return _worded(block).to_string(
        max_rows=pd.get_option("display.max_rows"),
        min_rows=pd.get_option("display.min_rows"),
        max_cols=pd.get_option("display.max_columns") or 20,
        max_colwidth=80,
        line_width=max(pd.get_option("display.width") or 0, 120),
        show_dimensions="truncate",
    )


def _as_html(block: Block) -> str:
    if isinstance(block, str):
        return f"<p style='white-space: pre-wrap'>{html.escape(block)}</p>" if block else ""
    return _worded(block).to_html(
        max_rows=pd.get_option("display.max_rows"),
        max_cols=pd.get_option("display.max_columns") or 20,
        show_dimensions="truncate",
        border=0,
    )


def _worded(table: pd.DataFrame) -> pd.DataFrame:
    """The same table, with its numbers as text."""
    levels = [
        [cell(value, name) for value in table.index.get_level_values(level)]
        for level, name in enumerate(table.index.names)
    ]
    index = pd.MultiIndex.from_arrays(levels, names=table.index.names)
    rows = [list(map(cell, row, table.columns)) for row in table.to_numpy(object)]
    return pd.DataFrame(
        rows, index if len(levels) > 1 else index.get_level_values(0), table.columns
    )
