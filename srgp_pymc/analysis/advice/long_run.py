"""Yield and risk in the long run, over a range of fishing: F_MSY, its range, and F_p05."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import xarray as xr
from scipy.interpolate import CubicSpline

from srgp_pymc.analysis.advice.basis import count, flat, noting, share
from srgp_pymc.analysis.advice.goal import span
from srgp_pymc.analysis.advice.risks import RISKS, check_futures, outside_caveat
from srgp_pymc.display import Block, Shown, figures
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note, in_attrs


@dataclass(frozen=True, repr=False)
class LongRun(Shown):
    """The results of `long_run`. A point that no levels bracket is NaN.

    The levels are on the rule's own scale: an instantaneous F, or a harvest rate. Neither is the
    ratio `f_msy` of `reference_points`.

    Attributes
    ----------
    f_msy, msy, b_msy
        The level with the greatest median catch, that catch, and the median spawners there.
    f_lower, f_upper
        The range that gives the stated fraction of that catch.
    f_p05
        The greatest level that keeps the share of years below the limit to the stated risk.
    extrapolated
        The share of years at `f_msy` that lie outside the observed spawners.
    table
        By level: the catch's median and 5% and 95% points, median spawners, and the risks.
    notes
        The caveats.
    """

    f_msy: float
    f_lower: float
    f_upper: float
    f_p05: float
    msy: float
    b_msy: float
    extrapolated: float
    table: pd.DataFrame = field(repr=False, compare=False)
    notes: tuple[str, ...] = ()

    def _blocks(self) -> list[Block]:
        level = "F, an instantaneous rate," if self.table.index.name == "f" else "the harvest rate"
        share, risk = (f"{self.table.attrs[name]:.0%}" for name in ("fraction", "risk"))
        rows = {
            "f_msy": (self.f_msy, f"{level} of the greatest median catch"),
            "f_lower": (self.f_lower, f"the least that gives {share} of that catch"),
            "f_upper": (self.f_upper, "the most that does"),
            "f_p05": (self.f_p05, f"the most with a {risk} risk of being below the limit"),
            "msy": (self.msy, "the median catch at f_msy"),
            "b_msy": (self.b_msy, "the median spawners at f_msy"),
        }
        return ["In the long run:", figures(rows), *self.notes]


def long_run(
    futures: xr.Dataset, *, last: int | None = None, fraction: float = 0.95, risk: float = 0.05
) -> LongRun:
    """F_MSY, its range and F_p05, from a projection over a list of F or of harvest rates.

    Parameters
    ----------
    futures
        The result of `project` for four or more levels.
    last
        How many of the last steps to pool all draws over; by default the final quarter, as in
        ICES's EqSim.
    fraction
        The share of the greatest median catch that the range gives.
    risk
        The share of years below the limit that `f_p05` leaves.

    Returns
    -------
    LongRun
        The points, as rates on the rule's own scale.
    """
    along = check_futures(futures)
    if along not in ("f", "harvest_rate") or futures.sizes[along] < 4:
        raise SrgpError(
            "long_run needs four or more levels of F or of the harvest rate, as from "
            "project(idata, np.linspace(0, 0.9, 40), years=200, draws=1000)."
        )
    fraction, risk = share("fraction", fraction), share("risk", risk)
    last = -(-futures.sizes["year"] // 4) if last is None else count("last", last)
    late, levels = futures.isel(year=slice(-last, None)), futures[along].values
    catch = np.quantile(flat(late, "catch"), [0.5, 0.05, 0.95], axis=(0, 2))
    table = pd.DataFrame(catch.T, pd.Index(levels, name=along), ["median", "lower", "upper"])
    table["spawners"] = np.median(flat(late, "spawners"), axis=(0, 2))
    table = table.assign(**{name: late[name].values.mean(axis=1) for name in RISKS})
    table.attrs = futures.attrs | {"fraction": fraction, "risk": risk, "last": late.sizes["year"]}

    peak = int(catch[0].argmax())
    points = dict.fromkeys(("f_msy", "f_lower", "f_upper", "f_p05", "msy", "b_msy"), np.nan)
    points["extrapolated"] = table[["above_observed", "below_observed"]].iloc[peak].sum()
    notes: list[Note | None] = []
    if catch[0, peak] < 1e-3 * futures.attrs["observed"][0]:
        notes.append(
            Note("no_lasting_catch", "No level gives a lasting catch: most futures die out.")
        )
    elif peak in (0, len(levels) - 1):
        fact = f"The catch is greatest at {levels[peak]:.3g}, an end of the levels tried."
        notes.append(Note("peak_not_bracketed", fact, level=levels[peak]))
    else:
        near = slice(peak - 1, peak + 2)
        fine = np.linspace(levels[peak - 1], levels[peak + 1], 201)
        parabola = CubicSpline(levels[near], catch[0, near])(fine)
        best, ends = (
            fine[parabola.argmax()],
            span(levels, catch[0], fraction * catch[0, peak], peak),
        )
        points |= {"f_msy": best, "msy": parabola.max()}
        points["b_msy"] = np.interp(best, levels, table["spawners"])
        points["f_lower"], points["f_upper"] = np.where(
            np.isin(ends, levels[[0, -1]]), np.nan, ends
        )
        notes.append(outside_caveat(late.isel({along: peak}), "In the long run at F_MSY"))
    safe = span(levels, -table["below_limit"].to_numpy(), -risk, 0)[1]
    if np.isnan(safe) or safe == levels[-1]:
        side = "over {:.0%} even at the lowest" if np.isnan(safe) else "under {:.0%} at every"
        fact = f"The risk of being below the limit is {side.format(risk)} level tried."
        notes.append(Note("risk_not_bracketed", fact, risk=risk, always_over=np.isnan(safe)))
    else:
        points["f_p05"] = safe
    noting(table, *notes)
    values = {name: float(value) for name, value in points.items()}
    return LongRun(**values, table=table, notes=in_attrs(table.attrs))
