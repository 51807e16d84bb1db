"""How do recruits depend on spawners?"""

from dataclasses import dataclass, field

import numpy as np
import xarray as xr

from srgp_pymc.analysis.prediction import predict
from srgp_pymc.assessment.estimates import Estimate
from srgp_pymc.assessment.fits import Fits
from srgp_pymc.assessment.study import Question, Role, Study


@dataclass(frozen=True)
class Curve:
    lead: str
    """Which of the `draws` the advice rests on."""
    crowding: Estimate | None
    """Recruits per spawner at the most spawners seen over those at the fewest, by the first model.
    It is what can be said of a stock with no replacement line, and None for any other."""
    draws: dict[str, xr.Dataset] = field(repr=False)
    fits: Fits = field(repr=False)


def find(study: Study, compared: Fits, advice: Fits) -> Curve:
    classical = study.fits(Role.CLASSICAL) if study.request.target else None
    every = {**compared.traces, **(classical.traces if classical else {}), **advice.traces}
    draws = {
        name: predict(idata, bias_correct=advice.bias_correct, covariates=advice.stated.get(name))
        for name, idata in every.items()
    }
    draws |= advice.with_average({name: draws[name] for name in advice.traces})
    crowding = _crowding(advice) if study.data.spr0 is None else None
    return Curve(advice.lead, crowding, draws, compared)


def _crowding(fits: Fits) -> Estimate:
    ends = np.quantile(fits.data.spawners, [0, 1])
    f = predict(fits.traces[fits.first], ends, covariates=fits.stated[fits.first])["f"]
    return Estimate.of(f.diff("spawners")).exp()


CURVE = Question("curve", [Role.COMPARED, Role.ADVICE], find)
