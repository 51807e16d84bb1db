from dataclasses import replace

from srgp_pymc.assessment.points import Outlook, surplus
from srgp_pymc.assessment.questions.productivity import PRODUCTIVITY, Shift
from srgp_pymc.assessment.questions.robustness import SENSITIVITY
from srgp_pymc.assessment.questions.yields import YIELD
from tests.assess.cases import FEW_PAIRS, Case, changed, edited, with_rho
from tests.assess.cases.ices import with_catches, with_note


def point(study, name, **values):
    return changed(study, YIELD, points=edited(study.finding(YIELD).points, name, **values))


def curves(study, **values):
    """Every curve with one B_MSY, but for these values in Beverton-Holt's."""
    by_curve = study.finding(YIELD).by_curve
    same = edited(by_curve["ricker"], "b_msy", median=10_000, undefined=1.0)
    own = {"beverton_holt": edited(same, "b_msy", **values)}
    return changed(study, YIELD, by_curve=dict.fromkeys(by_curve, same) | own)


def spawning_again(study, size):
    study = point(study, "msy", median=(size or 1) * study.data.spawners.max())
    life = {"semelparous": False, "natural_mortality": 0.2} if size else {}
    return replace(study, data=study.data.replace(**life))


def moved(study, factor):
    refits = study.finding(SENSITIVITY).refits
    table = refits.table.assign(median=[1, 1, 1, factor, 1, 1])
    return changed(study, SENSITIVITY, refits=replace(refits, table=table))


CASES = {
    "few_pairs": FEW_PAIRS,
    "no_yield": Case(lambda s, v: changed(s, YIELD, outlook=v), Outlook.PEAK, Outlook.NO_YIELD),
    "another_curve_has_yield": Case(
        lambda s, v: changed(curves(s, undefined=v), YIELD, outlook=Outlook.NO_YIELD),
        0.5,
        grave=0.49,
        says="a yield under Beverton-Holt",
    ),
    "no_peak": Case(lambda s, v: point(s, "b_msy", censored=v), 0.49, grave=0.5),
    "peak_below_data": Case(lambda s, v: point(s, "b_msy", median=v), 3001, grave=2999),
    "wide_interval": Case(
        lambda s, v: point(s, "b_msy", lower=1e4, upper=v), 39_000, 41_000, says="S_MSY's interval"
    ),
    "unlike_the_broods": Case(
        lambda s, v: point(s, "msy", median=v * surplus(s.data).mean()),
        1.9,
        2.1,
        says="fish a year",
    ),
    "ignores_ages": Case(spawning_again, 0, 0.9, 1.1),
    "biology_disagrees": Case(with_note, "discards", grave="autumn_herring"),
    "above_every_catch": Case(lambda s, v: with_catches(point(s, "msy", median=v)), 149, 151, 301),
    "far_under_the_catches": Case(lambda s, v: with_catches(point(s, "msy", median=v)), 51, 49),
    "curves_differ": Case(
        lambda s, v: curves(s, median=v), 14_900, 15_100, says="1.5-fold on S_MSY"
    ),
    "a_refit_moves_it": Case(moved, 0.81, 0.79, says="S_MSY is 21% lower without"),
    "retrospective_pattern": Case(with_rho("msy"), -0.19, -0.21, says="MSY ran 21% low"),
    "productivity_shifted": Case(
        lambda s, v: changed(s, PRODUCTIVITY, shift=v), Shift.NONE, Shift.HIGH
    ),
}
