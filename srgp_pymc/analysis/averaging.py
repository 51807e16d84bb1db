"""Curves, reference points and yields averaged over models, as a mixture of their draws."""

from collections.abc import Callable, Mapping, Sequence
from typing import cast

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from srgp_pymc.analysis.comparison import WEIGHTS, compare, same_data
from srgp_pymc.analysis.curves import CovariateValues, CurveDraws
from srgp_pymc.analysis.prediction import predict
from srgp_pymc.analysis.reference import (
    FRACTIONS,
    profile_of,
    profile_spawners,
    solved,
    with_shares,
)
from srgp_pymc.analysis.shown import shown
from srgp_pymc.data import StockData
from srgp_pymc.errors import SrgpError, collecting, listing, warn
from srgp_pymc.models.plan import SAMPLE_DIMS
from srgp_pymc.models.registry import plan_of
from srgp_pymc.renamed import formerly

type Traces = Mapping[str, xr.DataTree]
type Source = xr.DataTree | Traces
type Weights = str | Mapping[str, float] | pd.Series

AVERAGE = "Model average"


@formerly("traces")
@shown
def average_curves(
    source: Traces,
    spawners: ArrayLike | None = None,
    *,
    weights: Weights = "pseudo_bma",
    bias_correct: bool = False,
    covariates: CovariateValues = None,
    seed: int | None = 0,
) -> xr.Dataset:
    """`predict`, with each draw taken from one of the models in proportion to its weight.

    Parameters
    ----------
    source
        Traces of the same data, by name.
    spawners, bias_correct, seed
        As for `predict`.
    weights
        ``"pseudo_bma"`` (pseudo-BMA+: by LOO, allowing for its error), ``"stacking"`` (the mixture
        with the best LOO, which often picks one model), ``"evidence"`` (posterior model
        probabilities), or weights by name.
    covariates
        As for `predict`. Each goes to the models that have it.

    Returns
    -------
    xarray.Dataset
        As from `predict`. The coordinate `model` tells where each draw came from.
    """

    def analyse(idata: xr.DataTree, stated: CovariateValues) -> xr.Dataset:
        return predict(idata, spawners, bias_correct=bias_correct, covariates=stated, seed=seed)

    return averaged(source, weights, analyse, covariates, seed)


@formerly("traces")
@shown
def average_reference_points(
    source: Traces,
    *,
    weights: Weights = "pseudo_bma",
    bias_correct: bool = False,
    covariates: CovariateValues = None,
    seed: int | None = 0,
) -> xr.Dataset:
    """`reference_points`, mixed over several models.

    Parameters
    ----------
    source, weights, bias_correct, covariates, seed
        As for `average_curves`.

    Returns
    -------
    xarray.Dataset
        As from `reference_points`, with each draw's `model`.

    Examples
    --------
    >>> import srgp_pymc as srgp
    >>> data, models = srgp.datasets.example(), ["ricker", "beverton_holt"]
    >>> traces = {name: srgp.fit(data, name, "quadrature", seed=1) for name in models}
    >>> points = srgp.average_reference_points(traces, weights={"ricker": 3, "beverton_holt": 1})
    >>> float((points["model"] == "ricker").mean())
    0.75
    """

    def analyse(idata: xr.DataTree, stated: CovariateValues) -> xr.Dataset:
        return solved(idata, CurveDraws(idata, stated, bias_correct), seed)

    return with_shares(averaged(source, weights, analyse, covariates, seed), _stock(source))


@formerly("traces")
@shown
def average_yield_profile(
    source: Traces,
    spawners: ArrayLike | None = None,
    *,
    fractions: Sequence[float] = FRACTIONS,
    weights: Weights = "pseudo_bma",
    bias_correct: bool = False,
    covariates: CovariateValues = None,
    seed: int | None = 0,
) -> xr.Dataset:
    """`yield_profile`, mixed over several models.

    Parameters
    ----------
    source, spawners, weights, bias_correct, covariates, seed
        As for `average_curves`.
    fractions
        As for `yield_profile`.

    Returns
    -------
    xarray.Dataset
        As from `yield_profile`, with each draw's `model`.
    """

    def analyse(idata: xr.DataTree, stated: CovariateValues) -> xr.Dataset:
        curves = CurveDraws(idata, stated, bias_correct)
        return solved(idata, curves, seed, profile_spawners(spawners, curves.data))

    mixed = averaged(source, weights, analyse, covariates, seed)
    return profile_of(with_shares(mixed, _stock(source)), fractions)


