"""Projections: year by year, and in the long run."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, cast

import numpy as np
import pandas as pd
import xarray as xr

from srgp_pymc.analysis.advice.long_run import LongRun
from srgp_pymc.analysis.advice.risks import RISKS, check_futures
from srgp_pymc.analysis.shown import shown
from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.report.plots import bands, style
from srgp_pymc.report.plots.by_age import draw_by_level
from srgp_pymc.report.text import plot_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

type Futures = xr.Dataset | Mapping[str, xr.Dataset]

_AMOUNTS = ("spawners", "catch")
_LEVELS = {"f": "F", "harvest_rate": "harvest rate", "escapement": "escapement"}
_CHANCES = {
    "rebuilt": "Probability of having rebuilt",
    "below_limit": "Probability of being below the limit",
    "below_threshold": "Probability of being below the Allee threshold",
    "above_observed": "Probability of more spawners than seen",
    "below_observed": "Probability of fewer spawners than seen",
}


@shown
def projection_table(futures: Futures, *, prob: float = 0.9) -> pd.DataFrame:
    """The numbers of `plot_projection`.

    Parameters
    ----------
    futures, prob
        As for that plot.

    Returns
    -------
    pandas.DataFrame
        By projection and year: the median `spawners` and `catch`, with ``_lower`` and ``_upper``
        ends, and the probabilities of `project`.
    """
    parts = {}
    for name, one in _named(futures).items():
        columns = {
            amount + f"_{end}" * (end != "median"): values
            for amount in _AMOUNTS
            for end, values in bands.band(one[amount], prob).items()
        }
        columns |= {risk: one[risk].values for risk in ("rebuilt", *RISKS)}
        parts[name] = pd.DataFrame(columns, one.indexes["year"])
    table = pd.concat(parts, names=["projection"])
    table.attrs = one.attrs | {"prob": prob, "limit_median": float(one["limit"].median())}
    return table


def plot_projection(
    futures: Futures, quantity: str = "spawners", *, prob: float = 0.9, ax: Axes | None = None
) -> Axes:
    """A stock's projected future by year, or several side by side.

    Parameters
    ----------
    futures
        The result of `project`, or several by name.
    quantity
        ``"spawners"``, ``"catch"``, or a probability such as ``"rebuilt"``.
    prob
        The probability that the intervals hold.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    return draw_projection(projection_table(futures, prob=prob), quantity, ax)


def draw_projection(table: pd.DataFrame, quantity: str, ax: Axes | None) -> Axes:
    """Draw one quantity of a `projection_table`."""
    if quantity not in (*_AMOUNTS, *_CHANCES):
        raise SrgpError(f"Choose a quantity among {listing([*_AMOUNTS, *_CHANCES])}.")
    ax, names, period = style.axes(ax), table.index.unique("projection"), table.attrs["yield_per"]
    for index, name in enumerate(names):
        own = table.loc[name]
        ax.plot(own.index, own[quantity], label=plot_label(name, width=40), **style.line(index))
        if quantity in _AMOUNTS:
            ends, shade = own[[f"{quantity}_lower", f"{quantity}_upper"]].T.values, dict(style.BAND)
            shade["alpha"] /= np.sqrt(len(names))
            ax.fill_between(own.index, *ends, color=style.color(index), **shade)
    if quantity in _CHANCES:
        ax.set(ylim=(-0.02, 1.02), ylabel=_CHANCES[quantity])
    else:
        most, title = table[quantity].max(), f"Catch a {period}"
        if quantity == "spawners":
            seen, title = table.attrs["observed"][1], "Spawners"
            ax.axhline(seen, label="Most seen", **style.GUIDE)
            if len(names) == 1:
                ax.axhline(table.attrs["limit_median"], label="Limit", **style.line(1))
            most = max(min(most, 3 * seen), seen / 2.8)
        ax.set_ylim(
            0, 1.05 * min(3 * most, max(table[f"{quantity}_upper"].max(), ax.dataLim.y1)) or 1
        )
        spread = f"median and {bands.share(table.attrs['prob'])} interval"
        ax.set_ylabel(f"{style.with_units(title, table.attrs['units'])}\n{spread}")
        style.amounts(ax, "y")
    ax.set_xlabel("Year" if table.attrs["step"] == "year" else "Generations from now")
    style.whole_years(ax)
    style.legend(ax)
    return ax


def _named(futures: Futures) -> dict[str, xr.Dataset]:
    """Projections of one level each, by name."""
    several = isinstance(futures, Mapping) and not isinstance(futures, xr.Dataset | xr.DataTree)
    given = cast(Mapping[str, xr.Dataset], futures if several and futures else {"": futures})
    found = {}
    for name, one in given.items():
        if (along := check_futures(one)) is None:
            found[name or one.attrs["rule"]] = one
            continue
        for level in one[along].values:
            found[f"{name} {_LEVELS[along]} {level:,.10g}".strip()] = one.sel({along: level})
    return found


@shown
def long_run_table(result: LongRun) -> pd.DataFrame:
    """The numbers of `plot_long_run`.

    Parameters
    ----------
    result
        As for that plot.

    Returns
    -------
    pandas.DataFrame
        By level: the catch, the spawners and the risks.
    """
    if not isinstance(result, LongRun):
        raise SrgpError("Give the result of long_run(futures) here.")
    return result.table.copy()


def plot_long_run(result: LongRun, *, ax: Axes | None = None) -> Axes:
    """The long-run catch along F, with F_MSY, its range and F_p05.

    Parameters
    ----------
    result
        From `long_run`.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    table = long_run_table(result)
    ax = draw_by_level(table, "90% of years", ax)
    if not np.isnan(result.f_msy) and result.extrapolated <= 0.5:
        ax.plot(result.f_msy, result.msy, "o", color=style.INK, label="F_MSY and its range")
        ax.hlines(result.msy, result.f_lower, result.f_upper, color=style.INK)
    if not np.isnan(result.f_p05):
        label = f"{bands.share(table.attrs['risk'])} of years below the limit"
        ax.axvline(result.f_p05, label=label, **style.line(1))
    style.legend(ax)
    return ax
