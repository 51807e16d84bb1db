"""The whole set of points, and what each would be under another curve, noise or productivity."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from numbers import Real

import numpy as np
import pandas as pd
import xarray as xr

from srgp_pymc.analysis.advice.basis import Basis, count
from srgp_pymc.analysis.advice.ices import search
from srgp_pymc.analysis.advice.ices.limits import BLim
from srgp_pymc.analysis.advice.ices.simulation import Simulation
from srgp_pymc.analysis.advice.limit import Limit
from srgp_pymc.analysis.advice.projection import check_error
from srgp_pymc.analysis.advice.start import starting_point, thinned, with_residual_runs
from srgp_pymc.analysis.averaging import Source, named
from srgp_pymc.errors import SrgpError, collecting

PA_QUANTILE = 1.645
"""B_pa is this many standard errors above B_lim: the normal distribution's 95% point."""
USUAL_SPAWNER_SE = 0.2
"""ICES's log standard error of the last spawners, where the assessment gives none."""
SETTLED_YEARS = 5
"""The years at or under F_MSY after which MSY B_trigger may rise above B_pa."""
PLAUSIBLE_WEIGHT = 0.1
"""A curve with less weight than this is no real alternative."""
ALTERNATIVE_DRAWS = 400
INDEPENDENT_YEARS, FITTED_RUNS = "independent years", "fitted autocorrelation"
RESAMPLED, LOG_NORMAL = "resampled residuals", "log-normal residuals"
NOISE_CHOICES = (INDEPENDENT_YEARS, FITTED_RUNS, RESAMPLED, LOG_NORMAL)
RECENT_POOR = "recent poor recruitment"
RECENT_BROODS = 10
"""The last broods, whose recruitment may last. A biology is a mean of as many years."""
COMPARED = ("f_msy", "f_p05", "f_lim")
"""The F that are found again under each alternative."""


@dataclass(frozen=True)
class Settings:
    """The options of `ices_points`, with EqSim users' usual error in advice."""

    trigger: float | None = None
    spawner_se: float | None = None
    error: float = 0.212
    error_rho: float = 0.423
    resample: bool = False
    draws: int = 1000

    def __post_init__(self) -> None:
        check_error(self.error, self.error_rho)
        count("draws", self.draws)
        for name, most in (("trigger", np.inf), ("spawner_se", 2)):
            value = getattr(self, name)
            if not (value is None or (isinstance(value, Real) and 0 <= float(value) < most)):
                bound = "finite" if np.isinf(most) else f"under {most}"
                raise SrgpError(f"{name} must be zero or more, and {bound}, not {value!r}.")


@dataclass(frozen=True)
class Points:
    """The points by name, where an F that no search reaches is infinite, and what lies behind."""

    values: dict[str, float]
    b_lim: BLim
    spawner_se: float
    trigger_from: str
    """ "given", "b_pa" or "percentile"."""
    weights: dict[str, float]
    alternatives: pd.DataFrame
    """A column for each other assumption, with the points that were found again under it."""
    run: Simulation = field(repr=False)

    @property
    def capped(self) -> bool:
        """Whether F_MSY was lowered to F_p05."""
        return self.values["f_msy"] < self.values["f_msy_uncapped"]


