"""ICES's points: a stock's history against them, and the long run behind them."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from srgp_pymc.analysis.advice.ices.points import Points
from srgp_pymc.analysis.shown import shown
from srgp_pymc.data import StockData
from srgp_pymc.errors import SrgpError
from srgp_pymc.report.plots import style
from srgp_pymc.report.plots.by_age import F_LABEL, draw_by_level

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_GOOD, _MIXED, _BAD = style.color(2), "#F0E442", style.color(1)
_LEVELS = 21
_LABEL_EVERY = 10


@shown
def kobe_table(points: pd.DataFrame) -> pd.DataFrame:
    """The numbers of `plot_kobe`.

    Parameters
    ----------
    points
        As for that plot.

    Returns
    -------
    pandas.DataFrame
        By year: `spawners` and `f`; `spawner_ratio`, the spawners over MSY B_trigger (B_pa if there
        is no trigger); and `f_ratio`, F over F_MSY.
    """
    if not isinstance(points, pd.DataFrame) or "record" not in points.attrs:
        raise SrgpError("Give the result of ices_points(data, biology) here.")
    table, value = pd.DataFrame(points.attrs["record"]).set_index("year"), points["value"]
    table["spawner_ratio"] = table["spawners"] / (value["b_trigger"] or value["b_pa"])
    table["f_ratio"] = table["f"] / value["f_msy"]
    return table


def plot_kobe(points: pd.DataFrame, *, ax: Axes | None = None) -> Axes:
    """The years' spawners and F, from a result of `ices_points`.

    A year is in the green if the stock is above MSY B_trigger and fished under F_MSY, in the red if
    neither, and in the yellow if one.

    Parameters
    ----------
    points
        The result of `ices_points`, for a stock with F on record.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    years, value = kobe_table(points).dropna(subset=["spawners", "f"]), points["value"]
    if years.empty:
        raise SrgpError("A Kobe plot needs F by year. Read the stock from a table that has it.")
    ax, trigger = style.axes(ax), value["b_trigger"] or value["b_pa"]
    limits = value[["f_msy", "f_lim"]].replace(np.inf, np.nan)
    right = 1.08 * max(years["spawners"].max(), trigger)
    top = 1.08 * np.nanmax([years["f"].max(), *limits])
    f_msy = min(value["f_msy"], top)
    for across, low, high in (((0, trigger), _MIXED, _BAD), ((trigger, right), _GOOD, _MIXED)):
        ax.fill_between(across, 0, f_msy, color=low, **style.BAND)
        ax.fill_between(across, f_msy, top, color=high, **style.BAND)

    target: dict[str, Any] = {"color": style.GREY, "linewidth": 1.2}
    name = "MSY B_trigger" if value["b_trigger"] else "B_pa"
    ax.axvline(trigger, label=f"{name} and F_MSY", **target)
    ax.axhline(limits["f_msy"], **target)
    ax.axvline(value["b_lim"], label="B_lim and F_lim", linestyle="--", **target)
    ax.axhline(limits["f_lim"], linestyle="--", **target)

    path = years[["spawners", "f"]]
    ax.plot(*path.to_numpy().T, ".-", color=style.GREY, linewidth=0.7, markersize=4)
    for year, place in path.iloc[1:-1].iterrows():
        if year % _LABEL_EVERY == 0:
            beside: dict[str, Any] = {"xytext": (3, 3), "textcoords": "offset points"}
            ax.annotate(str(year), tuple(place), fontsize="x-small", color=style.INK, **beside)
            ax.plot(*place, ".", color=style.INK)
    for index, marker in ((0, "s"), (-1, "o")):
        end: dict[str, Any] = {"color": style.color(0), "markersize": 9, "label": path.index[index]}
        ax.plot(*path.iloc[index], marker, markerfacecolor="white" if index == 0 else None, **end)
    ax.set(xlim=(0, right), ylim=(0, top), ylabel=F_LABEL)
    ax.set_xlabel(style.with_units("Spawners", points.attrs["units"]))
    style.amounts(ax)
    style.legend(ax, columns=2)
    return ax


def long_run_profile(points: Points, data: StockData) -> pd.DataFrame:
    """By F, with no trigger: the catch's median and 5% and 95% points, the spawners and risks."""
    marks = [points.values[name] for name in ("f_lim", "f_p05", "f_msy_uncapped")]
    end = 1.25 * max((f for f in marks if 0 < f < np.inf), default=points.run.biology.f_span)
    rows = {}
    for f in np.linspace(0, end, _LEVELS):
        spawners, catch = points.run.kept_years(f)
        ends = np.quantile(catch, [0.5, 0.05, 0.95])
        rows[f] = dict(zip(("median", "lower", "upper"), ends, strict=True)) | {
            "spawners": np.median(spawners),
            "below_limit": np.mean(spawners < points.b_lim.value),
            "above_observed": np.mean(spawners > data.spawners.max()),
        }
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("f")
    table.attrs = {"units": data.spawner_units or ""}
    return table


def draw_long_run(profile: pd.DataFrame, value: pd.Series, ax: Axes) -> Axes:
    """A `long_run_profile`, with the points marked."""
    draw_by_level(profile, "90% of years", ax)
    if 0 < value["f_msy"] < np.inf:
        ax.plot(value["f_msy"], value["msy"], "o", color=style.INK, label="F_MSY and its range")
        ax.hlines(
            value["msy"], value["f_lower"], min(value["f_upper"], profile.index[-1]), style.INK
        )
    for index, (name, label) in enumerate([("f_p05", "F_p05"), ("f_lim", "F_lim")], start=1):
        if 0 < value[name] < np.inf:
            ax.axvline(value[name], label=label, **style.line(index))
    style.legend(ax)
    return ax


def draw_spawners(
    spawners: pd.Series, levels: dict[str, float], units: str | None, ax: Axes
) -> Axes:
    """The spawners by year, against named levels."""
    ax = style.axes(ax)
    ax.plot(
        spawners.reindex(range(spawners.index[0], spawners.index[-1] + 1)), ".-", color=style.INK
    )
    for index, (name, level) in enumerate(levels.items(), start=1):
        ax.axhline(level, label=name, **style.line(index))
    ax.set(ylim=(0, None), xlabel="Year", ylabel=style.with_units("Spawners", units))
    style.amounts(ax, "y")
    style.whole_years(ax)
    style.legend(ax)
    return ax
