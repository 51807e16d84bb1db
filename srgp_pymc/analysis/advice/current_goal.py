"""An existing escapement goal, held against the curves behind a target."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from srgp_pymc.analysis.advice.target import FEWEST_BROODS, EscapementTarget
from srgp_pymc.analysis.advice.target_notes import fish
from srgp_pymc.display import Block, Shown, cell, figures
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note

type Verdict = Literal["keep", "raise", "lower"]
type Reason = Literal[
    "below_limit",
    "below_data",
    "overfishing",
    "forgone_yield",
    "no_yield",
    "untried",
    "unproven",
    "agrees",
]

LIKELY_OVERFISHING = 0.5
"""A goal should be raised if overfishing is at least this likely across it."""
NEGLIGIBLE_GAIN = 0.05
"""A goal agrees with the target if the target's range gains less than this share of MSY."""
WORTH_LOWERING = 0.1
SURE_OF_GAIN = 0.9
"""It should be lowered only if the range gains this share of MSY, and is this sure to gain."""


@dataclass(frozen=True, repr=False)
class GoalReview(Shown):
    """What to expect of an existing goal and whether to keep it, from `review_goal`.

    The figures are means across the goal, as far as the most spawners seen. They are None if
    all of the goal lies above those.

    Attributes
    ----------
    low, high
        The goal, in spawners.
    verdict
        ``"keep"``, ``"raise"`` or ``"lower"``.
    reason, explanation
        Why, as a code and as a sentence.
    seen
        The part of the goal that lies within the spawners seen.
    notes
        The caveats.
    expected_share, expected_yield
        The share of MSY to expect (None too if the stock probably has no yield), and the catch.
    overfishing, overfishing_at_low
        The chance of too few spawners for 90% of MSY: across the goal, and at its lower end.
    gain, chance_of_gain
        The further share of MSY to expect across the target's range, and the chance of any.
    """

    low: float
    high: float
    verdict: Verdict
    reason: Reason
    explanation: str
    seen: float
    notes: tuple[Note, ...]
    expected_share: float | None = None
    expected_yield: float | None = None
    overfishing: float | None = None
    overfishing_at_low: float | None = None
    gain: float | None = None
    chance_of_gain: float | None = None

    def _blocks(self) -> list[Block]:
        goal = f"{cell(self.low)} to {cell(self.high)} spawners"
        rows = {
            "expected_share": (self.expected_share, "of the maximum sustainable yield"),
            "expected_yield": (self.expected_yield, "the catch to expect across the goal"),
            "overfishing": (self.overfishing, "the chance of too few spawners"),
            "gain": (self.gain, "the further share to expect in the target's range"),
        }
        verdict = f"{self.verdict.capitalize()} the goal of {goal}. {self.explanation}"
        return [verdict, figures(rows), *self.notes]


def review_goal(target: EscapementTarget, low: float, high: float) -> GoalReview:
    """Whether the evidence supports keeping, raising or lowering a goal. In doubt it is kept.

    Parameters
    ----------
    target
        The result of `escapement_target`.
    low, high
        The ends of the existing goal, in spawners.

    Returns
    -------
    GoalReview
        The verdict, and the figures behind it.
    """
    if not 0 < low <= high < np.inf:
        raise SrgpError(f"A goal runs from fewer spawners to more, above zero: not {low}:{high}.")
    curves = target.curves
    fewest, most = curves.data.spawners.min(), curves.data.spawners.max()
    span = min(low, most), min(high, most)
    yields = curves.across(curves.yields.clip(0), *span)
    risk = float(curves.across(curves.overfishing, *span))
    share = gain = chance = None
    if target.found:
        expected, own = curves.expected_share(), (target.lower, target.upper)
        share = float(curves.across(expected, *span))
        gain = float(curves.across(expected, *own)) - share
        chance = float(np.mean(curves.across(curves.yields.clip(0), *own) > yields))
    verdict, reason, explanation = _verdict(target, low, high, risk, gain or 0.0, chance or 0.0)
    figures = {
        "expected_share": share,
        "expected_yield": float(np.median(yields)),
        "overfishing": risk,
        "overfishing_at_low": float(np.interp(low, curves.spawners, curves.overfishing)),
        "gain": gain,
        "chance_of_gain": chance,
    }
    levels = np.linspace(low, high, 101)
    seen = float(np.mean((levels >= fewest) & (levels <= most)))
    notes = []
    if high > most:
        fact = f"The goal reaches above the most spawners seen, {fish(most)}"
        notes.append(Note("goal_above_data", f"{fact}, where the data cannot show the yield."))
    if low < fewest:
        fact = f"The goal reaches below the fewest spawners seen, {fish(fewest)}"
        notes.append(Note("goal_below_data", f"{fact}, where the yield rests on the curves' form."))
    known = figures if low <= most else {}
    return GoalReview(low, high, verdict, reason, explanation, seen, tuple(notes), **known)


def _verdict(
    target: EscapementTarget, low: float, high: float, risk: float, gain: float, chance: float
) -> tuple[Verdict, Reason, str]:
    broods = target.curves.data.spawners
    if low < target.limit:
        return "raise", "below_limit", f"Its lower end is under the limit of {fish(target.limit)}."
    if high < broods.min():
        return "raise", "below_data", "No brood on record came from so few spawners."
    if not target.found:
        return "keep", "no_yield", "No goal is likely to give a sustainable catch."
    if low < target.lower and risk >= LIKELY_OVERFISHING:
        return "raise", "overfishing", "It is more likely than not to overfish the stock."
    if np.sum(broods >= low) < FEWEST_BROODS:
        return "keep", "untried", "Too few broods have reached it to show what it would yield."
    if low <= target.target <= high or gain < NEGLIGIBLE_GAIN:
        return (
            "keep",
            "agrees",
            "It holds the target, or does nearly as well as the target's range.",
        )
    if low > target.target and gain >= WORTH_LOWERING and chance >= SURE_OF_GAIN:
        return (
            "lower",
            "forgone_yield",
            f"The chance that fewer spawners yield more is {chance:.0%}.",
        )
    return "keep", "unproven", "The target's range may yield more, but the evidence is not strong."
