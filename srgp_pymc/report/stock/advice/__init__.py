"""The parts of a stock's report that advise: goal, status, points by age, and projections."""

from srgp_pymc.report.document import Part
from srgp_pymc.report.stock.advice.asked import Advice
from srgp_pymc.report.stock.advice.by_age import by_age_part
from srgp_pymc.report.stock.advice.futures import futures_parts
from srgp_pymc.report.stock.advice.goal import goal_part
from srgp_pymc.report.stock.advice.status import status_part
from srgp_pymc.report.stock.fits import Fits

__all__ = ["Advice", "advice_parts"]


def advice_parts(fits: Fits, advice: Advice) -> list[Part]:
    """All that was asked for. A stock that spawns once gets its goal in words unasked."""
    if fits.data.spr0 is None:
        return []
    parts = [goal_part(fits, advice), by_age_part(fits, advice), status_part(fits, advice)]
    return parts + futures_parts(fits, advice)
