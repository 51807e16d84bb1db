"""The escapement goal."""

import pandas as pd

from srgp_pymc.analysis.advice.goal import EscapementGoal
from srgp_pymc.analysis.points import DOUBTFUL_SHARE
from srgp_pymc.assessment.fits import Fits
from srgp_pymc.assessment.questions.goal import RECENT, Goal, points_somewhere
from srgp_pymc.assessment.study import Study
from srgp_pymc.report.document import Figure, Part, Section, Table
from srgp_pymc.report.plots.goal import escapement_goal_table, plot_escapement_goal
from srgp_pymc.report.sections.points import stating, units_note
from srgp_pymc.report.stock.phrases import Phrases
from srgp_pymc.report.text import MISSING, number, percent

_FIELDS = ("lower", "upper", "open_ended", "fraction", "probability", "best", "best_probability")
_STRICTER = (
    "Agencies often take as their goal the spawners that have a stated chance of nearly the "
    "maximum sustainable yield (MSY). Only a curve whose shape is taken as known is usually sure "
    "enough to give such a range, so its absence is no reason to have no target. A curve with no "
    "yield, or whose maximum the data do not show, counts as a miss."
)
_TEXT = (
    "The goal is the range of spawners that is likely to yield nearly the maximum sustainable "
    "yield (MSY). A curve with no yield, or whose maximum the data do not show, counts as a miss. "
    "Overfished means too few spawners to give that yield. The third line is the chance of nearly "
    "the greatest return, whatever is caught of it."
)


def goal_part(found: Goal, study: Study) -> Part:
    """The goal in words and, if it was asked for, by model with its profiles."""
    fits, goals, first = found.fits, found.by_model, found.goal
    findings = [Phrases(fits).sourced(_sentences(fits, first), study)]
    if not found.asked:
        return Part(findings)
    rows = {name: {key: getattr(goal, key) for key in _FIELDS} for name, goal in goals.items()}
    table = pd.DataFrame.from_dict(rows, "index").rename_axis("model").assign(curve=fits.curve)
    shown = pd.DataFrame(
        {
            "model": name,
            "goal": goal_range(goal),
            "best chance": percent(goal.best_probability),
            "at spawners": number(goal.best) if points_somewhere(goal) else MISSING,
            "no peak": percent(goal.no_peak),
        }
        for name, goal in found.by_curve.items()
        if name != RECENT
    )
    caption = f"The chances behind the goal, from {Phrases(fits).source}."
    figure = Figure(caption, lambda ax: plot_escapement_goal(first, ax=ax))
    figures = [figure] if first.best_probability > 0 else []
    caption = f"Escapement goal: {_terms(first)}"
    profiles = {name: stating(escapement_goal_table(goal)) for name, goal in goals.items()}
    listed = Table(caption, shown, console=True, preface=units_note(fits.data))
    section = Section("Escapement goal", _TEXT, figures, [listed])
    if study.request.target:
        findings, section = [], Section("Ranges by chance", _STRICTER, figures, [listed], True)
    return Part(
        findings,
        sections=[section],
        results={"escapement_goal": table},
        tables={"escapement_goal": table, "goal_profiles": pd.concat(profiles, names=["model"])},
        heading="Goal",
    )


def _terms(goal: EscapementGoal) -> str:
    return f"a chance of {100 * goal.probability:g}% or more of {100 * goal.fraction:g}% of MSY"


def goal_range(goal: EscapementGoal) -> str:
    """The goal's ends, for reading."""
    if not goal.found:
        return "none"
    return f"{number(goal.lower)} to {number(goal.upper)}{' or more' if goal.open_ended else ''}"


def _sentences(fits: Fits, goal: EscapementGoal) -> list[str]:
    fewest, noun = fits.data.spawners.min(), "" if fits.data.spawner_units else " spawners"
    if goal.found:
        ends = Phrases(fits).amount(goal_range(goal))
        sentences = [f"The escapement goal is {ends}{noun}, which gives {_terms(goal)}."]
        if goal.lower < fewest:
            sentences.append(f"Below {number(fewest)} it lies outside the spawners seen.")
    else:
        best = (
            f", at about {Phrases(fits).amount(number(goal.best))}{noun}"
            if points_somewhere(goal)
            else ""
        )
        sentences = [
            f"No escapement goal gives {_terms(goal)}. The best chance is "
            f"{percent(goal.best_probability)}{best}."
        ]
        if goal.no_peak + goal.no_yield > DOUBTFUL_SHARE:
            sentences.append("Curves with no peak of yield, or no yield, count as misses.")
    return sentences
