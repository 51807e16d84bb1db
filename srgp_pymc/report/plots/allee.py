"""The Allee profile."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from srgp_pymc.analysis.allee import THRESHOLD, allee_profile
from srgp_pymc.analysis.curves import CovariateValues
from srgp_pymc.analysis.shown import shown
from srgp_pymc.data import StockData
from srgp_pymc.models.plan import SAMPLE_DIMS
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

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@formerly("idata")
@shown
def allee_profile_table(
    source: xr.DataTree,
    spawners: ArrayLike | None = None,
    *,
    prob: float = 0.95,
    covariates: CovariateValues = None,
) -> pd.DataFrame:
    """The numbers of `plot_allee_profile`.

    Parameters
    ----------
    source, spawners, prob, covariates
        As for that plot.

    Returns
    -------
    pandas.DataFrame
        By spawners: the posterior `probability`, and `lower` and `upper`, its spread over draws of
        the parameters.
    """
    profile = allee_profile(source, spawners, covariates=covariates)
    ends = band(profile["probability"], prob)
    columns = {"probability": profile["probability"].mean(SAMPLE_DIMS).values}
    table = pd.DataFrame(
        columns | {"lower": ends["lower"], "upper": ends["upper"]}, profile.indexes["spawners"]
    ).sort_index()
    table.attrs = {**profile.attrs, "prob": prob}
    return table


@formerly("idata")
def plot_allee_profile(
    source: xr.DataTree,
    spawners: ArrayLike | None = None,
    *,
    prob: float = 0.95,
    covariates: CovariateValues = None,
    ax: Axes | None = None,
) -> Axes:
    """The chance of an Allee effect along spawners. At zero it is the Allee index π.

    Parameters
    ----------
    source, spawners, covariates
        As for `allee_profile`.
    prob
        The probability that the intervals hold.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    table = allee_profile_table(source, spawners, prob=prob, covariates=covariates)
    return draw_allee_profile(table, stock_of(source), ax)


def draw_allee_profile(table: pd.DataFrame, data: StockData, ax: Axes | None) -> Axes:
    """Draw an `allee_profile_table`."""
    ax, spread = style.axes(ax), f"{share(table.attrs['prob'])} of draws"
    ax.plot(table.index, table["probability"], label=table.attrs["model"], **style.line(0))
    draw_band(ax, table, spread)
    ax.axhline(THRESHOLD, label=f"The thesis's flag, {THRESHOLD}", **style.GUIDE)
    mark_observed(ax, data)
    ax.set(ylim=(-0.06, 1.02), ylabel="Probability of an Allee effect")
    spawner_axis(ax, data, 1.02 * (table.index.max() or data.spawners.max()))
    style.legend(ax)
    return ax
