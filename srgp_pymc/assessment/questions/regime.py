"""Did productivity step to a new level, and what is the advice if the new level lasts?"""

from dataclasses import dataclass, field, replace
from enum import StrEnum

import numpy as np
import xarray as xr

from srgp_pymc.analysis.advice.target import EscapementTarget, target_of
from srgp_pymc.assessment.checks import Measure, check
from srgp_pymc.assessment.estimates import Estimate
from srgp_pymc.assessment.fits import Fits
from srgp_pymc.assessment.points import Outlook, main_points, outlook_of
from srgp_pymc.assessment.questions.ices import ICES
from srgp_pymc.assessment.questions.limit import limit_options
from srgp_pymc.assessment.questions.target import TARGET
from srgp_pymc.assessment.questions.yields import YIELD
from srgp_pymc.assessment.study import Question, Role, Study
from srgp_pymc.data.smoothing import smoothing_of
from srgp_pymc.errors import collecting
from srgp_pymc.inference import ices
from srgp_pymc.inference.regime_shift import RegimeShift, regime_shift
from srgp_pymc.models.noise import INDEPENDENT, noise_of
from srgp_pymc.models.regimes import FEWEST_BROODS
from srgp_pymc.notes import coded

_DRAWS = 2000


class Method(StrEnum):
    """How the assessment's own advice is found, and so that for the last regime."""

    TARGET = "escapement target"
    ICES = "ICES's points"
    EQUILIBRIUM = "equilibrium"


@dataclass(frozen=True)
class Advice:
    """The spawners to aim for, the harvest rate or F that holds them, and the yield."""

    outlook: Outlook
    spawners: float
    rate: float
    catch: float


@dataclass(frozen=True)
class Step:
    """All but `probability` and `clear` holds only if there was a step."""

    probability: float
    clear: bool
    year: int
    span: tuple[int, int]
    ratio: Estimate
    """Recruits after the step over those before it, from the same spawners."""
    shift: RegimeShift = field(repr=False)
    method: Method | None = None
    last_regime: Advice | None = None
    """For a clear step in a stock that has a yield."""
    long_run: Advice | None = None
    """The assessment's own advice, which has no step in it."""


def find(study: Study, fits: Fits) -> Step | None:
    if not study.data.has_years or len(study.data) < 2 * FEWEST_BROODS:
        return None
    with collecting():  # The checks hold the same doubts.
        shift = regime_shift(study.data, draws=_DRAWS, seed=study.request.seed)
        ratio = Estimate(shift.step, shift.lower, shift.upper).exp()
        found = Step(shift.probability, shift.clear, shift.year, shift.span, ratio, shift)
    if not (shift.clear and _has_advice(study)):
        return found
    method, last_regime, long_run = _advice(study, fits)
    return replace(found, method=method, last_regime=last_regime, long_run=long_run)


def _has_advice(study: Study) -> bool:
    best = study.finding(YIELD)
    return bool(study.data.spr0 and (study.finding(ICES) or (best and best.quoted)))


def _advice(study: Study, fits: Fits) -> tuple[Method, Advice, Advice]:
    request, biology = study.request, study.request.fished_biology
    target, by_ices, best = study.finding(TARGET), study.finding(ICES), study.finding(YIELD)
    limit = limit_options(study)
    with collecting():  # The assessment's own fits have raised the same notes.
        if by_ices and biology:
            traces = {curve: _stepped(study, curve, INDEPENDENT.name) for curve in ices.CURVES}
            again = ices.benchmark(
                traces, biology, limit["limit"], by_ices.settings, seed=request.seed
            )
            return Method.ICES, _of_ices(again.points.values), _of_ices(by_ices.points)
        traces = {k: _stepped(study, p.curve, noise_of(p).name) for k, p in fits.plans.items()}
        if target:
            return Method.TARGET, _of_target(target_of(traces, **limit)), _of_target(target.advice)
        assert best is not None
        points = main_points(replace(fits, traces=traces), biology)
    rate = "f_msy" if biology else "u_msy"
    last_regime, long_run = (
        Advice(outlook_of(own, study.data), *own["median"][["b_msy", rate, "msy"]])
        for own in (points, best.points)
    )
    return Method.EQUILIBRIUM, last_regime, long_run


def _stepped(study: Study, curve: str, noise: str) -> xr.DataTree:
    return regime_shift(study.data, curve, noise=noise, draws=_DRAWS, seed=study.request.seed).trace


def _of_target(found: EscapementTarget) -> Advice:
    outlook = Outlook.NO_PEAK if found.let_grow else Outlook.PEAK
    amounts = found.target, found.harvest_rate, found.expected_yield
    return Advice(outlook if found.found else Outlook.NO_YIELD, *amounts)


def _of_ices(points: dict[str, float]) -> Advice:
    outlook = Outlook.PEAK if points["f_msy"] > 0 else Outlook.NO_YIELD
    return Advice(outlook, points["b_msy"], points["f_msy"], points["msy"])


@check("one regime has only {value:.0f} broods", under=10)
def short_regime(found: Step, study: Study) -> Measure | None:
    """Runs of good or poor years often last that long, and then end."""
    later = int((study.data.year >= found.year).sum())
    return Measure(min(later, len(study.data) - later)) if found.clear else None


@check("the two regimes hardly share a level of spawners", under=0.2)
def spawners_differ(found: Step, study: Study) -> Measure | None:
    """A step is then hard to tell from a bend in the curve.

    It counts the share of a regime's broods that lie within the other's spawners, for the regime
    in which that is the greater.
    """
    if not found.clear:
        return None
    one, other = np.split(study.data.spawners, [np.searchsorted(study.data.year, found.year)])
    pairs = (one, other), (other, one)
    return Measure(max(np.mean((a >= b.min()) & (a <= b.max())) for a, b in pairs))


@check("the recruits may be smoothed, or not final")
def doubtful_recruits(found: Step, study: Study) -> Measure | None:
    """A change in how recruits were counted or modelled makes a step as surely as nature does."""
    unfinished = coded(study.data.notes, "incomplete_broods", "projected_recruits")
    return Measure(bool(unfinished) or smoothing_of(study.data).smoothed) if found.clear else None


REGIME = Question("regime", [Role.ADVICE], find, [short_regime, spawners_differ, doubtful_recruits])
