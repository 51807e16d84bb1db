"""Regimes: each one's broods and curve, and the year in which a step began."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from srgp_pymc.analysis.curves import CurveDraws
from srgp_pymc.analysis.prediction import predict
from srgp_pymc.analysis.regimes import in_regime
from srgp_pymc.analysis.shown import shown
from srgp_pymc.data import StockData
from srgp_pymc.errors import SrgpError, collecting
from srgp_pymc.inference.regime_shift import RegimeShift
from srgp_pymc.models.plan import SAMPLE_DIMS
from srgp_pymc.models.regimes import span_name
from srgp_pymc.report.plots import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PREFIX = "regime_"
"""A curve table's column for one regime is named by this and the regime's first year."""


def regime_columns(
    idata: xr.DataTree, spawners: ArrayLike, scale: str, **options: Any
) -> dict[str, np.ndarray]:
    """Each regime's median curve, if the fit has regimes. `options` are those of `predict`."""
    curves = CurveDraws(idata, long_run=True)
    if not (regimes := curves.plan.regimes):
        return {}
    columns = {}
    for start, year in regimes.typical(curves.params).items():
        with collecting():  # The main curve has raised the same notes.
            draws = predict(in_regime(idata, year), spawners, **options)
        curve = draws["f" if scale == "log" else "curve"]
        columns[f"{PREFIX}{start}"] = curve.median(SAMPLE_DIMS).values
    return columns


def regimes_in(table: pd.DataFrame) -> pd.DataFrame:
    """A curve table's `regime_columns`, under the years in which they start."""
    own = table.filter(regex=f"^{PREFIX}")
    starts = [int(name.removeprefix(PREFIX)) for name in own.columns]
    return own.set_axis(pd.Index(starts, name="regime_from"), axis="columns")


def draw_regimes(ax: Axes, curves: pd.DataFrame, data: StockData, heights: np.ndarray) -> None:
    """Each regime's broods, and its curve from `regimes_in`. The last has the first colour."""
    spans = np.split(np.arange(len(data)), np.searchsorted(data.year, curves.columns[1:]))
    for index, (start, broods) in enumerate(zip(curves, spans, strict=True)):
        back = len(spans) - 1 - index
        look = back + 1 if back else 0  # The second colour rings the last five broods.
        colour, marker = style.color(look), style.MARKERS[back % len(style.MARKERS)]
        points: dict[str, Any] = style.POINTS | {"color": colour, "marker": marker}
        label = span_name(data.year[broods])
        ax.scatter(data.spawners[broods], heights[broods], label=label, **points)
        ax.plot(curves.index, curves[start], **style.line(look))


@shown
def regime_shift_table(result: RegimeShift) -> pd.DataFrame:
    """The numbers of `plot_regime_shift`.

    Parameters
    ----------
    result
        From `regime_shift`.

    Returns
    -------
    pandas.DataFrame
        By year: the `probability` that a step began then, and that chance `given_a_step`.
    """
    if not isinstance(result, RegimeShift):
        raise SrgpError("Give the result of regime_shift(data).")
    return pd.DataFrame(
        {"probability": result.probability * result.years, "given_a_step": result.years}
    )


def plot_regime_shift(result: RegimeShift, *, ax: Axes | None = None) -> Axes:
    """The chance that a new regime began in each year. The bars add up to that of any step.

    Parameters
    ----------
    result
        From `regime_shift`.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.
    """
    table, ax = regime_shift_table(result), style.axes(ax)
    ax.bar(table.index, table["probability"], color=style.color(0))
    ax.set(xlabel="First brood year of the new regime", ylabel="Chance", ylim=(0, 1))
    style.whole_years(ax)
    return ax
