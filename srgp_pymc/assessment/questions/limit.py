"""Which limit do status and projections go by? ICES's B_lim, for a stock that lives long."""

from collections.abc import Mapping
from typing import Any

from srgp_pymc.analysis.advice.ices.limits import BLim
from srgp_pymc.assessment.points import long_lived
from srgp_pymc.assessment.questions.ices import ICES
from srgp_pymc.assessment.study import Question, Study
from srgp_pymc.inference.ices import fitted_b_lim


def find(study: Study) -> BLim | None:
    if ices := study.finding(ICES):
        return ices.b_lim
    request = study.request
    if not (study.checked and long_lived(study.data)) or "limit_share" in request.limit:
        return None
    if "limit" in request.limit:
        return BLim(request.limit["limit"], "given")
    return fitted_b_lim(study.data, request.seed)


def limit_options(study: Study) -> Mapping[str, Any]:
    """The keywords that state the study's one limit to an analysis."""
    b_lim = study.finding(B_LIM)
    return {"limit": b_lim.value} if b_lim else study.request.limit


B_LIM = Question("b_lim", [], find)
