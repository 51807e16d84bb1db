"""The reference points year by year, and the causes of their change."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from srgp_pymc.analysis.advice.yearly.points import CAUSES, POINTS
from srgp_pymc.assessment.questions.yearly import Yearly
from srgp_pymc.assessment.study import Study
from srgp_pymc.notes import coded
from srgp_pymc.report.document import Figure, Part, Section, Table
from srgp_pymc.report.plots.yearly import NAMES, plot_yearly_points
from srgp_pymc.report.sections.points import stating
from srgp_pymc.report.stock.phrases import Phrases
from srgp_pymc.report.text import MISSING, number, series

_TEXT = (
    "Growth, maturity, natural mortality and the ages that are fished (selectivity) differ from "
    "year to year. Each year's points are the equilibrium that would follow from {}, if that "
    "year's values lasted. spr0 is the spawners that one recruit yields unfished. One year's "
    "values are noisy, so read the trend, and take no single year's as advice."
)
_DOUBTS = ("yearly_points_bounded", "yearly_points_no_yield", "yearly_points_extrapolated")
_WORTH_NAMING = 0.005
_STRIP = (6.0, 2.6)


def yearly_part(found: Yearly, study: Study) -> Part:
    """The change between two periods by its causes, and each point's path."""
    points, periods = found.points, "{} to {} and {} to {}".format(*found.before, *found.after)
    shown = found.changes[["before", "after"]].map(number)
    shown = shown.join(found.changes[["change", *CAUSES]].map(_signed))
    shown = shown.rename(index=NAMES).rename_axis("point")
    figures = [
        Figure(f"{name} year by year.", _drawing(found, key), _STRIP, folded=key == "spr0")
        for key, name in NAMES.items()
    ]
    text = [_TEXT.format(Phrases(found.fits).source)]
    if "with_productivity" not in points.table:
        text.append("Productivity does not vary in this fit, so recruitment accounts for none.")
    table = Table(f"The change between {periods}, and its causes", shown, console=True)
    changes = "; ".join(_change(NAMES[name], found.changes.loc[name]) for name in POINTS)
    return Part(
        [f"Between {periods}, {changes}."],
        list(coded(points.notes, *_DOUBTS)),
        [Section("Points year by year", text, figures, [table])],
        tables={"yearly_points": stating(points.table), "yearly_changes": found.changes},
    )


def _drawing(found: Yearly, quantity: str) -> Callable[[Any], Any]:
    return lambda ax: plot_yearly_points(found.points, quantity, ax=ax)


def _signed(share: float) -> str:
    return MISSING if pd.isna(share) else f"{share:+z.0%}"


def _change(name: str, row: pd.Series) -> str:
    if pd.isna(row["change"]):
        return f"{name} cannot be compared"
    causes = [f"{k} {_signed(row[k])}" for k in CAUSES if abs(row[k]) >= _WORTH_NAMING]
    change = f"{name} changed by {_signed(row['change'])}"
    return f"{change} ({series(causes)})" if causes else change