def find_points(
    basis: Basis,
    b_lim: BLim,
    f_on_record: pd.Series,
    settings: Settings,
    fitted_runs: Source | None = None,
) -> Points:
    """The points for a `b_lim`. `fitted_runs` are the same curves, fitted with AR(1) noise."""
    fishery = basis.data.fishery
    se = settings.spawner_se
    if se is None:
        se = (fishery and fishery.spawner_log_se) or USUAL_SPAWNER_SE
    b_pa = b_lim.value * float(np.exp(PA_QUANTILE * se))
    begun = _begun(basis, b_lim, settings.draws)
    run = _simulation(basis, begun, settings)

    trigger, trigger_from = (
        (b_pa, "b_pa") if settings.trigger is None else (settings.trigger, "given")
    )
    found = _mortalities(run, b_lim.value, trigger)
    recent = f_on_record.dropna().iloc[-SETTLED_YEARS:]
    settled = len(recent) == SETTLED_YEARS and (recent <= found["f_msy"]).all()
    if settled and settings.trigger is None and np.isfinite(found["f_msy"]):
        percentile = run.without_error().at(found["f_msy"]).low_spawners
        if percentile > b_pa:
            trigger, trigger_from = percentile, "percentile"
            found = _mortalities(run, b_lim.value, trigger)

    f_msy, peak = found["f_msy"], found["f_msy_uncapped"]
    at_f_msy = run.at(min(f_msy, basis.life.most_f))
    values = {
        "b_lim": b_lim.value,
        "b_pa": b_pa,
        "b_trigger": trigger,
        "f_msy": f_msy,
        "f_lower": search.range_end(run, f_msy, upper=False),
        "f_upper": f_msy
        if f_msy < peak
        else min(search.range_end(run, peak, upper=True), found["f_p05"]),
        "f_p05": found["f_p05"],
        "f_lim": found["f_lim"],
        "f_msy_uncapped": peak,
        "msy": at_f_msy.catch,
        "b_msy": at_f_msy.spawners,
    }
    weights = _weights(basis, begun)
    with collecting():  # The same caveats have been raised for the points themselves.
        others = {
            name: _mortalities(other, b_lim.value, trigger)
            for name, other in _alternatives(basis, b_lim, begun, settings, fitted_runs)
        }
    alternatives = pd.DataFrame(others, index=list(COMPARED))
    return Points(values, b_lim, se, trigger_from, weights, alternatives, run)


def _mortalities(run: Simulation, b_lim: float, trigger: float) -> dict[str, float]:
    peak = search.greatest_catch(run)
    guess = peak if 0 < peak < np.inf else run.biology.f_span / 4
    f_lim = search.f_lim(run, b_lim, 2 * guess)
    f_p05 = search.f_p05(run, b_lim, trigger, 0.75 * f_lim if 0 < f_lim < np.inf else guess)
    return {"f_msy": min(peak, f_p05), "f_msy_uncapped": peak, "f_p05": f_p05, "f_lim": f_lim}


def _begun(basis: Basis, b_lim: BLim, draws: int) -> xr.Dataset:
    begun = starting_point(basis, Limit(b_lim.value), basis.data.year[-1:], None, draws)
    return with_residual_runs(basis, begun)


def _simulation(basis: Basis, begun: xr.Dataset, settings: Settings) -> Simulation:
    error = settings.error, settings.error_rho
    return Simulation.of(basis, begun, error, resample=settings.resample)


def _weights(basis: Basis, begun: xr.Dataset) -> dict[str, float]:
    """Each curve's share of the futures."""
    names = list(named(basis.source))
    if len(names) == 1:
        return {names[0]: 1.0}
    return {name: float((begun["model"] == name).mean()) for name in names}


def _alternatives(
    basis: Basis,
    b_lim: BLim,
    begun: xr.Dataset,
    settings: Settings,
    fitted_runs: Source | None,
) -> Iterator[tuple[str, Simulation]]:
    """Each plausible curve alone; then all, under each other noise and recent poor recruitment."""
    draws, traces = min(settings.draws, ALTERNATIVE_DRAWS), named(basis.source)

    def of(source: Source) -> Simulation:
        other = replace(basis, source=source)
        return _simulation(other, _begun(other, b_lim, draws), settings)

    for name, weight in _weights(basis, begun).items():
        if PLAUSIBLE_WEIGHT <= weight < 1:
            yield name, of(traces[name])
    few = thinned(begun, draws)
    if few["rho"].any():
        yield (
            INDEPENDENT_YEARS,
            _simulation(basis, few.assign(rho=0 * few["rho"]), settings),
        )
    if fitted_runs is not None:
        yield FITTED_RUNS, of(fitted_runs)
    swapped = replace(settings, resample=not settings.resample)
    yield RESAMPLED if swapped.resample else LOG_NORMAL, _simulation(basis, few, swapped)
    # ICES often fits only the years since recruitment fell. Nothing here counts on a recent rise.
    if basis.data.has_years and len(basis.data) >= 2 * RECENT_BROODS:
        lately = few["residuals"].isel(brood=slice(-RECENT_BROODS, None)).mean("brood")
        if lately.median() < 0:
            yield RECENT_POOR, _simulation(basis, few.assign(curve=few["curve"] + lately), settings)
