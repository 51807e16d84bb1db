"""The escapement goal with its profiles, and the stock's status."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from srgp_pymc.analysis.advice.goal import EscapementGoal
from srgp_pymc.analysis.points import DOUBTFUL_SHARE
from srgp_pymc.analysis.shown import shown
from srgp_pymc.data import StockData
from srgp_pymc.errors import SrgpError
from srgp_pymc.report.names import points_for
from srgp_pymc.report.plots import style
from srgp_pymc.report.text import percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BENCHMARKS = {
    "limit": "Limit",
    "s_gen": "S_gen",
    "b_msy_80": "80% of B_MSY",
    "b0_share": "Share of B0",
}


def benchmarks_for(data: StockData) -> dict[str, str]:
    """`BENCHMARKS` in this stock's own terms."""
    return BENCHMARKS | {"b_msy_80": f"80% of {points_for(data)['b_msy']}"}


@shown
def escapement_goal_table(goal: EscapementGoal) -> pd.DataFrame:
    """The numbers of `plot_escapement_goal`.

    Parameters
    ----------
    goal
        As for that plot.

    Returns
    -------
    pandas.DataFrame
        By spawners: the goal's three `profiles`, and `in_goal`.
    """
    if not isinstance(goal, EscapementGoal):
        raise SrgpError("Give the result of escapement_goal(idata) here.")
    at = goal.profiles.index
    return goal.profiles.assign(in_goal=(at >= goal.lower) & (at <= goal.upper))


def plot_escapement_goal(goal: EscapementGoal, *, ax: Axes | None = None) -> Axes:
    """The chances behind an escapement goal along spawners, with the goal shaded.

    Parameters
    ----------
    goal
        From `escapement_goal`.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    table, ax = escapement_goal_table(goal), style.axes(ax)
    part = f"{100 * goal.fraction:g}%"
    labels = {
        "optimal_yield": f"At least {part} of MSY",
        "overfishing": "Overfished",
        "greatest_recruitment": f"At least {part} of the most recruits",
    }
    for index, (name, label) in enumerate(labels.items()):
        ax.plot(table.index, table[name], label=label, **style.line(index))
    ax.axhline(goal.probability, **style.GUIDE)
    if goal.found:
        ax.axvspan(goal.lower, goal.upper, color=style.color(0), label="Goal", **style.BAND)
    label = style.with_units("Spawners", table.attrs["units"])
    if goal.no_peak > DOUBTFUL_SHARE:
        label += f"\nThe data do not show a peak of yield in {percent(goal.no_peak)} of curves"
    ax.set(xlim=(0, table.index[-1]), ylim=(-0.02, 1.02), xlabel=label, ylabel="Probability")
    style.amounts(ax)
    style.legend(ax, columns=2)
    return ax


@shown
def status_table(status: pd.DataFrame) -> pd.DataFrame:
    """The numbers of `plot_status`.

    Parameters
    ----------
    status
        As for that plot.

    Returns
    -------
    pandas.DataFrame
        That result, with the `spawners` it judges.
    """
    if not isinstance(status, pd.DataFrame) or "spawners" not in status.attrs:
        raise SrgpError("Give the result of stock_status(idata) here.")
    return status.assign(spawners=status.attrs["spawners"])


def chance_below(row: pd.Series) -> str:
    """A row's probability, or the range that censored draws leave it in."""
    least, most = row["probability_below"], row["probability_upper"]
    return percent(least) + (f" to {percent(most)}" if most - least > 0.02 else "")


def plot_status(status: pd.DataFrame, *, ax: Axes | None = None) -> Axes:
    """The recent spawners against each benchmark, with its 95% interval.

    An arrow marks an open end, and a hollow marker a median that is only a bound.

    Parameters
    ----------
    status
        From `stock_status`.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    return draw_status(status_table(status), BENCHMARKS, ax)


def draw_status(table: pd.DataFrame, labels: Mapping[str, str], ax: Axes | None) -> Axes:
    """Draw a `status_table`."""
    ax = style.axes(ax, size=(style.SIZE[0], 2.8))
    rows, colour, level = np.arange(len(table)), style.color(0), table.attrs["spawners"]
    ax.axvspan(*table.attrs["observed"], color=style.GREY, alpha=0.12, lw=0, label="Observed")
    ax.hlines(rows, table["lower"], table["upper"], color=colour, linewidth=1.7)
    ax.plot(table["median"], rows, "o", color=colour)
    bounds = table.reindex(columns=["median_censored", "upper_censored"]).fillna(0) != 0
    ax.plot(table["median"].where(bounds["median_censored"]), rows, "o", color=colour, mfc="white")
    end = 1.08 * max(level, table.attrs["observed"][1], table["upper"].max())
    ax.plot(table["upper"].where(bounds["upper_censored"]) + 0.025 * end, rows, ">", color=colour)
    years = table.attrs["years"]
    ax.axvline(level, label=f"Spawners in {years}" if years else "Spawners", **style.line(1))
    names = [f"{labels[k]}\nchance below: {chance_below(row)}" for k, row in table.iterrows()]
    ax.set_yticks(rows, names, fontsize="small")
    ax.set(xlim=(0, end), ylim=(len(rows) - 0.5, -0.5))
    ax.set_xlabel(style.with_units("Spawners", table.attrs["units"]))
    style.amounts(ax)
    style.legend(ax)
    return ax
