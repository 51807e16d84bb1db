"""Each stock's productivity through time, and how the stocks' productivities move together."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from srgp_pymc.analysis.hartmann.trace import HartmannTrace
from srgp_pymc.analysis.shown import shown
from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.models.hartmann.latent import correlation_root
from srgp_pymc.notes import Note
from srgp_pymc.renamed import formerly


def productivity(
    idata: xr.DataTree, years: ArrayLike | None = None, *, seed: int | None = 0
) -> xr.Dataset:
    """Draws of a_j(t), the log of each stock's recruits per spawner when spawners are few.

    Each draw is a whole path for all stocks, so differences between stocks are right too.
    """
    trace = HartmannTrace(idata, "productivity", seed)
    panel, times = trace.panel, trace.times(years)
    observed = [np.isin(times, panel.year[panel.stock == j]) for j in range(len(panel.stocks))]
    return trace.dataset(
        {
            "a": (("stock", "year"), trace.latent.productivity(times)),
            "ln_alpha": (("stock",), trace.latent.ln_alpha),
        },
        {"year": times, "observed": (("stock", "year"), observed)},
        productivity_notes(trace),
    )


def productivity_notes(trace: HartmannTrace) -> Iterator[Note]:
    """How to read the level of a fit's productivity."""
    if undeclared := [name for name, stock in trace.panel.stocks.items() if stock.spr0 is None]:
        yield Note(
            "productivity_in_table_units",
            f"Without spr0, the productivity of {listing(undeclared)} is in the table's own units: "
            "its changes are meaningful, but zero is not replacement.",
            stocks=undeclared,
        )
    if trace.variant.discrepancy:
        yield Note(
            "level_confounded",
            "A discrepancy can stand in for the level of productivity, so the changes in "
            "productivity are better known than its level.",
        )


@formerly("idata")
@shown
def correlations(source: xr.DataTree) -> xr.Dataset:
    """How closely the stocks' productivities move together.

    Parameters
    ----------
    source
        A trace of `make_hartmann`, of two stocks or more.

    Returns
    -------
    xarray.Dataset
        Draws by `stock` and `other_stock`: `rho`, the correlation of their productivities in the
        same year (M2 and M3), and `rho_g`, that of their discrepancies (``+dd+df(c)``). The
        coordinate `shared_years` counts the years that each pair has in common.
    """
    trace = HartmannTrace(source, "correlations")
    panel, variant, size = trace.panel, trace.variant, len(trace.panel.stocks)
    present = {"rho": variant.correlated, "rho_g": variant.correlated_discrepancy}
    if size == 1 or not any(present.values()):
        raise SrgpError(
            f"{variant} with {size} stock{'' if size == 1 else 's'} has no correlations. "
            "Fit M2 or M3 to two stocks or more."
        )
    variables = {}
    for name in filter(present.get, present):
        root = correlation_root(trace.params[f"{name}_sticks"], size)
        rho = np.where(np.eye(size), 1.0, root @ root.swapaxes(1, 2))
        variables[name] = (("stock", "other_stock"), rho)
    years = [set(panel.year[panel.stock == j]) for j in range(size)]
    shared = [[len(first & second) for second in years] for first in years]
    return trace.dataset(
        variables,
        {"other_stock": panel.names, "shared_years": (("stock", "other_stock"), shared)},
        trace.plan.notes,
    )
