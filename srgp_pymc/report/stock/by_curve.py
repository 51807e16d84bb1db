"""The same questions put to each curve, so that the reader sees what the curve decides."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from srgp_pymc.analysis.advice.goal import EscapementGoal
from srgp_pymc.assessment.points import surplus
from srgp_pymc.assessment.questions.by_curve import ByCurve
from srgp_pymc.assessment.questions.goal import RECENT
from srgp_pymc.assessment.study import Role, Study
from srgp_pymc.report.document import Part, Section, Table
from srgp_pymc.report.plots.goal import benchmarks_for, chance_below
from srgp_pymc.report.sections.headline import key, medians, names_for
from srgp_pymc.report.sections.points import reading, stating
from srgp_pymc.report.stock.phrases import Phrases

_TEXT = (
    "The Schnute GP follows the data where a formula cannot. Ricker and Beverton-Holt are formulas "
    "fitted with the same noise, so where the three differ, the curve that is assumed has decided, "
    "and not the data. The classical Ricker takes the counts as exact and the years as "
    "independent, and its intervals are too narrow if they are not."
)


def by_curve_part(found: ByCurve, study: Study) -> Part:
    """Each curve's medians, to stand beside the answers; and a section with their intervals."""
    data, points, say = study.data, found.points, Phrases(found.fits)
    labels, text = study.made(Role.EVERY).labels | found.fits.labels, [_TEXT]
    if years := found.recent_years:
        labels[RECENT] = f"As in {years[0]}–{years[1]}"
        text.append(
            f"'{labels[RECENT]}' is {say.source} at the productivity of those broods. The other "
            "rows hold at long-run productivity."
        )
    period = points.attrs["yield_per"]
    preface = key(points, data, period)
    if "u_msy" in points.index.unique("quantity"):
        mean, most = (say.amount(summed(surplus(data))) for summed in (np.mean, np.max))
        text.append(
            "To hold these yields against the record: the catch that would have left each "
            f"brood's spawners unchanged averaged {mean} a {period}, and was at most {most}."
        )

    def labelled(table: pd.DataFrame) -> pd.DataFrame:
        return table.rename(index=labels).rename_axis(index="curve")

    shown = medians(points, data)
    ends = points.apply(reading, axis=1).unstack("quantity", sort=False)
    caption = "Each curve's points: median (95% interval)"
    listed = [Table(caption, labelled(ends.rename(columns=names_for(data))), preface=preface)]
    tables = {"by_curve": stating(points)}
    if status := found.status:
        tables["status_by_curve"] = pd.concat(status.by_curve, names=["model"])
        chances = tables["status_by_curve"].apply(chance_below, axis=1).unstack(sort=False)
        chances = chances[status.benchmarks.index].rename(columns=benchmarks_for(data))
        if chances.size:
            caption = "Each curve's chance that the spawners are below a benchmark"
            listed.append(Table(caption, labelled(chances)))
    if found.goals:
        tables["goal_by_curve"] = _goals(found.goals)
    beside = [Table("What the curve decides: medians", labelled(shown), True, preface=preface)]
    if study.request.target:  # Its first page has only numbers from the curves that advise.
        listed, beside = beside + listed, []
    return Part(
        sections=[Section("What the curve decides", text, tables=listed)],
        results=dict(tables),
        tables=tables,
        summary=Section("", tables=beside),
    )


def _goals(goals: Mapping[str, EscapementGoal]) -> pd.DataFrame:
    fields = ("lower", "upper", "open_ended", "best", "best_probability")
    rows = {name: {key: getattr(goal, key) for key in fields} for name, goal in goals.items()}
    return pd.DataFrame.from_dict(rows, "index").rename_axis("model")
