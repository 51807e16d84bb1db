"""The escapement target, and the verdict on the goal that a stock has now."""

import math
from functools import partial

import pandas as pd

from srgp_pymc.analysis.advice.current_goal import GoalReview
from srgp_pymc.analysis.advice.target import FEWEST_BROODS, GOOD_SHARE, RANGE_SHARE
from srgp_pymc.assessment.questions.forecast import NEXT_RUN
from srgp_pymc.assessment.questions.target import TARGET, Difference, Target
from srgp_pymc.assessment.study import Role, Study, numbers_of
from srgp_pymc.notes import coded
from srgp_pymc.report.document import Figure, Part, Section, Table
from srgp_pymc.report.plots.target import (
    draw_record,
    escapement_target_table,
    plot_escapement_target,
)
from srgp_pymc.report.sections.points import interval
from srgp_pymc.report.stock.advice.goal import goal_range
from srgp_pymc.report.stock.phrases import Phrases
from srgp_pymc.report.text import MISSING, number, percent

_TEXT = (
    "Many curves of recruits against spawners fit these data, and each has its own maximum "
    "sustainable yield (MSY). For each, the catch that an escapement would sustain was taken as a "
    "share of that curve's greatest. The target is the escapement at which the average of those "
    f"shares is highest, and the range is where it is at least {RANGE_SHARE:.0%} of that. Both are "
    f"kept within the spawners seen and above the limit, and rest on {FEWEST_BROODS} broods or "
    "more. Of two peaks, the one at more spawners is taken."
)
_OVERFISHING = "Overfishing is too few spawners to give 90% of MSY."
_VERDICTS = {"keep": "Keep", "raise": "Raise", "lower": "Lower"}


def target_part(found: Target, study: Study) -> Part:
    """The advice, with the record and the yield to expect; and the classical Ricker beside it."""
    advice, say = found.advice, Phrases(found.fits)
    in_the_answer = coded(advice.notes, "no_yield", "let_grow", "untried_harvest_rate")
    goals, run = found.other_goals, study.finding(NEXT_RUN)
    next_run = (run.year, run.run) if run else None
    rates = " Below: the share of each run that was caught, against that at the target."
    figures = [
        Figure(
            "Each year's escapement against the advice."
            + ("" if found.record["harvest_rate"].isna().all() else rates),
            partial(draw_record, found.record, advice, goals=goals, next_run=next_run),
        )
    ]
    if advice.found:
        caption = f"What to expect at each escapement. {_OVERFISHING}"
        figures.append(
            Figure(caption, lambda ax: plot_escapement_target(advice, goals=goals, ax=ax))
        )
    alone = pd.Series(advice.by_curve).rename(found.fits.labels).map(number)
    own = Table("Each curve's own target", alone.rename_axis("curve").to_frame("spawners"))
    numbers = numbers_of(found)
    row = pd.DataFrame([{k: v for k, v in numbers.items() if k != "classical"}])
    findings = [" ".join([*_advice(found), *(note.fact for note in in_the_answer)])]
    findings += [f"The advice is from {say.basis}."]
    return Part(
        findings,
        [note for note in advice.notes if note not in in_the_answer],
        [Section("The escapement target", _TEXT, tables=[own])],
        {"escapement_target": row},
        {
            "escapement_target": row,
            "target_profile": escapement_target_table(advice),
            "escapement_by_year": found.record,
        },
        heading="Goal",
        beside={_other_name(found): _beside(found, study)} if advice.found else {},
        summary=Section("", figures=figures, tables=[_options(found)] if advice.found else []),
    )


def _advice(found: Target) -> list[str]:
    """One sentence of advice, then how sure it is, and the catch to expect."""
    if not found.advice.found:
        return ["Let every fish spawn."]
    say, noun = Phrases(found.fits), "" if found.fits.data.spawner_units else " spawners"
    ends = f"{number(found.lower)} to {number(found.upper)}"
    opening = f"Aim for an escapement of {say.amount(found.target)}{noun}, within {ends}."
    if found.by_convention and (goal := found.classical):
        return [
            f"By the Ricker convention, the goal is {say.amount(goal_range(goal))}{noun}, with a "
            f"target of {number(found.target)}.",
            f"If the curve is a Ricker, the chance is {goal.probability:.0%} or more that any "
            f"escapement in it gives {goal.fraction:.0%} of the maximum sustainable yield (MSY).",
            _catch(found),
        ]
    most = "the maximum sustainable yield (MSY)"
    if found.let_grow:  # Then the maximum is not known, and a share of it would flatter.
        least = f", and no fewer than {number(found.lower)}" if found.lower < found.target else ""
        opening = f"Aim for an escapement of {say.amount(found.target)}{noun} or more{least}."
        most = "the most that any escapement yet seen would yield"
    share = f"{GOOD_SHARE:.0%} or more of {most}"
    sure = f"The chance is {percent(found.chance)} that this gives {share}."
    return [opening, sure, _catch(found)]


