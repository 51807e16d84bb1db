"""What one recruit gives, and what the stock yields, along fishing mortality."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from srgp_pymc.analysis.advice.basis import Basis, flat, share
from srgp_pymc.analysis.advice.by_age import age_reference_points, equilibrium_by_f
from srgp_pymc.analysis.advice.rules import FishingMortality
from srgp_pymc.analysis.averaging import Source, Weights
from srgp_pymc.analysis.censoring import BOUND, SIDE
from srgp_pymc.analysis.curves import CovariateValues
from srgp_pymc.analysis.points import DOUBTFUL_SHARE
from srgp_pymc.analysis.results import summarize
from srgp_pymc.analysis.shown import shown
from srgp_pymc.data.biology import Biology
from srgp_pymc.errors import collecting
from srgp_pymc.numerics.native import Array
from srgp_pymc.renamed import formerly
from srgp_pymc.report.plots import bands, style
from srgp_pymc.report.text import number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

F_LABEL = "Fishing mortality F (a year)"
_PEAKS_SHOWN = 300


def per_recruit_points(biology: Biology) -> dict[str, float]:
    """The usual points, by the names that they are printed under."""
    shares = {f"F{100 * part:g}%": biology.f_spr(part) for part in (0.4, 0.3)}
    return shares | {"F0.1": biology.f01, "Fmax": biology.f_max}


@shown
def per_recruit_table(biology: Biology, f: ArrayLike | None = None) -> pd.DataFrame:
    """The numbers of `plot_per_recruit`.

    Parameters
    ----------
    biology, f
        As for that plot.

    Returns
    -------
    pandas.DataFrame
        By F: `spr`, `ypr`, and each as a share of its most.
    """
    at = _levels(biology, f)
    spr, ypr = biology.spr(at), biology.ypr(at)
    most = biology.ypr(np.nan_to_num(biology.f_max, nan=biology.most_f))
    columns = {"spr": spr, "ypr": ypr, "spr_share": spr / biology.spr0, "ypr_share": ypr / most}
    return pd.DataFrame(columns, pd.Index(at, name="f"))


def plot_per_recruit(
    biology: Biology, f: ArrayLike | None = None, *, ax: Axes | None = None
) -> Axes:
    """Yield and spawners per recruit, with F0.1, Fmax, F40% and F30% marked.

    Parameters
    ----------
    biology
        From `read_biology`.
    f
        The values of the instantaneous F; by default a range that suits the biology.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    table, ax = per_recruit_table(biology, f), style.axes(ax)
    ax.plot(table.index, table["ypr_share"], label="Yield per recruit", **style.line(0))
    ax.plot(table.index, table["spr_share"], label="Spawners per recruit", **style.line(1))
    for name, at in per_recruit_points(biology).items():
        if at <= table.index[-1]:
            height = np.interp(at, table.index, table["spr_share" if "%" in name else "ypr_share"])
            ax.scatter(at, height, **style.POINTS)
            offset = (5, 3 if "%" in name else -12)
            ax.annotate(name, (at, height), offset, textcoords="offset points", fontsize="small")
    ax.set(xlim=(0, None), ylim=(0, 1.05), xlabel=F_LABEL, ylabel="Share of its greatest")
    style.legend(ax)
    return ax


@formerly("idata")
@shown
def equilibrium_table(
    source: Source,
    biology: Biology,
    f: ArrayLike | None = None,
    *,
    prob: float = 0.95,
    weights: Weights = "pseudo_bma",
    bias_correct: bool = False,
    covariates: CovariateValues = None,
) -> pd.DataFrame:
    """The numbers of `plot_equilibrium`.

    Parameters
    ----------
    source, biology, f
        As for `plot_equilibrium`.
    prob, weights, bias_correct, covariates
        As for `plot_yield`.

    Returns
    -------
    pandas.DataFrame
        By F: the yield's `median`, `lower` and `upper`; the median `spawners`; and the shares of
        draws that have `crashed`, or lie `above_observed` or `below_observed`.
    """
    basis = Basis(source, weights, covariates, 0, bias_correct, biology)
    return equilibrium_by_f(basis, _levels(basis.life, f), share("prob", prob))


