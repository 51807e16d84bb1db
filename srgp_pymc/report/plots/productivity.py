"""Productivity through time, of one stock or of several."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from srgp_pymc.analysis.productivity import productivity
from srgp_pymc.analysis.shown import shown
from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.models.registry import plan_of
from srgp_pymc.renamed import formerly
from srgp_pymc.report.plots import style
from srgp_pymc.report.plots.bands import draw_band, intervals, share
from srgp_pymc.report.text import plot_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_BANDS, _MOST_LINES = 4, len(style.COLORS)
_LABELS = {
    "a": "Productivity a(t), ln(R/S) at few spawners",
    "deviation": "ln(recruitment / its long-run level)",
}

type Names = str | Sequence[str] | None


@formerly("idata")
@shown
def productivity_table(
    source: xr.DataTree, *, years: ArrayLike | None = None, prob: float = 0.95
) -> pd.DataFrame:
    """The numbers of `plot_productivity`.

    Parameters
    ----------
    source, years, prob
        As for that plot.

    Returns
    -------
    pandas.DataFrame
        a(t) by stock and year: its median and interval, and whether the stock has data then. For a
        curve with no value at the origin, it is the deviation from the long-run level instead.
    """
    found = productivity(source, years)
    name = "a" if "a" in found else "deviation"
    path = found[name]
    if "stock" not in path.dims:
        path = path.expand_dims({"stock": list(plan_of(source).stocks)}, axis=2)
    table = intervals(path, prob)
    table.attrs = {"quantity": name}
    if "deviation" in found:
        table.attrs["long_run"] = float(found["ln_alpha"].median()) if name == "a" else 0.0
    return table


@formerly("idata")
def plot_productivity(
    source: xr.DataTree,
    *,
    stocks: Names = None,
    years: ArrayLike | None = None,
    prob: float = 0.95,
    ax: Axes | None = None,
) -> Axes:
    """Median productivity through time, with a marker in each year that has data.

    Parameters
    ----------
    source, years
        As for `productivity`.
    stocks
        The names of those to draw. Up to four get bands, and more than seven are drawn in grey
        under their average.
    prob
        The probability that the intervals hold.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    table = productivity_table(source, years=years, prob=prob)
    return draw_productivity(table, chosen_stocks(source, stocks), prob, ax)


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
            if len(names) <= MOST_BANDS:
                ax.fill_between(
                    path.index, path["lower"], path["upper"], color=style.color(i), **style.BAND
                )
    if "long_run" in table.attrs:
        ax.axhline(table.attrs["long_run"], label="Long-run level", **style.GUIDE)
    label = _LABELS[table.attrs.get("quantity", "a")]
    bands = f", {prob:.0%} interval" if len(names) <= MOST_BANDS else ""
    ax.set(xlabel="Brood year", ylabel=f"{label}\nmedian{bands}")
    style.whole_years(ax)
    style.legend(ax)
    return ax


def draw_relative(table: pd.DataFrame, prob: float, ax: Axes | None) -> Axes:
    """One stock's path as a share of its own average, free of the doubt about its level."""
    ax = style.axes(ax)
    ax.plot(table["median"], label="Median", **style.line(0))
    draw_band(ax, table, f"{share(prob)} interval")
    ax.axhline(1, label="Long-run average", **style.GUIDE)
    ax.set(xlabel="Brood year", ylabel="Productivity / its long-run average", ylim=(0, None))
    style.whole_years(ax)
    style.legend(ax)
    return ax


def chosen_stocks(idata: xr.DataTree, given: Names) -> list[str]:
    """The stocks of a trace that a plot is asked for; by default all."""
    known = list(plan_of(idata).stocks)
    names = known if given is None else [given] if isinstance(given, str) else list(given)
    if not names or not set(names) <= set(known):
        raise SrgpError(f"stocks must name one or more of {listing(known)}.")
    return names