def _catch(found: Target) -> str:
    least, most = found.advice.yield_interval
    ends = pd.Series({"median": found.expected_yield, "lower": least, "upper": most})
    if not found.expected_yield:
        return "Expect no lasting catch until the stock has grown."
    opening = "Rebuild to it first, and then expect" if found.must_rebuild else "Expect"
    text = (
        f"{opening} a catch of about {number(found.expected_yield)} a year (95% interval "
        f"{interval(ends, below=math.inf)}), or {percent(found.harvest_rate)} of the run"
    )
    record = f"; catches have averaged {number(found.catches.mean)}" if found.catches else ""
    return f"{text}{record}."


def _other_name(found: Target) -> str:
    return "Ricker's goal" if found.recommended is found.advice else "Both curves"


def _beside(found: Target, study: Study) -> str:
    """The other way of setting the goal, and why the two differ."""
    usual, classical = found.recommended, found.classical
    if usual is not found.advice:
        text = "The recommended pair of curves gives no target."
        if usual.found:
            text = (
                f"The recommended pair of curves gives a target of {number(usual.target)}, within "
                f"{number(usual.lower)} to {number(usual.upper)}."
            )
        if study.request.curve != "ricker":
            return text
    elif classical.found:
        text = f"The classical Ricker curve, as agencies fit it, gives {goal_range(classical)}."
    elif classical.best > 0:
        text = (
            "The classical Ricker curve, as agencies fit it, is too unsure to give a range, and "
            f"does best at {number(classical.best)}."
        )
    else:
        return "The classical Ricker curve, as agencies fit it, gives no goal."
    return f"{text} {_why(found, study)}".strip()


def _why(found: Target, study: Study) -> str:
    if not found.recommended.found:
        return ""
    if found.difference is Difference.NONE:
        return "The two agree on the best escapement."
    way = "higher" if found.classical.best > found.recommended.target else "lower"
    if found.difference is Difference.NOISE:
        cause = "it takes no account of productivity that drifts over the years"
        if not study.made(Role.COMPARED).productivity:
            cause = "its goal is set by the chance of a good yield, and not held within the data"
    elif way == "higher":
        cause = "its formula rules out a stock that does nearly as well from fewer spawners"
    else:
        cause = "its formula assumes that recruits fall off at large escapements"
    return f"Ricker's is {way} mainly because {cause}."


def _options(found: Target) -> Table:
    rows = {
        name: {
            "escapement": f"{number(goal.low)} to {number(goal.high)}",
            "share of MSY": MISSING
            if goal.expected_share is None
            else percent(goal.expected_share),
            "catch a year": MISSING if goal.expected_yield is None else number(goal.expected_yield),
            "chance of overfishing": MISSING
            if goal.overfishing is None
            else percent(goal.overfishing),
        }
        for name, goal in found.options.items()
    }
    frame = pd.DataFrame.from_dict(rows, "index").rename_axis("goal")
    return Table("What to expect across each range", frame, console=True, preface=_OVERFISHING)


def review_part(found: GoalReview, study: Study) -> Part:
    """The verdict on the current goal, and what to expect across it."""
    target = study.finding(TARGET)
    assert target is not None
    ends = Phrases(target.fits).amount(f"{number(found.low)} to {number(found.high)}")
    sentences = [f"{_VERDICTS[found.verdict]} the goal of {ends}.", found.explanation]
    if found.expected_share is not None:
        sentences.append(
            f"Across it, expect {percent(found.expected_share)} of MSY, or about "
            f"{number(found.expected_yield or 0)} a year, with a {percent(found.overfishing or 0)} "
            "chance of overfishing (too few spawners for 90% of MSY)."
        )
    row = {"current_goal": pd.DataFrame([vars(found)]).drop(columns="notes")}
    return Part(
        [" ".join(sentences)], list(found.notes), [], dict(row), row, heading="Current goal"
    )
