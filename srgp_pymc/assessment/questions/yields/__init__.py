"""What is the greatest lasting catch (MSY), and what spawners and fishing give it?"""

from functools import partial

import pandas as pd

from srgp_pymc.analysis.advice.by_age import age_reference_points
from srgp_pymc.analysis.points import yield_period
from srgp_pymc.analysis.reference import profile_spawners, with_shares
from srgp_pymc.assessment.catches import Catches
from srgp_pymc.assessment.fits import PROB, Fits
from srgp_pymc.assessment.points import (
    Outlook,
    long_lived,
    main_points,
    main_quantities,
    narrowed,
    outlook_of,
    point_draws,
    tabulate_points,
)
from srgp_pymc.assessment.questions.yields.checks import CHECKS
from srgp_pymc.assessment.questions.yields.findings import SurplusYield, Yield, YieldByAge
from srgp_pymc.assessment.study import Question, Role, Study
from srgp_pymc.assessment.tails import steady_table
from srgp_pymc.data.biology import Biology
from srgp_pymc.errors import collecting

_SUSPECT_RATE = 0.9
"""A yearly harvest rate above this more often comes from undercounted spawners than from fish."""


def find(study: Study, fits: Fits) -> Yield | None:
    if study.data.spr0 is None:
        return None
    biology = study.request.fished_biology
    return _by_age(study, fits, biology) if biology else _from_surplus(study, fits)


def find_without_ages(study: Study, fits: Fits) -> SurplusYield | None:
    return _from_surplus(study, fits) if study.request.fished_biology else None


def _by_age(study: Study, fits: Fits, biology: Biology) -> YieldByAge:
    draws = fits.by_model(age_reference_points, biology=biology, bias_correct=fits.bias_correct)
    table = tabulate_points(draws, PROB)
    points = table.loc[fits.lead]
    outlook = outlook_of(points, fits.data)
    if outlook is not Outlook.NO_YIELD and points["median_censored"]["f_msy"]:
        outlook = Outlook.NO_PEAK
    by_curve = _by_curve(study, table, biology)
    peaks, catches = draws[fits.lead], Catches.of(study.data)
    return YieldByAge(
        outlook, points, "year", table, by_curve, fits, biology, peaks, catches=catches
    )


def _from_surplus(study: Study, fits: Fits) -> SurplusYield:
    data = fits.data
    flexible = any(plan.form.process for plan in fits.plans.values())
    draws = point_draws(fits, 0, profile_spawners(None, data))
    with collecting():  # The table holds the same shares.
        draws = {name: with_shares(found, data) for name, found in draws.items()}
        alone = {name: own.drop_dims("spawners") for name, own in draws.items()}
        again = partial(point_draws, fits) if flexible else None
        table, rough_ends = steady_table(alone, fits.lead, again, PROB)
    points, period = table.loc[fits.lead], yield_period(data)
    suspect = bool(period == "year" and points["median"]["u_msy"] > _SUSPECT_RATE)
    return SurplusYield(
        outlook_of(points, data),
        points,
        period,
        table,
        _by_curve(study, table, None),
        fits,
        advises=study.request.fished_biology is None,
        suspect_rate=suspect,
        rough_ends=rough_ends,
        draws=draws,
        quoted=not (study.checked and long_lived(data)),
        catches=Catches.of(data) if period == "year" else None,
    )


def _by_curve(
    study: Study, table: pd.DataFrame, biology: Biology | None
) -> dict[str, pd.DataFrame]:
    quantities = main_quantities(study.data, biology)
    own = {name: narrowed(table.loc[name], quantities) for name in table.index.unique("model")}
    others = {name: fits for name, fits in study.alternatives().items() if name not in own}
    return own | {name: main_points(fits, biology) for name, fits in others.items()}


YIELD = Question("yield", [Role.ADVICE], find, CHECKS)
WITHOUT_AGES = Question("yield_without_ages", [Role.ADVICE], find_without_ages)
