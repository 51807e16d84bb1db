"""What is each fitted curve in the table's own units, and what does each covariate do?"""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from srgp_pymc.analysis.equation import FittedEquation, equation
from srgp_pymc.assessment.fits import Fits
from srgp_pymc.assessment.study import Question, Role, Study


@dataclass(frozen=True)
class Equations:
    effects: pd.DataFrame
    """By covariate: the share by which a `rise` changes recruitment, under a `model` with it."""
    equations: dict[str, FittedEquation] = field(repr=False)
    fits: Fits = field(repr=False)


def find(study: Study, fits: Fits) -> Equations:
    equations = {name: equation(idata) for name, idata in fits.traces.items()}
    effects: dict[str, dict[str, object]] = {}
    for name, plan in fits.plans.items():
        for covariate, parameter in plan.effects.items():
            rise = float(f"{study.data.covariates[covariate].std(ddof=1):.1g}")
            change = np.expm1(rise * equations[name].parameters.loc[parameter])
            effects.setdefault(covariate, {"model": name, "rise": rise, **change})
    table = pd.DataFrame.from_dict(effects, "index").rename_axis("covariate")
    return Equations(table, equations, fits)


EQUATIONS = Question("equations", [Role.EVERY], find)
