"""A reference point year by year."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from srgp_pymc.analysis.advice.yearly.points import YearlyPoints
from srgp_pymc.analysis.shown import shown
from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.report.plots import style
from srgp_pymc.report.plots.bands import draw_band

if TYPE_CHECKING:
    from matplotlib.axes import Axes

NAMES = {"spr0": "spr0", "f_msy": "F_MSY", "b_msy": "B_MSY", "msy": "MSY"}
_MOST_FLARE = 2
"""The frame ends at this many times the highest median."""


@shown
def yearly_points_table(result: YearlyPoints, quantity: str = "f_msy") -> pd.DataFrame:
    """The numbers of `plot_yearly_points`.

    Parameters
    ----------
    result
        From `yearly_points`.
    quantity
        ``"spr0"``, ``"f_msy"``, ``"b_msy"`` or ``"msy"``.

    Returns
    -------
    pandas.DataFrame
        That quantity's rows of the result's `table`, by year.
    """
    if not isinstance(result, YearlyPoints):
        raise SrgpError("Give the result of yearly_points(source, biology).")
    if quantity not in tuple(NAMES):
        raise SrgpError(f"There is no {quantity!r} year by year. Choose from: {listing(NAMES)}.")
    return result.table.loc[quantity]


def plot_yearly_points(
    result: YearlyPoints, quantity: str = "f_msy", *, ax: Axes | None = None
) -> Axes:
    """A reference point under each year's biology, and under its productivity too.

    Parameters
    ----------
    result
        From `yearly_points`.
    quantity
        ``"spr0"``, ``"f_msy"``, ``"b_msy"`` or ``"msy"``.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.
    """
    table, ax = yearly_points_table(result, quantity), style.axes(ax)
    lines = {"median": "The year's biology"}
    if quantity != "spr0":
        draw_band(ax, table, "95% interval")
        lines["with_productivity"] = "Its productivity too"
    medians = table.filter(list(lines))
    for index, column in enumerate(medians):
        ax.plot(table.index, medians[column], label=lines[str(column)], **style.line(index))
    if (bounded := table["median"][table["median_censored"] != 0]).size:
        ax.plot(bounded.index, bounded, "x", color=style.INK, label="Only a bound")
    if quantity == "b_msy" and medians.max(axis=None) > (most := result.table.attrs["observed"][1]):
        ax.axhline(most, label="Most spawners seen", **style.GUIDE)
    if (highest := medians.max(axis=None)) > 0:
        ax.set_ylim(0, 1.05 * max(highest, min(table["upper"].max(), _MOST_FLARE * highest)))
    units = result.table.attrs["units"] if quantity in ("b_msy", "msy") else None
    ax.set(xlabel="Year", ylabel=style.with_units(NAMES[quantity], units))
    style.whole_years(ax)
    style.amounts(ax, "y")
    style.legend(ax)
    return ax
