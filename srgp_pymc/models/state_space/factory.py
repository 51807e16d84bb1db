"""The state-space model's factory."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from srgp_pymc.data.coerce import covariate_names
from srgp_pymc.data.run import RunData, as_run
from srgp_pymc.errors import SrgpError, listing, warn
from srgp_pymc.models.latent import LatentPlan
from srgp_pymc.models.overrides import PriorsLike
from srgp_pymc.models.registry import curve_plan
from srgp_pymc.models.single import Covariates, switch
from srgp_pymc.models.state_space.counts import CountedRun
from srgp_pymc.renamed import formerly

if TYPE_CHECKING:
    import pymc as pm


@formerly("run")
def make_state_space(
    source: RunData | pd.DataFrame,
    priors: PriorsLike = None,
    *,
    curve: str = "ricker",
    noise: str = "ar1",
    covariates: Covariates = None,
    pool_repeated_ages: bool = True,
    **curve_options: Any,
) -> "pm.Model":
    """Recruitment, ages at return and harvest, behind counts that all have error.

    For calendar years t, ages k and broods c (Fleischman et al. 2013):

        ln R_c = ln S_c + f(S_c) + ε_c      p_c ~ Dirichlet(D π)
        N_t = Σ_k R_(t−k) p_(t−k,k)         S_t = (1 − u_t) N_t,   u_t ~ U(0, 1)

    Escapement, harvest and indices are log-normal about those, and ages multinomial. The trace
    holds `spawners`, `run`, `harvest_rate`, `recruits`, `age_shares`, `maturity` (π) and
    `age_concentration` (D), and every single-stock analysis reads it. It has no LOO or evidence.

    Parameters
    ----------
    source
        A `RunData`, or a DataFrame that `read_run` can read.
    priors
        ``"adfg"`` for the Ricker curve, or a mapping over the defaults that `priors_of` prints.
    curve
        A single-stock factory's name without ``make_``.
    noise, covariates
        As in `make_conditional_gp`.
    pool_repeated_ages
        Where many years have the same age shares, take those as one rough sample. False takes them
        as each year's own, which blends the broods and flattens the curve.
    **curve_options
        That factory's own options, such as `mean` and `regimes`.

    Returns
    -------
    pymc.Model
        In ordinary PyMC. ``fit(run, "state_space")`` samples the same posterior with no compile.
    """
    from srgp_pymc.models.graph.plain.state_space import declare

    options = {"curve": curve, "noise": noise, "covariates": covariates, **curve_options}
    plan = plan_state_space(source, priors, pool_repeated_ages=pool_repeated_ages, **options)
    warn(*plan.notes)
    return declare(plan)


def plan_state_space(
    run: RunData | pd.DataFrame,
    priors: PriorsLike = None,
    *,
    curve: str = "ricker",
    noise: str = "ar1",
    pool_repeated_ages: bool = True,
    **options: Any,
) -> LatentPlan:
    """The plan behind `make_state_space`."""
    names = covariate_names(options.get("covariates"))
    run = as_run(run, covariates=names)
    if unknown := [name for name in names if name not in run.covariates]:
        raise SrgpError(
            f"This run has no covariate {listing(unknown)}. Name the column when reading, as in "
            f"read_run(..., covariates={unknown!r})."
        )
    if "spawner_cv" in options:
        raise SrgpError("A run has its own CVs. Give escapement_cv to read_run, not spawner_cv.")
    counts = CountedRun(run, noise, pool_repeats=switch("pool_repeated_ages", pool_repeated_ages))
    plan = curve_plan(curve, counts.layout.pairs(), priors, counts, noise=noise, **options)
    assert isinstance(plan, LatentPlan)
    return plan
