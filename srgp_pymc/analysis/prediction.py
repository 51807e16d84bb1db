"""The curve, and new recruitment, at any spawners."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from srgp_pymc.analysis.asked import extrapolation_caveat, spawner_values
from srgp_pymc.analysis.curves import CovariateValues, CurveDraws
from srgp_pymc.analysis.results import as_draws
from srgp_pymc.analysis.shown import shown
from srgp_pymc.renamed import formerly


@formerly("idata")
@shown
def predict(
    source: xr.DataTree,
    spawners: ArrayLike | None = None,
    *,
    bias_correct: bool = False,
    covariates: CovariateValues = None,
    seed: int | None = 0,
) -> xr.Dataset:
    """Draws of the whole curve, and of new recruitment, at any spawners.

    Parameters
    ----------
    source
        A trace of one stock, from `fit`, `pm.sample` or `load`.
    spawners
        Where to read the curve; by default 100 values up to the most observed.
    bias_correct
        Take mean recruitment, exp(σ²/2) times the median, as the curve.
    covariates
        Values at which the curve holds, by name; their means by default.
    seed
        Fixes what is drawn at random, so that the result repeats. None draws afresh.

    Returns
    -------
    xarray.Dataset
        Over chain, draw and spawners: `f`, ln(R spr0 / S); `curve`, recruits in the table's own
        units; and `recruits`, the curve with the noise of one new year at each point. The
        coordinate `extrapolated` marks spawners outside the observed range.

    Examples
    --------
    >>> import srgp_pymc as srgp
    >>> idata = srgp.fit(srgp.datasets.example(), "ricker", "quadrature", seed=1)
    >>> curve = srgp.predict(idata, [10_000, 40_000])["curve"]
    >>> curve.median(["chain", "draw"]).values.round(-4).tolist()
    [10000.0, 20000.0]
    """
    curves, rng = CurveDraws(source, covariates, bias_correct), np.random.default_rng(seed)
    data, form, sigma2 = curves.data, curves.plan.form, curves.noise.sigma[:, None] ** 2
    at = curves.top * np.linspace(0.01, 1, 100) if spawners is None else spawner_values(spawners)
    defined = (at > 0) | (form.no_origin is None and form.exponent is None)
    f = np.full((curves.draws, len(at)), np.nan)
    f[:, defined] = curves.at(at[defined] / curves.top, rng)
    noise = np.sqrt(sigma2) * rng.standard_normal(f.shape) - bias_correct * sigma2 / 2
    with np.errstate(over="ignore"):
        curve = np.where(at > 0, at * np.exp(f) / (data.spr0 or 1.0), 0.0)
    result = as_draws(
        source,
        {"f": f, "curve": curve, "recruits": curve * np.exp(noise)},
        {"spawners": at},
        [extrapolation_caveat(at, data.spawners), curves.covariate_caveat()],
        **curves.attrs,
    )
    outside = (at < data.spawners.min()) | (at > curves.top)
    return result.assign_coords(extrapolated=("spawners", outside))
