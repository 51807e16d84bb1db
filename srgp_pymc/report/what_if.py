"""An option that was tried on a finished assessment, in words and as a row of a table."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from srgp_pymc.analysis.advice.current_goal import GoalReview
from srgp_pymc.analysis.advice.ices.simulation import RISK
from srgp_pymc.analysis.advice.risks import NOTABLE
from srgp_pymc.assessment.study import numbers_of
from srgp_pymc.assessment.what_if.escapement import EscapementOption
from srgp_pymc.assessment.what_if.fishing import FishingOption
from srgp_pymc.assessment.what_if.harvest import Harvest
from srgp_pymc.data import StockData
from srgp_pymc.display import Block, Shown
from srgp_pymc.notes import Note
from srgp_pymc.report.text import MISSING, amount, number, percent

type Option = EscapementOption | FishingOption

_VERDICTS = {
    "keep": "If this goal were in force, the advice would be to keep it.",
    "raise": "This goal is too low.",
    "lower": "This goal could be lowered.",
}


@dataclass(frozen=True, repr=False)
class WhatIf(Shown):
    """What to expect of one option. `Assessment.what_if` makes it.

    Attributes
    ----------
    text
        The outcome, in sentences.
    row
        Its figures as text, by heading. ``pd.DataFrame([one.row, other.row])`` compares options.
    numbers
        The same as numbers, with the goal's review or the harvest rate's long run nested in it.
    notes
        Doubts about this option. Those of the assessment hold too.
    """

    text: str
    row: dict[str, str]
    numbers: dict[str, Any]
    notes: tuple[str, ...]

    def _blocks(self) -> Iterator[Block]:
        yield self.text
        yield from self.notes


def described(option: Option, data: StockData, doubts: list[Note]) -> WhatIf:
    """The option in words. `doubts` were raised about its values."""
    if isinstance(option, FishingOption):
        sentences, row, own = _fishing(option, data)
    else:
        sentences, row, own = _escapement(option, data)
    span = option.years and f"{option.years[0]} to {option.years[1]}"
    if span:
        sentences.insert(0, f"Suppose that productivity stays as in the broods of {span}.")
    stated = {"productivity": span or "all years", "limit": number(option.limit)}
    row = {"option": row.pop("option"), **stated, **row}
    return WhatIf(" ".join(sentences), row, numbers_of(option), (*doubts, *own))


type _Worded = tuple[list[str], dict[str, str], list[Note]]


def _escapement(option: EscapementOption, data: StockData) -> _Worded:
    said: _Worded = [], {"option": "no catch"}, []
    if option.harvest:
        said = _harvest(option.harvest, data)
    elif option.goal:
        said = _goal(option.goal, data)
    sentences, row, doubts = said
    if option.advice.found:
        more = " or more" if option.advice.let_grow else ""
        ends = f"{number(option.lower)} to {number(option.upper)}"
        sentences.append(f"The target is {number(option.target)}{more}, and its range {ends}.")
    else:
        sentences += [note.fact for note in option.advice.notes if note.code == "no_yield"]
    if option.recent_below_limit is not None:
        sentences.append(
            f"The chance that the recent spawners are below the limit of {number(option.limit)} "
            f"is {percent(option.recent_below_limit)}."
        )
    return sentences, row, doubts


def _goal(goal: GoalReview, data: StockData) -> _Worded:
    ends = f"{number(goal.low)} to {number(goal.high)}"
    row, sentences = {"option": f"goal {ends}"}, [_VERDICTS[goal.verdict], goal.explanation]
    if goal.reason == "no_yield":
        sentences = [goal.explanation]
    if goal.expected_yield is not None and goal.overfishing is not None:
        share = MISSING if goal.expected_share is None else percent(goal.expected_share)
        row |= {"catch a year": number(goal.expected_yield), "share of MSY": share}
        row["chance of overfishing"] = percent(goal.overfishing)
        of_msy = "" if share == MISSING else f", or {share} of the maximum sustainable yield (MSY)"
        catch = amount(number(goal.expected_yield), data.spawner_units)
        sentences.append(f"From {ends} spawners, expect a catch of about {catch} a year{of_msy}.")
    return sentences, row, list(goal.notes)


def _harvest(harvest: Harvest, data: StockData) -> _Worded:
    rate, (least, most) = percent(harvest.rate), map(_whole, harvest.catch_interval)
    row = {
        "option": f"harvest rate {rate}",
        "catch a year": _whole(harvest.catch),
        "usual spawners": _whole(harvest.spawners),
        "years below the limit": percent(harvest.below_limit),
    }
    text = (
        f"If {rate} of every run is caught, expect a catch of about "
        f"{amount(row['catch a year'], data.spawner_units)} a year in the long run (95% interval "
        f"{least} to {most}). The usual escapement would be {row['usual spawners']}, and below "
        f"the limit in {row['years below the limit']} of years."
    )
    return [text], row, _unseen(harvest.outside)


def _fishing(option: FishingOption, data: StockData) -> _Worded:
    least, most = map(_whole, option.catch_interval)
    row = {
        "option": f"F = {option.f:.3g}",
        "catch a year": _whole(option.catch),
        "usual spawners": _whole(option.spawners),
        "years below the limit": percent(option.below_limit),
        "with ICES's rule": percent(option.below_limit_with_rule),
    }
    verdict = "is precautionary: no more than" if option.precautionary else "is too risky: over"
    safety = (
        f"In the long run an F of {option.f:.3g} {verdict} {RISK:.0%} of years fall below the "
        f"limit under ICES's rule, which cuts F below spawners of {number(option.trigger)}."
    )
    if option.beyond_data:
        row |= {"catch a year": "not foretold", "usual spawners": "above any seen"}
        why = "The catch is not foretold, since the stock would outgrow any on record."
        return [safety, why], row, _unseen(option.outside)
    gain = (
        f"With no cut, expect a catch of about {amount(row['catch a year'], data.spawner_units)} a "
        f"year ({least} to {most} in 90% of years), from spawners of "
        f"{row['usual spawners']}."
    )
    return [safety, gain], row, _unseen(option.outside)


def _whole(value: float) -> str:
    """An amount. What is left of a stock that has died out is not worth its digits."""
    return number(round(value, 2))


def _unseen(share: float) -> list[Note]:
    fact = (
        f"In {percent(share)} of years the spawners lie outside those seen, where the result "
        "rests on the curves' form."
    )
    return [Note("outside_data", fact, share=share)] if share > NOTABLE else []
