from dataclasses import replace

from srgp_pymc.assessment.questions.allee import ALLEE
from srgp_pymc.assessment.questions.productivity import PRODUCTIVITY, Shift
from tests.assess.cases import FEW_PAIRS, Case, changed, edited


def reach(study, share):
    spawners = study.data.spawners
    return replace(study, data=study.data.replace(spawners=spawners.clip(share * spawners.max())))


def one_case(study, pi):
    cases = study.finding(ALLEE).cases
    table = edited(cases.table, cases.table.index[-1], median=pi)
    return changed(study, ALLEE, cases=replace(cases, table=table))


def finds(mild, strong):
    def make(study, share):
        power = study.finding(ALLEE).power
        table = power.table.assign(flagged=[0.1, mild or share, strong or share])
        return changed(study, ALLEE, power=replace(power, table=table))

    return make


def flagged(study, p_value):
    power = replace(study.finding(ALLEE).power, p_value=p_value)
    return changed(study, ALLEE, flagged=True, power=power)


def fell(study, shift):
    falling = study.data.replace(spawners=sorted(study.data.spawners, reverse=True))
    return changed(replace(flagged(study, 0.01), data=falling), PRODUCTIVITY, shift=shift)


CASES = {
    "few_pairs": FEW_PAIRS,
    "far_from_origin": Case(reach, 0.24, grave=0.26, says="under 26%"),
    "flag_flips": Case(one_case, 0.24, 0.26, says="with one year left out"),
    "misses_mild_effects": Case(finds(None, 0.9), 0.5, 0.49),
    "misses_strong_effects": Case(finds(0.1, None), 0.5, grave=0.49),
    "chance_explains_flag": Case(flagged, 0.05, grave=0.06),
    "fell_while_low": Case(fell, Shift.NONE, Shift.LOW),
}
