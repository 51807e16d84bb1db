"""The data with a fitted curve, or with several."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from srgp_pymc.analysis.averaging import AVERAGE, Weights, average_curves, covariates_by_model
from srgp_pymc.analysis.curves import CovariateValues
from srgp_pymc.analysis.prediction import predict
from srgp_pymc.analysis.shown import shown
from srgp_pymc.data import StockData
from srgp_pymc.errors import SrgpError
from srgp_pymc.renamed import formerly
from srgp_pymc.report.plots import style
from srgp_pymc.report.plots.bands import band, share, spawner_axis, stock_of
from srgp_pymc.report.plots.marks import mark_levels, mark_years
from srgp_pymc.report.plots.regimes import draw_regimes, regime_columns, regimes_in
from srgp_pymc.report.text import plot_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@formerly("idata")
@shown
def curve_table(
    source: xr.DataTree,
    spawners: ArrayLike | None = None,
    *,
    scale: str = "recruits",
    prob: float = 0.95,
    bias_correct: bool = False,
    covariates: CovariateValues = None,
) -> pd.DataFrame:
    """The numbers of `plot_curve`.

    Parameters
    ----------
    source, spawners, scale, prob, bias_correct, covariates
        As for that plot.

    Returns
    -------
    pandas.DataFrame
        By spawners: the curve's `median`, `lower` and `upper`; `new_lower` and `new_upper`, which
        bound one new year; `replacement`, if `spr0` is declared; and `extrapolated`, outside the
        observed range. With regimes, ``regime_1989`` is the median curve of the one from 1989.
    """
    options: dict[str, Any] = {"bias_correct": bias_correct, "covariates": covariates}
    table = tabulate(predict(source, spawners, **options), stock_of(source), scale, prob)
    return table.assign(**regime_columns(source, table.index, scale, **options))


@formerly("idata")
def plot_curve(
    source: xr.DataTree,
    spawners: ArrayLike | None = None,
    *,
    scale: str = "recruits",
    prob: float = 0.95,
    bias_correct: bool = False,
    covariates: CovariateValues = None,
    years: bool = True,
    marks: Mapping[str, float] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The data, the curve with its band, the band of a new year, and the replacement line.

    The replacement line is drawn only if `spr0` is declared. Each regime has its own points and
    curve.

    Parameters
    ----------
    source, spawners, bias_correct, covariates
        As for `predict`.
    scale
        ``"recruits"``, in the table's units, or ``"log"`` for ln(R spr0 / S).
    prob
        The probability that the bands hold.
    years
        Whether to label the points that have room, and ring the last five.
    marks
        Levels of spawners to draw, by name, as in ``{"B_MSY": 1.2e6}``.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import srgp_pymc as srgp
    >>> import matplotlib.figure
    >>> idata = srgp.fit(srgp.datasets.example(), "ricker", "quadrature", seed=1)
    >>> ax = srgp.plots.plot_curve(idata, ax=matplotlib.figure.Figure().add_subplot())
    >>> ax.get_xlabel()
    'Spawners (tonnes)'
    """
    table = curve_table(
        source, spawners, scale=scale, prob=prob, bias_correct=bias_correct, covariates=covariates
    )
    return draw_curve(table, stock_of(source), ax, years=years, marks=marks)


@formerly("traces")
@shown
def models_table(
    source: Mapping[str, xr.DataTree],
    spawners: ArrayLike | None = None,
    *,
    weights: Weights | None = None,
    scale: str = "recruits",
    prob: float = 0.95,
    bias_correct: bool = False,
    covariates: CovariateValues = None,
) -> pd.DataFrame:
    """The numbers of `plot_models`.

    Parameters
    ----------
    source, spawners, weights, scale, prob, bias_correct, covariates
        As for that plot.

    Returns
    -------
    pandas.DataFrame
        The columns of `curve_table`, by model and spawners.
    """
    stated = covariates_by_model(source, covariates)
    draws = {
        name: predict(idata, spawners, bias_correct=bias_correct, covariates=stated[name])
        for name, idata in source.items()
    }
    if weights is not None:
        draws[AVERAGE] = average_curves(
            source, spawners, weights=weights, bias_correct=bias_correct, covariates=covariates
        )
    return tabulate_models(draws, stock_of(next(iter(source.values()))), scale, prob)


