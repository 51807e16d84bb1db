"""The estimated pairs of spawners and recruits, with their error bars."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import xarray as xr

from srgp_pymc.analysis.prediction import predict
from srgp_pymc.analysis.shown import shown
from srgp_pymc.analysis.state_space import estimated_broods
from srgp_pymc.data import StockData
from srgp_pymc.errors import collecting
from srgp_pymc.renamed import formerly
from srgp_pymc.report.plots import style
from srgp_pymc.report.plots.bands import draw_band, intervals, share, spawner_axis, stock_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@formerly("idata")
@shown
def pairs_table(source: xr.DataTree, *, prob: float = 0.95) -> pd.DataFrame:
    """The numbers of `plot_pairs`.

    Parameters
    ----------
    source, prob
        As for that plot.

    Returns
    -------
    pandas.DataFrame
        The estimated brood table, by brood year. `spawners`, `recruits` and `recruits_per_spawner`
        are medians, with intervals in the columns that end in ``_lower`` and ``_upper``. So are the
        returns at each age (`age4`, ...), if the model has ages. `finished` is False while some of
        a brood's returns are still to come.
    """
    draws = estimated_broods(source)
    parts = {str(name): part for name, part in draws.items() if "age" not in part.dims}
    for age in draws["age"].values if draws.sizes.get("age", 1) > 1 else ():
        parts[f"age{age}"] = draws["returns"].sel(age=age, drop=True)
    columns: dict[str, pd.Series] = {}
    for name, part in parts.items():
        ends = intervals(part.dropna("year", how="all").drop_vars("finished"), prob)
        columns |= {name: ends["median"]} | {
            f"{name}_{end}": ends[end] for end in ("lower", "upper")
        }
    table = pd.DataFrame(columns | {"finished": draws["finished"].to_series()})
    table.attrs = {**draws.attrs, "prob": prob}
    return table


@formerly("idata")
def plot_pairs(source: xr.DataTree, *, prob: float = 0.95, ax: Axes | None = None) -> Axes:
    """The true pairs as a model with error in its counts estimates them, over its median curve.

    Parameters
    ----------
    source
        A trace of the state-space model, or of one with `spawner_cv`.
    prob
        The probability that the intervals hold.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    table = pairs_table(source, prob=prob)
    return draw_pairs(table, curve_behind(source, table), stock_of(source), ax)


def curve_behind(idata: xr.DataTree, table: pd.DataFrame) -> pd.DataFrame:
    """The curve's band over the spawners of a `pairs_table`."""
    most = table.dropna(subset="recruits")["spawners"].max()
    with collecting():  # No caveat is needed if the greatest estimate lies past the counts.
        draws = predict(idata, most * np.linspace(0.01, 1, 100))["curve"]
    return intervals(draws.drop_vars("extrapolated"), table.attrs["prob"])


def draw_pairs(table: pd.DataFrame, curve: pd.DataFrame, data: StockData, ax: Axes | None) -> Axes:
    """Draw a `pairs_table` over its `curve_behind`."""
    ax, prob, pairs = style.axes(ax), share(table.attrs["prob"]), table.dropna(subset="recruits")
    ax.plot(curve.index, curve["median"], label="Median curve", **style.line(0))
    draw_band(ax, curve, f"Curve, {prob}")
    s, r = pairs["spawners"], pairs["recruits"]
    ax.hlines(r, pairs["spawners_lower"], pairs["spawners_upper"], style.GREY, linewidth=0.7)
    ax.vlines(s, pairs["recruits_lower"], pairs["recruits_upper"], style.GREY, linewidth=0.7)
    done = pairs["finished"]
    ax.scatter(s[done], r[done], label=f"Estimated, {prob}", **style.POINTS)
    if not done.all():
        ax.plot(
            s[~done], r[~done], "o", color=style.color(1), mfc="white", ms=4, label="Unfinished"
        )
    end = min(pairs["spawners_upper"].max(), 1.5 * s.max())
    if data.spr0 is not None:
        ax.plot([0, end], [0, end / data.spr0], label="Replacement", **style.GUIDE)
    top = min(pairs["recruits_upper"].max(), 1.5 * r.max())
    ax.set(ylim=(0, 1.04 * top), ylabel=style.with_units("Recruits", data.recruit_units))
    style.amounts(ax, "y")
    spawner_axis(ax, data, 1.02 * end)
    style.legend(ax)
    return ax
