"""How fast does a very small stock grow? That is the reproductive rate, α."""

from dataclasses import dataclass, field

import pandas as pd

from srgp_pymc.analysis.allee import reproductive_rate
from srgp_pymc.analysis.results import ENDS, summarize
from srgp_pymc.assessment.estimates import Estimate
from srgp_pymc.assessment.fits import PROB, Fits
from srgp_pymc.assessment.study import Question, Role, Study

_THESIS_MODEL = "conditional_gp"
_VAGUE_OVER = 100
"""The ratio of an interval's ends beyond which the data say little."""


@dataclass(frozen=True)
class Rate:
    model: str
    ln_alpha: Estimate
    declines: float
    """The probability that α is under 1."""
    vague: bool
    table: pd.DataFrame = field(repr=False)
    fits: Fits = field(repr=False)


def find(study: Study, fits: Fits) -> Rate | None:
    names = [k for k, plan in fits.plans.items() if not (plan.form.no_origin or plan.form.exponent)]
    if study.data.spr0 is None or not names:
        return None
    names.sort(key=lambda name: fits.plans[name].curve != _THESIS_MODEL)
    draws = {k: reproductive_rate(fits.traces[k], covariates=fits.stated[k]) for k in names}
    rates = {name: summarize(found, prob=PROB) for name, found in draws.items()}
    table = pd.concat(rates, names=["model", "quantity"]).drop(columns="undefined")
    ln_alpha = Estimate(*rates[names[0]].loc["ln_alpha", list(ENDS)])
    vague = ln_alpha.exp().upper > _VAGUE_OVER * ln_alpha.exp().lower
    declines = float((draws[names[0]]["ln_alpha"] < 0).mean())
    return Rate(names[0], ln_alpha, declines, vague, table, fits)


RATE = Question("reproductive_rate", [Role.RATE], find)
