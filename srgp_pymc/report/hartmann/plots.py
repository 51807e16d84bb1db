"""Plots of Hartmann's models: productivity through time, correlations, and discrepancies."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from srgp_pymc.analysis.hartmann.density_dependence import discrepancy
from srgp_pymc.analysis.hartmann.paths import correlations, productivity
from srgp_pymc.analysis.hartmann.trace import HartmannTrace
from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.report.plots import style
from srgp_pymc.report.text import plot_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_BANDS, _MOST_LINES, _MOST_NUMBERED = 4, len(style.COLORS), 8

type Names = str | Sequence[str] | None


def intervals(draws: xr.DataArray, prob: float = 0.95) -> pd.DataFrame:
    """The `median`, `lower` and `upper` of the defined draws, over their other dimensions."""
    if not 0 < prob < 1:
        raise SrgpError(f"prob must be between 0 and 1, not {prob!r}.")
    levels = {"median": 0.5, "lower": (1 - prob) / 2, "upper": (1 + prob) / 2}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "All-NaN slice")
        gaps = bool(draws.isnull().any())  # skipping NaN is far slower
        ends = draws.quantile(list(levels.values()), ("chain", "draw"), skipna=gaps)
    return (
        ends.assign_coords(quantile=list(levels))
        .to_dataset("quantile")
        .to_dataframe(draws.dims[2:])
    )


def productivity_table(
    idata: xr.DataTree, *, years: ArrayLike | None = None, prob: float = 0.95
) -> pd.DataFrame:
    """a(t) by stock and year: its median and interval, and whether the stock has data then."""
    return intervals(productivity(idata, years)["a"], prob)


def plot_productivity(
    idata: xr.DataTree,
    *,
    stocks: Names = None,
    years: ArrayLike | None = None,
    prob: float = 0.95,
    ax: Axes | None = None,
) -> Axes:
    """Median productivity through time, with a marker in each year that has data.

    Up to four stocks get bands. More than seven are drawn in grey under their average: name some
    in `stocks` to see them closely.
    """
    table = productivity_table(idata, years=years, prob=prob)
    return draw_productivity(table, _chosen(idata, stocks), prob, ax)


def draw_productivity(
    table: pd.DataFrame, names: Sequence[str], prob: float, ax: Axes | None
) -> Axes:
    """`plot_productivity`, from its table."""
    ax = style.axes(ax)
    paths = [table.loc[name].sort_index() for name in names]
    if len(names) > _MOST_LINES:
        for i, path in enumerate(paths):
            seen = path.index[path["observed"]]
            span = path.loc[seen.min() : seen.max()] if len(seen) else path
            label = None if i else f"Each of {len(names)} stocks"
            ax.plot(span["median"], color=style.GREY, linewidth=0.8, alpha=0.7, label=label)
        ax.plot(sum(p["median"] for p in paths) / len(names), **style.line(0), label="Average")
    else:
        for i, (name, path) in enumerate(zip(names, paths, strict=True)):
            marks: dict[str, Any] = {
                "marker": style.MARKERS[i],
                "markersize": 3.5,
                "markevery": [*path["observed"]],
            }
            ax.plot(path["median"], **style.line(i), **marks, label=plot_label(name, width=28))
            if len(names) <= _MOST_BANDS:
                ax.fill_between(
                    path.index, path["lower"], path["upper"], color=style.color(i), **style.BAND
                )
    bands = f", {prob:.0%} interval" if len(names) <= _MOST_BANDS else ""
    ax.set(xlabel="Brood year", ylabel=f"Productivity a(t), ln(R/S) at few spawners\nmedian{bands}")
    style.whole_years(ax)
    style.legend(ax)
    return ax


def correlations_table(
    idata: xr.DataTree, *, matrix: str = "rho", prob: float = 0.95
) -> pd.DataFrame:
    """For each pair of stocks, the correlation's median and interval, and Pr(it is positive).

    `matrix` is ``"rho"`` for productivity or ``"rho_g"`` for the discrepancies.
    """
    found = correlations(idata)
    if matrix not in found.data_vars:
        raise SrgpError(f"This model has no {matrix!r}. Choose matrix= from {listing(found)}.")
    table = intervals(found[matrix], prob)
    table["probability_positive"] = (found[matrix] > 0).mean(("chain", "draw")).to_series()
    return table.loc[list(combinations(found["stock"].values, 2))]


def plot_correlations(
    idata: xr.DataTree, *, matrix: str = "rho", prob: float = 0.95, ax: Axes | None = None
) -> Axes:
    """Each pair's median correlation, starred where its interval leaves out zero."""
    table, names = correlations_table(idata, matrix=matrix, prob=prob), _chosen(idata, None)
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


def discrepancy_table(idata: xr.DataTree, *, prob: float = 0.95) -> pd.DataFrame:
    """The bend in g by stock and spawners: its median and interval.

    A straight line in g is only another Ricker curve, so each draw's best line is taken off.
    """
    g = discrepancy(idata)["g"]
    line = np.vander(np.arange(g.sizes["point"], dtype=float), 2)
    table = intervals(g - g.values @ np.linalg.pinv(line).T @ line.T, prob)
    return table.droplevel("point").set_index("spawners", append=True)


def plot_discrepancy(
    idata: xr.DataTree, *, stocks: Names = None, prob: float = 0.95, ax: Axes | None = None
) -> Axes:
    """Each stock's departure from its Ricker curve, from no spawners to its most."""
    return draw_discrepancy(discrepancy_table(idata, prob=prob), _chosen(idata, stocks), ax)


def draw_discrepancy(table: pd.DataFrame, names: Sequence[str], ax: Axes | None) -> Axes:
    """`plot_discrepancy`, from its table."""
    ax = style.axes(ax)
    for i, name in enumerate(names):
        curve = table.loc[name]
        x = curve.index / curve.index.max()
        ax.plot(x, curve["median"], **style.line(i), label=plot_label(name, width=28))
        if len(names) <= _MOST_BANDS:
            ax.fill_between(x, curve["lower"], curve["upper"], color=style.color(i), **style.BAND)
    ax.axhline(0, **style.GUIDE)
    ax.set(
        xlabel="Spawners, as a share of the stock's most", ylabel="Departure from Ricker in ln(R/S)"
    )
    style.legend(ax)
    return ax


def _chosen(idata: xr.DataTree, stocks: Names) -> list[str]:
    return HartmannTrace(idata, "This plot").names(stocks)
