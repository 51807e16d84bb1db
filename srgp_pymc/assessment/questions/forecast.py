"""What will the coming broods produce, and how large will the next run be?"""

from dataclasses import dataclass, field

import xarray as xr

from srgp_pymc.analysis.forecast import forecast
from srgp_pymc.analysis.state_space import forecast_run
from srgp_pymc.assessment.estimates import Estimate
from srgp_pymc.assessment.fits import Fits
from srgp_pymc.assessment.study import Question, Role, Study
from srgp_pymc.models.state_space.counts import CountedRun


@dataclass(frozen=True)
class Forecast:
    """The first of the coming broods, by the model that predicts best."""

    model: str
    year: int
    spawners: float
    recruits: Estimate
    draws: dict[str, xr.Dataset] = field(repr=False)
    fits: Fits = field(repr=False)


@dataclass(frozen=True)
class NextRun:
    model: str
    year: int
    run: Estimate
    draws: dict[str, xr.Dataset] = field(repr=False)
    fits: Fits = field(repr=False)


def find(study: Study, fits: Fits) -> Forecast | None:
    if (broods := study.request.broods) is None:
        return None
    draws = {}
    for name, idata in fits.traces.items():
        stated = {k: v for k, v in broods.covariates.items() if k in fits.plans[name].effects}
        draws[name] = forecast(idata, broods.spawners, years=broods.years, covariates=stated)
    model = fits.comparison.index[0] if fits.several and not fits.unranked else fits.first
    first = draws[model].isel(year=0)
    recruits = Estimate.of(first["recruits"])
    return Forecast(model, int(first["year"]), float(first["spawners"]), recruits, draws, fits)


def find_next_run(study: Study, fits: Fits) -> NextRun | None:
    draws = {name: forecast_run(fits.traces[name]) for name in counted_runs(fits)}
    if not draws:
        return None
    if study.checked:  # The same curves give every answer.
        draws = fits.with_average(draws)
    model = fits.lead if fits.lead in draws else next(iter(draws))
    first = draws[model].isel(year=0)
    return NextRun(model, int(first["year"]), Estimate.of(first["run"]), draws, fits)


def counted_runs(fits: Fits) -> dict[str, CountedRun]:
    """The counts behind each state-space model."""
    found = {name: getattr(plan, "counts", None) for name, plan in fits.plans.items()}
    return {name: counts for name, counts in found.items() if isinstance(counts, CountedRun)}


FORECAST = Question("forecast", [Role.ADVICE], find)
NEXT_RUN = Question("next_run", [Role.ADVICE], find_next_run)
