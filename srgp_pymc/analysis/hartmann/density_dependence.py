"""How spawners lower survival in Hartmann's models: the matrix B, and the discrepancies g."""

from collections.abc import Mapping

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from srgp_pymc.analysis.hartmann.trace import HartmannTrace
from srgp_pymc.analysis.shown import shown
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note
from srgp_pymc.renamed import formerly

_POINTS = 50


@formerly("idata")
@shown
def interactions(source: xr.DataTree, *, seed: int | None = 0) -> xr.Dataset:
    """How much each stock's spawners lower the recruitment of each: B in y = a − B s.

    Parameters
    ----------
    source
        A trace of `make_hartmann`. Without ``+dd`` the off-diagonals are zero.
    seed
        As for `productivity`.

    Returns
    -------
    xarray.Dataset
        Draws by `stock` and `competitor`. `B` is the fall in the stock's ln(R/S) when the
        competitor's spawners rise by their mean, so a positive value is competition. `per_spawner`
        is the same for one spawner in the table's units; its diagonal is Ricker's b.
    """
    trace = HartmannTrace(source, "interactions", seed)
    dims, matrix = ("stock", "competitor"), trace.latent.interaction
    absent = Note("no_competition", f"{trace.variant} holds competition at zero.")
    notes = [] if trace.variant.competition else [absent]
    return trace.dataset(
        {"B": (dims, matrix), "per_spawner": (dims, matrix / trace.panel.mean_spawners)},
        {"competitor": trace.panel.names},
        notes,
    )


@formerly("idata")
@shown
def discrepancy(
    source: xr.DataTree, spawners: Mapping[str, ArrayLike] | None = None, *, seed: int | None = 0
) -> xr.Dataset:
    """Each stock's departure from its Ricker line, in ln(R/S).

    Parameters
    ----------
    source
        A trace of `make_hartmann` with ``+df``.
    spawners
        Equally many for each stock by name, in the table's units; by default 50 from zero to each
        stock's most.
    seed
        As for `productivity`.

    Returns
    -------
    xarray.Dataset
        Draws of `g` by stock and `point`, with the coordinate `spawners`.
    """
    trace = HartmannTrace(source, "discrepancy", seed)
    panel = trace.panel
    if not trace.variant.discrepancy:
        raise SrgpError(f"{trace.variant} has no discrepancy. Fit a variant with +df.")
    if spawners is None:
        spawners = {
            name: np.linspace(0, panel.spawners[panel.stock == j].max(), _POINTS)
            for j, name in enumerate(panel.names)
        }
    given = trace.spawners(spawners)
    if len({len(values) for values in given.values()}) > 1:
        raise SrgpError("Give each stock equally many spawners, or ask for one stock at a time.")
    stocks, grid = np.array([*map(panel.names.index, given)]), np.array([*given.values()])
    g = trace.latent.discrepancy(stocks, grid / panel.mean_spawners[stocks, None])
    dims = ("stock", "point")
    return trace.dataset({"g": (dims, g)}, {"stock": list(given), "spawners": (dims, grid)})
