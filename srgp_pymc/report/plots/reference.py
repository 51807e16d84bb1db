"""Reference points, as intervals."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from srgp_pymc.analysis.averaging import (
    AVERAGE,
    Source,
    Weights,
    average_reference_points,
    covariates_by_model,
    named,
)
from srgp_pymc.analysis.curves import CovariateValues
from srgp_pymc.analysis.reference import reference_points
from srgp_pymc.analysis.shown import shown
from srgp_pymc.assessment.points import tabulate_points
from srgp_pymc.data import StockData
from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.report.names import POINTS, points_for
from srgp_pymc.report.plots import style
from srgp_pymc.report.plots.bands import stock_of
from srgp_pymc.report.text import percent, plot_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes


LEVELS = ("b0", "s_max", "b_msy", "s_gen", "allee_threshold")
IN_SPAWNERS = (*LEVELS, "msy")
RATIOS = ("steepness", "u_msy", "f_msy", "spr_msy")
_NOTABLE_SHARE, _NEARLY_ALL = 0.05, 0.9


@shown
def reference_points_table(
    source: Source,
    *,
    weights: Weights | None = None,
    prob: float = 0.95,
    bias_correct: bool = False,
    covariates: CovariateValues = None,
) -> pd.DataFrame:
    """The numbers of `plot_reference_points`.

    Parameters
    ----------
    source, weights, prob, bias_correct, covariates
        As for that plot.

    Returns
    -------
    pandas.DataFrame
        The columns of `summarize`, by model and quantity.
    """
    traces = named(source)
    stated = covariates_by_model(traces, covariates)
    draws = {
        name: reference_points(idata, bias_correct=bias_correct, covariates=stated[name])
        for name, idata in traces.items()
    }
    if weights is not None:
        draws[AVERAGE] = average_reference_points(
            traces, weights=weights, bias_correct=bias_correct, covariates=covariates
        )
    return tabulate_points(draws, prob)


def plot_reference_points(
    source: Source,
    quantities: str | Sequence[str] | None = None,
    *,
    weights: Weights | None = None,
    prob: float = 0.95,
    bias_correct: bool = False,
    covariates: CovariateValues = None,
    ax: Axes | None = None,
) -> Axes:
    """Medians and intervals of the reference points of one trace, or of several by name.

    An arrow marks an interval that runs off the axis or whose end the data do not show, and a
    hollow marker a median that is only a bound.

    Parameters
    ----------
    source
        A trace of one stock, or several by name.
    quantities
        Names from `reference_points`. They share an axis, so they must share a unit. By default
        they are the levels of spawners, less any that nine draws in ten lack; the observed range is
        shaded behind them.
    weights
        As for `average_curves`. If given, the models' average is added.
    prob
        The probability that the intervals hold.
    bias_correct, covariates
        As for `predict`.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    table = reference_points_table(
        source, weights=weights, prob=prob, bias_correct=bias_correct, covariates=covariates
    )
    return draw_points(table, stock_of(next(iter(named(source).values()))), quantities, ax)


def points_size(models: int, quantities: int) -> tuple[float, float]:
    """The figure's size, in inches, at which every interval has room."""
    return style.SIZE[0], max(style.SIZE[1], 1.3 + 0.15 * quantities * (models + 1))


def draw_points(
    table: pd.DataFrame, data: StockData, quantities: str | Sequence[str] | None, ax: Axes | None
) -> Axes:
    """Draw these quantities of a `reference_points_table`."""
    names, models = _chosen(table, quantities), list(table.index.unique("model"))
    ax = style.axes(ax, size=points_size(len(models), len(names)))
    shown = table[table.index.isin(names, level="quantity") & (table["undefined"] < 1)]
    in_spawners = names[0] in IN_SPAWNERS
    least = data.spawners.max() if in_spawners else np.finfo(float).tiny
    widest = np.max([*shown["upper"], least])
    end = 1.06 * min(widest, 2.5 * np.max([*shown["median"], least])) if len(shown) else 1.0
    if in_spawners:
        end = max(end, 1.06 * least)
        observed = data.spawners.min(), data.spawners.max()
        ax.axvspan(*observed, color=style.GREY, alpha=0.12, lw=0, label="Observed spawners")

    for index, model in enumerate(models):
        own = table.loc[model].loc[names]
        rows = np.arange(len(names)) + (index - (len(models) - 1) / 2) / (len(models) + 1)
        colour = style.INK if model == AVERAGE else style.color(index)
        marker, label = style.MARKERS[index % len(style.MARKERS)], plot_label(model, width=34)
        ax.hlines(rows, own["lower"], own["upper"], color=colour, linewidth=1.7)
        bound = own["median_censored"] != 0
        marks: dict[str, Any] = {"color": colour, "markersize": 5.5}
        ax.plot(own["median"].mask(bound), rows, marker, label=label, **marks)
        ax.plot(own["median"].where(bound), rows, marker, markerfacecolor="white", **marks)
        tip = np.where(own["upper_censored"] > 0, own["upper"] + 0.025 * end, own["upper"])
        tip = np.where((own["upper_censored"] > 0) | (tip > end), np.minimum(tip, end), np.nan)
        ax.plot(tip, rows, ">", clip_on=False, **marks)
        ax.plot(own["lower"].where(own["lower_censored"] < 0), rows, "<", **marks)
        for row, (_, point) in zip(rows, own.iterrows(), strict=True):
            doubts = {"none": point["undefined"], "censored": point["censored"]}
            most = max(doubts, key=doubts.__getitem__)
            if doubts[most] >= _NOTABLE_SHARE:
                ax.annotate(
                    f"{most} in {percent(doubts[most])}",
                    (1.02, row),
                    xycoords=ax.get_yaxis_transform(),
                    va="center",
                    fontsize="x-small",
                )

    ax.set_yticks(range(len(names)), [points_for(data)[name] for name in names])
    ax.set(xlim=(0, end), ylim=(len(names) - 0.5, -0.5))
    label = style.with_units("Recruits", data.recruit_units)
    if in_spawners:
        label = style.with_units("Spawners", data.spawner_units)
    label = "Ratio" if names[0] in RATIOS else label
    if timed := [POINTS[name] for name in names if name in ("msy", "u_msy", "f_msy")]:
        label += f"; {' and '.join(timed)} a {table.attrs['yield_per']}"
    ax.set_xlabel(label)
    style.amounts(ax)
    style.legend(ax, columns=2)
    return ax


def _chosen(table: pd.DataFrame, quantities: str | Sequence[str] | None) -> list[str]:
    undefined = table["undefined"].groupby("quantity", sort=False).min()
    if quantities is None:
        return [name for name in LEVELS if undefined[name] < _NEARLY_ALL] or ["b0", "b_msy"]
    names = [quantities] if isinstance(quantities, str) else list(quantities)
    if not names or any(name not in undefined for name in names):
        raise SrgpError(f"Choose quantities among {listing(undefined.index)}, not {quantities!r}.")
    if len({(name in IN_SPAWNERS, name in RATIOS) for name in names}) > 1:
        raise SrgpError(
            f"{listing(names)} are in different units. Plot those in spawners "
            f"({listing(IN_SPAWNERS)}), the ratios ({listing(RATIOS)}) and r0 apart."
        )
    return names
