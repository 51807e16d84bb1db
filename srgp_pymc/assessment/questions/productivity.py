"""Are the last broods more or less productive than the long run, and what if that lasts?"""

from dataclasses import dataclass, field, replace
from enum import StrEnum

import pandas as pd
import xarray as xr

from srgp_pymc.analysis.curves import LONG_RUN, CurveDraws
from srgp_pymc.analysis.productivity import at_productivity, productivity
from srgp_pymc.analysis.productivity_change import productivity_change
from srgp_pymc.analysis.residuals import residuals
from srgp_pymc.assessment.checks import Measure, check
from srgp_pymc.assessment.estimates import Estimate
from srgp_pymc.assessment.fits import Fits
from srgp_pymc.assessment.points import main_points
from srgp_pymc.assessment.questions.robustness import NOTABLE, worst_rho
from srgp_pymc.assessment.questions.series import few_pairs
from srgp_pymc.assessment.study import Question, Role, Study
from srgp_pymc.errors import collecting, warn
from srgp_pymc.models.noise import noise_of
from srgp_pymc.notes import coded


class Shift(StrEnum):
    LOW = "low"
    NONE = "no clear change"
    HIGH = "high"
    CANNOT_TELL = "cannot tell"


@dataclass(frozen=True)
class Productivity:
    shift: Shift
    years: tuple[int, int]
    recent: Estimate
    """Productivity in the broods of those years, over its long-run average."""
    blended: bool
    """Whether that allows for recruits that may have been smoothed, and so follows no drift."""
    points_now: pd.DataFrame | None
    """The main reference points if that productivity lasts."""
    by_curve: pd.DataFrame = field(repr=False)
    """`recent` and the `verdict` for each model."""
    path: xr.DataArray = field(repr=False)
    """Draws of each year's productivity over the long-run average; if `blended`, with its luck."""
    now: Fits | None = field(repr=False)
    """The fits read at recent productivity, if they drift."""
    fits: Fits = field(repr=False)

    @property
    def shifted(self) -> bool:
        return self.shift in (Shift.LOW, Shift.HIGH)


def find(study: Study, compared: Fits, advice: Fits) -> Productivity | None:
    drifting = [name for name, plan in compared.plans.items() if noise_of(plan).drifts]
    if not (drifting or (study.checked and study.data.has_years)):
        return None
    names = drifting or list(compared.traces)
    together = study.checked and set(advice.traces) <= set(names)
    fits = advice if together else compared.only(names[0])
    changes = {name: productivity_change(compared.traces[name]) for name in names}
    if fits.several:
        changes[fits.lead] = productivity_change(fits.traces)
    change = changes[fits.lead]
    warn(*change.notes)
    table = pd.DataFrame(
        [(own.ratio, own.lower, own.upper, own.verdict) for own in changes.values()],
        pd.Index(list(changes), name="model"),
        ["median", "lower", "upper", "verdict"],
    )
    shift, now, points = Shift(change.verdict), None, None
    if drifting:
        now = replace(fits, traces={k: at_productivity(v) for k, v in fits.traces.items()})
        if study.checked or (shift in (Shift.LOW, Shift.HIGH) and fits.productivity == LONG_RUN):
            points = main_points(now, study.request.fished_biology)
    recent, path = Estimate(change.ratio, change.lower, change.upper), _path(fits, change.blended)
    return Productivity(shift, change.years, recent, change.blended, points, table, path, now, fits)


def _path(fits: Fits, blended: bool) -> xr.DataArray:
    analysis = _with_luck if blended else productivity
    with collecting():
        logs = {model: analysis(idata)[["deviation"]] for model, idata in fits.traces.items()}
    log = fits.with_average(logs)[fits.lead]["deviation"].drop_vars("model", errors="ignore")
    return xr.ufuncs.exp(log - log.mean("year"))


def _with_luck(idata: xr.DataTree) -> xr.Dataset:
    """Each brood's residual, and the level of its regime."""
    found, curves = residuals(idata), CurveDraws(idata, long_run=True)
    own = found["residual"]
    levels = own.values.reshape(curves.draws, -1) + curves.plan.regimes.term(curves.params)
    return found.assign(deviation=own.copy(data=levels.reshape(own.shape)))


@check("the verdict differs between the curves", over=1)
def verdicts_differ(found: Productivity, study: Study) -> Measure:
    """A change that only some curves see may be a bend in the curve."""
    return Measure(found.by_curve["verdict"].replace(Shift.CANNOT_TELL, Shift.NONE).nunique())


@check("the data could hide a large change")
def cannot_tell(found: Productivity, study: Study) -> Measure:
    """The interval is very wide, or rests on recruits that may have been smoothed."""
    return Measure(found.shift is Shift.CANNOT_TELL)


@check("the last broods' recruits may not be final")
def unfinished_recruits(found: Productivity, study: Study) -> Measure:
    """Broods with fish still to return look poor, and projected ones look average."""
    return Measure(len(coded(study.data.notes, "incomplete_broods", "projected_recruits")))


@check("with fewer years, recent productivity ran {value:.0%} {way}", over=NOTABLE)
def retrospective_pattern(found: Productivity, study: Study) -> Measure | None:
    """Mohn's ρ. Estimates that kept being revised one way are likely to be so again."""
    return worst_rho(study, ["productivity"])


CHECKS = [few_pairs, verdicts_differ, cannot_tell, unfinished_recruits, retrospective_pattern]
PRODUCTIVITY = Question("productivity", [Role.COMPARED, Role.ADVICE], find, CHECKS)