def named(source: Source) -> Traces:
    """Traces by name, where one alone goes by its model's title."""
    if isinstance(source, Mapping) and not isinstance(source, xr.DataTree | xr.Dataset):
        return source
    trace = cast(xr.DataTree, source)
    return {plan_of(trace).title: trace}


def covariates_by_model(traces: Traces, covariates: CovariateValues) -> dict[str, CovariateValues]:
    """Of the stated covariates, those that each model has, once the fits are known to match."""
    same_data(traces)
    plans = {name: CurveDraws(idata).plan for name, idata in traces.items()}
    stocks = [plan.data for plan in plans.values()]
    if len({stock.spr0 for stock in stocks}) > 1:
        raise SrgpError("These fits differ in spr0, so they share no scale. Fit all with the same.")
    stated = dict(covariates or {})
    if unknown := [key for key in stated if all(key not in p.effects for p in plans.values())]:
        raise SrgpError(f"None of the models has the covariate {listing(unknown)}.")
    return {name: {k: stated[k] for k in p.effects if k in stated} for name, p in plans.items()}


def averaged(
    traces: Traces,
    weights: Weights,
    analyse: Callable[[xr.DataTree, CovariateValues], xr.Dataset],
    covariates: CovariateValues,
    seed: int | None,
) -> xr.Dataset:
    """The `mixture` of what `analyse` makes of each trace, with each caveat raised once."""
    stated = covariates_by_model(traces, covariates)
    stocks = [CurveDraws(idata).data for idata in traces.values()]
    if len({(stock.natural_mortality, stock.semelparous) for stock in stocks}) > 1:
        raise SrgpError("These fits differ in natural mortality. Fit all with the same.")
    with collecting() as collected:
        shares = _shares(traces, weights, seed)
        parts = {name: analyse(idata, stated[name]) for name, idata in traces.items()}
    notes = list(dict.fromkeys(collected))
    warn(*notes)
    return mixture(parts, shares, seed).assign_attrs(notes="\n".join(notes))


def mixture(parts: Mapping[str, xr.Dataset], shares: pd.Series, seed: int | None = 0) -> xr.Dataset:
    """Results of one kind as one, with each draw taken whole from a model chosen by its share."""
    rng, ordered = np.random.default_rng(seed), shares[list(parts)].to_numpy()
    least = min(parts.values(), key=lambda part: part.sizes["chain"] * part.sizes["draw"])
    mixed, shape = least.copy(deep=True), tuple(least.sizes[dim] for dim in SAMPLE_DIMS)
    total = shape[0] * shape[1]
    source = np.searchsorted(np.cumsum(ordered)[:-1], (np.arange(total) + 0.5) / total, "right")
    source = rng.permutation(source).reshape(shape)
    for index, part in enumerate(parts.values()):
        chosen = source == index
        picks = rng.choice(part.sizes["chain"] * part.sizes["draw"], chosen.sum(), replace=False)
        for name, variable in mixed.variables.items():
            if variable.dims[:2] == SAMPLE_DIMS:
                values = part.variables[name].values
                variable.values[chosen] = values.reshape(-1, *variable.shape[2:])[picks]
    for part in parts.values():
        mixed.attrs = part.attrs | mixed.attrs
    mixed.attrs |= {
        "model": AVERAGE,
        "weights": listing(f"{name} {shares[name]:.3f}" for name in parts),
    }
    return mixed.assign_coords(model=(SAMPLE_DIMS, np.array(list(parts))[source]))


def _stock(traces: Traces) -> StockData:
    return CurveDraws(next(iter(traces.values()))).data


def _shares(traces: Traces, weights: Weights, seed: int | None) -> pd.Series:
    if isinstance(weights, str):
        if weights not in WEIGHTS:
            raise SrgpError(f"Unknown weights {weights!r}. Choose one of: {listing(WEIGHTS)}.")
        table = compare(traces, seed=seed)
        weights = table[WEIGHTS[weights]]
        if weights.isna().any():
            raise SrgpError(f"These models cannot be weighted by evidence. {table.attrs['notes']}")
    if not hasattr(weights, "keys") or set(weights.keys()) != set(traces):
        raise SrgpError(f"Give one weight for each of: {listing(traces)}.")
    shares = pd.Series({name: weights[name] for name in traces}, dtype=float)
    if not (np.all(np.isfinite(shares) & (shares >= 0)) and shares.sum() > 0):
        raise SrgpError("Weights must be finite, zero or more, and not all zero.")
    return shares / shares.sum()
