from dataclasses import replace

from srgp_pymc.assessment.questions.productivity import PRODUCTIVITY, Shift
from srgp_pymc.errors import collecting
from tests.assess.cases import FEW_PAIRS, Case, changed, edited, with_rho


def ricker_says(study, verdict):
    table = edited(study.finding(PRODUCTIVITY).by_curve, "ricker", verdict=verdict)
    return changed(study, PRODUCTIVITY, by_curve=table)


def last_recruits_alike(study, broods):
    recruits = study.data.recruits.copy()
    recruits[-broods:] = recruits[-1]
    with collecting():
        return replace(study, data=study.data.replace(recruits=recruits))


CASES = {
    "few_pairs": FEW_PAIRS,
    "verdicts_differ": Case(ricker_says, "cannot tell", "low"),
    "cannot_tell": Case(
        lambda s, v: changed(s, PRODUCTIVITY, shift=v), Shift.NONE, Shift.CANNOT_TELL
    ),
    "unfinished_recruits": Case(last_recruits_alike, 1, 3),
    "retrospective_pattern": Case(with_rho("productivity"), 0.19, 0.21, says="21% high"),
}
