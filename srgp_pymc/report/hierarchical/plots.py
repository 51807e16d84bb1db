"""The reproductive rates of pooled stocks, and what they imply for a new one."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import xarray as xr
from scipy import stats

from srgp_pymc.analysis.allee import reproductive_rate
from srgp_pymc.analysis.hierarchical import pooled_plan
from srgp_pymc.analysis.shown import shown
from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.inference.quadrature import integrate
from srgp_pymc.models.noise import noise_of
from srgp_pymc.renamed import formerly
from srgp_pymc.report.plots import style
from srgp_pymc.report.plots.bands import band
from srgp_pymc.report.text import plot_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

NEW = "A new stock"


@formerly("idata")
@shown
def pooled_rates_table(
    source: xr.DataTree, *, group: str | None = None, prob: float = 0.95
) -> pd.DataFrame:
    """The numbers of `plot_pooled_rates`.

    Parameters
    ----------
    source, group, prob
        As for that plot.

    Returns
    -------
    pandas.DataFrame
        ln α by group and stock, each group ending in a new one. `median`, `lower` and `upper` are
        of the pooled fit. `alone` and `alone_sd` are the mean and sd from the stock's own
        conditional GP under default priors; they are NaN with AR(1) noise.
    """
    plan = pooled_plan(source)
    if group is not None and group not in plan.groups:
        raise SrgpError(f"This fit has no group {group!r}. It has: {listing(plan.groups)}.")
    rates = reproductive_rate(source)
    table = pd.DataFrame(band(rates["ln_alpha"], prob), index=rates.indexes["stock"])
    table.insert(0, "pairs", pd.array([len(part.data) for part in plan.parts], dtype="Int64"))
    table[["alone", "alone_sd"]] = np.nan
    if not noise_of(plan).has_runs:
        alone = [integrate(part, pi=False) for part in plan.parts]
        table[["alone", "alone_sd"]] = [(found.ln_alpha, found.ln_alpha_sd) for found in alone]
    groups = {}
    for index, name in enumerate(plan.groups):
        if group in (None, name):
            own = table[np.equal(plan.group_index, index)].sort_values("median", ascending=False)
            new = pd.DataFrame(band(rates["ln_alpha_new"].sel(group=name), prob), index=[NEW])
            groups[name] = pd.concat([own, new])
    table = pd.concat(groups, names=["group", "stock"])
    table.attrs = {**rates.attrs, "prob": prob}
    return table


@formerly("idata")
def plot_pooled_rates(
    source: xr.DataTree, *, group: str | None = None, prob: float = 0.95, ax: Axes | None = None
) -> Axes:
    """Each stock's pooled ln α beside its estimate alone, and the distribution for a new stock.

    Parameters
    ----------
    source
        A trace of `make_hierarchical_gp`.
    group
        The one group to show; by default all.
    prob
        The probability that the intervals hold.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    return draw_pooled_rates(pooled_rates_table(source, group=group, prob=prob), source, ax)


def rates_size(table: pd.DataFrame) -> tuple[float, float]:
    """The figure's size, in inches, at which every stock's name is legible."""
    rows = len(table) + 2 * len(table.index.unique("group"))
    return style.SIZE[0], max(3.2, 1.1 + 0.2 * rows)


def draw_pooled_rates(table: pd.DataFrame, idata: xr.DataTree, ax: Axes | None) -> Axes:
    """Draw a `pooled_rates_table` of this trace."""
    ax, plan = style.axes(ax, size=rates_size(table)), pooled_plan(idata)
    params = plan.params(idata.children["posterior"])
    means, sds = (plan.by_dim(params, name) for name in ("ln_alpha_mean", "ln_alpha_sd"))
    low, high = np.nanquantile(table[["lower", "upper", "alone"]], [0, 1])
    grid = low + (high - low) * np.linspace(-0.12, 1.12, 200)
    places: list[float] = []
    for name, own in table.groupby("group", sort=False):
        index = plan.groups.index(name)
        colour, marker = style.color(index), style.MARKERS[index % len(style.MARKERS)]
        rows = np.arange(len(own)) + (places[-1] + 1.5 if places else 0.0)
        rows[-1] += 1.5  # room for the new stock's density
        places.extend(rows)
        label = plot_label(name, width=26) if len(plan.groups) > 1 else "Pooled"
        ax.hlines(rows, own["lower"], own["upper"], color=colour, linewidth=1.7)
        ax.plot(own["median"], rows, marker, color=colour, markersize=5, label=label)
        density = stats.norm.pdf(grid[:, None], means[:, index], sds[:, index]).mean(axis=1)
        ax.fill_between(
            grid, rows[-1], rows[-1] - 1.9 * density / density.max(), color=colour, **style.BAND
        )
    if table["alone"].notna().any():
        ax.plot(table["alone"], places, "x", color=style.GREY, markersize=5, label="Own data alone")
    if grid[0] < 0 < grid[-1]:
        ax.axvline(0, label="Replacement", **style.GUIDE)
    names = [plot_label(name, width=24) for name in table.index.get_level_values("stock")]
    ax.set_yticks(places, names, fontsize="small")
    ax.set(xlim=grid[[0, -1]], ylim=(places[-1] + 0.7, -0.7), xlabel="ln α, lifetime")
    style.legend(ax)
    return ax
