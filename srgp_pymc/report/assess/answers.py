"""The answers that open an assessment."""

from collections.abc import Sequence

import pandas as pd

from srgp_pymc.analysis.allee import THRESHOLD
from srgp_pymc.analysis.productivity import RECENT_BROODS
from srgp_pymc.inference.assess import CLASSICAL, CURVES, Analysis
from srgp_pymc.report.assess import trust
from srgp_pymc.report.assess.curves import RECENT, SideBySide
from srgp_pymc.report.document import Answer, Part
from srgp_pymc.report.plots.goal import BENCHMARKS, chance_below
from srgp_pymc.report.sections.headline import median
from srgp_pymc.report.stock.advice.goal import goal_range
from srgp_pymc.report.stock.fits import Fits
from srgp_pymc.report.stock.productivity import shifts
from srgp_pymc.report.stock.robustness import NOTABLE, p_value, pi_range
from srgp_pymc.report.text import MISSING, number, percent, series

NO_SPR0 = (
    "There is no goal, yield or test of an Allee effect without the unfished spawners per recruit "
    "(spr0). Add --spr0 1 --semelparous for salmon counted alike in both columns, or else "
    "--biology FILE or --spr0 VALUE."
)


def points_answer(
    lead: Fits, analysis: Analysis, side: SideBySide, parts: Sequence[Part], shifted: bool
) -> Answer:
    """The goal and the yield, as their `parts` word them. `shifted` is of recent productivity."""
    if lead.data.spr0 is None:
        return Answer("Yield", NO_SPR0)
    basis = f" That is from {lead.basis}."
    text = [part.findings[0].replace(basis, "") for part in parts if part.findings]
    if instead := _within_the_data(lead, side):
        text[-1] = instead
    goal = side.goals.get(CURVES[0])
    if goal and side.points.loc[(CURVES[0], "b_msy"), "undefined"] >= 0.5:
        text = text[1:]
    elif goal and not goal.found:
        text[0] = _no_goal(lead, side)
    doubts = [*trust.of_series(lead.data), *trust.of_points(analysis, side, lead.data)]
    doubts += [trust.Doubt("productivity is now off its long-run level")] * shifted
    passed = f"The curves agree, and no other prior or single year moves it by {NOTABLE:.0%}."
    return trust.judged("Goal" if goal else "Yield", " ".join(text), doubts, passed)


def _within_the_data(lead: Fits, side: SideBySide) -> str | None:
    """Ricker's yield, where the data show its peak and the GP's lies below them all."""
    own, ricker = side.points.loc[(CURVES[0], "b_msy")], side.points.loc["ricker"]
    b_msy, fewest = ricker.loc["b_msy"], lead.data.spawners.min()
    doubtful = max(own["undefined"], b_msy["undefined"], b_msy["censored"]) >= 0.5
    if doubtful or not own["median"] < fewest <= b_msy["median"]:
        return None
    msy = lead.point(ricker.loc["msy"], f" a {side.points.attrs['yield_per']}")
    return (
        f"The GP's peak of yield lies under the fewest spawners seen ({lead.amount(number(fewest))}"
        f"), so it is no target. Ricker's lies within them: MSY is then {msy}, from spawners of "
        f"{lead.point(b_msy)}."
    )


def _no_goal(lead: Fits, side: SideBySide) -> str:
    """The best chance on offer, and the goal of a Ricker curve if one has a goal."""
    goal = side.goals[CURVES[0]]
    best = f"the best is {percent(goal.best_probability)}"
    if goal.no_peak + goal.no_yield < 0.5 and goal.best >= lead.data.spawners.min():
        best += f", at about {lead.amount(number(goal.best))}"
    text = f"No escapement gives {percent(goal.fraction)} of MSY with a chance of "
    text += f"{percent(goal.probability)} ({best})."
    for name, curve in (("ricker", "a Ricker curve"), (CLASSICAL, "the classical Ricker")):
        if name in side.goals and side.goals[name].found:
            ends = lead.amount(goal_range(side.goals[name]))
            return f"{text} If {curve} is assumed, the goal is {ends}."
    return text


