"""The points as the table that users get, with their doubts as data and as notes."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from srgp_pymc.analysis.advice.ices.points import (
    NOISE_CHOICES,
    RECENT_BROODS,
    RECENT_POOR,
    SETTLED_YEARS,
    Points,
)
from srgp_pymc.data import StockData
from srgp_pymc.display import Block, Table
from srgp_pymc.notes import Note, in_attrs

NAMES = {
    "b_lim": "B_lim",
    "b_pa": "B_pa",
    "b_trigger": "MSY B_trigger",
    "f_msy": "F_MSY",
    "f_lower": "F_MSY lower",
    "f_upper": "F_MSY upper",
    "f_p05": "F_p05",
    "f_lim": "F_lim",
    "f_msy_uncapped": "F_MSY before the cap",
    "msy": "Catch at F_MSY",
    "b_msy": "Spawners at F_MSY",
}
DECIDES = 1.25
"""A choice decides a point if its options differ by more than this factor."""
BEYOND_DATA = 1.5
"""The multiple of the most spawners seen from which a long-run stock is an extrapolation."""
MOSTLY_BELOW = 0.75
"""The share of past years below B_lim that belies an F_lim above their mean F."""
AS_RUN = "as reported"
_TRIGGERS = {
    "given": "as given",
    "b_pa": "B_pa",
    "percentile": f"the 5th percentile of spawners at F_MSY, after {SETTLED_YEARS} years at or "
    "under it",
}


class Spread(NamedTuple):
    """The ends of a `point` over the options of a `choice`, "curve", "noise" or "productivity"."""

    point: str
    choice: str
    low: float
    low_under: str
    high: float
    high_under: str

    @property
    def fold(self) -> float:
        """The high end over the low."""
        if self.high == self.low:
            return 1.0
        return self.high / self.low if self.low else np.inf

    @property
    def note(self) -> Note:
        """That the choice decides the point."""
        fact = (
            f"The choice of {self.choice} decides {NAMES[self.point]}: from {shown(self.low)} "
            f"({self.low_under}) to {shown(self.high)} ({self.high_under})."
        )
        if self.low_under == RECENT_POOR:
            fact = (
                f"If the poor recruitment of the last {RECENT_BROODS} broods lasts, "
                f"{NAMES[self.point]} is {shown(self.low)}, not {shown(self.high)}."
            )
        return Note(f"{self.choice}_decides", fact, **self._asdict())


# Pickles name this class, so it must stay in this module.
class PointsTable(Table):
    """The DataFrame of `ices_points`, shown as the points, their alternatives and their doubts."""

    def _blocks(self) -> Iterator[Block]:
        units, years = self.attrs.get("units"), self.attrs.get("current_years", {})
        names = {"spawners": "spawners", "f": "F"}
        current = " and ".join(f"the {names[name]} of {year}" for name, year in years.items())
        yield (
            "ICES's reference points. Each F is an instantaneous rate a year."
            + (f" Spawners and catch are in {units}." if units else "")
            + (f" Current are {current}." if current else "")
        )
        numbers = self.select_dtypes("number")
        worded = self.assign(**{str(name): numbers[name].map(shown) for name in numbers})
        own = ["value", "current", "ratio", "basis"]
        yield worded.filter(own)
        others = worded.drop(columns=own, errors="ignore")
        others = others[others.ne("").any(axis=1)]
        if not others.empty:
            yield "Under other assumptions:"
            yield others.T
        yield from in_attrs(self.attrs)


def points_table(points: Points, record: pd.DataFrame) -> pd.DataFrame:
    """See `ices_points`."""
    table = pd.DataFrame({"value": points.values}).rename_axis("point")
    latest = {name: series.dropna().iloc[-1:] for name, series in record.items()}
    table["current"] = np.nan
    for name, prefix in (("spawners", "b_"), ("f", "f_")):
        table.loc[table.index.str.startswith(prefix), "current"] = latest[name].max()
    table["ratio"] = table["current"] / table["value"]
    table["basis"] = pd.Series(_bases(points))
    decided = deciding(points)
    table["decided_by"] = [
        " and ".join(spread.choice for spread in decided if spread.point == name)
        for name in table.index
    ]
    table = PointsTable(table.join(points.alternatives))
    table.attrs = {
        "b_lim_from": points.b_lim.source,
        "b_lim_interval": (points.b_lim.lower, points.b_lim.upper),
        "b_trigger_from": points.trigger_from,
        "capped": points.capped,
        "weights": points.weights,
        "current_years": {name: own.index.tolist()[-1] for name, own in latest.items() if len(own)},
        "record": record.reset_index().to_dict("list"),
    }
    return table


def spreads(points: Points) -> list[Spread]:
    """How far each kind of choice moves a point, in the order of the table."""
    found = []
    for name in (name for name in NAMES if name in points.alternatives.index):
        for choice, others in points.alternatives.loc[name].dropna().groupby(_choice):
            every = pd.Series({AS_RUN: points.values[name], **others})
            low, high = every.idxmin(), every.idxmax()
            found.append(Spread(name, choice, every[low], low, every[high], high))
    return found


def _choice(alternative: str) -> str:
    if alternative == RECENT_POOR:
        return "productivity"
    return "noise" if alternative in NOISE_CHOICES else "curve"


def deciding(points: Points) -> list[Spread]:
    """The spreads that are wide enough to decide a point."""
    return [spread for spread in spreads(points) if spread.fold > DECIDES]


def doubts(points: Points, data: StockData, record: pd.DataFrame) -> list[Note]:
    """What a working group should know before it adopts these points."""
    values, notes = points.values, points.b_lim.doubts(data)
    if values["f_p05"] == 0:
        fact = "Even unfished, over 5% of years are below B_lim, so F_p05 and F_MSY are zero."
        notes.append(Note("no_safe_f", fact))
    if np.isinf(values["f_msy_uncapped"]):
        notes.append(Note("catch_only_rises", "The long-run catch goes on rising with F."))
    if np.isinf(values["f_p05"]):
        fact = (
            "No F brings over 5% of years below B_lim: too many fish spawn before they are caught."
        )
        notes.append(Note("no_risky_f", fact))
    elif values["f_p05"] > values["f_lim"]:
        fact = "F_p05 is above F_lim: it is safe only because F is cut below MSY B_trigger."
        notes.append(Note("f_p05_above_f_lim", fact))
    past = record.dropna()
    below, mean_f = (past["spawners"] < values["b_lim"]).mean(), past["f"].mean()
    if below > MOSTLY_BELOW and mean_f < values["f_lim"]:
        fact = (
            f"F_lim may be too high. F has averaged only {shown(mean_f)}, and yet the stock was "
            f"below B_lim in {below:.0%} of years."
        )
        notes.append(Note("f_lim_against_record", fact, share=below, mean_f=mean_f))
    if (times := values["b_msy"] / data.spawners.max()) > BEYOND_DATA:
        fact = (
            f"At F_MSY the spawners would be {times:.1f} times the most seen, so that catch "
            "assumes that growth and survival stay as they are in so large a stock."
        )
        notes.append(Note("b_msy_beyond_data", fact, times=times))
    return notes + [spread.note for spread in deciding(points)]


def _bases(points: Points) -> dict[str, str]:
    values = points.values
    peak, enough = "the greatest median catch, with no trigger", "95% of the catch at F_MSY"
    return {
        "b_lim": points.b_lim.basis,
        "b_pa": f"B_lim × exp(1.645 × {points.spawner_se:.2g}), for error in the last spawners",
        "b_trigger": _TRIGGERS[points.trigger_from],
        "f_msy": "capped at F_p05" if points.capped else peak,
        "f_lower": enough,
        "f_upper": "capped at F_p05" if values["f_upper"] == values["f_p05"] else enough,
        "f_p05": "5% of years below B_lim, with the trigger; also F_pa",
        "f_lim": "half the years below B_lim, with no trigger and no error in advice",
        "f_msy_uncapped": peak,
        "msy": "the long-run median",
        "b_msy": "the long-run median",
    }


def shown(value: float) -> str:
    """A point to the figures that simulation can give: two under 1, and otherwise three."""
    if np.isnan(value):
        return ""
    if np.isinf(value):
        return "no bound"
    if value < 1:
        return f"{value:#.2g}" if value else "0"
    return f"{float(f'{value:.3g}'):,.10g}"
