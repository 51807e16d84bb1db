from srgp_pymc.analysis.advice.ices.limits import BLim
from srgp_pymc.assessment.questions.status import STATUS
from srgp_pymc.assessment.questions.yields import YIELD
from tests.assess.cases import FEW_PAIRS, Case, changed, edited
from tests.assess.cases.ices import with_alternative, with_note


def apart(study, gap):
    found = study.finding(STATUS)
    sure = found.benchmarks.assign(probability_below=1.0)
    own = {"ricker": edited(sure, "s_gen", probability_below=1 - gap)}
    return changed(study, STATUS, by_curve=dict.fromkeys(found.by_curve, sure) | own)


def unsettled(study, share):
    benchmarks = study.finding(STATUS).benchmarks
    table = edited(benchmarks, "s_gen", probability_below=0, probability_upper=share)
    return changed(study, STATUS, benchmarks=table)


def peak_at(study, spawners):
    points = edited(study.finding(YIELD).points, "b_msy", median=spawners)
    return changed(study, YIELD, points=points)


def b0_at(study, spawners):
    table = edited(study.finding(STATUS).benchmarks, "b0_share", median=0.4 * spawners)
    table.attrs = {"b0_share": 0.4}
    return changed(study, STATUS, benchmarks=table, by_curve={"ricker": table})


def b_lim(study, source, lower):
    return changed(study, STATUS, b_lim=BLim(5000, source, 1.0, lower, 9000))


CASES = {
    "few_pairs": FEW_PAIRS,
    "chances_differ": Case(apart, 0.24, 0.26, 0.51, "up to 26%"),
    "benchmark_only_bounded": Case(unsettled, 0.24, 0.26),
    "no_limit": Case(lambda s, v: changed(s, STATUS, limit_seen=v), True, False),
    "no_benchmark": Case(
        lambda s, v: changed(s, STATUS, benchmarks=s.finding(STATUS).benchmarks[:v]), 1, grave=0
    ),
    "benchmarks_below_data": Case(peak_at, 3001, 2999),
    "near_an_unsure_limit": Case(lambda s, v: b_lim(s, "break", v), 2001, 1999),
    "limit_is_the_lowest_seen": Case(lambda s, v: b_lim(s, v, 3000), "given", "b_loss"),
    "verdict_turns": Case(
        lambda s, v: with_alternative(s, "Ricker", b_lim=v), 2490, grave=2510, says="side of B_lim"
    ),
    "biology_disagrees": Case(with_note, "discards", grave="spr0_differs"),
    "b0_never_seen": Case(b0_at, 134_000, 136_000, says="1.5 times"),
}
