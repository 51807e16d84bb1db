"""The checks on the yield, and on the spawners and fishing that give it."""

from typing import Any

import numpy as np
import pandas as pd

from srgp_pymc.assessment.catches import above_every_catch, far_under_the_catches
from srgp_pymc.assessment.checks import Measure, check
from srgp_pymc.assessment.points import Outlook, lacking, only_bounded, surplus
from srgp_pymc.assessment.questions.productivity import PRODUCTIVITY
from srgp_pymc.assessment.questions.robustness import NOTABLE, SENSITIVITY, worst_rho
from srgp_pymc.assessment.questions.series import few_pairs
from srgp_pymc.assessment.questions.yields.findings import SurplusYield, Yield
from srgp_pymc.assessment.study import Role, Study
from srgp_pymc.notes import coded

_POINTS = ["b_msy", "msy", "f_msy"]


@check("it rests on spr0 and on the units of both columns")
def no_yield(found: Yield, study: Study) -> Measure:
    """A stock that seems never to replace itself more often has a wrong spr0 or wrong units."""
    return Measure(found.outlook is Outlook.NO_YIELD)


@check("there is a yield under {curves:series}", grave=True)
def another_curve_has_yield(found: Yield, study: Study) -> Measure | None:
    """Then the choice of curve has decided that nothing can be caught."""
    if found.outlook is not Outlook.NO_YIELD or not (compared := study.fits(Role.COMPARED)):
        return None
    yielding = [k for k in compared.traces if not lacking(found.by_curve[k].loc["b_msy"])]
    return Measure(len(yielding), curves=[compared.labels[name] for name in yielding])


@check("the data only bound the yield", grave=True)
def no_peak(found: Yield, study: Study) -> Measure | None:
    """In most curves the yield still rises at the edge of the data."""
    return Measure(only_bounded(found.points.loc["b_msy"])) if _yields(found) else None


@check("{point:point} lies below all the spawners seen", grave=True)
def peak_below_data(found: Yield, study: Study) -> Measure | None:
    """A peak where the stock has never been rests on the curve's form and its priors."""
    peaks = _yields(found) and not only_bounded(found.points.loc["b_msy"])
    return Measure(found.peak_below_data, point="b_msy") if peaks else None


@check("{point:point}'s interval is {how}", over=4)
def wide_interval(found: Yield, study: Study) -> Measure | None:
    """The ratio of the interval's ends, which has no bound if the upper end is open."""
    b_msy = found.points.loc["b_msy"]
    if not _yields(found) or only_bounded(b_msy) or found.peak_below_data:
        return None
    if b_msy["upper_censored"]:
        return Measure(np.inf, point="b_msy", how="open")
    return Measure(b_msy["upper"] / b_msy["lower"], point="b_msy", how="wide")


@check("the broods' own surplus averaged {mean:amount} a {period}", over=2)
def unlike_the_broods(found: Yield, study: Study) -> Measure | None:
    """MSY should be near what the broods did yield. This is the greater over the lesser."""
    if not (_yields(found) and isinstance(found, SurplusYield)):
        return None
    mean, msy = max(float(surplus(study.data).mean()), 0), found.points["median"]["msy"]
    lesser, greater = sorted([mean, msy])
    return Measure(greater / lesser if lesser else np.inf, mean=mean, period=found.period)


@check("the curve's yield ignores age and selectivity", grave=1)
def ignores_ages(found: Yield, study: Study) -> Measure | None:
    """It overstates what fish that spawn again can give: gravely, if they live long, or if it is
    over the largest stock."""
    spawn_again = found.period == "year" and not study.data.semelparous
    if not found.quoted:
        return Measure(np.inf)
    if not (_yields(found) and isinstance(found, SurplusYield) and spawn_again):
        return None
    return Measure(found.points["median"]["msy"] / study.data.spawners.max())


@check("the biology disagrees with the stock's own file", grave=True)
def biology_disagrees(found: Any, study: Study) -> Measure | None:
    """Wrong ages, sexes, units or lag move every point by age, and no fit can show it."""
    if study.request.biology is None:
        return None
    return Measure(
        len(coded(study.data.notes, "spawners_differ", "spr0_differs", "autumn_herring"))
    )


@check("the curves differ {value:fold} on {point:point}", over=1.5)
def curves_differ(found: Yield, study: Study) -> Measure | None:
    """Where the curves differ, the one assumed has decided, and not the data."""
    if not (_yields(found) and (compared := study.fits(Role.COMPARED))):
        return None
    medians = pd.DataFrame([found.by_curve[k]["median"] for k in compared.traces]).filter(_POINTS)
    ratios = (medians.max() / medians.min().where(medians.min() > 0)).fillna(np.inf)
    return Measure(ratios.max(), point=ratios.idxmax())


@check("{point:point} is {value:.0%} {way} {case}", over=NOTABLE)
def a_refit_moves_it(found: Yield, study: Study) -> Measure | None:
    """One year, or a prior that an analyst could as well have chosen, should not decide."""
    if not (_yields(found) and (cases := study.finding(SENSITIVITY))):
        return None
    move = cases.largest_move(_POINTS, "prior", "year")
    return Measure(abs(move.change), point=move.quantity, way=move.way, case=move.when)


@check("with fewer years, {point:point} ran {value:.0%} {way}", over=NOTABLE)
def retrospective_pattern(found: Yield, study: Study) -> Measure | None:
    """Mohn's ρ. Estimates that kept being revised one way are likely to be so again."""
    return worst_rho(study, _POINTS) if _yields(found) else None


@check("productivity is now off its long-run level")
def productivity_shifted(found: Yield, study: Study) -> Measure | None:
    """The points hold at long-run productivity."""
    productivity = study.finding(PRODUCTIVITY)
    return Measure(productivity.shifted) if productivity and found.quoted else None


def _yields(found: Yield) -> bool:
    """Whether there is a yield to doubt."""
    return found.quoted and found.outlook is not Outlook.NO_YIELD


CHECKS = [
    few_pairs,
    no_yield,
    another_curve_has_yield,
    no_peak,
    peak_below_data,
    wide_interval,
    unlike_the_broods,
    ignores_ages,
    biology_disagrees,
    above_every_catch,
    far_under_the_catches,
    curves_differ,
    a_refit_moves_it,
    retrospective_pattern,
    productivity_shifted,
]
