"""How much each year pulls on the fitted curve."""

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import softmax

from srgp_pymc.analysis.curves import CurveDraws
from srgp_pymc.analysis.noise import Noise
from srgp_pymc.numerics.native import Array

_POINTS = 12


def influence(idata: xr.DataTree) -> pd.Series:
    """By year, how far the curve's posterior mean moves when that year is left out.

    The distance is in posterior standard deviations, as a root mean square over twelve points
    across the observed spawners. Nothing is refitted: each draw of the curve is weighted by the
    inverse of that year's density given the curve and the other years.
    """
    curves = CurveDraws(idata, long_run=True)
    data = curves.data
    residuals, f = curves.with_residuals(
        np.linspace(data.reach, 1, _POINTS), np.random.default_rng(0)
    )
    terms = given_the_rest(curves.noise, residuals, data.year)
    spread = f.std(axis=0)
    shift = softmax(-terms, axis=0).T @ (f - f.mean(axis=0)) / np.where(spread > 0, spread, np.inf)
    distance = np.sqrt((shift**2).mean(axis=1))
    return pd.Series(distance, pd.Index(data.year, name="year"), name="influence")


def given_the_rest(noise: Noise, residuals: Array, years: np.ndarray) -> Array:
    """The log density of each residual given the others, up to a constant: (draws, years).

    What the earlier years say of the wandering part is joined to what the later ones say.
    """
    before, early = noise.forecasts(residuals, years)
    after, late = (part[:, ::-1] for part in noise.forecasts(residuals[:, ::-1], -years[::-1]))
    precision = 1 / early + 1 / late - 1 / noise.wandering_sd[:, None] ** 2
    mean = (before / early + after / late) / precision
    variance = 1 / precision + noise.own_sd[:, None] ** 2
    return -((residuals - mean) ** 2 / variance + np.log(variance)) / 2
