"""Plots along brood years: the residuals behind, and the forecast ahead."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from srgp_pymc.analysis.curves import CovariateValues
from srgp_pymc.analysis.forecast import forecast
from srgp_pymc.analysis.residuals import residuals
from srgp_pymc.analysis.shown import shown
from srgp_pymc.data import StockData
from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.models.registry import plan_of
from srgp_pymc.renamed import formerly
from srgp_pymc.report.plots import style
from srgp_pymc.report.plots.bands import band, share, stock_of, year_axis
from srgp_pymc.report.text import plot_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@formerly("idata")
@shown
def residuals_table(source: xr.DataTree, *, prob: float = 0.95) -> pd.DataFrame:
    """The numbers of `plot_residuals`.

    Parameters
    ----------
    source, prob
        As for that plot.

    Returns
    -------
    pandas.DataFrame
        By year: `spawners`, `median`, `lower` and `upper`. Its ``attrs`` hold the lag-one
        `autocorrelation` and its `p_value`.
    """
    return tabulate_residuals(residuals(source), stock_of(source), prob)


def tabulate_residuals(draws: xr.Dataset, data: StockData, prob: float) -> pd.DataFrame:
    """`residuals_table` from a result of `residuals`."""
    columns = {"spawners": data.spawners} | band(draws["residual"], prob)
    table = pd.DataFrame(columns, draws.indexes["year"])
    table.attrs = {**draws.attrs, "prob": prob}
    return table


@formerly("idata")
def plot_residuals(source: xr.DataTree, *, prob: float = 0.95, ax: Axes | None = None) -> Axes:
    """Each year's ln(observed / fitted recruits). Long runs of one sign are autocorrelation.

    Parameters
    ----------
    source
        A trace of one stock.
    prob
        The probability that the intervals hold.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    return draw_residuals(residuals_table(source, prob=prob), stock_of(source), ax)


def draw_residuals(table: pd.DataFrame, data: StockData, ax: Axes | None) -> Axes:
    """Draw a `residuals_table`."""
    ax, colour = style.axes(ax), style.color(0)
    ax.axhline(0, **style.GUIDE)
    ax.plot(*_broken(table.index, table["median"]), color=colour, linewidth=0.8, alpha=0.6)
    ax.plot(table.index, table["median"], "o", color=colour, ms=4, label=table.attrs["model"])
    label = f"{share(table.attrs['prob'])} interval"
    ax.vlines(table.index, table["lower"], table["upper"], colour, alpha=0.4, lw=2.2, label=label)
    ax.set_ylabel("ln(observed / fitted recruits)")
    year_axis(ax, data)
    style.legend(ax)
    return ax


@formerly("idata")
@shown
def forecast_table(
    source: xr.DataTree,
    spawners: object,
    *,
    years: ArrayLike | None = None,
    stock: str | None = None,
    prob: float = 0.95,
    covariates: CovariateValues = None,
) -> pd.DataFrame:
    """The numbers of `plot_forecast`.

    Parameters
    ----------
    source, spawners, years, stock, prob, covariates
        As for that plot.

    Returns
    -------
    pandas.DataFrame
        By year: `spawners`, and the recruits' `median`, `lower`, `upper` and quartiles (`lower_50`,
        `upper_50`).
    """
    draws = forecast(source, spawners, years=years, covariates=covariates)
    several = "stock" in draws.dims
    names = list(draws.indexes["stock"]) if several else list(plan_of(source).stocks)
    stock = names[0] if stock is None and len(names) == 1 else stock
    if stock not in names:
        raise SrgpError(f"Name the stock to show with stock=, one of: {listing(names)}.")
    table = tabulate_forecast(draws.sel(stock=stock) if several else draws, prob)
    table.attrs["stock"] = stock
    return table


def tabulate_forecast(draws: xr.Dataset, prob: float) -> pd.DataFrame:
    """`forecast_table` from one stock's result of `forecast`."""
    quartiles = band(draws["recruits"], 0.5)
    columns = {"spawners": draws["spawners"].values} | band(draws["recruits"], prob)
    columns |= {"lower_50": quartiles["lower"], "upper_50": quartiles["upper"]}
    table = pd.DataFrame(columns, draws.indexes["year"])
    table.attrs = {**draws.attrs, "prob": prob}
    return table


@formerly("idata")
def plot_forecast(
    source: xr.DataTree,
    spawners: object,
    *,
    years: ArrayLike | None = None,
    stock: str | None = None,
    prob: float = 0.95,
    covariates: CovariateValues = None,
    ax: Axes | None = None,
) -> Axes:
    """Past recruitment, then the forecast for the coming broods.

    Parameters
    ----------
    source, spawners, years, covariates
        As for `forecast`.
    stock
        For a fit of several stocks, the one to show.
    prob
        The probability that the intervals hold.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    table = forecast_table(
        source, spawners, years=years, stock=stock, prob=prob, covariates=covariates
    )
    return draw_forecast(table, plan_of(source).stocks[table.attrs["stock"]], ax)


def draw_forecast(table: pd.DataFrame, data: StockData, ax: Axes | None) -> Axes:
    """Draw a `forecast_table`."""
    ax, colour = style.axes(ax), style.color(1)
    ax.plot(*_broken(data.year, data.recruits), color=style.GREY, linewidth=0.8)
    ax.scatter(data.year, data.recruits, label="Observed", **style.POINTS)
    label = f"Forecast, 50% and {share(table.attrs['prob'])}"
    ax.vlines(table.index, table["lower"], table["upper"], colour, linewidth=1.3)
    ax.vlines(table.index, table["lower_50"], table["upper_50"], colour, linewidth=4, label=label)
    median: dict[str, Any] = {
        "color": colour,
        "markerfacecolor": "white",
        "label": plot_label(table.attrs["model"]),
    }
    ax.plot(table.index, table["median"], "D", markersize=5, **median)
    ax.set(ylim=(0, None), ylabel=style.with_units("Recruits", data.recruit_units))
    style.amounts(ax, "y")
    year_axis(ax, data)
    style.legend(ax)
    return ax


def _broken(years: ArrayLike, values: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """The series with a NaN in each gap, so that no line crosses missing years."""
    x, y = np.asarray(years, dtype=float), np.asarray(values, dtype=float)
    gaps = np.flatnonzero(np.diff(x) > np.diff(x).min()) + 1
    return np.insert(x, gaps, np.nan), np.insert(y, gaps, np.nan)
