"""Results as labelled draws, and their summary."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from srgp_pymc.errors import SrgpError, warn
from srgp_pymc.models.plan import SAMPLE_DIMS
from srgp_pymc.numerics.native import Array


def as_draws(
    idata: xr.DataTree,
    variables: Mapping[str, Array],
    coords: Mapping[str, Any] | None = None,
    notes: Iterable[str | None] = (),
    **attrs: Any,
) -> xr.Dataset:
    """Arrays of shape (draws, *coords) over the trace's chains and draws. Notes are warned of."""
    posterior, coords = idata["posterior"], dict(coords or {})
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

    `undefined` is the share of draws that have no value, and `extrapolated` the share that lie
    outside the observed spawners, where the result records it. Use this for reference points:
    `az.summary` does not say how many draws are NaN.
    """
    if not isinstance(draws, xr.Dataset):
        raise SrgpError(
            "summarize takes a result such as reference_points(idata). For a trace use az.summary."
        )
    if not 0 < prob < 1:
        raise SrgpError(f"prob must be between 0 and 1, not {prob!r}.")
    rows = {}
    for name, variable in draws.data_vars.items():
        if not set(SAMPLE_DIMS) <= set(variable.dims):
            continue
        variable = variable.transpose(..., *SAMPLE_DIMS)
        labels = [variable[dim].values for dim in variable.dims[:-2]]
        shape, values = variable.shape[:-2], variable.values.astype(float)
        recorded = draws.coords.get(
            f"{name}_extrapolated", variable.attrs.get("extrapolated", np.nan)
        )
        outside = np.broadcast_to(recorded, shape)
        for index in np.ndindex(shape):
            at = ", ".join(_label(axis[i]) for axis, i in zip(labels, index, strict=True))
            rows[f"{name}[{at}]" if at else name] = [*_row(values[index], prob), outside[index]]
    columns = ["median", "lower", "upper", "mean", "sd", "undefined", "extrapolated"]
    table = pd.DataFrame.from_dict(rows, orient="index", columns=columns)
    table.attrs = dict(draws.attrs)
    return table.drop(columns="extrapolated") if table["extrapolated"].isna().all() else table


def _label(value: Any) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _row(values: Array, prob: float) -> list[float]:
    defined = values[np.isfinite(values)]
    undefined = 1 - defined.size / values.size
    if not defined.size:
        return [np.nan] * 5 + [undefined]
    quantiles = np.quantile(defined, [0.5, (1 - prob) / 2, (1 + prob) / 2])
    return [*quantiles, defined.mean(), defined.std(), undefined]
