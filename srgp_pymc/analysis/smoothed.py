"""Whether a fit has taken smoothed recruits at face value."""

from srgp_pymc.analysis.curves import CurveDraws
from srgp_pymc.data.smoothing import Smoothing, smoothing_of
from srgp_pymc.models.latent import LatentPlan
from srgp_pymc.models.state_space.counts import CountedRun
from srgp_pymc.notes import coded


def smoothing_left(fit: CurveDraws) -> Smoothing:
    """The smoothing of a fit's data, unless its model has allowed for that."""
    counts = fit.plan.counts if isinstance(fit.plan, LatentPlan) else None
    if not isinstance(counts, CountedRun):
        return smoothing_of(fit.data)
    if pooled := coded(counts.notes, "ages_pooled"):
        return Smoothing(False, "ages", pooled[0])
    return smoothing_of(counts.layout.run)