@formerly("idata")
def plot_equilibrium(
    source: Source,
    biology: Biology,
    f: ArrayLike | None = None,
    *,
    ax: Axes | None = None,
    **options: Any,
) -> Axes:
    """The yearly yield at equilibrium, along the fishing mortality F.

    Dots mark single curves' peaks, whose medians are the F_MSY and MSY of `age_reference_points`.

    Parameters
    ----------
    source, biology
        As for `age_reference_points`.
    f
        The values of the instantaneous F; by default a range that suits the biology.
    **options
        `prob`, `weights`, `bias_correct` and `covariates`, as for `plot_yield`.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    table = equilibrium_table(source, biology, f, **options)
    options.pop("prob", None)
    with collecting():
        peaks = age_reference_points(source, biology, **options)
    return draw_by_level(table, f"{bands.share(table.attrs['prob'])} interval", ax, peaks=peaks)


def catch_at_f_msy(table: pd.DataFrame, peaks: xr.Dataset) -> float:
    """The median catch of an `equilibrium_table` when every curve is fished at the median F_MSY.

    It is under the median MSY, for which each curve is fished at its own best F.
    """
    f_msy = summarize(peaks).loc["f_msy", "median"]
    return float(np.interp(f_msy, table.index, table["median"]))


def peaks_caption(table: pd.DataFrame, peaks: xr.Dataset) -> str:
    """What a caption says of `draw_by_level`'s `peaks`."""
    text = (
        "Each plausible curve peaks at its own F (dots), and F_MSY and MSY are the medians of "
        "those peaks. No one F is best for every curve, so the line runs lower: held at F_MSY, "
        f"the median catch is {number(catch_at_f_msy(table, peaks))}."
    )
    if (flat(peaks, SIDE.format("b_msy")) > 0).mean() > DOUBTFUL_SHARE:
        text += " Dots in a straight row are curves still rising at the most spawners seen."
    return text


def draw_by_level(
    table: pd.DataFrame, spread: str, ax: Axes | None, *, peaks: xr.Dataset | None = None
) -> Axes:
    """A yield along F or the harvest rate, greyed where most of it lies beyond the data.

    `peaks` is the result of `age_reference_points` for the same curves.
    """
    ax = style.axes(ax)
    ax.plot(table.index, table["median"], label="Median at each level", **style.line(0))
    bands.draw_band(ax, table, spread)
    if peaks is not None:
        _draw_peaks(ax, peaks)
    if (beyond := table.index[table["above_observed"] > 0.5]).size:
        shade: dict[str, Any] = {"color": style.GREY, "alpha": 0.15, "linewidth": 0}
        ax.axvspan(beyond[0], beyond[-1], label="More spawners than ever seen", **shade)
    if (best := table["median"].max()) > 0:
        ax.set_ylim(0, 1.05 * min(table["upper"].max(), 3 * best))
    period = table.attrs.get("yield_per", "year")
    lasting = table.index[table["upper"] > 0.01 * best]
    end = min(1.15 * lasting[-1], table.index[-1]) if lasting.size else table.index[-1]
    ax.set_xlim(table.index[0], end if end > table.index[0] else None)
    ax.set_xlabel(F_LABEL if table.index.name == "f" else f"Harvest rate (a {period})")
    ax.set_ylabel(style.with_units(f"Catch a {period}", table.attrs["units"]))
    style.amounts(ax, "y")
    style.legend(ax)
    return ax


def _draw_peaks(ax: Axes, peaks: xr.Dataset) -> None:
    """Some curves' own peaks, and the medians that a report quotes. A censored peak is a bound."""
    f, catch = (flat(peaks, BOUND.format(name)) for name in ("f_msy", "msy"))
    shown = np.linspace(0, len(f) - 1, min(len(f), _PEAKS_SHOWN)).astype(int)
    dots: dict[str, Any] = style.POINTS | {"s": 5, "alpha": 0.35}
    ax.scatter(f[shown], catch[shown], label="One curve's peak", **dots)
    f_msy, msy = (summarize(peaks).loc[name] for name in ("f_msy", "msy"))
    if msy["median"] > 0 and not (f_msy["median_censored"] or msy["median_censored"]):
        label = f"F_MSY {number(f_msy['median'])}, MSY {number(msy['median'])}"
        marker: dict[str, Any] = {"color": style.color(1), "markeredgecolor": "white", "zorder": 5}
        ax.plot(f_msy["median"], msy["median"], "D", markersize=9, label=label, **marker)


def _levels(biology: Biology, f: ArrayLike | None) -> Array:
    return np.linspace(0, biology.f_span, 101) if f is None else FishingMortality(f).levels
