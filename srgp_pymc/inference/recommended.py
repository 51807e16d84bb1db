"""The fits that advice stands on: for each curve, the model and noise that suit the data."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import xarray as xr

from srgp_pymc.analysis.advice.target import EscapementTarget, target_of
from srgp_pymc.analysis.curves import CovariateValues
from srgp_pymc.data import StockData, as_stock
from srgp_pymc.data.run import RunData
from srgp_pymc.data.smoothing import smoothing_of
from srgp_pymc.errors import SrgpError
from srgp_pymc.inference.fit import fit
from srgp_pymc.models.latent import SpawnerCv
from srgp_pymc.models.noise import DRIFTING, INDEPENDENT, NoiseKind

TARGET_CURVES = ("schnute_gp", "ricker")


def recommended_noise(data: StockData | RunData, *, for_escapement: bool = False) -> NoiseKind:
    """Drifting productivity, unless there are no years or a brood table may have been smoothed.

    Drift would take that smoothness for productivity, and the curve for a flat one. Other stocks
    keep it unless fitted `for_escapement`, since independent years would understate their risks.
    """
    if isinstance(data, RunData):
        return DRIFTING
    smoothing = smoothing_of(data)
    brood_table = for_escapement or data.semelparous or smoothing.known_from == "ages"
    misled = brood_table and smoothing.suspected
    return DRIFTING if data.has_years and not misled else INDEPENDENT


def recommended_fit(
    data: StockData | RunData,
    curve: str,
    *,
    spawner_cv: SpawnerCv = None,
    seed: int | None = 0,
    for_escapement: bool = False,
    **settings: Any,
) -> xr.DataTree:
    """One curve with the `recommended_noise`: in the state-space model if the data are runs.

    Exact pairs need no sampler. `settings` go to `fit`.
    """
    noise = recommended_noise(data, for_escapement=for_escapement)
    options: dict[str, Any] = {"noise": noise.name, "seed": seed, "progress": False}
    if spawner_cv is not None:
        options["spawner_cv"] = spawner_cv
    if isinstance(data, RunData):
        return fit(data, "state_space", curve=curve, **options | settings)
    options["method"] = "quadrature" if spawner_cv is None else "nuts"
    return fit(data, curve, **options | settings)


def escapement_target(
    source: StockData | RunData | pd.DataFrame | xr.DataTree | Mapping[str, xr.DataTree],
    *,
    seed: int | None = 0,
    spawner_cv: SpawnerCv = None,
    limit: float | None = None,
    limit_share: float | None = None,
    covariates: CovariateValues = None,
) -> EscapementTarget:
    """A target for the spawners, a range about it, and the share of MSY to expect there.

    For each posterior curve, the yield at S is taken as a share of that curve's greatest, from
    mean recruitment. The target is where the mean of those shares is highest, and the range where
    it is at least 95% of that. Both lie within the spawners seen, and above the limit.

    Parameters
    ----------
    source
        Pairs or runs, to which the Schnute GP and Ricker are fitted and given equal weight; or your
        own trace, or traces by name, which are given equal weight too.
    seed
        Makes the fits and the curves drawn from them repeatable.
    spawner_cv
        The error in the spawners of pairs, as for `make_conditional_gp`.
    limit, limit_share
        As for `stock_status`.
    covariates
        Values at which the target holds, for traces that have covariates.

    Returns
    -------
    EscapementTarget
        The target, its range and what to expect there.
    """
    if isinstance(source, xr.DataTree | Mapping):
        if spawner_cv is not None:
            raise SrgpError("spawner_cv is for data. These traces are already fitted.")
        traces, reading = source, {"seed": seed}
    else:
        data = source if isinstance(source, RunData) else as_stock(source)
        reading = {}  # The seed goes to the fits alone, as in `assess`, so that the two agree.
        traces = {
            curve: recommended_fit(
                data, curve, spawner_cv=spawner_cv, seed=seed, for_escapement=True
            )
            for curve in TARGET_CURVES
        }
    return target_of(traces, limit=limit, limit_share=limit_share, covariates=covariates, **reading)
