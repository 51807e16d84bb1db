"""Do good and poor years come in runs that the model's noise does not allow for?"""

from dataclasses import dataclass, field

import pandas as pd
import xarray as xr

from srgp_pymc.analysis.curves import CurveDraws
from srgp_pymc.analysis.residuals import residuals
from srgp_pymc.analysis.smoothed import smoothing_left
from srgp_pymc.assessment.fits import Fits
from srgp_pymc.assessment.study import Question, Role, Study
from srgp_pymc.errors import collecting
from srgp_pymc.notes import coded


@dataclass(frozen=True)
class Residuals:
    tests: pd.DataFrame
    """By model: the lag-one `autocorrelation`, its `p_value`, and whether `autocorrelated`."""
    smoothed: bool
    """Whether the recruits may have been smoothed, which would cause runs."""
    draws: dict[str, xr.Dataset] = field(repr=False)
    fits: Fits = field(repr=False)


def find(study: Study, fits: Fits) -> Residuals:
    draws, rows = {}, []
    for name, idata in fits.traces.items():
        with collecting() as notes:
            draws[name] = found = residuals(idata)
        rows.append((found.autocorrelation, found.p_value, bool(coded(notes, "autocorrelated"))))
    columns = ["autocorrelation", "p_value", "autocorrelated"]
    tests = pd.DataFrame(rows, pd.Index(list(draws), name="model"), columns)
    smoothed = smoothing_left(CurveDraws(fits.traces[fits.first])).suspected
    return Residuals(tests, smoothed, draws, fits)


RESIDUALS = Question("residuals", [Role.ADVICE], find)
