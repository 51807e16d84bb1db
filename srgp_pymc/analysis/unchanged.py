"""Whether a trace's sampler saw the model that the trace describes, and nothing more.

A Potential or an added variable leaves no name in a trace. It shows in the sampler's own log
density, which then differs from the plan's by more than a constant.
"""

import numpy as np
import xarray as xr

from srgp_pymc.errors import SrgpError, warn
from srgp_pymc.models.changes import is_plain
from srgp_pymc.models.plan import AUXILIARY, SAMPLE_DIMS, Plan
from srgp_pymc.models.registry import posterior_of
from srgp_pymc.notes import Note

_CHECKED, _TOLERANCE = 100, 0.01
UNCONFIRMED = Note(
    "model_unconfirmed",
    "This trace lacks what would show whether its model was extended after its make_ function "
    "(the sampler's log density, every variable, and priors that srgp.Prior knows). The result "
    "holds only if it was not.",
)


def unchanged(idata: xr.DataTree, plan: Plan) -> bool | None:
    """Whether the sampled density is the plan's, or None if the trace cannot tell."""
    stats, posterior = idata.children.get("sample_stats"), posterior_of(idata)
    names = [name for name in ("logp", "lp") if stats and name in stats]
    if not stats or not names or any(stats.sizes[d] != posterior.sizes[d] for d in SAMPLE_DIMS):
        return None
    if plan.no_scores or not all(prior.proper for prior in plan.priors.free.values()):
        return None
    theirs = stats[names[0]].transpose(*SAMPLE_DIMS, ...).values
    theirs = theirs.reshape(theirs.shape[0] * theirs.shape[1], -1)[:, -1]
    some = slice(None, None, max(1, len(theirs) // _CHECKED))
    params = {name: draws[some] for name, draws in plan.params(posterior).items()}
    try:
        with np.errstate(all="ignore"):
            ours = plan.log_density(plan.unconstrain(params))
        if is_plain(idata):
            ours += plan.plain_joint(params) - plan.joint(params)
    except KeyError:  # a variable was left out of the trace
        return None
    if AUXILIARY in params:
        ours -= np.sum(params[AUXILIARY] ** 2, axis=1) / 2
    # JAX samplers record the potential energy, which has the other sign.
    return bool(min(np.ptp(theirs[some] - ours), np.ptp(theirs[some] + ours)) <= _TOLERANCE)


def require_unchanged(idata: xr.DataTree, plan: Plan, consequence: str) -> None:
    """Refuse an extended model's trace, and warn if that of a plain model cannot be checked."""
    same = unchanged(idata, plan)
    if same is None and is_plain(idata):
        warn(UNCONFIRMED)
    if same is False and not is_plain(idata) and AUXILIARY not in idata["posterior"]:
        raise SrgpError(
            f"The trace lacks {AUXILIARY}, so its density cannot be checked against its model's. "
            "Keep it among the posterior's variables (and in var_names)."
        )
    if same is False:
        raise SrgpError(
            "The sampled density is not the one that this trace describes: the model was extended "
            f"after its make_ function. {consequence}"
        )
