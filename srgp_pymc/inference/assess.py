"""The recommended analysis: each question put to the model that suits it, and then checked."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from srgp_pymc.analysis.curves import CurveDraws
from srgp_pymc.data import StockData
from srgp_pymc.data.biology import Biology
from srgp_pymc.data.run import RunData
from srgp_pymc.data.validate import MIN_PAIRS
from srgp_pymc.inference.fit import fit
from srgp_pymc.inference.power.study import AlleePower, allee_power
from srgp_pymc.inference.power.truth import Truth
from srgp_pymc.inference.robustness.refits import MODEL
from srgp_pymc.inference.robustness.retrospective import PEELS, Retrospective, retrospective
from srgp_pymc.inference.robustness.sensitivity import Sensitivity, sensitivity
from srgp_pymc.models.latent import SpawnerCv

CURVES = (MODEL, "ricker", "beverton_holt")
CLASSICAL = "ricker_iid"
FOR_ALLEE, FOR_RATE = "unconditional_gp", "conditional_gp"
_FOR_P, _FOR_POWER, _MOST_RHO = 199, 40, 0.9


@dataclass(frozen=True)
class Analysis:
    """The `curves`, of which the first advises; the fits for the `origin`; and their checks."""

    curves: dict[str, xr.DataTree]
    sensitivity: Sensitivity
    retrospective: Retrospective | None
    origin: dict[str, xr.DataTree]
    with_error: bool
    """Whether the curves allow for error in the counts. The checks never do."""
    allee_sensitivity: Sensitivity | None = None
    allee_power: AlleePower | None = None


def analyse(
    given: StockData | RunData,
    *,
    spawner_cv: SpawnerCv,
    biology: Biology | None,
    bias_correct: bool,
    seed: int,
    step: Callable[[str], object],
) -> Analysis:
    """Fit and check. `step` is told of each stage as it starts.

    Counts with error take NUTS, which is too slow for so many refits. So the curves allow for the
    error, and all else takes the pairs as exact.
    """
    noise = "drift" if isinstance(given, RunData) or given.has_years else "iid"
    fitted = partial(fit, seed=seed, progress=False)
    exact = partial(fitted, method="quadrature")
    curves = {}
    for name in CURVES:
        step(f"fitting {name}")
        if isinstance(given, RunData):
            curves[name] = fitted(given, "state_space", curve=name, noise=noise)
        elif spawner_cv is not None:
            curves[name] = fitted(given, name, noise=noise, spawner_cv=spawner_cv)
        else:
            curves[name] = exact(given, name, noise=noise)
    lead = curves[MODEL]
    data = CurveDraws(lead).data
    if with_error := isinstance(given, RunData) or spawner_cv is not None:
        lead = exact(data, MODEL, noise=noise)
    if data.has_years or with_error:
        curves[CLASSICAL] = exact(data, "ricker")
    names = ["b_msy", "msy", "f_msy" if biology else "u_msy"] if data.spr0 else ["s_half"]
    reading: dict[str, Any] = {
        "quantities": names,
        "biology": biology,
        "bias_correct": bias_correct,
    }
    step("sensitivity")
    found = Analysis(curves, sensitivity(lead, progress=False, **reading), None, {}, with_error)
    if data.has_years and (peels := min(PEELS, len(data) - MIN_PAIRS)):
        step("retrospective")
        past = retrospective(lead, peels=peels, progress=False, **reading)
        found = replace(found, retrospective=past)
    if data.spr0 is None:
        return found

    step("looking for an Allee effect")
    origin = {m: exact(data, m) for m in (FOR_ALLEE, FOR_RATE)}
    index = sensitivity(origin[FOR_ALLEE], quantities="pi", draws=100, progress=False)
    return replace(found, origin=origin, allee_sensitivity=index, allee_power=power_of(data, seed))


def power_of(data: StockData, seed: int) -> AlleePower:
    """`allee_power`, with runs of good and poor years as long as the stock's own."""
    rho = float(np.clip(round(Truth.of(data).autocorrelation, 2), 0, _MOST_RHO))
    return allee_power(
        data, replicates=_FOR_P, effect_replicates=_FOR_POWER, rho=rho, seed=seed, progress=False
    )
