from dataclasses import replace

import numpy as np

from srgp_pymc.assessment.questions.productivity import PRODUCTIVITY, Shift
from srgp_pymc.assessment.questions.target import TARGET
from srgp_pymc.notes import Note
from tests.assess.cases import FEW_PAIRS, Case, changed

JITTER = np.linspace(0.999, 1.001, 24)


def advising(study, **fields):
    advice = replace(study.finding(TARGET).advice, **fields)
    return changed(study, TARGET, advice=advice, recommended=advice)


def with_chance(study, chance):
    return advising(study, profile=study.finding(TARGET).advice.profile.assign(chance=chance))


def under_the_largest(study, broods):
    return advising(study, target=np.sort(study.data.spawners)[-broods - 1])


def fished_at(study, rate):
    data = study.data.replace(recruits=study.data.spawners / (1 - rate) * JITTER)
    return advising(study, curves=replace(study.finding(TARGET).advice.curves, data=data))


def noting(study, code):
    return advising(study, notes=(Note(code, "A fact."),))


CASES = {
    "few_pairs": FEW_PAIRS,
    "no_target": Case(lambda study, at: advising(study, target=at), 30_000.0, grave=np.nan),
    "unsure": Case(with_chance, 0.91, 0.89, 0.69, "is 11%"),
    "few_larger_broods": Case(under_the_largest, 6, 5, 2, "5 of the 24 broods"),
    "hard_fished": Case(fished_at, 0.64, 0.66),
    "untried_harvest_rate": Case(
        lambda study, rate: advising(study, harvest_rate=rate, highest_harvest_rate=0.5), 0.64, 0.66
    ),
    "extreme_harvest_rate": Case(
        lambda study, rate: advising(study, harvest_rate=rate), 0.79, 0.81, 0.91, "catch 81%"
    ),
    "smoothed_recruits": Case(noting, "ages_pooled", "smooth_recruits"),
    "maybe_smoothed": Case(
        lambda study, so: changed(study, TARGET, maybe_smoothed=so), False, True
    ),
    "one_formula": Case(noting, "let_grow", "one_formula"),
    "productivity_fallen": Case(
        lambda study, shift: changed(study, PRODUCTIVITY, shift=shift), Shift.HIGH, Shift.LOW
    ),
}
