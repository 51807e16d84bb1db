"""Are the last broods more or less productive than the long run, and what if that lasts?"""

from dataclasses import dataclass, field, replace
from enum import StrEnum

import pandas as pd
import xarray as xr

from srgp_pymc.analysis.productivity import RECENT_BROODS, at_productivity, productivity
from srgp_pymc.assessment.checks import Measure, check
from srgp_pymc.assessment.estimates import Estimate
from srgp_pymc.assessment.fits import Fits
from srgp_pymc.assessment.points import main_points
from srgp_pymc.assessment.questions.robustness import NOTABLE, worst_rho
from srgp_pymc.assessment.questions.series import few_pairs
from srgp_pymc.assessment.study import Question, Role, Study
from srgp_pymc.errors import collecting
from srgp_pymc.models.noise import noise_of
from srgp_pymc.notes import coded

_MATERIAL = 0.1
"""The least change that is worth calling one."""


class Shift(StrEnum):
    LOW = "low"
    NONE = "none"
    HIGH = "high"


@dataclass(frozen=True)
class Productivity:
    shift: Shift
    model: str
    years: tuple[int, int]
    recent: Estimate
    """Productivity in the broods of those years, over its long-run average."""
    points_now: pd.DataFrame | None
    """The main reference points if that lasts."""
    by_curve: pd.DataFrame = field(repr=False)
    """`recent` for each model that drifts."""
    path: xr.DataArray = field(repr=False)
    """Draws of each year's productivity over the long-run average."""
    now: Fits = field(repr=False)
    """The fits read at recent productivity."""
    fits: Fits = field(repr=False)

    @property
    def shifted(self) -> bool:
        return self.shift in (Shift.LOW, Shift.HIGH)


def find(study: Study, fits: Fits) -> Productivity | None:
    names = [name for name, plan in fits.plans.items() if noise_of(plan).drifts]
    if not names:
        return None
    years, model = study.data.year[-RECENT_BROODS:], names[0]
    with collecting():
        levels = {name: productivity(fits.traces[name])["deviation"] for name in names}
    # The model's own mean is too vague a yardstick where productivity wanders slowly.
    relative = {name: level - level.mean("year") for name, level in levels.items()}
    recent = {k: Estimate.of(v.sel(year=years).mean("year")).exp() for k, v in relative.items()}
    table = pd.DataFrame(map(vars, recent.values()), pd.Index(names, name="model"))
    shift = shift_of(recent[model])
    now = replace(fits.only(model), traces={model: at_productivity(fits.traces[model])})
    wanted = study.checked or (shift is not Shift.NONE and fits.productivity == "long-run")
    points = main_points(now, study.request.fished_biology) if wanted else None
    span = int(years[0]), int(years[-1])
    path = xr.ufuncs.exp(relative[model])
    return Productivity(shift, model, span, recent[model], points, table, path, now, fits)


def shift_of(ratio: Estimate) -> Shift:
    """Whether a ratio is both surely and materially above or below one."""
    if ratio.lower > 1 and ratio.median > 1 + _MATERIAL:
        return Shift.HIGH
    return Shift.LOW if ratio.upper < 1 and ratio.median < 1 - _MATERIAL else Shift.NONE


@check("the verdict differs between the curves", over=1)
def verdicts_differ(found: Productivity, study: Study) -> Measure:
    """A change that only some curves see may be a bend in the curve. This counts the verdicts."""
    return Measure(len({shift_of(Estimate(*row)) for row in found.by_curve.to_numpy()}))


@check("the last broods' recruits may not be final")
def unfinished_recruits(found: Productivity, study: Study) -> Measure:
    """Broods with fish still to return look poor, and projected ones look average."""
    return Measure(len(coded(study.data.notes, "incomplete_broods", "projected_recruits")))


@check("with fewer years, recent productivity ran {value:.0%} {way}", over=NOTABLE)
def retrospective_pattern(found: Productivity, study: Study) -> Measure | None:
    """Mohn's ρ. Estimates that kept being revised one way are likely to be so again."""
    return worst_rho(study, ["productivity"])


CHECKS = [few_pairs, verdicts_differ, unfinished_recruits, retrospective_pattern]
PRODUCTIVITY = Question("productivity", [Role.COMPARED], find, CHECKS)
