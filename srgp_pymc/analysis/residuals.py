"""What the curve leaves unexplained, and whether it runs in streaks."""

import numpy as np
import xarray as xr
from scipy.special import ndtr

from srgp_pymc.analysis.curves import CurveDraws
from srgp_pymc.analysis.results import as_draws
from srgp_pymc.analysis.shown import shown
from srgp_pymc.analysis.smoothed import smoothing_left
from srgp_pymc.models.noise import noise_of, richer_noise
from srgp_pymc.notes import Note
from srgp_pymc.numerics.native import Array
from srgp_pymc.renamed import formerly

SMOOTHING_EXPLAINS = "Smoothing of the recruits would cause this, and no other noise mends that."


@formerly("idata")
@shown
def residuals(source: xr.DataTree, *, seed: int | None = 0) -> xr.Dataset:
    """What the curve leaves unexplained in each year, and whether that runs in streaks.

    Parameters
    ----------
    source
        A trace of one stock.
    seed
        As for `predict`.

    Returns
    -------
    xarray.Dataset
        `residual`, y − f(S) − covariate effects, over chain, draw and year. The attributes
        `autocorrelation` and `p_value` test the mean residuals of successive broods for positive
        correlation, and a warning follows if p < 0.05. Under AR(1) or drifting noise they test what
        that leaves.
    """
    curves = CurveDraws(source, long_run=True)
    data = curves.data
    draws, _ = curves.with_residuals([], np.random.default_rng(seed))
    series, gaps = curves.noise.innovations(draws, data.year), np.diff(data.year)
    successive = (gaps == curves.plan.step) & data.has_years
    correlation, p_value = _lag_one(series.mean(axis=0), successive)
    note = None
    if p_value < 0.05:
        fact = (
            f"the residuals are autocorrelated (lag-one correlation {correlation:.2f}, p = "
            f"{p_value:.2g}). A run of poor years can pass for depensation, and the intervals are "
            "too narrow."
        )
        mends = richer_noise(noise_of(curves.plan))
        if smoothing_left(curves).suspected:  # A richer noise would take it for productivity.
            fact, mends = f"{fact} {SMOOTHING_EXPLAINS}", ()
        elif not mends:
            fact += " The model's noise does not explain it."
        found = {"autocorrelation": correlation, "p_value": p_value}
        note = Note("autocorrelated", fact, *mends, subject=curves.plan.title, **found)
    return as_draws(
        source,
        {"residual": draws},
        {"year": data.year},
        [note],
        model=curves.plan.title,
        autocorrelation=correlation,
        p_value=p_value,
    )


def _lag_one(series: Array, successive: np.ndarray) -> tuple[float, float]:
    """The lag-one autocorrelation, and its one-sided p-value (mean −1/n, variance 1/pairs)."""
    pairs = int(successive.sum())
    if pairs < 4:
        return np.nan, np.nan
    centred = series - series.mean()
    products = (centred[1:] * centred[:-1])[successive]
    correlation = float(products.sum() / (pairs + 1) / centred.var())
    return correlation, float(ndtr(-(correlation + 1 / len(series)) * np.sqrt(pairs)))
