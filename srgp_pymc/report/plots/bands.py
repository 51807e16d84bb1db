"""What the plots share: quantiles of draws, and the stock behind an axis."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from srgp_pymc.analysis.curves import CurveDraws
from srgp_pymc.data import StockData
from srgp_pymc.errors import SrgpError
from srgp_pymc.models.plan import SAMPLE_DIMS
from srgp_pymc.numerics.native import Array
from srgp_pymc.quiet import held_back
from srgp_pymc.report.plots import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def stock_of(idata: xr.DataTree) -> StockData:
    """The data of a single-stock trace. Any other trace is refused, with what to use for it."""
    return CurveDraws(idata).data


def band(draws: xr.DataArray, prob: float) -> dict[str, Array]:
    """The `median`, and the `lower` and `upper` ends of the equal-tailed interval."""
    if not 0 < prob < 1:
        raise SrgpError(f"prob must be between 0 and 1, not {prob!r}.")
    values = draws.transpose(..., *SAMPLE_DIMS).values
    flat = values.reshape(*values.shape[:-2], -1)
    quantiles = np.quantile(flat, [0.5, (1 - prob) / 2, (1 + prob) / 2], axis=-1)
    return dict(zip(("median", "lower", "upper"), quantiles, strict=True))


def intervals(draws: xr.DataArray, prob: float = 0.95) -> pd.DataFrame:
    """The `median`, `lower` and `upper` of the defined draws, over their other dimensions."""
    if not 0 < prob < 1:
        raise SrgpError(f"prob must be between 0 and 1, not {prob!r}.")
    levels = {"median": 0.5, "lower": (1 - prob) / 2, "upper": (1 + prob) / 2}
    with held_back("All-NaN slice"):
        gaps = bool(draws.isnull().any())  # skipping NaN is far slower
        ends = draws.quantile(list(levels.values()), ("chain", "draw"), skipna=gaps)
    return (
        ends.assign_coords(quantile=list(levels))
        .to_dataset("quantile")
        .to_dataframe(draws.dims[2:])
    )


def share(prob: float) -> str:
    """An interval's probability as a legend gives it: ``95%``, ``97.5%``."""
    return f"{100 * prob:g}%"


def draw_band(ax: Axes, table: pd.DataFrame, label: str) -> None:
    """Shade from `lower` to `upper` along the table's index."""
    colour = style.color(0)
    ax.fill_between(
        table.index, table["lower"], table["upper"], color=colour, label=label, **style.BAND
    )


def spawner_axis(ax: Axes, data: StockData, end: float) -> None:
    """Label the x axis as spawners from zero to `end`."""
    ax.set(xlim=(0, end), xlabel=style.with_units("Spawners", data.spawner_units))
    style.amounts(ax)


def mark_observed(ax: Axes, data: StockData) -> None:
    """Tick the observed spawners along the foot of the plot."""
    ticks: dict[str, Any] = {"marker": "|", "linestyle": "", "color": style.INK, "markersize": 7}
    foot = np.full(len(data), 0.018)
    ax.plot(data.spawners, foot, transform=ax.get_xaxis_transform(), label="Observed", **ticks)


def year_axis(ax: Axes, data: StockData) -> None:
    """Label the x axis as brood years, or as rows where the data have none."""
    ax.set_xlabel("Brood year" if data.has_years else "Row")
    style.whole_years(ax)
