"""The same questions put to each curve, so that the reader sees what the curve decides."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
import xarray as xr

from srgp_pymc.analysis.advice.goal import EscapementGoal, escapement_goal
from srgp_pymc.analysis.advice.status import stock_status
from srgp_pymc.analysis.headline import headline
from srgp_pymc.analysis.points import catch_share
from srgp_pymc.analysis.productivity import RECENT_BROODS, at_productivity
from srgp_pymc.data import StockData
from srgp_pymc.inference.assess import CLASSICAL, CURVES, Analysis
from srgp_pymc.report.document import Part, Section, Table
from srgp_pymc.report.plots.goal import BENCHMARKS, chance_below
from srgp_pymc.report.sections.headline import NAMES, key, medians
from srgp_pymc.report.sections.points import reading, stating
from srgp_pymc.report.stock.advice import Advice
from srgp_pymc.report.stock.advice.goal import goal_range
from srgp_pymc.report.stock.fits import Fits
from srgp_pymc.report.text import number

RECENT = "recent"
LABELS = dict(zip(CURVES, ("Schnute GP", "Ricker", "Beverton-Holt"), strict=True))
LABELS[CLASSICAL] = "Classical Ricker"
_TEXT = (
    "The Schnute GP answers, because it follows the data where a formula cannot. Ricker and "
    "Beverton-Holt have the same noise, so where they differ from it the assumed curve has "
    "decided, and not the data. The classical Ricker takes the counts as exact and the "
    "years as independent, and its intervals are too narrow if they are not."
)


@dataclass(frozen=True)
class SideBySide:
    """Each reading's `points` by model and quantity, its `goals`, and its `status`."""

    labels: dict[str, str]
    points: pd.DataFrame
    goals: dict[str, EscapementGoal]
    status: dict[str, pd.DataFrame]

    @classmethod
    def of(
        cls, analysis: Analysis, lead: Fits, advice: Advice, quoted: pd.DataFrame | None
    ) -> Self:
        """Each curve's answers, and those of the first at its recent productivity.

        `quoted` are the first's points as the findings give them, whose ends may be steadier.
        """
        traces: dict[str, xr.DataTree] = dict(analysis.curves)
        labels = dict(LABELS)
        if lead.productivity:
            years = lead.data.year[-RECENT_BROODS:]
            traces[RECENT] = at_productivity(traces[CURVES[0]])
            labels[RECENT] = f"GP, as in {years[0]}–{years[-1]}"
        names = list(analysis.sensitivity.medians)
        biology, corrected = advice.biology, lead.bias_correct
        points = {k: headline(idata, names, biology, corrected) for k, idata in traces.items()}
        if quoted is not None:
            points[CURVES[0]].update(quoted.loc[CURVES[0]])
        goals, status = {}, {}
        for name, idata in traces.items():
            if advice.goal is not None:
                goals[name] = escapement_goal(idata, bias_correct=corrected, **advice.goal)
            if advice.status is not None and name in CURVES:
                options = {"biology": biology, **advice.limit, **advice.status}
                found = stock_status(idata, bias_correct=corrected, **options)
                status[name] = found if lead.data.spr0 else found.loc[["limit"]]
        table = pd.concat(points, names=["model"])
        table.attrs = analysis.sensitivity.table.attrs
        return cls(labels, table, goals, status)

    def limit_unseen(self, data: StockData) -> bool:
        """Whether the limit is an estimate that lies under all the data."""
        limit = self.status[CURVES[0]].loc["limit"]
        return bool(limit["lower"] < limit["upper"] and limit["median"] < data.spawners.min())

    def summary(self, lead: Fits) -> Table:
        """The medians alone, to stand beside the answers."""
        shown = medians(self.points, lead.data)
        if self.goals:
            shown.insert(0, "goal", pd.Series({k: goal_range(g) for k, g in self.goals.items()}))
        preface = key(self.points, lead.data, self.points.attrs["yield_per"])
        shown = shown.rename(index=self.labels).rename_axis("curve")
        return Table("What the curve decides: medians", shown, True, preface=preface)

    def part(self, lead: Fits) -> Part:
        """The same with intervals, and each curve's status."""
        period = self.points.attrs["yield_per"]
        ends = self.points.apply(reading, axis=1).unstack("quantity", sort=False)
        ends = ends.rename(index=self.labels, columns=NAMES).rename_axis(index="curve")
        caption = "Each curve's points: median (95% interval)"
        listed = [Table(caption, ends, preface=key(self.points, lead.data, period))]
        tables = {"by_curve": stating(self.points)}
        if self.status:
            chances = {k: table.apply(chance_below, axis=1) for k, table in self.status.items()}
            shown = pd.DataFrame(chances).T.rename(index=self.labels, columns=BENCHMARKS)
            caption = "Each curve's chance that the spawners are below a benchmark"
            listed.append(Table(caption, shown.rename_axis(index="curve")))
            tables["status_by_curve"] = pd.concat(self.status, names=["model"])
        if self.goals:
            tables["goal_by_curve"] = _goals(self.goals)
        text = [_TEXT]
        if RECENT in self.labels:
            text.append(
                f"'{self.labels[RECENT]}' is the Schnute GP at the productivity of those broods. "
                "The other rows hold at long-run productivity."
            )
        if "u_msy" in self.points.index.unique("quantity"):
            mean, most = (lead.amount(number(f(surplus(lead.data)))) for f in (np.mean, np.max))
            text.append(
                "To hold these yields against the record: the catch that would have left each "
                f"brood's spawners unchanged averaged {mean} a {period}, and was at most {most}."
            )
        section = Section("What the curve decides", text, tables=listed)
        return Part(sections=[section], results=dict(tables), tables=tables)


def surplus(data: StockData) -> np.ndarray:
    """Each brood's own sustainable catch."""
    return data.spawners * catch_share(data.y, data)


def _goals(goals: Mapping[str, EscapementGoal]) -> pd.DataFrame:
    fields = ("lower", "upper", "open_ended", "best", "best_probability")
    rows = {name: {key: getattr(goal, key) for key in fields} for name, goal in goals.items()}
    return pd.DataFrame.from_dict(rows, "index").rename_axis("model")
