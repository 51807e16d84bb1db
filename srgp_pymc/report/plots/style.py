"""The look that all plots share. Nothing here changes Matplotlib's global settings."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from srgp_pymc.report.text import plot_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SIZE = (6.0, 3.9)
_LETTERS_AN_INCH, _HANDLE_LETTERS = 15, 7  # in a legend

# Okabe and Ito's palette, told apart with any common colour blindness, less its faint yellow.
COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
_DASHES = ("-", "--", "-.", (0, (1, 1)), (0, (5, 1, 1, 1, 1, 1)))
INK = "#222222"
GREY = "#767676"

#: Keywords for observations, for a line of reference (zero, replacement), and for a band.
POINTS: dict[str, Any] = {"color": INK, "s": 18, "zorder": 4, "linewidths": 0}
GUIDE: dict[str, Any] = {"color": GREY, "linestyle": ":", "linewidth": 1.4, "zorder": 2}
BAND: dict[str, Any] = {"alpha": 0.2, "linewidth": 0}


def axes(ax: Axes | None, *, size: tuple[float, float] = SIZE) -> Axes:
    """The caller's axes, or those of a new pyplot figure, without the top and right frame."""
    if ax is None:
        import matplotlib.pyplot as plt

        _, ax = plt.subplots(figsize=size, layout="constrained")
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def color(index: int) -> str:
    """The colour of the series at `index`."""
    return COLORS[index % len(COLORS)]


def line(index: int) -> dict[str, Any]:
    """Keywords for the line at `index`. Dashes vary too, so colour is never the only sign."""
    return {"color": color(index), "linestyle": _DASHES[index % len(_DASHES)], "linewidth": 1.9}


def with_units(quantity: str, units: str | None) -> str:
    """An axis label: ``Spawners (tonnes)``."""
    return f"{quantity} ({plot_label(units, width=30)})" if units else quantity


def legend(ax: Axes, *, columns: int = 3) -> None:
    """Put the legend above the axes, where it hides no data, in as many `columns` as fit."""
    lengths = [len(label) for label in ax.get_legend_handles_labels()[1]]
    room = _LETTERS_AN_INCH * ax.get_position().width * ax.figure.bbox.width / ax.figure.dpi

    def width(count: int) -> int:
        parts = np.array_split(lengths, min(count, len(lengths)))
        return sum(part.max() + _HANDLE_LETTERS for part in parts)

    while lengths and columns > 1 and width(columns) > room:
        columns -= 1
    ax.legend(
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=columns,
        frameon=False,
        fontsize="small",
        borderaxespad=0.2,
        columnspacing=1.2,
    )


def amounts(ax: Axes, which: str = "x") -> None:
    """Tick the ``x``, ``y`` or ``xy`` axes as 250k and 1.5M, without an offset in the corner."""
    from matplotlib.ticker import FuncFormatter

    def tick(value: float, _position: int) -> str:
        scales = ((1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k"))
        scale, suffix = next((pair for pair in scales if abs(value) >= pair[0]), (1, ""))
        return f"{value / scale:g}{suffix}".replace("-", "−")

    for name in which:
        getattr(ax, f"{name}axis").set_major_formatter(FuncFormatter(tick))


def whole_years(ax: Axes) -> None:
    """Tick the x axis at whole years only."""
    from matplotlib.ticker import MaxNLocator

    ax.xaxis.set_major_locator(MaxNLocator(nbins=7, integer=True, steps=[1, 2, 5, 10]))
    ax.ticklabel_format(axis="x", useOffset=False, style="plain")


def plain_log_ticks(ax: Axes) -> None:
    """Tick a logarithmic x axis as 0.1, 1, 10, with 2 and 5 between if the range is short."""
    from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

    low, high = ax.get_xlim()
    steps = (1,) if high > 500 * low else (1, 2, 5) if high > 5 * low else (1, 1.5, 2, 3, 5, 7)
    ax.xaxis.set_major_locator(LogLocator(subs=steps))
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    ax.xaxis.set_minor_formatter(NullFormatter())
