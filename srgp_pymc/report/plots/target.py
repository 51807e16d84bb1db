"""An escapement target: the yield to expect about it, and the record against it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd

from srgp_pymc.analysis.advice.target import EscapementTarget
from srgp_pymc.analysis.shown import shown
from srgp_pymc.assessment.questions.target import ADVISED
from srgp_pymc.data import StockData
from srgp_pymc.errors import SrgpError
from srgp_pymc.report.plots import style
from srgp_pymc.report.plots.bands import mark_observed, spawner_axis
from srgp_pymc.report.text import plot_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from srgp_pymc.assessment.estimates import Estimate

type Goals = Mapping[str, tuple[float, float]]


@shown
def escapement_target_table(target: EscapementTarget) -> pd.DataFrame:
    """The numbers of `plot_escapement_target`.

    Parameters
    ----------
    target
        As for that plot.

    Returns
    -------
    pandas.DataFrame
        By spawners: the target's `profile`, and `in_range`.
    """
    if not isinstance(target, EscapementTarget):
        raise SrgpError("Give the result of escapement_target(data) here.")
    at = target.profile.index
    return target.profile.assign(in_range=(at >= target.lower) & (at <= target.upper))


def plot_escapement_target(
    target: EscapementTarget, *, goals: Goals | None = None, ax: Axes | None = None
) -> Axes:
    """The share of MSY to expect at each escapement, and the chance of overfishing there.

    Parameters
    ----------
    target
        From `escapement_target`.
    goals
        Other ranges to draw, by name, as in ``{"Current goal": (70_000, 150_000)}``.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    from matplotlib.ticker import PercentFormatter

    table, ax, data = escapement_target_table(target), style.axes(ax), target.curves.data
    ax.plot(table["expected_share"], label="Share of MSY to expect", **style.line(0))
    ax.plot(table["overfishing"], label="Chance of overfishing", **style.line(1))
    bars = dict(goals or {})
    if target.found:
        ax.axvspan(target.lower, target.upper, color=style.color(0), **style.BAND)
        ax.plot(target.target, target.expected_share, "o", color=style.INK, label="Target")
        bars = {ADVISED: (target.lower, target.upper)} | bars
    end = 1.02 * max(table.index[-1], *(high for _, high in bars.values()), 0)
    for row, (name, (low, high)) in enumerate(bars.items()):
        height, on_left = 1.07 + 0.09 * row, high > 0.65 * end
        colour = style.color(0) if name == ADVISED else style.INK
        ax.plot([low, high], [height, height], "|-", color=colour, linewidth=2.5)
        ax.annotate(
            plot_label(name),
            (low if on_left else high, height),
            (-5 if on_left else 5, 0),
            textcoords="offset points",
            ha="right" if on_left else "left",
            va="center",
            fontsize="small",
        )
    mark_observed(ax, data)
    spawner_axis(ax, data, end)
    ax.set(ylim=(-0.06, 1.04 + 0.09 * len(bars)), yticks=[0, 0.25, 0.5, 0.75, 1])
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    style.legend(ax, columns=2)
    return ax


def draw_record(
    record: pd.DataFrame,
    target: EscapementTarget,
    ax: Axes,
    *,
    goals: Goals,
    next_run: tuple[int, Estimate] | None = None,
) -> Axes:
    """Each year's `escapement` against the range and other `goals`, over its `harvest_rate`."""
    ax, data = style.axes(ax), target.curves.data
    ax.bar(record.index, record["escapement"], 0.75, color=style.GREY, label="Escapement")
    if target.found:
        ax.axhspan(target.lower, target.upper, color=style.color(0), label=ADVISED, **style.BAND)
        ax.axhline(target.target, color=style.color(0), linewidth=1.5, label="Target")
    for index, (name, (low, high)) in enumerate(goals.items(), start=1):
        edge: dict[str, Any] = style.line(index) | {"linewidth": 1.2}
        ax.axhline(low, label=plot_label(name), **edge)
        ax.axhline(high, **edge)
    if next_run:
        year, run = next_run
        ax.vlines(year, run.lower, run.upper, style.INK, linewidth=1.3)
        ax.plot(
            year, run.median, "D", color=style.INK, markersize=5, label="Next run, before catch"
        )
    ax.set(ylim=(0, None), ylabel=style.with_units("Spawners", data.spawner_units))
    style.amounts(ax, "y")
    style.legend(ax)
    bottom = ax if record["harvest_rate"].isna().all() else _draw_rates(record, target, ax)
    _label_years(bottom, data)
    return ax


def _draw_rates(record: pd.DataFrame, target: EscapementTarget, above: Axes) -> Axes:
    """Split the axes, and draw the harvest rates in the lower part."""
    from matplotlib.ticker import PercentFormatter

    place = above.get_subplotspec()
    assert place is not None
    parts = place.subgridspec(2, 1, height_ratios=(5, 2))
    above.set_subplotspec(parts[0])
    above.tick_params(labelbottom=False)
    ax = style.axes(above.figure.add_subplot(parts[1], sharex=above))
    ax.plot(record["harvest_rate"], "o-", color=style.INK, markersize=2.5, linewidth=0.9)
    if target.found:
        ax.axhline(target.harvest_rate, color=style.color(0), linewidth=1.5)
    ax.set(ylim=(0, 1), ylabel="Harvest rate")
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    return ax


def _label_years(ax: Axes, data: StockData) -> None:
    ax.set_xlabel("Year" if data.has_years else "Row")
    style.whole_years(ax)
