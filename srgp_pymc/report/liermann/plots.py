"""The depensation parameter q, by group and by stock.

Each function takes a trace of `make_liermann`, or what `depensation` made of it.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from srgp_pymc.analysis.liermann.depensation import depensation
from srgp_pymc.analysis.shown import shown
from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.models.plan import SAMPLE_DIMS
from srgp_pymc.numerics.liermann.integrals import WIDTHS
from srgp_pymc.numerics.liermann.parameters import Q_MAX
from srgp_pymc.report.plots import style
from srgp_pymc.report.text import plot_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

type Source = xr.DataTree | xr.Dataset

MOST_LABELS = 45
_AXIS = "q (below 1 is depensation)"


@shown
def group_q_table(source: Source) -> pd.DataFrame:
    """The numbers of `plot_group_q`.

    Parameters
    ----------
    source
        As for that plot.

    Returns
    -------
    pandas.DataFrame
        A row for each group: q for a new stock (mean, sd, 95% interval and Pr(q < 1)), and then the
        naive summaries, from the stocks' point estimates and from their averaged likelihoods.
    """
    result = _result(source, "q_new")
    estimates = result["q_estimate"].to_series().groupby(result["stock_group"].values)
    q, mass = result["q_grid"].values, result["averaged_likelihood"].values * WIDTHS * Q_MAX
    mean = result["q_mean"].mean(SAMPLE_DIMS)
    variance = (result["q_sd"] ** 2).mean(SAMPLE_DIMS) + result["q_mean"].var(SAMPLE_DIMS)
    lower, upper = result["q_new"].quantile([0.025, 0.975], SAMPLE_DIMS).values
    return pd.DataFrame(
        {
            "stocks": estimates.size(),
            "mean": mean.values,
            "sd": np.sqrt(variance.values),
            "lower": lower,
            "upper": upper,
            "probability": result["probability_new"].values,
            "estimates_mean": estimates.mean(),
            "estimates_sd": estimates.std(),
            "averaged_mean": mass @ q,
            "averaged_sd": np.sqrt(mass @ q**2 - (mass @ q) ** 2),
        },
        index=result.indexes["group"],
    )


@shown
def stock_q_table(source: Source, *, group: str | None = None) -> pd.DataFrame:
    """The numbers of `plot_stock_q`.

    Parameters
    ----------
    source, group
        As for that plot.

    Returns
    -------
    pandas.DataFrame
        A row for each stock: q (mean, sd, 95% interval and Pr(q < 1)), its own point estimate,
        whether its likelihood is flat, and any beta fit.
    """
    result = _result(source, "stock")
    q = result["q"]
    lower, upper = q.quantile([0.025, 0.975], SAMPLE_DIMS).values
    own = ("probability", "q_estimate", "flat", "beta_u", "beta_v", "beta_misfit")
    table = pd.DataFrame(
        {
            "group": result["stock_group"].values,
            "mean": q.mean(SAMPLE_DIMS).values,
            "sd": q.std(SAMPLE_DIMS).values,
            "lower": lower,
            "upper": upper,
            **{name: result[name].values for name in own if name in result.coords},
        },
        index=result.indexes["stock"],
    )
    if group is None:
        return table
    _check_group(group, sorted(set(table["group"])))
    return table[table["group"] == group]


def plot_group_q(source: Source, *, group: str | None = None, ax: Axes | None = None) -> Axes:
    """The distribution of q for a new stock of each group.

    Parameters
    ----------
    source
        A trace of `make_liermann`, or the result of `depensation`.
    group
        The one group to show. Then, or for a fit of only one, the two naive summaries are drawn
        behind it, as in Liermann and Hilborn's Fig. 5.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    result = _result(source, "q_new").sel(q_grid=slice(0.005, Q_MAX - 0.005))
    groups = list(result.indexes["group"])
    if group is not None:
        _check_group(group, groups)
        groups = [group]
    ax, q = style.axes(ax), result["q_grid"].values
    heights = []
    for index, name in enumerate(groups):
        density = result["density"].sel(group=name).values
        label = plot_label(name, width=26) if len(groups) > 1 else "Hierarchical"
        ax.plot(q, density, label=label, zorder=3, **style.line(index))
        # A beta can be infinite at an end, which must not flatten everything else.
        heights.append(density[(q > 0.05) & (q < 1.5)].max())
    if len(groups) == 1:
        averaged = result["averaged_likelihood"].sel(group=groups[0]).values
        ax.plot(q, averaged, label="Averaged likelihoods", **style.line(1))
        estimates = result["q_estimate"].values[result["stock_group"].values == groups[0]]
        bars: dict[str, Any] = {"color": style.GREY, "alpha": 0.3, "label": "Point estimates"}
        counts = ax.hist(estimates, np.linspace(0, Q_MAX, 11).tolist(), density=True, **bars)[0]
        heights += [np.max(counts), averaged[(q > 0.05) & (q < 1.5)].max()]
    ax.axvline(1, **style.GUIDE)
    ax.set(xlim=(0, Q_MAX), ylim=(0, 1.1 * max(heights)), xlabel=_AXIS, ylabel="Density")
    style.legend(ax)
    return ax


