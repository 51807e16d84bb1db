"""The tests' study is of salmon, so each case gives it the finding of a simulated stock by age."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

import srgp_pymc as srgp
from srgp_pymc.analysis.advice.ices.limits import BLim
from srgp_pymc.analysis.advice.ices.points import INDEPENDENT_YEARS, RECENT_POOR, Settings
from srgp_pymc.assessment.questions.ices import ICES, finding_of
from srgp_pymc.assessment.questions.productivity import PRODUCTIVITY, Shift
from srgp_pymc.assessment.questions.yields import YIELD
from srgp_pymc.data.fishery import Fishery
from srgp_pymc.errors import collecting
from srgp_pymc.inference.ices import benchmark
from srgp_pymc.notes import Note
from tests.advice.stocks import LIFE, known, stock
from tests.assess.cases import FEW_PAIRS, Case, changed


@cache
def _finding():
    biology = srgp.read_biology(LIFE)
    with collecting():
        found = benchmark(known(stock(spr0=biology.spr0)), biology, 120, Settings())
    return finding_of(found, Settings())


def with_ices(study, **points):
    found = replace(_finding(), points=_finding().points | {"f_msy": 0.3} | points)
    return replace(study, findings=study.findings | {ICES: found})


def with_catches(study):
    """A mean of 100, and at most 150."""
    fishery = Fishery(np.arange(2000, 2010), catch=np.tile([50, 150], 5))
    return replace(study, data=study.data.replace(fishery=fishery))


def with_note(study, code):
    request = replace(study.request, biology=srgp.read_biology(LIFE))
    return replace(study, request=request, data=study.data.replace(notes=[Note(code, "A doubt.")]))


def with_alternative(study, name, **values):
    behind = _finding().behind
    points = replace(behind.points, alternatives=pd.DataFrame({name: values}))
    return changed(with_ices(study), ICES, behind=behind._replace(points=points))


def moved_by(name):
    return lambda study, fold: with_alternative(
        study, name, f_p05=_finding().points["f_p05"] / fold
    )


def over_the_equilibrium(study, times):
    return with_ices(study, f_msy=times * study.finding(YIELD).points["median"]["f_msy"])


CASES = {
    "few_pairs": replace(FEW_PAIRS, make=lambda s, v: FEW_PAIRS.make(with_ices(s), v)),
    "biology_disagrees": Case(
        lambda s, v: with_note(with_ices(s), v), "discards", grave="spawners_differ"
    ),
    "no_safe_f": Case(lambda s, v: with_ices(s, f_p05=v), 0.01, grave=0),
    "b_lim_needs_judgement": Case(
        lambda s, v: changed(with_ices(s), ICES, b_lim=BLim(20_000, "break", v)),
        0.96,
        0.94,
        says="break behind B_lim is unclear",
    ),
    "curve_decides": Case(moved_by("Ricker"), 1.24, 1.26, 2.1, "by the curve assumed"),
    "noise_decides": Case(moved_by(INDEPENDENT_YEARS), 1.24, 1.26, 2.1, "F_p05 is 0."),
    "recent_recruitment_decides": Case(moved_by(RECENT_POOR), 1.24, 1.26, 2.1, "F_p05 is only 0."),
    "drift_lowers_f_msy": Case(over_the_equilibrium, 1.49, 1.51),
    "productivity_low": Case(
        lambda s, v: changed(with_ices(s), PRODUCTIVITY, shift=v), Shift.HIGH, Shift.LOW
    ),
    "stock_never_that_large": Case(lambda s, v: with_ices(s, b_msy=v), 134_000, 136_000),
    "above_every_catch": Case(lambda s, v: with_catches(with_ices(s, msy=v)), 149, 151, 301, "150"),
    "far_under_the_catches": Case(lambda s, v: with_catches(with_ices(s, msy=v)), 51, 49),
}
