"""Sustainable yield along spawners, and the chance that it is near its maximum."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from srgp_pymc.analysis.curves import CovariateValues
from srgp_pymc.analysis.reference import yield_profile
from srgp_pymc.data import StockData
from srgp_pymc.report.plots import style
from srgp_pymc.report.plots.bands import (
    band,
    draw_band,
    mark_observed,
    share,
    spawner_axis,
    stock_of,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CHANCE = "probability_"


def yield_profile_table(
    idata: xr.DataTree,
    spawners: ArrayLike | None = None,
    *,
    fractions: Sequence[float] = (0.9, 0.8, 0.7),
    bias_correct: bool = False,
    covariates: CovariateValues = None,
) -> pd.DataFrame:
    """The numbers of `plot_yield_profile`, by spawners: `probability_90` and so on."""
    profile = yield_profile(
        idata, spawners, fractions=fractions, bias_correct=bias_correct, covariates=covariates
    )
    return tabulate_profile(profile)


def plot_yield_profile(
    idata: xr.DataTree,
    spawners: ArrayLike | None = None,
    *,
    fractions: Sequence[float] = (0.9, 0.8, 0.7),
    bias_correct: bool = False,
    covariates: CovariateValues = None,
    ax: Axes | None = None,
) -> Axes:
    """The probability that each escapement yields at least these `fractions` of MSY."""
    table = yield_profile_table(
        idata, spawners, fractions=fractions, bias_correct=bias_correct, covariates=covariates
    )
    return draw_profile(table, stock_of(idata), ax)


def yield_table(
    idata: xr.DataTree,
    spawners: ArrayLike | None = None,
    *,
    prob: float = 0.95,
    bias_correct: bool = False,
    covariates: CovariateValues = None,
) -> pd.DataFrame:
    """The numbers of `plot_yield`, by spawners: `median`, `lower`, `upper` and `extrapolated`."""
    profile = yield_profile(idata, spawners, bias_correct=bias_correct, covariates=covariates)
    return tabulate_yield(profile, prob)


def plot_yield(
    idata: xr.DataTree,
    spawners: ArrayLike | None = None,
    *,
    prob: float = 0.95,
    bias_correct: bool = False,
    covariates: CovariateValues = None,
    ax: Axes | None = None,
) -> Axes:
    """The sustainable yield, R spr0 − S, along spawners."""
    table = yield_table(
        idata, spawners, prob=prob, bias_correct=bias_correct, covariates=covariates
    )
    return draw_yield(table, stock_of(idata), ax)


def tabulate_profile(profile: xr.Dataset) -> pd.DataFrame:
    """`yield_profile_table` from a result of `yield_profile`."""
    chances = zip(profile["fraction"].values, profile["probability"].values, strict=True)
    return _table(profile, {f"{_CHANCE}{100 * fraction:g}": row for fraction, row in chances})


def tabulate_yield(profile: xr.Dataset, prob: float) -> pd.DataFrame:
    """`yield_table` from a result of `yield_profile`."""
    return _table(profile.assign_attrs(prob=prob), band(profile["sustainable_yield"], prob))


def _table(profile: xr.Dataset, columns: dict) -> pd.DataFrame:
    columns = columns | {"extrapolated": profile["extrapolated"].values}
    table = pd.DataFrame(columns, profile.indexes["spawners"]).sort_index()
    table.attrs = dict(profile.attrs)
    return table


def draw_profile(table: pd.DataFrame, data: StockData, ax: Axes | None) -> Axes:
    """Draw a `yield_profile_table`."""
    ax = style.axes(ax)
    for index, name in enumerate(table.columns.drop("extrapolated")):
        label = f"{name.removeprefix(_CHANCE)}% of MSY"
        ax.plot(table.index, table[name], label=label, **style.line(index))
    ax.set(ylim=(-0.06, 1.02), ylabel="Probability of at least this yield")
    return _finish(ax, table, data)


def draw_yield(table: pd.DataFrame, data: StockData, ax: Axes | None) -> Axes:
    """Draw a `yield_table`, framed on the yields that are positive."""
    ax, spread = style.axes(ax), f"{share(table.attrs['prob'])} interval"
    ax.plot(table.index, table["median"], label="Median", **style.line(0))
    draw_band(ax, table, spread)
    ax.axhline(0, **style.GUIDE)
    if (best := table["median"].max()) > 0:
        top = min(table["upper"].max(), 4 * best)
        ax.set_ylim(-0.4 * top, 1.05 * top)
    ax.set_ylabel(style.with_units("Sustainable yield", data.spawner_units))
    style.amounts(ax, "y")
    return _finish(ax, table, data)


def _finish(ax: Axes, table: pd.DataFrame, data: StockData) -> Axes:
    mark_observed(ax, data)
    spawner_axis(ax, data, 1.02 * (table.index.max() or data.spawners.max()))
    style.legend(ax, columns=4)
    return ax