@formerly("traces")
def plot_models(
    source: Mapping[str, xr.DataTree],
    spawners: ArrayLike | None = None,
    *,
    weights: Weights | None = None,
    scale: str = "recruits",
    prob: float = 0.95,
    bias_correct: bool = False,
    covariates: CovariateValues = None,
    years: bool = True,
    marks: Mapping[str, float] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Several models' curves over the same data, each as its posterior median.

    Parameters
    ----------
    source
        Traces of the same data, by name.
    weights
        As for `average_curves`. If given, the band of the models' average lies behind them.
    spawners, scale, prob, bias_correct, covariates, years, marks
        As for `plot_curve`.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    table = models_table(
        source,
        spawners,
        weights=weights,
        scale=scale,
        prob=prob,
        bias_correct=bias_correct,
        covariates=covariates,
    )
    return draw_models(table, stock_of(next(iter(source.values()))), ax, years=years, marks=marks)


def tabulate(draws: xr.Dataset, data: StockData, scale: str, prob: float) -> pd.DataFrame:
    """`curve_table` from a result of `predict`."""
    if scale not in ("recruits", "log"):
        raise SrgpError(f"Unknown scale {scale!r}. Choose 'recruits' or 'log'.")
    at, log = draws["spawners"].values, scale == "log"
    # One year's noise for all spawners keeps each interval right and the band's edge smooth.
    noise = (draws["recruits"] / draws["curve"]).isel(spawners=at.argmax(), drop=True).fillna(1)
    new = draws["f"] + np.log(noise) if log else draws["curve"] * noise
    columns = band(draws["f" if log else "curve"], prob)
    columns |= {f"new_{end}": values for end, values in band(new, prob).items() if end != "median"}
    if data.spr0 is not None:
        columns["replacement"] = np.zeros(len(at)) if log else at / data.spr0
    columns["extrapolated"] = draws["extrapolated"].values
    table = pd.DataFrame(columns, index=pd.Index(at, name="spawners")).sort_index()
    table.attrs = {**draws.attrs, "scale": scale, "prob": prob}
    return table


def tabulate_models(
    draws: Mapping[str, xr.Dataset], data: StockData, scale: str, prob: float
) -> pd.DataFrame:
    """`models_table` from results of `predict`."""
    parts = {name: tabulate(result, data, scale, prob) for name, result in draws.items()}
    table = pd.concat(parts, names=["model"])
    kept = ("scale", "prob", "curve", "productivity")
    table.attrs = {k: part.attrs[k] for part in parts.values() for k in kept if k in part.attrs}
    return table


def draw_curve(table: pd.DataFrame, data: StockData, ax: Axes | None, **marking: Any) -> Axes:
    """Draw a `curve_table`, with `plot_curve`'s `years` and `marks`."""
    ax, at, prob = style.axes(ax), table.index, share(table.attrs["prob"])
    colour = style.color(0)
    line, curve = style.line(0), f"{table.attrs['curve'].title()} curve"
    if not regimes_in(table).empty:  # The regimes take the colours, so the main curve is grey.
        colour, curve = style.GREY, f"{curve}, {table.attrs['productivity']}"
        line |= {"color": colour, "linewidth": 4, "alpha": 0.5}
    ax.plot(at, table["median"], label=curve, **line)
    inner: dict[str, Any] = {
        "color": colour,
        "linewidth": 0,
        "alpha": 0.3,
        "label": f"Curve, {prob}",
    }
    outer: dict[str, Any] = inner | {"alpha": 0.1, "label": f"A new year, {prob}"}
    ax.fill_between(at, table["lower"], table["upper"], **inner)
    ax.fill_between(at, table["new_lower"], table["new_upper"], **outer)
    _draw_data(table, data, ax, **marking)
    return ax


def draw_models(
    table: pd.DataFrame, data: StockData, ax: Axes | None, *, banded: str = "", **marking: Any
) -> Axes:
    """Draw a `models_table`, with the band of its average or of the model `banded`."""
    ax = style.axes(ax)
    names = list(table.index.unique("model"))
    for index, name in enumerate(names):
        own = table.loc[name]
        if name in (AVERAGE, banded):
            whose = "Average" if name == AVERAGE else plot_label(name, width=34)
            label = f"{whose}, {share(table.attrs['prob'])}"
            ax.fill_between(
                own.index, own["lower"], own["upper"], color=style.GREY, label=label, **style.BAND
            )
        if name != AVERAGE:
            ax.plot(own.index, own["median"], label=plot_label(name, width=34), **style.line(index))
    _draw_data(table.droplevel("model"), data, ax, **marking)
    return ax


def _draw_data(
    table: pd.DataFrame,
    data: StockData,
    ax: Axes,
    *,
    years: bool = True,
    marks: Mapping[str, float] | None = None,
) -> None:
    """The points and the replacement line, in a frame that a flaring band cannot stretch."""
    log = table.attrs["scale"] == "log"
    observed = data.y if log else data.recruits
    if (regimes := regimes_in(table)).empty:
        ax.scatter(data.spawners, observed, label="Observed", **style.POINTS)
    else:
        draw_regimes(ax, regimes, data, observed)
    if "replacement" in table:
        line = table["replacement"].groupby("spawners").first()
        ax.plot(line.index, line, label="Replacement", **style.GUIDE)

    seen = table[~table["extrapolated"]] if not table["extrapolated"].all() else table
    shown = np.concatenate([observed, seen["median"], [0.0] * ("replacement" in table)])
    low, high = np.nanmin(shown), np.nanmax(shown)
    top = np.clip(table["new_upper"].max(), high, high + 0.3 * (high - low))
    if log:
        bottom = np.clip(table["new_lower"].min(), low - 0.3 * (high - low), low)
        ax.set_ylim(bottom - 0.04 * (top - bottom), top + 0.04 * (top - bottom))
        ax.set_ylabel(f"ln(recruits{'' if data.spr0 in (None, 1) else ' × spr0'} / spawners)")
    else:
        ax.set(ylim=(0, 1.04 * top), ylabel=style.with_units("Recruits", data.recruit_units))
        style.amounts(ax, "y")
    spawner_axis(ax, data, 1.02 * max(table.index.max(), data.spawners.max()))
    if years and data.has_years:
        mark_years(ax, data, observed)
    mark_levels(ax, marks or {})
    style.legend(ax)
