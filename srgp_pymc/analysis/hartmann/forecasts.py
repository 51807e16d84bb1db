"""Coming years' ln(R/S) under Hartmann's models, with productivity carried forward."""

from collections.abc import Mapping

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from srgp_pymc.analysis.hartmann.trace import HartmannTrace
from srgp_pymc.errors import SrgpError, listing


def hartmann_forecast(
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
