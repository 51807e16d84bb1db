"""NUTS on a factory's PyMC model, which is compiled afresh each time.

That serves ``collapsed=False``, and priors that only PyMC can evaluate.
"""

import numpy as np
import xarray as xr

from srgp_pymc.inference.nuts import Progress
from srgp_pymc.models.noise import noise_of
from srgp_pymc.models.plan import SAMPLE_DIMS, Plan
from srgp_pymc.numerics.failures import require_room, stops_on_failure

# In the plain form a GP's weights and variance make a mild funnel, which needs more, smaller steps.
DRAWS, TUNE, TARGET_ACCEPT = 2000, 1000, 0.95
_COMPILER_BYTES = 1_000_000_000  # Room to load PyMC, compile a model and start nutpie.


@stops_on_failure
def fit_model(
    plan: Plan,
    collapsed: bool,
    *,
    draws: int,
    tune: int,
    chains: int,
    cores: int | None,
    target_accept: float,
    rng: np.random.Generator,
    progress: Progress | None,
) -> xr.DataTree:
    """`pm.sample` and `pm.compute_log_likelihood`, with a term for each point under any noise."""
    require_room(_COMPILER_BYTES)
    from srgp_pymc.models.graph.build import model_of

    # isort: split
    import pymc as pm

    with model_of(plan, collapsed):
        if progress:
            progress("sampling", None, None)
        idata = pm.sample(
            draws,
            tune=tune,
            chains=chains,
            cores=cores,
            target_accept=target_accept,
            random_seed=rng,
            nuts_sampler="nutpie",
            compute_convergence_checks=False,
            quiet=True,
        )
        posterior = idata["posterior"]
        if posterior.sizes["draw"] < draws or any(
            v.isnull().any() for v in posterior.data_vars.values()
        ):
            raise KeyboardInterrupt  # which nutpie answers with a cut-short trace
        by_point = collapsed or not noise_of(plan).has_runs
        if by_point and not plan.no_scores:
            pm.compute_log_likelihood(idata, progressbar=False)
        elif not plan.no_scores:  # PyMC would give one term for the whole series
            terms = plan.pointwise(plan.params(posterior)).reshape(chains, draws, -1)
            like = posterior["f"].transpose(*SAMPLE_DIMS, plan.observed_dim)
            idata["log_likelihood"] = like.copy(data=terms).to_dataset(name=plan.observed_name)
    idata["posterior"].attrs["method"] = "nuts"
    return idata
