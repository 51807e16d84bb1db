"""Drifting productivity, and what it does to the advice."""

from functools import partial

import pandas as pd

from srgp_pymc.analysis.points import yield_period
from srgp_pymc.assessment.fits import PROB
from srgp_pymc.assessment.points import Outlook, outlook_of
from srgp_pymc.assessment.questions.productivity import Productivity, Shift
from srgp_pymc.assessment.questions.regime import REGIME
from srgp_pymc.assessment.questions.yields import YIELD
from srgp_pymc.assessment.study import Role, Study
from srgp_pymc.errors import collecting
from srgp_pymc.report.document import Figure, Part, Section, Table
from srgp_pymc.report.plots.bands import intervals
from srgp_pymc.report.plots.productivity import draw_relative, productivity_table
from srgp_pymc.report.stock.phrases import Phrases
from srgp_pymc.report.text import estimate, percent

_TEXT = (
    "Productivity is the recruits that a given number of spawners is expected to give, apart from "
    "each year's own luck. Here it may wander about a long-run level. Where it is far from that "
    "level, it changes the advice more than the shape of the curve does."
)
_VERDICTS = {
    Shift.LOW: "is clearly low",
    Shift.NONE: "shows no clear change",
    Shift.CANNOT_TELL: "may or may not have changed, and these data cannot tell",
    Shift.HIGH: "is clearly high",
}


def productivity_part(found: Productivity, study: Study) -> Part:
    """The last broods against the long run, with the path of each model that drifts."""
    fits, recent, (first, last) = found.fits, found.by_curve, found.years
    relative = intervals(found.path, PROB)
    caption = f"Productivity against its long-run average, from {Phrases(fits).source}."
    if found.blended:
        caption += " Each brood's own luck is in it, and smoothing alone can make such waves."
    figure = Figure(caption, partial(draw_relative, relative, PROB))
    ends = recent[["median", "lower", "upper"]].apply(lambda row: estimate(*row), axis=1)
    shown = pd.DataFrame({"median (95% interval)": ends})
    caption = f"Productivity of the broods {first} to {last} over its long-run average"
    tables = {"relative_productivity": relative, "recent_productivity": recent}
    if found.now:
        traces = study.made(Role.COMPARED).traces
        with collecting():
            paths = {k: productivity_table(traces[k]) for k in recent.index if k in traces}
        tables["productivity"] = pd.concat(paths, names=["model"]).droplevel("stock")
    return Part(
        findings=[_finding(found, study)] if found.shifted or study.checked else [],
        sections=[Section("Productivity", _TEXT, [figure], [Table(caption, shown, console=True)])],
        results={"recent_productivity": recent},
        tables=tables,
        heading="Productivity",
    )


def _finding(found: Productivity, study: Study) -> str:
    data, recent, say = study.data, found.recent, Phrases(found.fits)
    source = "" if study.checked else f"; {found.fits.labels[found.fits.lead]}"
    text = (
        f"Productivity (recruits for the same spawners) {_VERDICTS[found.shift]}: in the "
        f"broods {found.years[0]} to {found.years[1]} it was {recent.median:.0%} of its long-run "
        f"average (95% interval {percent(recent.lower)} to {recent.upper:.0%}{source})."
    )
    if not (found.shifted and data.spr0 and found.points_now is not None):
        return text
    if study.checked and (step := study.finding(REGIME)) and step.last_regime:
        return text  # The regime's answer says what follows if that lasts.
    outlook = outlook_of(found.points_now, data)
    if outlook is Outlook.NO_YIELD:
        return f"{text} If that lasts, no catch is likely to be sustainable."
    if outlook is Outlook.BEYOND_BELIEF or ((best := study.finding(YIELD)) and not best.quoted):
        return text
    msy = say.median(found.points_now.loc["msy"])
    return f"{text} If that lasts, the maximum sustainable yield is {msy} a {yield_period(data)}."
