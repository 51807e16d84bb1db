"""What escapement should managers aim for, and should they keep the goal that they have?"""

from dataclasses import dataclass, field, replace
from enum import StrEnum

import numpy as np
import pandas as pd

from srgp_pymc.analysis.advice.current_goal import GoalReview, review_goal
from srgp_pymc.analysis.advice.goal import EscapementGoal, escapement_goal
from srgp_pymc.analysis.advice.status import mean_spawners, recent_years
from srgp_pymc.analysis.advice.target import EscapementTarget, target_of
from srgp_pymc.analysis.curves import CurveDraws
from srgp_pymc.analysis.smoothed import smoothing_left
from srgp_pymc.analysis.state_space import fitted_counts
from srgp_pymc.assessment.catches import Catches
from srgp_pymc.assessment.fits import Fits
from srgp_pymc.assessment.questions.forecast import counted_runs
from srgp_pymc.assessment.questions.target_checks import CHECKS
from srgp_pymc.assessment.study import Question, Role, Study
from srgp_pymc.errors import collecting
from srgp_pymc.inference.recommended import TARGET_CURVES
from srgp_pymc.models.plan import SAMPLE_DIMS

ADVISED, CURRENT = "Advised range", "Current goal"
_AGREE_WITHIN = 1.15
"""The ratio within which the classical Ricker's best escapement agrees with the target."""


class Difference(StrEnum):
    """What most sets the recommended target apart from the classical Ricker's goal."""

    NONE = "none"
    SHAPE = "shape"
    NOISE = "noise"


@dataclass(frozen=True)
class Target:
    target: float
    lower: float
    upper: float
    expected_share: float
    chance: float
    expected_yield: float
    harvest_rate: float
    let_grow: bool
    must_rebuild: bool
    """Whether the recent escapements lie below the range."""
    maybe_smoothed: bool
    """Whether fixed ages are suspected, and not shown."""
    catches: Catches | None
    by_convention: bool
    """Whether `lower` to `upper` is the goal of an agency's Ricker curve."""
    classical: EscapementGoal
    difference: Difference
    options: dict[str, GoalReview] = field(repr=False)
    """What the advising curves expect across the advised range, and across each other goal."""
    advice: EscapementTarget = field(repr=False)
    recommended: EscapementTarget = field(repr=False)
    """The same as `advice`, unless the user has put one curve in the lead."""
    record: pd.DataFrame = field(repr=False)
    """The `escapement` and the `harvest_rate` by calendar year, where they are known."""
    fits: Fits = field(repr=False)

    @property
    def other_goals(self) -> dict[str, tuple[float, float]]:
        return {k: (goal.low, goal.high) for k, goal in self.options.items() if k != ADVISED}


def find(study: Study, fits: Fits) -> Target | None:
    """This is the headline, so it waits for no other question."""
    request = study.request
    if not request.target:
        return None
    with collecting():  # The advice keeps its own notes.
        advice = recommended = target_of(fits.traces, **request.limit)
        if request.curve:
            usual = {name: study.made(Role.COMPARED).traces[name] for name in TARGET_CURVES}
            recommended = target_of(usual, **request.limit)
    options = {"bias_correct": fits.bias_correct, **(request.goal or {})}
    agency = study.fits(Role.CLASSICAL) or study.made(Role.COMPARED).only("ricker")
    classical, by_convention = agency.together(escapement_goal, **options), False
    if request.curve == "ricker":
        own = fits.together(escapement_goal, **options)
        if by_convention := own.found and advice.found:
            classical, advice = own, replace(advice, lower=own.lower, upper=own.upper)
    ranges = {
        ADVISED: (advice.lower, advice.upper),
        CURRENT: request.current_goal,
        "Classical Ricker": None if by_convention else (classical.lower, classical.upper),
        "Both curves": (recommended.lower, recommended.upper) if request.curve else None,
    }
    reviews = {k: review_goal(advice, *ends) for k, ends in ranges.items() if ends and ends[0] > 0}
    curves = CurveDraws(fits.traces[fits.first])
    return Target(
        target=advice.target,
        lower=advice.lower,
        upper=advice.upper,
        expected_share=advice.expected_share,
        chance=advice.chance,
        expected_yield=advice.expected_yield,
        harvest_rate=advice.harvest_rate,
        let_grow=advice.let_grow,
        must_rebuild=_recent_spawners(study, curves) < advice.lower,
        maybe_smoothed=smoothing_left(curves).borderline,
        catches=Catches.of(study.data),
        by_convention=by_convention,
        classical=classical,
        difference=_difference(recommended, classical),
        options=reviews,
        advice=advice,
        recommended=recommended,
        record=_record(fits),
        fits=fits,
    )


def find_review(study: Study, fits: Fits) -> GoalReview | None:
    found = study.finding(TARGET)
    return found.options.get(CURRENT) if found else None


def _recent_spawners(study: Study, curves: CurveDraws) -> float:
    """Those whose status is judged; NaN if the data have no years."""
    if study.request.status is None:
        return np.nan
    years = recent_years(curves, study.request.status.get("recent"))
    return float(np.median(mean_spawners(curves, years)))


def _difference(target: EscapementTarget, classical: EscapementGoal) -> Difference:
    """Ricker with the recommended noise lies between the two, and splits the gap."""
    between = target.by_curve["ricker"]
    shape, noise = np.log(target.target / between), np.log(between / classical.best)
    if not abs(shape + noise) > np.log(_AGREE_WITHIN):
        return Difference.NONE
    return Difference.SHAPE if shape / (shape + noise) >= 0.5 else Difference.NOISE


def _record(fits: Fits) -> pd.DataFrame:
    idata, fishery = fits.traces[fits.first], fits.data.fishery
    if counted_runs(fits):
        counts = fitted_counts(idata)
        rate = 1 - counts["escapement"] / counts["run"]
        draws = {"escapement": counts["escapement"], "harvest_rate": rate}
        return pd.DataFrame({k: v.median(SAMPLE_DIMS).to_series() for k, v in draws.items()})
    history = CurveDraws(idata).history
    escapement = pd.Series(np.median(history.spawners, axis=0), history.year)
    record = pd.DataFrame({"escapement": escapement, "harvest_rate": np.nan}).rename_axis("year")
    if fishery is not None:
        catch = fishery.known("catch")
        record["harvest_rate"] = fishery.known("harvest_rate").combine_first(
            catch / (catch + escapement)
        )
    return record


TARGET = Question("escapement_target", [Role.ADVICE], find, CHECKS)
CURRENT_GOAL = Question("current_goal", [Role.ADVICE], find_review)