def status_answer(lead: Fits, side: SideBySide) -> Answer:
    """The recent spawners against each benchmark."""
    if not side.status:
        return Answer("Status", "Status and productivity need the brood years.")
    status = side.status[CURVES[0]]
    years, level = status.attrs["years"], lead.amount(number(status.attrs["spawners"]))
    when = f"were {level} in {years}" if years.isdecimal() else f"averaged {level} over {years}"
    names, unseen = BENCHMARKS | {"limit": "the limit"}, side.limit_unseen(lead.data)
    chances = [
        f"{chance_below(row)} for {names[name]}"
        + f" ({lead.amount(median(row, name, lead.data))})" * bool(row["undefined"] < 0.5)
        for name, row in status.iterrows()
        if not (unseen and name == "limit")
    ]
    text = f"Spawners {when}."
    if chances:
        text += f" The chance that this is below a benchmark is {series(chances)}."
    if unseen:
        fewest = lead.data.spawners.min()
        text += (
            " The data show no limit: the curve puts it under the fewest spawners fitted "
            f"({lead.amount(number(fewest))}), and the stock is at "
            f"{status.attrs['spawners'] / fewest:.1f} times that. State a limit with --limit."
        )
    elif status.loc["limit", "lower"] < status.loc["limit", "upper"]:
        text += f" The limit is {status.attrs['limit']}."
    doubts = [*trust.of_series(lead.data), *trust.of_status(side, lead.data)]
    return trust.judged("Status", text, doubts, "The three curves agree.")


def productivity_answer(
    lead: Fits, analysis: Analysis, side: SideBySide, recent: pd.DataFrame
) -> Answer:
    """The last broods against the long run. `recent` has a row for each curve."""
    own, years = recent.loc[CURVES[0]], lead.data.year[-RECENT_BROODS:]
    verdict = {-1: "Clearly low", 0: "", 1: "Clearly high"}[shifts(recent)[CURVES[0]]]
    text = (
        f"{verdict or 'No clear change'}: in the broods {years[0]} to {years[-1]} it was "
        f"{own['median']:.0%} of its long-run average (95% interval {own['lower']:.0%} to "
        f"{own['upper']:.0%})."
    )
    if verdict and lead.data.spr0:
        points, period = side.points.loc[RECENT], side.points.attrs["yield_per"]
        msy = lead.amount(median(points.loc["msy"], "msy", lead.data))
        if points.loc["b_msy", "undefined"] >= 0.5:
            text += " If that lasts, no catch is likely to be sustainable."
        elif not msy.startswith(MISSING):
            text += f" If that lasts, MSY is {msy} a {period}."
    doubts = [*trust.of_series(lead.data), *trust.of_productivity(analysis, recent, lead.data)]
    return trust.judged("Productivity", text, doubts, "The three curves agree.")


def allee_answers(lead: Fits, analysis: Analysis, fell: bool) -> list[Answer]:
    """π with its range and p-value, if the stock has them."""
    index, power = analysis.allee_sensitivity, analysis.allee_power
    if index is None or power is None:
        return []
    verdict = "No sign of one"
    if power.pi > THRESHOLD:
        verdict = "There are signs of one" if power.p_value <= trust.LEVEL else "Not established"
    text = (
        f"{verdict}: π = {power.pi:.2f} ({pi_range(index)}; flagged above {THRESHOLD}), "
        f"{p_value(power)}."
    )
    doubts = [*trust.of_series(lead.data), *trust.of_allee(index, power, lead.data, fell)]
    passed = "The flag holds in every case tried."
    if power.pi <= THRESHOLD:
        passed = f"Here π would find {percent(power.power['mild'])} even of mild effects."
    return [trust.judged("Allee effect", text, doubts, passed)]
