"""A stock's history against ICES's points: spawners across, and fishing mortality up."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from srgp_pymc.errors import SrgpError
from srgp_pymc.report.plots import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_GOOD, _MIXED, _BAD = style.color(2), "#F0E442", style.color(1)


def kobe_table(points: pd.DataFrame) -> pd.DataFrame:
    """The numbers of `plot_kobe`, by year: `spawners` and `f`, and each over its reference point.

    `spawner_ratio` is over MSY B_trigger (B_pa if there is no trigger), and `f_ratio` over F_MSY.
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
    ax.plot(*path.to_numpy().T, ".-", color=style.INK, linewidth=0.7, markersize=4)
    for index, marker in ((0, "s"), (-1, "o")):
        end: dict[str, Any] = {"color": style.color(0), "markersize": 9, "label": path.index[index]}
        ax.plot(*path.iloc[index], marker, markerfacecolor="white" if index == 0 else None, **end)
    ax.set(xlim=(0, right), ylim=(0, top), ylabel="Fishing mortality F (a year)")
    ax.set_xlabel(style.with_units("Spawners", points.attrs["units"]))
    style.amounts(ax)
    style.legend(ax, columns=2)
    return ax
