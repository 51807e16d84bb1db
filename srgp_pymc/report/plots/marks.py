"""What a plot of recruits against spawners marks: the years, and the reference points."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from srgp_pymc.data import StockData
from srgp_pymc.report.plots import style
from srgp_pymc.report.text import plot_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LABEL = np.array([0.065, 0.05])  # a year's width and height, as shares of the axes
_MOST_YEARS, _RECENT = 40, 5


def mark_years(ax: Axes, data: StockData, heights: np.ndarray) -> None:
    """Ring the last broods, and label each point that has room: the last and the first before all.

    The axes must have their final limits.
    """
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    at = np.column_stack([(data.spawners - left) / (right - left), heights - bottom])
    at[:, 1] /= top - bottom
    ax.plot(
        data.spawners[-_RECENT:],
        heights[-_RECENT:],
        "o",
        color=style.color(1),
        markerfacecolor="none",
        markersize=8,
        label=f"{data.year[-_RECENT:][0]} to {data.year[-1]}",
    )
    outlying = np.argsort(-np.abs(at - np.median(at, axis=0)).sum(axis=1))
    taken = np.full((1, 2), np.inf)
    for rank, i in enumerate(dict.fromkeys([len(at) - 1, 0, *outlying[: 5 * _MOST_YEARS]])):
        for side in ((1, 1), (-1, 1), (1, -1), (-1, -1)):
            centre = at[i] + side * (_LABEL / 2 + [0.006, 0.0])
            covers = (np.abs(np.delete(at, i, axis=0) - centre) < 0.6 * _LABEL).all(axis=1).any()
            crowds = (np.abs(taken - centre) < _LABEL).all(axis=1).any()
            inside = (np.abs(centre - 0.5) < 0.52 - _LABEL / 2).all()
            if inside and not crowds and not (covers and rank > 1) and len(taken) <= _MOST_YEARS:
                taken = np.vstack([taken, centre])
                ax.annotate(
                    str(data.year[i]),
                    (data.spawners[i], heights[i]),
                    (3 * side[0], 2 * side[1]),
                    textcoords="offset points",
                    ha="left" if side[0] > 0 else "right",
                    va="bottom" if side[1] > 0 else "top",
                    fontsize="xx-small",
                    color=style.GREY,
                    in_layout=False,
                )
                break


def mark_levels(ax: Axes, levels: Mapping[str, float]) -> None:
    """A named upright line at each level of spawners that lies within the axes."""
    end, last, height = ax.get_xlim()[1], -np.inf, 0.99
    for name, level in sorted(levels.items(), key=lambda item: item[1]):
        if not 0 < level <= end:
            continue
        height = height - 0.27 if level - last < 0.035 * end else 0.99
        last = level
        ax.axvline(level, color=style.INK, linewidth=0.7, linestyle=(0, (6, 3)), zorder=1)
        ax.annotate(
            plot_label(name),
            (level, height),
            (2, 0),
            ax.get_xaxis_transform(),
            "offset points",
            rotation=90,
            va="top",
            fontsize="x-small",
            in_layout=False,
        )
