"""Coming years' ln(R/S) under Hartmann's models, with productivity carried forward."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from srgp_pymc.analysis.asked import coming_spawners, coming_years, extrapolation_caveat
from srgp_pymc.analysis.curves import CovariateValues
from srgp_pymc.analysis.hartmann.trace import HartmannTrace, refuse_covariates
from srgp_pymc.data import StockData
from srgp_pymc.errors import SrgpError, listing, warn
from srgp_pymc.models.registry import plan_of


def forecast(
    idata: xr.DataTree,
    spawners: Any,
    *,
    years: ArrayLike | None = None,
    covariates: CovariateValues = None,
    seed: int | None = 0,
) -> xr.Dataset:
    """Draws of the recruits of coming broods, from their `spawners` by stock name."""
    refuse_covariates(covariates)
    plan, rng = plan_of(idata), np.random.default_rng(seed)
    stocks = plan.stocks
    if not hasattr(spawners, "keys") and len(stocks) == 1:
        spawners = {next(iter(stocks)): spawners}
    if not hasattr(spawners, "keys") or not len(spawners) or set(spawners.keys()) - set(stocks):
        raise SrgpError(f"Give spawners by stock name. The stocks are: {listing(stocks)}.")
    at = {name: coming_spawners(spawners[name], zero=True) for name in stocks if name in spawners}
    counts = {len(values) for values in at.values()}
    if len(counts) > 1:
        raise SrgpError("Give every stock's spawners for the same years, with 0 where none spawn.")
    seen = np.unique(np.concatenate([stock.year for stock in stocks.values()]))
    when = coming_years(years, counts.pop(), seen[-1], int(np.gcd.reduce(np.diff(seen))))
    result = _expected(idata, at, when, rng)
    names = [str(name) for name in result["stock"].values]
    result = result.assign_coords(spawners=(("stock", "year"), np.array([at[n] for n in names])))
    spr0 = xr.DataArray([stocks[name].spr0 or 1.0 for name in names], dims="stock")
    y = result["f"] + result["sd"] * result["f"].copy(data=rng.standard_normal(result["f"].shape))
    result["recruits"] = np.exp(y) * result["spawners"] / spr0
    caveats = {name: extrapolation_caveat(at[name], stocks[name].spawners) for name in names}
    notes = [caveat.about(name) for name, caveat in caveats.items() if caveat]
    warn(*notes)
    return result.assign_attrs(model=plan.title, notes="\n".join(notes))


def forecast_brood(
    idata: xr.DataTree, stocks: Mapping[str, StockData], name: str, year: int, seed: int
) -> xr.Dataset:
    """One stock's forecast for a later year of `stocks`, which give every stock's spawners."""
    # Under +dd the plan of the whole data has checked that an absent year means none spawned.
    spawners = {key: [other.known_spawners.get(year, 0.0)] for key, other in stocks.items()}
    return forecast(idata, spawners, years=[year], seed=seed).sel(stock=name)


def _expected(
    idata: xr.DataTree,
    spawners: Mapping[str, ArrayLike],
    years: ArrayLike,
    rng: np.random.Generator,
) -> xr.Dataset:
    """`f`, a joint draw of a(t) − B s + g(s), and the noise's `sd`, by stock and year.

    `spawners` gives a stock one value a year. Stocks may be omitted, except under ``+dd``.
    """
    trace = HartmannTrace(idata, "forecast", int(rng.integers(2**63)))
    panel, times, given = trace.panel, trace.times(years), trace.spawners(spawners)
    if trace.variant.competition and (lacking := [n for n in panel.names if n not in given]):
        raise SrgpError(
            f"Under {trace.variant} the stocks compete, so a forecast needs the spawners of "
            f"{listing(lacking)} too. Give 0 for a year in which none spawn."
        )
    if uneven := [name for name, values in given.items() if len(values) != len(times)]:
        raise SrgpError(f"Give {listing(uneven)} one number of spawners for each year forecast.")
    stocks = np.array([*map(panel.names.index, given)])
    s = np.array([*given.values()]) / panel.mean_spawners[stocks, None]
    latent = trace.latent
    f = latent.productivity(times)[:, stocks] - latent.interaction[:, stocks][:, :, stocks] @ s
    f += latent.discrepancy(stocks, s)
    sd = np.broadcast_to(np.sqrt(trace.params["sigma2"])[:, stocks, None], f.shape)
    dims = ("stock", "year")
    return trace.dataset({"f": (dims, f), "sd": (dims, sd)}, {"stock": list(given), "year": times})
