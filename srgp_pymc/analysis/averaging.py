"""Curves and reference points averaged over models, as a mixture of their draws."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from srgp_pymc.analysis.comparison import compare, same_data
from srgp_pymc.analysis.curves import CovariateValues, CurveDraws
from srgp_pymc.analysis.prediction import predict
from srgp_pymc.analysis.reference import reference_points, with_shares
from srgp_pymc.errors import SrgpError, collecting, listing, warn
from srgp_pymc.models.plan import SAMPLE_DIMS

type Weights = str | Mapping[str, float] | pd.Series

_COLUMNS = {"stacking": "weight", "evidence": "probability"}


def average_curves(
    traces: Mapping[str, xr.DataTree],
    spawners: ArrayLike | None = None,
    *,
    weights: Weights = "stacking",
    bias_correct: bool = False,
    covariates: CovariateValues = None,
    seed: int | None = 0,
) -> xr.Dataset:
    """`predict`, with each draw taken from one of the models in proportion to its weight.

    `weights` is ``"stacking"`` (the mixture that predicts left-out years best), ``"evidence"``
    (posterior model probabilities), or weights by name. The coordinate `model` tells where each
    draw came from. `covariates` go to the models that have them.
    """

    def analyse(idata: xr.DataTree, stated: CovariateValues) -> xr.Dataset:
        return predict(idata, spawners, bias_correct=bias_correct, covariates=stated, seed=seed)

    return _mixture(traces, weights, analyse, covariates, seed)


def average_reference_points(
    traces: Mapping[str, xr.DataTree],
    *,
    weights: Weights = "stacking",
    bias_correct: bool = False,
    covariates: CovariateValues = None,
    seed: int | None = 0,
) -> xr.Dataset:
    """`reference_points`, mixed over the models as in `average_curves`."""

    def analyse(idata: xr.DataTree, stated: CovariateValues) -> xr.Dataset:
        with collecting():  # only the mixture's own shares matter
            points = reference_points(
                idata, bias_correct=bias_correct, covariates=stated, seed=seed
            )
        curves = CurveDraws(idata, stated)
        warn(*filter(None, [curves.spr0_caveat, curves.covariate_caveat()]))
        return points

    mixed = _mixture(traces, weights, analyse, covariates, seed)
    return with_shares(mixed, CurveDraws(next(iter(traces.values()))).data)


def _shares(traces: Mapping[str, xr.DataTree], weights: Weights, seed: int | None) -> np.ndarray:
    if isinstance(weights, str):
        if weights not in _COLUMNS:
            raise SrgpError(f"Unknown weights {weights!r}. Choose one of: {listing(_COLUMNS)}.")
        table = compare(traces, seed=seed)
        weights = table[_COLUMNS[weights]]
        if weights.isna().any():
            raise SrgpError(f"These models cannot be weighted by evidence. {table.attrs['notes']}")
    if set(weights.keys()) != set(traces):
        raise SrgpError(f"Give one weight for each of: {listing(traces)}.")
    shares = np.array([weights[name] for name in traces], dtype=float)
    if not (np.all(np.isfinite(shares) & (shares >= 0)) and shares.sum() > 0):
        raise SrgpError("Weights must be finite, zero or more, and not all zero.")
    return shares / shares.sum()


def _mixture(
    traces: Mapping[str, xr.DataTree],
    weights: Weights,
    analyse: Callable[[xr.DataTree, CovariateValues], xr.Dataset],
    covariates: CovariateValues,
    seed: int | None,
) -> xr.Dataset:
    same_data(traces)
    plans = [CurveDraws(idata).plan for idata in traces.values()]
    if len({(p.data.spr0, p.data.natural_mortality, p.data.semelparous) for p in plans}) > 1:
        raise SrgpError("These fits differ in spr0 or natural mortality. Fit all with the same.")
    stated = dict(covariates or {})
    if unknown := [name for name in stated if not any(name in plan.effects for plan in plans)]:
        raise SrgpError(f"None of the models has the covariate {listing(unknown)}.")
    with collecting() as collected:
        shares = _shares(traces, weights, seed)
        parts = [
            analyse(idata, {k: v for k, v in stated.items() if k in plan.effects})
            for idata, plan in zip(traces.values(), plans, strict=True)
        ]
    notes = list(dict.fromkeys(collected))
    warn(*notes)

    rng = np.random.default_rng(seed)
    mixed = min(parts, key=lambda part: part.sizes["chain"] * part.sizes["draw"]).copy(deep=True)
    shape = tuple(mixed.sizes[dim] for dim in SAMPLE_DIMS)
    total = shape[0] * shape[1]
    source = np.searchsorted(np.cumsum(shares)[:-1], (np.arange(total) + 0.5) / total, "right")
    source = rng.permutation(source).reshape(shape)
    for index, part in enumerate(parts):
        chosen = source == index
        picks = rng.choice(part.sizes["chain"] * part.sizes["draw"], chosen.sum(), replace=False)
        for name, variable in mixed.data_vars.items():
            variable.values[chosen] = part[name].values.reshape(-1, *variable.shape[2:])[picks]
    mixed.attrs |= {
        "model": "Model average",
        "weights": listing(
            f"{name} {share:.3f}" for name, share in zip(traces, shares, strict=True)
        ),
        "notes": "\n".join(notes),
    }
    return mixed.assign_coords(model=(SAMPLE_DIMS, np.array(list(traces))[source]))
