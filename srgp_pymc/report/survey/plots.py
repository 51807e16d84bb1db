"""A survey's forest plot: one estimate and its interval for each stock."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from srgp_pymc.analysis.shown import shown
from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.report.document import Figure
from srgp_pymc.report.plots import style
from srgp_pymc.report.text import plot_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_NAMES = 80
_MOST_GROUPS = 25
_NO_GROUP = "no group"
_ON_LOG_SCALE = ("b0", "r0", "b_msy", "msy", "f_msy", "s_max", "s_gen", "allee_threshold")
_LABELS = {
    "ln_alpha": "ln α, the log of the lifetime reproductive rate",
    "ln_alpha_annual": "ln α, the log of the annual reproductive rate",
    "pi": "Allee index π",
    "steepness": "Steepness",
    "u_msy": "Harvest rate at MSY, u_msy",
    "f_msy": "Catch at MSY over spawners, f_msy (a ratio, not an instantaneous F)",
    "spr_msy": "Spawners per recruit at MSY, as a share of the unfished number",
}
_GUIDES = {"ln_alpha": (0.0, "replacement"), "pi": (0.25, "flag at 0.25")}


@shown
def forest_table(survey: pd.DataFrame, quantity: str = "ln_alpha") -> pd.DataFrame:
    """The numbers of `plot_forest`.

    Parameters
    ----------
    survey, quantity
        As for that plot.

    Returns
    -------
    pandas.DataFrame
        Each stock's group, estimate and 95% interval, in rising order. Stocks with no estimate are
        left out. So are those with no `spr0`, if the quantity needs it and other stocks have it:
        their values are on another scale.
    """
    known = [*_LABELS, *(name for name in _ON_LOG_SCALE if name not in _LABELS)]
    if not isinstance(survey, pd.DataFrame) or "no_spr0" not in survey:
        raise SrgpError("Expected the table that survey() returns, or some of its rows.")
    if quantity not in known:
        raise SrgpError(f"There is no forest of {quantity!r}. Choose from {listing(known)}.")
    rows = survey[survey[quantity].notna()]
    assumed = rows["no_spr0"].astype(bool) & (quantity != "s_max")
    rows = rows if assumed.all() else rows[~assumed]
    if rows.empty:
        raise SrgpError(f"No stock has a value of {quantity}. The column 'notes' says why.")
    source = quantity.removesuffix("_annual")
    shift = rows[quantity] - rows[source]
    table = pd.DataFrame(
        {
            "group": rows["group"].fillna(_NO_GROUP).astype(str),
            "estimate": rows[quantity],
            "lower": rows[f"{source}_lower"] + shift,
            "upper": rows[f"{source}_upper"] + shift,
            "far_from_origin": rows["far_from_origin"].astype(bool),
            **{
                f"{end}_censored": rows.get(f"{source}_{end}_censored", 0.0)
                for end in ("median", "lower", "upper")
            },
        }
    )
    table.attrs = {"spr0_assumed": bool(assumed.all())}
    return table.sort_values(["group", "estimate"] if _is_grouped(table) else "estimate")


def forest_size(table: pd.DataFrame) -> tuple[float, float]:
    """A figure size, in inches, at which the rows of a `forest_table` can be read."""
    named = len(table) <= MOST_NAMES
    return style.SIZE[0], 1.3 + 0.17 * (_layout(table)[0].max() + 1) if named else 8.5


def plot_forest(
    survey: pd.DataFrame, quantity: str = "ln_alpha", *, ax: Axes | None = None
) -> Axes:
    """Each stock's estimate and 95% interval, in rising order within its group.

    Parameters
    ----------
    survey
        The result of `survey`. Up to 80 stocks are named, and beyond that only the groups: pass
        fewer rows, such as ``table[table.group == "Gadiformes"]``, to see names.
    quantity
        ``"ln_alpha"``, ``"ln_alpha_annual"``, ``"pi"`` or a reference point.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    table = forest_table(survey, quantity)
    ax = style.axes(ax, size=forest_size(table))
    y, bands = _layout(table)
    named = len(table) <= MOST_NAMES
    far = table["far_from_origin"].to_numpy()
    for index, label in enumerate(("data near the origin", "data far from it")):
        chosen = far == bool(index)
        if chosen.any():
            rows, color = table[chosen], style.color(index)
            width, size, alpha = (1.4, 22, 0.7) if named else (0.7, 5, 0.4)
            ax.hlines(y[chosen], rows["lower"], rows["upper"], color, linewidth=width, alpha=alpha)
            marks: dict[str, Any] = {"s": size, "marker": style.MARKERS[2 * index], "color": color}
            ax.scatter(rows["estimate"], y[chosen], label=label, **style.POINTS | marks)
    for end, marker in (("lower", "<"), ("upper", ">")):
        cut = (table[f"{end}_censored"] != 0).to_numpy()
        ax.plot(table[end][cut], y[cut], marker, color=style.GREY, markersize=4 if named else 1.5)
    if (bound := (table["median_censored"] != 0).to_numpy()).any():
        hollow: dict[str, Any] = {"color": "white", "s": 9 if named else 2, "zorder": 5}
        ax.scatter(table["estimate"][bound], y[bound], linewidths=0, **hollow)
    if quantity in _GUIDES:
        ax.axvline(_GUIDES[quantity][0], label=_GUIDES[quantity][1], **style.GUIDE)
    _label_rows(ax, table, y, bands)
    _scale(ax, table, quantity)

    label = _LABELS.get(quantity, f"{quantity}, in each stock's own units")
    remarks = ["95% intervals"]
    if len(table) < len(survey):
        remarks.append(f"{len(table)} of {len(survey)} stocks")
    if table.attrs["spr0_assumed"]:
        remarks.append("spr0 taken as 1")
    if quantity in ("msy", "u_msy", "f_msy"):
        remarks.append("a " + " or a ".join(sorted(set(survey["yield_per"][table.index]))[::-1]))
    open_ends = table.filter(like="_censored").to_numpy().any()
    key = "\nArrows and hollow marks: the data give only a bound" if open_ends else ""
    ax.set_xlabel(f"{label}\n({'; '.join(remarks)}){key}")
    ax.legend(
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=3,
        frameon=False,
        fontsize="small",
        markerscale=1 if named else 2,
        handletextpad=0.3,
        columnspacing=0.8,
    )
    return ax


