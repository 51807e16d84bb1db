"""Plots of Hartmann's models: productivity through time, correlations, and discrepancies."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import xarray as xr

from srgp_pymc.analysis.hartmann.density_dependence import discrepancy
from srgp_pymc.analysis.hartmann.paths import correlations
from srgp_pymc.analysis.shown import shown
from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.renamed import formerly
from srgp_pymc.report.plots import style
from srgp_pymc.report.plots.bands import intervals
from srgp_pymc.report.plots.productivity import MOST_BANDS, Names, chosen_stocks
from srgp_pymc.report.text import plot_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NUMBERED = 8


@formerly("idata")
@shown
def correlations_table(
    source: xr.DataTree, *, matrix: str = "rho", prob: float = 0.95
) -> pd.DataFrame:
    """The numbers of `plot_correlations`.

    Parameters
    ----------
    source, matrix, prob
        As for that plot.

    Returns
    -------
    pandas.DataFrame
        For each pair of stocks, the correlation's median and interval, and Pr(it is positive).
    """
    found = correlations(source)
    if matrix not in found.data_vars:
        raise SrgpError(f"This model has no {matrix!r}. Choose matrix= from {listing(found)}.")
    table = intervals(found[matrix], prob)
    table["probability_positive"] = (found[matrix] > 0).mean(("chain", "draw")).to_series()
    return table.loc[list(combinations(found["stock"].values, 2))]


@formerly("idata")
def plot_correlations(
    source: xr.DataTree, *, matrix: str = "rho", prob: float = 0.95, ax: Axes | None = None
) -> Axes:
    """Each pair of stocks' median correlation, starred where its interval leaves out zero.

    Parameters
    ----------
    source
        A trace of `make_hartmann`.
    matrix
        ``"rho"`` for productivity, or ``"rho_g"`` for the discrepancies.
    prob
        The probability that the intervals hold.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    table, names = correlations_table(source, matrix=matrix, prob=prob), chosen_stocks(source, None)
    ax, few = style.axes(ax), len(names) <= _MOST_NUMBERED
    values = np.full((len(names), len(names)), np.nan)
    for (first, second), pair in table.iterrows():
        row, column = names.index(second), names.index(first)
        values[row, column] = pair["median"]
        text = "*" if pair["lower"] > 0 or pair["upper"] < 0 else ""
        if few:
            text = f"{pair['median']:.2f}{text}".replace("-", "−")
        ink = "white" if abs(pair["median"]) > 0.6 else style.INK
        ax.text(column, row, text, ha="center", va="center", color=ink, fontsize="small")
    image = ax.imshow(values, cmap="RdBu", vmin=-1, vmax=1, aspect="auto")
    places = range(len(names))
    if few:
        labels = [plot_label(name, width=26) for name in names]
        ax.set_xticks(places, labels, rotation=30, ha="right", rotation_mode="anchor")
    else:  # the rows are the key to the columns
        labels = [f"{plot_label(name, width=40)}  {i + 1}" for i, name in enumerate(names)]
        ax.set_xticks(places, [str(i + 1) for i in places], rotation=90)
    ax.set_yticks(places, labels)
    ax.set(xlim=(-0.5, len(names) - 1.5), ylim=(len(names) - 0.5, 0.5 if few else -0.5))
    ax.tick_params(length=0, labelsize="small" if few else "x-small")
    ax.spines[:].set_visible(False)
    what = "productivity" if matrix == "rho" else "discrepancies"
    ax.figure.colorbar(image, label=f"Correlation of {what}\n* {prob:.0%} interval leaves out zero")
    return ax


@formerly("idata")
@shown
def discrepancy_table(source: xr.DataTree, *, prob: float = 0.95) -> pd.DataFrame:
    """The numbers of `plot_discrepancy`.

    Parameters
    ----------
    source, prob
        As for that plot.

    Returns
    -------
    pandas.DataFrame
        By stock and spawners, the median and interval of the bend in g. A straight line in g is
        only another Ricker curve, so each draw's best line is taken off.
    """
    g = discrepancy(source)["g"]
    line = np.vander(np.arange(g.sizes["point"], dtype=float), 2)
    table = intervals(g - g.values @ np.linalg.pinv(line).T @ line.T, prob)
    return table.droplevel("point").set_index("spawners", append=True)


@formerly("idata")
def plot_discrepancy(
    source: xr.DataTree, *, stocks: Names = None, prob: float = 0.95, ax: Axes | None = None
) -> Axes:
    """Each stock's departure from its Ricker curve, from no spawners to its most.

    Parameters
    ----------
    source
        A trace of `make_hartmann` with ``+df``.
    stocks
        The names of those to draw; by default all.
    prob
        The probability that the intervals hold.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    return draw_discrepancy(discrepancy_table(source, prob=prob), chosen_stocks(source, stocks), ax)


def draw_discrepancy(table: pd.DataFrame, names: Sequence[str], ax: Axes | None) -> Axes:
    """`plot_discrepancy`, from its table."""
    ax = style.axes(ax)
    for i, name in enumerate(names):
        curve = table.loc[name]
        x = curve.index / curve.index.max()
        ax.plot(x, curve["median"], **style.line(i), label=plot_label(name, width=28))
        if len(names) <= MOST_BANDS:
            ax.fill_between(x, curve["lower"], curve["upper"], color=style.color(i), **style.BAND)
    ax.axhline(0, **style.GUIDE)
    ax.set(
        xlabel="Spawners, as a share of the stock's most", ylabel="Departure from Ricker in ln(R/S)"
    )
    style.legend(ax)
    return ax
