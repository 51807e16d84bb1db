"""A retrospective: productivity as each shorter series would have had it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pandas as pd

from srgp_pymc.analysis.shown import shown
from srgp_pymc.errors import SrgpError
from srgp_pymc.inference.robustness.retrospective import Retrospective
from srgp_pymc.report.plots import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@shown
def retrospective_table(result: Retrospective) -> pd.DataFrame:
    """The numbers of `plot_retrospective`.

    Parameters
    ----------
    result
        As for that plot.

    Returns
    -------
    pandas.DataFrame
        By year, a column for each fit's last year.
    """
    if not isinstance(result, Retrospective) or result.productivity is None:
        raise SrgpError('Give the result of retrospective, for a model with noise="drift".')
    return result.productivity


def plot_retrospective(result: Retrospective, *, ax: Axes | None = None) -> Axes:
    """Each shortened fit's path of productivity, with a marker where it ends.

    Parameters
    ----------
    result
        From `retrospective`, for a model with drifting noise.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    table, ax = retrospective_table(result), style.axes(ax)
    whole, *shorter = table.columns
    ax.plot(table[whole], color=style.INK, linewidth=2.2, label=f"To {whole}, all years")
    for index, last in enumerate(shorter):
        path, marker = table[last].dropna(), style.MARKERS[index % len(style.MARKERS)]
        line: dict[str, Any] = style.line(index) | {"linewidth": 1.2}
        ax.plot(path, marker=marker, markevery=[-1], label=f"To {last}", **line)
    ax.set(xlabel="Brood year", ylim=(0, None))
    ax.set_ylabel("Expected recruits per spawner,\nat the median spawners (data's units)")
    style.whole_years(ax)
    style.legend(ax)
    return ax