def forest_figures(survey: pd.DataFrame, quantity: str, caption: str) -> list[Figure]:
    """A report's forest of the quantity, or none if no stock has it."""
    if not survey[quantity].count():
        return []
    size = forest_size(forest_table(survey, quantity))
    return [Figure(caption, lambda ax: plot_forest(survey, quantity, ax=ax), size)]


def _is_grouped(table: pd.DataFrame) -> bool:
    return 1 < table["group"].nunique() <= _MOST_GROUPS


def _layout(table: pd.DataFrame) -> tuple[np.ndarray, dict[str, tuple[float, float]]]:
    """Each row's place, and each group's band, with room for the group's name."""
    if not _is_grouped(table):
        return np.arange(len(table), dtype=float), {}
    named = len(table) <= MOST_NAMES
    places, bands, start = [], {}, -0.5
    for group, size in table.groupby("group", sort=False).size().items():
        height = size + 1 if named else max(size + len(table) / 100, len(table) / 28)
        first = start + (1 if named else (height - size) / 2) + 0.5
        places.append(first + np.arange(size))
        bands[str(group)] = start, start + height
        start += height
    return np.concatenate(places), bands


def _label_rows(
    ax: Axes, table: pd.DataFrame, y: np.ndarray, bands: dict[str, tuple[float, float]]
) -> None:
    for start, end in list(bands.values())[::2]:
        ax.axhspan(start, end, color=style.GREY, alpha=0.09, linewidth=0)
    if len(table) <= MOST_NAMES:
        ticks = [*y, *(start + 0.5 for start, _ in bands.values())]
        labels = [plot_label(name, width=28) for name in (*table.index, *bands)]
        ax.set_yticks(ticks, labels, fontsize="small")
        for heading in ax.get_yticklabels()[len(y) :]:
            heading.set_fontweight("bold")
    else:
        sizes = table["group"].value_counts()
        labels = [f"{plot_label(group, width=22)} ({sizes[group]})" for group in bands]
        ax.set_yticks([sum(band) / 2 for band in bands.values()], labels, fontsize="small")
        ax.set_ylabel("" if bands else f"{len(table)} stocks, in rising order")
    ax.tick_params(axis="y", length=0)
    ax.set_ylim(max([y.max() + 0.7, *(end for _, end in bands.values())]), -0.7)


def _scale(ax: Axes, table: pd.DataFrame, quantity: str) -> None:
    """Fit the axis to the estimates: an extrapolated interval can span many powers of ten."""
    estimates = table["estimate"]
    if quantity in _ON_LOG_SCALE:
        ax.set_xscale("log")
        low, high = estimates.min() / 30, estimates.max() * 30
        ax.set_xlim(max(table["lower"].min(), low) / 1.2, min(table["upper"].max(), high) * 1.2)
    elif quantity in ("pi", "u_msy", "spr_msy"):
        ax.set_xlim(-0.02, 1.02)
    elif quantity == "steepness":
        ax.set_xlim(0, min(table["upper"].max(), 2 * estimates.max()) * 1.03)
