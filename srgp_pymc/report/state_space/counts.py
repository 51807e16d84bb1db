"""Plots of a run by calendar year: the fit to each series, and the forecast."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import ndtri

from srgp_pymc.analysis.curves import CurveDraws
from srgp_pymc.analysis.shown import shown
from srgp_pymc.analysis.state_space import counted_run, fitted_counts, forecast_run
from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.renamed import formerly
from srgp_pymc.report.plots import style
from srgp_pymc.report.plots.bands import draw_band, intervals, share
from srgp_pymc.report.text import plot_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@formerly("idata")
@shown
def counts_table(
    source: xr.DataTree, series: str = "escapement", *, prob: float = 0.95
) -> pd.DataFrame:
    """The numbers of `plot_counts`.

    Parameters
    ----------
    source, series, prob
        As for that plot.

    Returns
    -------
    pandas.DataFrame
        By year: the model's `median`, `lower` and `upper`, and the `count` with its own interval,
        `count_lower` to `count_upper`. Ages are shares, by age too.
    """
    at, fitted = counted_run(CurveDraws(source), "plot_counts").layout, fitted_counts(source)
    if series not in list(fitted):
        raise SrgpError(f"There is no series {series!r}. Choose one of: {listing(fitted)}.")
    table = intervals(fitted[series], prob)
    if series == "ages":
        aged = at.age_counts.sum(axis=1, keepdims=True)
        table["count"] = (at.age_counts / np.where(aged > 0, aged, np.nan)).ravel()
    else:
        count, reach = (
            at.values[series],
            np.exp(ndtri((1 + prob) / 2) * np.nan_to_num(at.sd[series])),
        )
        table = table.assign(count=count, count_lower=count / reach, count_upper=count * reach)
    units = None if series in at.run.indices else at.run.units
    table.attrs = {"series": series, "prob": prob, "units": units}
    return table


@formerly("idata")
def plot_counts(
    source: xr.DataTree, series: str = "escapement", *, prob: float = 0.95, ax: Axes | None = None
) -> Axes:
    """A state-space model's fit to one series of counts.

    Parameters
    ----------
    source
        A trace of the state-space model.
    series
        ``"escapement"``, ``"harvest"``, ``"run"``, ``"ages"`` or the name of an index.
    prob
        The probability that the intervals hold.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    return draw_counts(counts_table(source, series, prob=prob), ax)


def draw_counts(table: pd.DataFrame, ax: Axes | None) -> Axes:
    """Draw a `counts_table`."""
    ax, series, prob = style.axes(ax), table.attrs["series"], share(table.attrs["prob"])
    if series == "ages":
        for index, (age, own) in enumerate(table.groupby("age")):
            years, colour = own.index.get_level_values("year"), style.color(index)
            ax.plot(years, own["median"], label=f"Age {age}", **style.line(index))
            ax.fill_between(years, own["lower"], own["upper"], color=colour, **style.BAND)
            ax.scatter(years, own["count"], color=colour, marker=style.MARKERS[index % 8], s=14)
        ax.set(ylim=(0, 1), ylabel="Share of the run")
    else:
        ax.plot(table.index, table["median"], label="Estimated", **style.line(0))
        draw_band(ax, table, f"{prob} interval")
        if (seen := table.dropna(subset="count")).size:
            ax.vlines(seen.index, seen["count_lower"], seen["count_upper"], style.INK, lw=0.8)
            ax.scatter(seen.index, seen["count"], label=f"Counted, {prob}", **style.POINTS)
        label = plot_label(series[:1].upper() + series[1:].replace("_", " "))
        ax.set(ylim=(0, None), ylabel=style.with_units(label, table.attrs["units"]))
        style.amounts(ax, "y")
    ax.set_xlabel("Year")
    style.whole_years(ax)
    style.legend(ax)
    return ax


@formerly("idata")
@shown
def run_forecast_table(source: xr.DataTree, runs: int = 1, *, prob: float = 0.95) -> pd.DataFrame:
    """The numbers of `plot_run_forecast`.

    Parameters
    ----------
    source, runs, prob
        As for that plot.

    Returns
    -------
    pandas.DataFrame
        `median`, `lower` and `upper` by year and age. The age "all" is the whole run.
    """
    return tabulate_run(forecast_run(source, runs), prob)


def tabulate_run(draws: xr.Dataset, prob: float) -> pd.DataFrame:
    """`run_forecast_table` from a result of `forecast_run`."""
    parts = {str(age): draws["by_age"].sel(age=age, drop=True) for age in draws["age"].values}
    parts = (parts if len(parts) > 1 else {}) | {"all": draws["run"]}
    table = pd.concat({age: intervals(part, prob) for age, part in parts.items()}, names=["age"])
    table = table.swaplevel().sort_index(level="year", sort_remaining=False)
    table.attrs = {**draws.attrs, "prob": prob}
    return table


@formerly("idata")
def plot_run_forecast(
    source: xr.DataTree, runs: int = 1, *, prob: float = 0.95, ax: Axes | None = None
) -> Axes:
    """The past runs as a state-space model estimates them, then the coming ones.

    Parameters
    ----------
    source, runs
        As for `forecast_run`.
    prob
        The probability that the intervals hold.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    past = counts_table(source, "run", prob=prob)
    return draw_run_forecast(run_forecast_table(source, runs, prob=prob), past, ax)


def draw_run_forecast(table: pd.DataFrame, past: pd.DataFrame, ax: Axes | None) -> Axes:
    """Draw a `run_forecast_table` after the `counts_table` of the run."""
    ax, whole, colour = draw_counts(past, ax), table.xs("all", level="age"), style.color(1)
    ax.vlines(whole.index, whole["lower"], whole["upper"], colour, linewidth=1.6)
    ax.plot(whole.index, whole["median"], "D", color=colour, markersize=5, label="Forecast")
    ax.set_ylim(0, 1.05 * max(whole["upper"].max(), past["upper"].max()))
    style.legend(ax)
    return ax
