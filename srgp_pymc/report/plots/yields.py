"""Sustainable yield along spawners, and the chance that it is near its maximum."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from srgp_pymc.analysis.averaging import Source, Weights, average_yield_profile, named
from srgp_pymc.analysis.curves import CovariateValues
from srgp_pymc.analysis.points import DOUBTFUL_SHARE
from srgp_pymc.analysis.reference import yield_profile
from srgp_pymc.analysis.shown import shown
from srgp_pymc.data import StockData
from srgp_pymc.renamed import formerly
from srgp_pymc.report.plots import style
from srgp_pymc.report.plots.bands import (
    band,
    draw_band,
    mark_observed,
    share,
    spawner_axis,
    stock_of,
)
from srgp_pymc.report.text import percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CHANCE, _AT_BEST = "probability_", "upper_"


@formerly("idata")
@shown
def yield_profile_table(
    source: Source,
    spawners: ArrayLike | None = None,
    *,
    fractions: Sequence[float] = (0.9, 0.8, 0.7),
    weights: Weights = "pseudo_bma",
    bias_correct: bool = False,
    covariates: CovariateValues = None,
) -> pd.DataFrame:
    """The numbers of `plot_yield_profile`.

    Parameters
    ----------
    source, spawners, fractions, weights, bias_correct, covariates
        As for that plot.

    Returns
    -------
    pandas.DataFrame
        By spawners: `probability_90` and so on. `upper_90` is that probability if no yield exceeded
        the best within the observed spawners.
    """
    profile = _profile(
        source,
        spawners,
        weights,
        fractions=fractions,
        bias_correct=bias_correct,
        covariates=covariates,
    )
    return tabulate_profile(profile)


@formerly("idata")
def plot_yield_profile(
    source: Source,
    spawners: ArrayLike | None = None,
    *,
    fractions: Sequence[float] = (0.9, 0.8, 0.7),
    weights: Weights = "pseudo_bma",
    bias_correct: bool = False,
    covariates: CovariateValues = None,
    ax: Axes | None = None,
) -> Axes:
    """The probability that each escapement gives nearly the maximum sustainable yield.

    Parameters
    ----------
    source
        A trace of one stock, or several by name to average.
    spawners, fractions
        As for `yield_profile`.
    weights, bias_correct, covariates
        As for `average_curves`.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    table = yield_profile_table(
        source,
        spawners,
        fractions=fractions,
        weights=weights,
        bias_correct=bias_correct,
        covariates=covariates,
    )
    return draw_profile(table, _stock(source), ax)


@formerly("idata")
@shown
def yield_table(
    source: Source,
    spawners: ArrayLike | None = None,
    *,
    prob: float = 0.95,
    weights: Weights = "pseudo_bma",
    bias_correct: bool = False,
    covariates: CovariateValues = None,
) -> pd.DataFrame:
    """The numbers of `plot_yield`.

    Parameters
    ----------
    source, spawners, prob, weights, bias_correct, covariates
        As for that plot.

    Returns
    -------
    pandas.DataFrame
        By spawners: `median`, `lower`, `upper` and `extrapolated`.
    """
    profile = _profile(source, spawners, weights, bias_correct=bias_correct, covariates=covariates)
    return tabulate_yield(profile, prob)


@formerly("idata")
def plot_yield(
    source: Source,
    spawners: ArrayLike | None = None,
    *,
    prob: float = 0.95,
    weights: Weights = "pseudo_bma",
    bias_correct: bool = False,
    covariates: CovariateValues = None,
    ax: Axes | None = None,
) -> Axes:
    """The sustainable yield along spawners: the catch that leaves the stock as it is.

    Parameters
    ----------
    source
        A trace of one stock, or several by name to average.
    spawners, weights, bias_correct, covariates
        As for `average_curves`.
    prob
        The probability that the intervals hold.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    table = yield_table(
        source,
        spawners,
        prob=prob,
        weights=weights,
        bias_correct=bias_correct,
        covariates=covariates,
    )
    return draw_yield(table, _stock(source), ax)


def _profile(
    idata: Source, spawners: ArrayLike | None, weights: Weights, **options: Any
) -> xr.Dataset:
    if len(traces := named(idata)) > 1:
        return average_yield_profile(traces, spawners, weights=weights, **options)
    return yield_profile(next(iter(traces.values())), spawners, **options)


def _stock(idata: Source) -> StockData:
    return stock_of(next(iter(named(idata).values())))


def tabulate_profile(profile: xr.Dataset) -> pd.DataFrame:
    """`yield_profile_table` from a result of `yield_profile`."""
    columns = {
        f"{prefix}{100 * fraction:g}": row
        for prefix, name in ((_CHANCE, "probability"), (_AT_BEST, "probability_upper"))
        for fraction, row in zip(profile["fraction"].values, profile[name].values, strict=True)
    }
    return _table(profile, columns)


def tabulate_yield(profile: xr.Dataset, prob: float) -> pd.DataFrame:
    """`yield_table` from a result of `yield_profile`."""
    return _table(profile.assign_attrs(prob=prob), band(profile["sustainable_yield"], prob))


def _table(profile: xr.Dataset, columns: dict) -> pd.DataFrame:
    columns = columns | {"extrapolated": profile["extrapolated"].values}
    table = pd.DataFrame(columns, profile.indexes["spawners"]).sort_index()
    table.attrs = profile.attrs | {"no_peak": profile["msy"].attrs["censored"]}
    return table


def draw_profile(table: pd.DataFrame, data: StockData, ax: Axes | None) -> Axes:
    """Draw a `yield_profile_table`."""
    ax = style.axes(ax)
    for index, name in enumerate(table.filter(like=_CHANCE)):
        level = name.removeprefix(_CHANCE)
        ax.plot(table.index, table[name], label=f"{level}% of MSY", **style.line(index))
        upper = table[_AT_BEST + level]
        ax.fill_between(table.index, table[name], upper, color=style.color(index), **style.BAND)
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
    ax.set_ylabel(
        style.with_units(f"Sustainable yield a {table.attrs['yield_per']}", data.spawner_units)
    )
    style.amounts(ax, "y")
    return _finish(ax, table, data)


def _finish(ax: Axes, table: pd.DataFrame, data: StockData) -> Axes:
    mark_observed(ax, data)
    spawner_axis(ax, data, 1.02 * (table.index.max() or data.spawners.max()))
    if table.attrs["no_peak"] > DOUBTFUL_SHARE:
        doubt = (
            f"The data do not show a peak of yield in {percent(table.attrs['no_peak'])} of curves"
        )
        ax.set_xlabel(f"{ax.get_xlabel()}\n{doubt}")
    style.legend(ax, columns=4)
    return ax
