from srgp_pymc.assessment.questions.status import STATUS
from srgp_pymc.assessment.questions.yields import YIELD
from tests.assess.cases import FEW_PAIRS, Case, changed, edited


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


CASES = {
    "few_pairs": FEW_PAIRS,
    "chances_differ": Case(apart, 0.24, 0.26, 0.51, "up to 26%"),
    "benchmark_only_bounded": Case(unsettled, 0.24, 0.26),
    "no_limit": Case(lambda s, v: changed(s, STATUS, limit_seen=v), True, False),
    "no_benchmark": Case(
        lambda s, v: changed(s, STATUS, benchmarks=s.finding(STATUS).benchmarks[:v]), 1, grave=0
    ),
    "benchmarks_below_data": Case(peak_at, 3001, 2999),
}
