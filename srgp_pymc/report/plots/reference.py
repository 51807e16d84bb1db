"""Reference points, as intervals."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, cast

import numpy as np
import pandas as pd
import xarray as xr

from srgp_pymc.analysis.averaging import Weights, average_reference_points
from srgp_pymc.analysis.curves import CovariateValues
from srgp_pymc.analysis.reference import reference_points
from srgp_pymc.analysis.results import summarize
from srgp_pymc.data import StockData
from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.models.registry import plan_of
from srgp_pymc.report.plots import style
from srgp_pymc.report.plots.bands import stock_of
from srgp_pymc.report.plots.curve import AVERAGE, covariates_by_model
from srgp_pymc.report.text import percent, plot_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

type Source = xr.DataTree | Mapping[str, xr.DataTree]

LEVELS = ("b0", "s_max", "b_msy", "s_gen", "allee_threshold")
IN_SPAWNERS = (*LEVELS, "msy")
RATIOS = ("steepness", "u_msy", "f_msy")
_NOTABLE_SHARE, _NEARLY_ALL = 0.05, 0.9


def reference_points_table(
    source: Source,
    *,
    weights: Weights | None = None,
    prob: float = 0.95,
    bias_correct: bool = False,
    covariates: CovariateValues = None,
) -> pd.DataFrame:
    """The numbers of `plot_reference_points`: `summarize`'s columns, by model and quantity."""
    traces = _named(source)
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

    `quantities` share an axis, so they must share a unit. By default they are the levels
    of spawners, less any that nine draws in ten lack; the observed range is shaded behind them.
    With `weights`, as in `average_reference_points`, the models' average is added. An arrow
    marks an interval that runs off the axis.
    """
    table = reference_points_table(
        source, weights=weights, prob=prob, bias_correct=bias_correct, covariates=covariates
    )
    return draw_points(table, stock_of(next(iter(_named(source).values()))), quantities, ax)


def _named(source: Source) -> Mapping[str, xr.DataTree]:
    if isinstance(source, Mapping) and not isinstance(source, xr.DataTree | xr.Dataset):
        return source
    trace = cast(xr.DataTree, source)
    return {plan_of(trace).title: trace}


def tabulate_points(draws: Mapping[str, xr.Dataset], prob: float) -> pd.DataFrame:
    """`reference_points_table` from results of `reference_points`."""
    parts = {name: summarize(result, prob=prob) for name, result in draws.items()}
    table = pd.concat(parts, names=["model", "quantity"])
    table.attrs = {"prob": prob, "curve": next(iter(draws.values())).attrs["curve"]}
    return table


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
    end = 1.04 * min(widest, 2.5 * np.max([*shown["median"], least])) if len(shown) else 1.0
    if in_spawners:
        end = max(end, 1.04 * least)
        observed = data.spawners.min(), data.spawners.max()
        ax.axvspan(*observed, color=style.GREY, alpha=0.12, lw=0, label="Observed spawners")

    for index, model in enumerate(models):
        own = table.loc[model].loc[names]
        rows = np.arange(len(names)) + (index - (len(models) - 1) / 2) / (len(models) + 1)
        colour = style.INK if model == AVERAGE else style.color(index)
        marker, label = style.MARKERS[index % len(style.MARKERS)], plot_label(model, width=34)
        ax.hlines(rows, own["lower"], own["upper"], color=colour, linewidth=1.7)
        ax.plot(own["median"], rows, marker, color=colour, markersize=5.5, label=label)
        cut = rows[own["upper"] > end]
        ax.plot(np.full(len(cut), end), cut, ">", color=colour, markersize=5, clip_on=False)
        for row, undefined in zip(rows, own["undefined"], strict=True):
            if undefined >= _NOTABLE_SHARE:
                ax.annotate(
                    f"none in {percent(undefined)}",
                    (1.02, row),
                    xycoords=ax.get_yaxis_transform(),
                    va="center",
                    fontsize="x-small",
                )

    ax.set_yticks(range(len(names)), names)
    ax.set(xlim=(0, end), ylim=(len(names) - 0.5, -0.5))
    if in_spawners:
        ax.set_xlabel(style.with_units("Spawners", data.spawner_units))
    else:
        ax.set_xlabel(
            "Ratio" if names[0] in RATIOS else style.with_units("Recruits", data.recruit_units)
        )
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
