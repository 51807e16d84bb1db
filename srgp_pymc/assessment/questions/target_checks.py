"""The checks on an escapement target. models/target measures how well they sort good from bad."""

from typing import Protocol

import numpy as np

from srgp_pymc.analysis.advice.target import GOOD_SHARE, EscapementTarget
from srgp_pymc.analysis.advice.target_notes import HARD_FISHED
from srgp_pymc.assessment.checks import Measure, check
from srgp_pymc.assessment.questions.productivity import PRODUCTIVITY, Shift
from srgp_pymc.assessment.questions.series import few_pairs
from srgp_pymc.assessment.study import Study
from srgp_pymc.notes import coded


class Advised(Protocol):
    """The part of the finding that the checks read."""

    @property
    def advice(self) -> EscapementTarget: ...
    @property
    def recommended(self) -> EscapementTarget: ...
    @property
    def maybe_smoothed(self) -> bool: ...


@check("the stock's lack of a yield rests on the years and the spawners seen", grave=True)
def no_target(found: Advised, study: Study) -> Measure:
    """A stock that has collapsed, or had only poor years, may still yield once it has grown."""
    return Measure(not found.advice.found)


@check("the risk of under {share:.0%} of MSY is {miss:percent}", under=0.9, grave=0.7)
def unsure(found: Advised, study: Study) -> Measure | None:
    """The recommended curves' own doubt is the best guide to whether a target is right."""
    if not found.advice.found:
        return None
    chance = found.recommended.profile["chance"]
    sure = float(np.interp(found.advice.target, chance.index, chance))
    return Measure(sure, share=GOOD_SHARE, miss=1 - sure)


@check("{broods} of the {of} broods had more spawners than the target", under=0.25, grave=0.1)
def few_larger_broods(found: Advised, study: Study) -> Measure | None:
    """Only larger escapements can show that the yield has peaked. This is their share of all."""
    if not found.advice.found:
        return None
    larger = study.data.spawners > found.advice.target
    return Measure(larger.mean(), broods=int(larger.sum()) or "none", of=len(larger))


@check("the stock has been fished hard, at about {value:.0%}", over=HARD_FISHED)
def hard_fished(found: Advised, study: Study) -> Measure:
    """Small escapements then follow poor broods, which biases the target low."""
    return Measure(found.advice.mean_harvest_rate)


@check("its harvest rate is far above the highest on record, {highest:.0%}", over=0.15)
def untried_harvest_rate(found: Advised, study: Study) -> Measure | None:
    """Errors in counting the spawners can promise a surplus that the fishery has never seen."""
    highest = found.advice.highest_harvest_rate
    if highest is None or not found.advice.found:
        return None
    return Measure(found.advice.harvest_rate - highest, highest=highest)


@check("it would catch {value:.0%} of each run", over=0.8, grave=0.9)
def extreme_harvest_rate(found: Advised, study: Study) -> Measure | None:
    """Few stocks can bear so much. Errors in counting the spawners are the likelier cause."""
    return Measure(found.advice.harvest_rate) if found.advice.found else None


@check("the recruits are a blend of neighbouring broods")
def smoothed_recruits(found: Advised, study: Study) -> Measure:
    """A table built with fixed age shares hides its scatter, and flattens the curve."""
    return Measure(len(coded(found.advice.notes, "fixed_ages", "smooth_recruits")))


@check("the recruits may be a blend of neighbouring broods")
def maybe_smoothed(found: Advised, study: Study) -> Measure:
    """With few ages at return, fixed age shares leave only a faint sign in the recruits."""
    return Measure(found.maybe_smoothed)


@check("it takes one formula for the curve as known")
def one_formula(found: Advised, study: Study) -> Measure:
    """A single formula claims far more of the maximum yield than it delivers."""
    return Measure(len(coded(found.advice.notes, "one_formula")))


@check("productivity is now low, and the catch will be less while that lasts")
def productivity_fallen(found: Advised, study: Study) -> Measure | None:
    """The target and its catch hold at long-run productivity."""
    productivity = study.finding(PRODUCTIVITY)
    if productivity is None or not found.advice.found:
        return None
    return Measure(productivity.shift is Shift.LOW)


CHECKS = [
    few_pairs,
    no_target,
    unsure,
    few_larger_broods,
    hard_fished,
    untried_harvest_rate,
    extreme_harvest_rate,
    smoothed_recruits,
    maybe_smoothed,
    one_formula,
    productivity_fallen,
]
