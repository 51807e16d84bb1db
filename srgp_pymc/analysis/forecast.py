"""Recruitment from coming broods, carrying forward whatever the model remembers."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from srgp_pymc.analysis.curves import (
    CovariateValues,
    CurveDraws,
    extrapolation_caveat,
    spawner_values,
)
from srgp_pymc.analysis.results import as_draws
from srgp_pymc.data.validate import as_years
from srgp_pymc.errors import SrgpError, listing, warn
from srgp_pymc.models.plan import Plan
from srgp_pymc.models.registry import plan_of
from srgp_pymc.numerics.native import Array


def forecast(
    idata: xr.DataTree,
    spawners: Any,
    *,
    years: ArrayLike | None = None,
    covariates: CovariateValues = None,
    seed: int | None = 0,
) -> xr.Dataset:
    """Draws of the recruits that coming broods will produce; `summarize` gives their intervals.

    Parameters
    ----------
    spawners
        One value for each coming brood. For Hartmann's models, such values by stock name.
    years
        The brood years, rising and after the data. By default, the next ones.
    covariates
        Each covariate's value, or one for each year; its mean by default.

    Returns
    -------
    Over chain, draw and year (and stock): `recruits`, in the table's units, each draw one
    possible future; and the normal that y = ln(R spr0 / S) follows given the draw, with mean
    `f` and standard deviation `sd`. `f` includes the last residual, fading, under AR(1) noise,
    and the drifting productivity of Hartmann's models.
    """
    plan, rng = plan_of(idata), np.random.default_rng(seed)
    if plan.name == "hartmann":
        if covariates:
            raise SrgpError("Hartmann's models have no covariates. Leave them out.")
        return _several(idata, plan, spawners, years, rng)
    curves = CurveDraws(idata)
    data, params = curves.data, curves.params
    at = _coming(spawners)
    when = _years(years, len(at), data.year[-1], curves.plan.step)
    stated = curves.covariate_values(covariates, len(at))

    drawn = curves.at(np.concatenate([data.x, at / curves.top]), rng)
    last = curves.residuals(drawn[:, : len(data)])[:, -1]
    curve = drawn[:, len(data) :] + curves.plan.covariate_term(params, stated)
    sigma, rho = np.sqrt(params["sigma2"]), params.get("rho", np.zeros(curves.draws))
    carried = rho[:, None] ** (when - data.year[-1])
    noise, residual = np.empty_like(curve), last
    for k, gap in enumerate(np.diff(when, prepend=data.year[-1])):
        innovation = sigma * np.sqrt(1 - rho ** (2 * gap)) * rng.standard_normal(curves.draws)
        noise[:, k] = residual = rho**gap * residual + innovation
    variables = {
        "recruits": at * np.exp(curve + noise) / (data.spr0 or 1.0),
        "f": curve + carried * last[:, None],
        "sd": sigma[:, None] * np.sqrt(1 - carried**2),
    }
    notes = [extrapolation_caveat(at, data.spawners), curves.covariate_caveat(stated)]
    if unstated := [name for name in stated if name not in (covariates or {})]:
        notes.append(
            f"The forecast takes {listing(unstated)} to be average. State covariates if known."
        )
    result = as_draws(idata, variables, {"year": when}, notes, model=plan.title)
    return result.assign_coords(spawners=("year", at))


def _coming(spawners: Any, *, zero: bool = False) -> Array:
    if isinstance(spawners, Mapping):
        raise SrgpError("Give spawners as a list, one value a year, and the years as years=.")
    return spawner_values(spawners, zero=zero)


def _years(given: ArrayLike | None, count: int, last: int, step: int) -> np.ndarray:
    if given is None:
        return last + step * np.arange(1, count + 1)
    years = as_years(np.atleast_1d(given))
    if len(years) != count or np.any(np.diff(years, prepend=last) <= 0):
        raise SrgpError(
            f"years must be {count} rising years after {last}, one for each value of spawners."
        )
    return years


def _several(
    idata: xr.DataTree, plan: Plan, spawners: Any, years: ArrayLike | None, rng: np.random.Generator
) -> xr.Dataset:
    from srgp_pymc.analysis.hartmann.forecasts import hartmann_forecast

    stocks = plan.stocks
    if not hasattr(spawners, "keys") and len(stocks) == 1:
        spawners = {next(iter(stocks)): spawners}
    if not hasattr(spawners, "keys") or not len(spawners) or set(spawners.keys()) - set(stocks):
        raise SrgpError(f"Give spawners by stock name. The stocks are: {listing(stocks)}.")
    at = {name: _coming(spawners[name], zero=True) for name in stocks if name in spawners}
    counts = {len(values) for values in at.values()}
    if len(counts) > 1:
        raise SrgpError("Give every stock's spawners for the same years, with 0 where none spawn.")
    seen = np.unique(np.concatenate([stock.year for stock in stocks.values()]))
    when = _years(years, counts.pop(), seen[-1], int(np.gcd.reduce(np.diff(seen))))
    result = hartmann_forecast(idata, at, when, rng)
    names = [str(name) for name in result["stock"].values]
    result = result.assign_coords(spawners=(("stock", "year"), np.array([at[n] for n in names])))
    spr0 = xr.DataArray([stocks[name].spr0 or 1.0 for name in names], dims="stock")
    y = result["f"] + result["sd"] * result["f"].copy(data=rng.standard_normal(result["f"].shape))
    result["recruits"] = np.exp(y) * result["spawners"] / spr0
    caveats = {name: extrapolation_caveat(at[name], stocks[name].spawners) for name in names}
    notes = [f"{name}: {caveat}" for name, caveat in caveats.items() if caveat]
    warn(*notes)
    return result.assign_attrs(model=plan.title, notes="\n".join(notes))
