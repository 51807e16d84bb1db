"""Recruitment from coming broods, carrying forward whatever the model remembers."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from srgp_pymc.analysis.asked import coming_spawners, coming_years, extrapolation_caveat
from srgp_pymc.analysis.curves import CovariateValues, CurveDraws
from srgp_pymc.analysis.families import by_family
from srgp_pymc.analysis.results import as_draws
from srgp_pymc.analysis.shown import shown
from srgp_pymc.data import StockData
from srgp_pymc.errors import listing
from srgp_pymc.models.registry import plan_of
from srgp_pymc.notes import Note, Remedy, Setting
from srgp_pymc.renamed import formerly


@formerly("idata")
@shown
@by_family
def forecast(
    source: xr.DataTree,
    spawners: Any,
    *,
    years: ArrayLike | None = None,
    covariates: CovariateValues = None,
    seed: int | None = 0,
) -> xr.Dataset:
    """Draws of the recruits that coming broods will produce; `summarize` gives their intervals.

    Parameters
    ----------
    source
        A trace of one stock, or of Hartmann's models.
    spawners
        One value for each coming brood. For Hartmann's models, such values by stock name.
    years
        The brood years, rising and after the data. By default, the next ones.
    covariates
        Each covariate's value, or one for each year; its mean by default.
    seed
        As for `predict`.

    Returns
    -------
    xarray.Dataset
        Over chain, draw and year (and stock): `recruits`, in the table's units, each draw one
        possible future; and the normal that y = ln(R spr0 / S) follows given the draw, with mean
        `f` and standard deviation `sd`. `f` includes the last residual, fading, under AR(1) noise,
        and the present productivity where that drifts. With regimes it is that of the last.

    Examples
    --------
    >>> import srgp_pymc as srgp
    >>> idata = srgp.fit(srgp.datasets.example(), "ricker", "quadrature", seed=1)
    >>> recruits = srgp.forecast(idata, spawners=[40_000])["recruits"]
    >>> int(recruits["year"][0]), round(float(recruits.median()), -4)
    (2021, 20000.0)
    """
    curves, rng = CurveDraws(source, long_run=True), np.random.default_rng(seed)
    data, params = curves.data, curves.params
    at = coming_spawners(spawners)
    when = coming_years(years, len(at), data.year[-1], curves.plan.step)
    stated = curves.covariate_values(covariates, len(at))

    noise, (residuals, drawn) = curves.noise, curves.with_residuals(at / curves.top, rng)
    curve = drawn + curves.plan.covariate_term(params, stated)
    ahead = noise.path(residuals, data.year, when, rng)
    ahead += noise.own_sd[:, None] * rng.standard_normal(ahead.shape)
    last, last_sd = (part[:, None] for part in noise.last(residuals, data.year))
    carried = noise.rho[:, None] ** (when - data.year[-1])
    known = carried**2 * (noise.wandering_sd[:, None] ** 2 - last_sd**2)
    variables = {
        "recruits": at * np.exp(curve + ahead) / (data.spr0 or 1.0),
        "f": curve + carried * last,
        "sd": np.sqrt(noise.sigma[:, None] ** 2 - known),
    }
    notes = [extrapolation_caveat(at, data.spawners), curves.covariate_caveat(stated)]
    if unstated := [name for name in stated if name not in (covariates or {})]:
        fact = f"The forecast takes {listing(unstated)} to be average."
        stating = Setting("covariates", flag="--forecast-covariate NAME=VALUE")
        mend = Remedy("State {} if known.", stating)
        notes.append(Note("covariate_assumed", fact, mend, covariates=unstated))
    result = as_draws(source, variables, {"year": when}, notes, model=curves.plan.title)
    if curves.plan.regimes:
        result.attrs["productivity"] = curves.attrs["productivity"]
    return result.assign_coords(spawners=("year", at))


@by_family
def forecast_brood(
    idata: xr.DataTree, stocks: Mapping[str, StockData], name: str, year: int, seed: int
) -> xr.Dataset:
    """`forecast` of one stock in a later year of `stocks`, which give spawners and covariates."""
    stock = stocks[name]
    now = stock.year == year
    stated = {key: stock.covariates[key][now] for key in plan_of(idata).options["covariates"]}
    return forecast(idata, stock.spawners[now], years=[year], covariates=stated, seed=seed)