def plot_stock_q(source: Source, *, group: str | None = None, ax: Axes | None = None) -> Axes:
    """Each stock's q with its 95% interval, in order, beside the estimate from its data alone.

    A flat likelihood has no estimate worth drawing. Stocks are named if there are at most 45.

    Parameters
    ----------
    source
        A trace of `make_liermann`, or the result of `depensation` or `depensation_update`.
    group
        The one group to show; by default all.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    table = stock_q_table(source, group=group).sort_values(["group", "mean"])
    ax = style.axes(ax, size=stock_plot_size(len(table)))
    rows, named = np.arange(len(table)), len(table) <= MOST_LABELS
    for index, name in enumerate(table["group"].unique()):
        own = (table["group"] == name).to_numpy()
        color, marker = style.color(index), style.MARKERS[index % len(style.MARKERS)]
        width, opacity, size = (1.6, 1.0, 24) if named else (0.7, 0.4, 6)
        ax.hlines(
            rows[own],
            table["lower"][own],
            table["upper"][own],
            color=color,
            lw=width,
            alpha=opacity,
        )
        label = plot_label(name, width=26)
        ax.scatter(table["mean"][own], rows[own], size, color, marker=marker, label=label, zorder=3)
    alone: dict[str, Any] = {
        "marker": "x",
        "color": style.GREY,
        "linewidths": 0.9,
        "label": "Own data alone",
    }
    ax.scatter(table["q_estimate"].mask(table["flat"]), rows, 20 if named else 8, **alone)
    ax.axvline(1, **style.GUIDE)
    ax.set(xlim=(-0.02, Q_MAX + 0.02), ylim=(len(table) - 0.4, -0.6), xlabel=_AXIS)
    if named:
        ax.set_yticks(rows, [plot_label(name, width=24) for name in table.index], fontsize="small")
    else:
        ax.set(yticks=[], ylabel=f"{len(table)} stocks, in order of q")
    style.legend(ax)
    return ax


def stock_plot_size(stocks: int) -> tuple[float, float]:
    """Inches that leave room for each stock's name, where they are named."""
    return style.SIZE[0], 1.6 + 0.17 * stocks if stocks <= MOST_LABELS else 5.0


def _result(source: Source, needed: str) -> xr.Dataset:
    result = source if isinstance(source, xr.Dataset) else depensation(source)
    if needed not in result.variables or "stock_group" not in result.coords:
        raise SrgpError("This needs a trace of make_liermann, or depensation's result for one.")
    return result


def _check_group(group: str, groups: list[str]) -> None:
    if group not in groups:
        raise SrgpError(f"There is no group {group!r}. The fit has: {listing(groups)}.")
