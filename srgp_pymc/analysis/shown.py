"""Datasets that show their answers, and are xarray's in all else."""

from collections.abc import Callable, Hashable, Iterator
from functools import wraps
from typing import Any, cast

import numpy as np
import pandas as pd
import xarray as xr

from srgp_pymc.analysis.results import ENDS, summarize
from srgp_pymc.display import Block, Shown, Table, cell, heading
from srgp_pymc.errors import collecting, listing
from srgp_pymc.models.plan import SAMPLE_DIMS
from srgp_pymc.notes import in_attrs
from srgp_pymc.numerals import MISSING, number

_ALL_LABELS, _SOME_LABELS = 12, 6
"""A dimension with up to `_ALL_LABELS` is shown whole, and a longer one at `_SOME_LABELS`."""
_MOST_ROWS = 24
_BOUNDS = {1: "≥ ", -1: "≤ ", 0: ""}


# Pickles name this class, so it must stay in this module.
class Draws(Shown, xr.Dataset):
    """A Dataset shown as medians and intervals, with its notes."""

    __slots__ = ()

    def _blocks(self) -> Iterator[Block]:
        by_dims: dict[tuple[Hashable, ...], list[Hashable]] = {}
        for name, variable in self.data_vars.items():
            if variable.size and variable.dtype.kind in "fiub":
                dims = tuple(dim for dim in variable.dims if dim not in SAMPLE_DIMS)
                by_dims.setdefault(dims, []).append(name)
        if not by_dims or any(len(set(v.dims) & set(SAMPLE_DIMS)) == 1 for v in self.values()):
            yield xr.Dataset.__repr__(self)  # such as one chain, picked out by the user
            return
        parts = {dims: _thinned(self[names], dims) for dims, names in by_dims.items()}
        with collecting() as doubts:
            tables = [_medians(part, dims) for dims, part in parts.items()]
        yield from heading(self.attrs)
        for table in tables:
            yield from (table, "")
        yield from dict.fromkeys([*in_attrs(self.attrs), *doubts])
        if "f_msy" in self and "long_name" in self["f_msy"].attrs:  # a ratio or a rate
            yield f"f_msy is {self['f_msy'].long_name}."
        if "draw" in self.dims:
            yield "Draws are shown as their median (95% interval). summarize gives the table."
        whole = all(part.sizes[d] == self.sizes[d] for dims, part in parts.items() for d in dims)
        sizes = listing(f"{dim} ({size:,})" for dim, size in self.sizes.items())
        kind = "An xarray Dataset" if whole else "Part of an xarray Dataset"
        yield f"{kind}{sizes and ' over '}{sizes}. Its info() lists all that it holds."


def shown[F: Callable[..., Any]](function: F) -> F:
    """Have a public function give its DataFrame as a `Table`, or its Dataset as `Draws`."""

    @wraps(function)
    def showing(*args: Any, **options: Any) -> Any:
        result = function(*args, **options)
        if isinstance(result, xr.Dataset):
            return Draws(result.variables, attrs=result.attrs).set_coords(list(result.coords))
        table = Table(result)
        table.attrs = result.attrs
        return table

    return cast(F, showing)


def _thinned(draws: xr.Dataset, dims: tuple[Hashable, ...]) -> xr.Dataset:
    """The result at evenly spaced labels of its long dimensions, the first and last among them."""
    room = _MOST_ROWS
    for dim in dims:
        size = draws.sizes[dim]
        count = size if size <= min(_ALL_LABELS, room) else min(_SOME_LABELS, max(room, 2), size)
        draws = draws.isel({dim: np.linspace(0, size - 1, count).round().astype(int)})
        room //= count
    return draws


def _medians(draws: xr.Dataset, dims: tuple[Hashable, ...]) -> pd.DataFrame:
    """Variables that share `dims`: a column each, or with no dims a row each."""
    columns = {}
    for name, variable in draws.data_vars.items():
        if "draw" in variable.dims:
            own = draws[[name]].assign_coords({dim: range(draws.sizes[dim]) for dim in dims})
            columns[name] = [_interval(row) for _, row in summarize(own).iterrows()]
        else:
            columns[name] = [cell(value) for value in variable.values.ravel()]
    if not dims:
        return pd.DataFrame(columns, ["value"]).T
    index = pd.MultiIndex.from_product([draws[dim].values for dim in dims], names=dims)
    return pd.DataFrame(columns, index)


def _interval(row: pd.Series) -> str:
    """A row of `summarize`."""
    if row["undefined"] == 1:
        return MISSING
    median, lower, upper = (
        _BOUNDS[int(row.get(f"{end}_censored", 0))] + number(row[end]) for end in ENDS
    )
    lacking = f", none in {row['undefined']:.0%} of draws" if row["undefined"] > 0.005 else ""
    return f"{median} ({lower} to {upper}){lacking}"
