"""Does a very small stock fail to replace itself? That is an Allee effect, and π is its index."""

from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np
import pandas as pd

from srgp_pymc.analysis.allee import allee_index
from srgp_pymc.analysis.productivity import RECENT_BROODS
from srgp_pymc.assessment.checks import Measure, check
from srgp_pymc.assessment.fits import Fits
from srgp_pymc.assessment.questions.productivity import PRODUCTIVITY, Shift
from srgp_pymc.assessment.questions.robustness import spr0_cases
from srgp_pymc.assessment.questions.series import few_pairs
from srgp_pymc.assessment.study import Question, Role, Study
from srgp_pymc.data.stock import FAR_FROM_ORIGIN
from srgp_pymc.errors import collecting, warn
from srgp_pymc.inference.power.study import AlleePower, allee_power
from srgp_pymc.inference.power.truth import Truth
from srgp_pymc.inference.robustness.sensitivity import BASE, Sensitivity, sensitivity
from srgp_pymc.models.registry import plan_for

THESIS_MODEL = "unconditional_gp"
SIGNIFICANT = 0.05
ENOUGH_POWER = 0.5
"""The share of effects that the test must find, for no flag to count against one."""
_LIKELY = 0.5
_SERIES_FOR_P, _SERIES_FOR_POWER, _MOST_RHO = 199, 40, 0.9
_CASES = {"prior": "other priors", "spr0": "another spr0", "year": "one year left out"}


class Verdict(StrEnum):
    NOT_MODELLED = "not_modelled"
    """None of the curves can show an effect."""
    NO_SIGN = "no_sign"
    CANNOT_TELL = "cannot_tell"
    """No flag, from a test that would miss most mild effects."""
    NOT_ESTABLISHED = "not_established"
    """A flag that chance would often raise."""
    WEAK_SIGNS = "weak_signs"
    SIGNS = "signs"


@dataclass(frozen=True)
class Allee:
    verdict: Verdict
    model: str | None
    pi: float
    flagged: bool
    p_value: float | None
    table: pd.DataFrame = field(repr=False)
    """π by model, that of `model` first."""
    power: AlleePower | None = field(repr=False)
    cases: Sensitivity | None = field(repr=False)
    fits: Fits = field(repr=False)


def find(study: Study, fits: Fits) -> Allee | None:
    forms = {name: plan.form for name, plan in fits.plans.items() if not plan.form.no_origin}
    gps = [name for name, form in forms.items() if form.process and study.data.spr0]
    gps.sort(key=lambda name: fits.plans[name].curve != THESIS_MODEL)
    with collecting():  # The finding says the same.
        found = {
            name: allee_index(fits.traces[name], covariates=fits.stated[name])
            for name in gps + [name for name, form in forms.items() if form.exponent]
        }
    table = pd.DataFrame(
        [(i.pi, *i.interval, i.variance, i.threshold, i.detected) for i in found.values()],
        columns=["pi", "lower", "upper", "variance", "threshold", "detected"],
        index=pd.Index(list(found), name="model"),
    )
    if not found:
        untested = Allee(Verdict.NOT_MODELLED, None, np.nan, False, None, table, None, None, fits)
        return untested if study.data.spr0 else None
    model, index = next(iter(found.items()))
    power, cases = _power(study, fits), None
    if study.checked:
        options = {"progress": study.stage("Allee effect"), **spr0_cases(study.data)}
        cases = sensitivity(fits.traces[model], quantities="pi", draws=100, **options)
    else:
        warn(study.data.origin_caveat)
    verdict = verdict_on(index.pi, index.detected, power)
    p_value = power.p_value if power else None
    return Allee(verdict, model, index.pi, index.detected, p_value, table, power, cases, fits)


def verdict_on(pi: float, flagged: bool, power: AlleePower | None) -> Verdict:
    if not flagged:
        weak = power is not None and power.power["mild"] < ENOUGH_POWER
        return Verdict.CANNOT_TELL if weak else Verdict.NO_SIGN
    if power is not None:
        return Verdict.SIGNS if power.p_value <= SIGNIFICANT else Verdict.NOT_ESTABLISHED
    return Verdict.SIGNS if pi > _LIKELY else Verdict.WEAK_SIGNS


def _power(study: Study, fits: Fits) -> AlleePower | None:
    """`allee_power`, with runs of good and poor years as long as the stock's own.

    It goes with the sensitivity, and holds only for the thesis's model with its defaults.
    """
    data = study.data
    if study.request.sensitivity is None or data.spr0 is None:
        return None
    if fits.plans[fits.first].description != plan_for(THESIS_MODEL, data).description:
        return None
    return allee_power(
        data,
        replicates=_SERIES_FOR_P,
        effect_replicates=_SERIES_FOR_POWER,
        rho=float(np.clip(round(Truth.of(data).autocorrelation, 2), 0, _MOST_RHO)),
        seed=study.request.seed,
        progress=study.stage("Allee effect"),
    )


@check(
    "the stock was never seen under {value:percent} of its largest size",
    over=FAR_FROM_ORIGIN,
    grave=True,
)
def far_from_origin(found: Allee, study: Study) -> Measure:
    """π describes a stock near zero, so with no data there it is mostly the prior."""
    return Measure(study.data.reach)


@check("the verdict changes with {cases:series}")
def flag_flips(found: Allee, study: Study) -> Measure | None:
    """A flag that one year or another prior raises or lowers is not the data's."""
    if found.cases is None:
        return None
    flagged = found.cases.medians["pi"] > found.table["threshold"].iloc[0]
    kinds = flagged[flagged != flagged[BASE]].index.unique("kind")
    return Measure(len(kinds), cases=[_CASES[kind] for kind in kinds])


@check("the test would miss most mild effects", under=ENOUGH_POWER)
def misses_mild_effects(found: Allee, study: Study) -> Measure | None:
    """No flag means little from a test that would seldom raise one."""
    if found.flagged or found.power is None or found.power.power["strong"] < ENOUGH_POWER:
        return None
    return Measure(found.power.power["mild"])


@check("the test would miss even most strong effects", under=ENOUGH_POWER, grave=True)
def misses_strong_effects(found: Allee, study: Study) -> Measure | None:
    """No flag means nothing from such a test."""
    return None if found.flagged or found.power is None else Measure(found.power.power["strong"])


@check(
    "in stocks like this the test gives a false alarm {false_alarm:percent} of the time",
    over=SIGNIFICANT,
    grave=True,
)
def chance_explains_flag(found: Allee, study: Study) -> Measure | None:
    """The p-value: how often a stock with no effect gives so high a π."""
    if not found.flagged or found.power is None:
        return None
    return Measure(found.power.p_value, false_alarm=found.power.false_alarm)


@check("a fall in productivity while the stock was low would look the same")
def fell_while_low(found: Allee, study: Study) -> Measure | None:
    """Poor years that came when spawners were few pass for an Allee effect."""
    if not found.flagged or (productivity := study.finding(PRODUCTIVITY)) is None:
        return None
    spawners = study.data.spawners
    were_few = spawners[-RECENT_BROODS:].mean() < np.median(spawners)
    return Measure(productivity.shift is Shift.LOW and were_few)


CHECKS = [
    few_pairs,
    far_from_origin,
    flag_flips,
    misses_mild_effects,
    misses_strong_effects,
    chance_explains_flag,
    fell_while_low,
]
ALLEE = Question("allee_effect", [Role.ALLEE], find, CHECKS)
