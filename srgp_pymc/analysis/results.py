"""Results as labelled draws, and their summary."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from srgp_pymc.analysis.censoring import SIDE, bounded, open_sides
from srgp_pymc.display import Table
from srgp_pymc.errors import SrgpError, warn
from srgp_pymc.models.plan import SAMPLE_DIMS
from srgp_pymc.numerics.native import Array

ENDS = ("median", "lower", "upper")
CENSORING = ("censored", *(f"{end}_censored" for end in ENDS))
_COLUMNS = (*ENDS, "mean", "sd", "undefined", "extrapolated")


def as_draws(
    idata: xr.DataTree,
    variables: Mapping[str, Array],
    coords: Mapping[str, Any] | None = None,
    notes: Iterable[str | None] = (),
    **attrs: Any,
) -> xr.Dataset:
    """Arrays of shape (draws, *coords) over the trace's chains and draws. Notes are warned of."""
    posterior, coords = idata.children["posterior"], dict(coords or {})
    shape = [posterior.sizes[dim] for dim in SAMPLE_DIMS]
    caveats = [note for note in notes if note]
    warn(*caveats)
    return xr.Dataset(
        {
            name: (
                (*SAMPLE_DIMS, *coords)[: values.ndim + 1],
                values.reshape(*shape, *values.shape[1:]),
            )
            for name, values in variables.items()
        },
        {dim: posterior.variables[dim].values for dim in SAMPLE_DIMS} | coords,
        attrs | {"notes": "\n".join(caveats)},
    )


def summarize(draws: xr.Dataset, *, prob: float = 0.95) -> pd.DataFrame:
    """Median, equal-tailed interval, mean and sd of each quantity, over its defined draws.

    Use this for reference points: `az.summary` neither counts the draws that are NaN nor allows for
    censored ones.

    Parameters
    ----------
    draws
        A result over chain and draw, such as that of `reference_points` or `predict`.
    prob
        The probability that the interval holds.

    Returns
    -------
    pandas.DataFrame
        A row for each quantity: `median`, `lower`, `upper`, `mean` and `sd`. `undefined` is the
        share of draws that have no value, and `extrapolated` the share that lie outside the
        observed spawners, where the result records it.

        A censored draw counts at its bound, and `censored` is the share of them. Where they leave a
        quantile open, `median_censored`, `lower_censored` or `upper_censored` is 1 if the figure is
        only the least that it can be, or −1 if the most; `mean` and `sd` are then NaN.

    Examples
    --------
    >>> import srgp_pymc as srgp
    >>> idata = srgp.fit(srgp.datasets.example(), "ricker", "quadrature", seed=1)
    >>> table = srgp.summarize(srgp.reproductive_rate(idata), prob=0.9)
    >>> print(table.loc["ln_alpha", "lower"] < 1.2 < table.loc["ln_alpha", "upper"])  # the truth
    True
    """
    if not isinstance(draws, xr.Dataset):
        raise SrgpError(
            "summarize takes a result such as reference_points(idata). For a trace use az.summary."
        )
    if not 0 < prob < 1:
        raise SrgpError(f"prob must be between 0 and 1, not {prob!r}.")
    rows = _rows(draws, prob)
    names = [f"{name}[{', '.join(map(_label, at))}]" if at else name for name, *at in rows]
    return _table(rows, pd.Index(names), draws)


def summarize_along(draws: xr.Dataset, dims: list[str]) -> pd.DataFrame:
    """`summarize` for variables that all have these `dims`, indexed by them and by quantity."""
    rows = _rows(draws.transpose(*dims, ...), 0.95)
    index = pd.MultiIndex.from_tuples(
        [(*at, name) for name, *at in rows], names=[*dims, "quantity"]
    )
    return _table(rows, index, draws)


def _rows(draws: xr.Dataset, prob: float) -> dict[tuple[Any, ...], list[float]]:
    levels, rows = np.array([0.5, (1 - prob) / 2, (1 + prob) / 2]), {}
    variables = draws.variables
    for name in draws.data_vars:
        variable = variables[name]
        if not set(SAMPLE_DIMS) <= set(variable.dims):
            continue
        dims = [dim for dim in variable.dims if dim not in SAMPLE_DIMS]
        order = [variable.dims.index(dim) for dim in (*dims, *SAMPLE_DIMS)]
        values, sides = (np.transpose(part, order) for part in bounded(draws, str(name)))
        labels, shape = [draws[dim].values for dim in dims], values.shape[:-2]
        recorded = variables.get(f"{name}_extrapolated", variable.attrs.get("extrapolated", np.nan))
        outside = np.broadcast_to(recorded, shape)
        for index in np.ndindex(shape):
            at = (axis[i] for axis, i in zip(labels, index, strict=True))
            rows[name, *at] = _row(values[index], sides[index], levels, float(outside[index]))
    return rows


def _table(rows: Mapping[Any, list[float]], index: pd.Index, draws: xr.Dataset) -> pd.DataFrame:
    names = [*_COLUMNS, *CENSORING]
    values = np.reshape(list(rows.values()), (-1, len(names)))
    marked = any(SIDE.format(name) in draws.variables for name in draws.data_vars)
    used = np.array([marked or name not in CENSORING for name in names])
    used[names.index("extrapolated")] = not np.isnan(values[:, names.index("extrapolated")]).all()
    table = Table(values[:, used], index, np.array(names)[used].tolist())
    table.attrs = dict(draws.attrs)
    return table


def _label(value: Any) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _row(values: Array, side: np.ndarray, levels: Array, outside: float) -> list[float]:
    known = np.isfinite(values)
    shares = [1 - known.mean(), outside, np.mean(side != 0)]
    if not known.any():
        return [np.nan] * 5 + shares + [0.0] * 3
    values, side = values[known], side[known]
    sides = open_sides(values, side, levels) if side.any() else np.zeros(3)
    moments = [np.nan] * 2 if sides.any() else [values.mean(), values.std()]
    return [*np.quantile(values, levels), *moments, *shares, *sides]
