"""The log evidence, ln p(data | model), from a trace."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from srgp_pymc.analysis.diagnostics import MORE_DRAWS
from srgp_pymc.analysis.unchanged import require_unchanged
from srgp_pymc.display import Block, Shown
from srgp_pymc.errors import SrgpError, listing, warn
from srgp_pymc.models.plan import Plan
from srgp_pymc.models.priors import CUSTOM
from srgp_pymc.models.registry import plan_of, posterior_of
from srgp_pymc.notes import Note
from srgp_pymc.numerics import marginal
from srgp_pymc.renamed import formerly

METHODS = ("bridge", "laplace_metropolis")
LARGE_ERROR = 0.2


@dataclass(frozen=True, repr=False)
class Evidence(Shown):
    """The log evidence of a model, from `log_evidence`.

    Attributes
    ----------
    value, se
        The log evidence, and its standard error (NaN for Laplace-Metropolis, which has none).
    method
        How it was found.
    """

    value: float
    se: float
    method: str

    def _blocks(self) -> list[Block]:
        error = "" if np.isnan(self.se) else f" ± {self.se:.2g}"
        return [f"log evidence {self.value:,.3f}{error} ({self.method})"]


@formerly("idata")
def log_evidence(
    source: xr.DataTree, method: str | None = None, *, seed: int | None = 0
) -> Evidence:
    """ln p(y | model): how probable the model made these data beforehand.

    It is comparable across all models of the same data. Every prior must be proper.

    Parameters
    ----------
    source
        A trace.
    method
        ``"bridge"`` (bridge sampling) or ``"laplace_metropolis"``, which is exact only for a normal
        posterior. By default it is bridge sampling, or the fit's own value if it was made with no
        sampler.
    seed
        Makes bridge sampling repeatable.

    Returns
    -------
    Evidence
        The value and its standard error.
    """
    if method is not None and method not in METHODS:
        raise SrgpError(f"Unknown method {method!r}. Choose one of: {listing(METHODS)}.")
    plan = plan_of(source)
    plan.require_scores()
    _check_priors(plan)
    posterior = posterior_of(source)
    if method is None and "log_evidence" in posterior.attrs:
        value, error = posterior.attrs["log_evidence"], posterior.attrs["log_evidence_error"]
        return Evidence(float(value), float(error), posterior.attrs["method"])

    require_unchanged(source, plan, "Its evidence is therefore not known here. Compare by LOO.")
    params = plan.params(posterior)
    free = plan.unconstrain(params)
    if not free.shape[1]:
        return Evidence(float(plan.log_density(free[:1])[0]), 0.0, "exact")
    if len(free) < (needed := 4 * free.shape[1] + 100):
        fact = f"The evidence needs at least {needed} draws, not {len(free)}."
        raise SrgpError(Note("too_few_draws", fact, MORE_DRAWS, needed=needed))

    def log_density(points: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):  # a proposal far in the tails has no density
            return np.nan_to_num(plan.log_density(points), nan=-np.inf, neginf=-np.inf)

    if method == "laplace_metropolis":
        return Evidence(marginal.laplace_metropolis(log_density, free), np.nan, method)
    chains = free.reshape(posterior.sizes["chain"], posterior.sizes["draw"], -1)
    value, error = marginal.bridge(log_density, chains, np.random.default_rng(seed))
    if not error < LARGE_ERROR:
        fact = f"the log evidence is uncertain by {error:.2g}."
        warn(Note("rough_evidence", fact, MORE_DRAWS, subject=plan.title, error=error))
    return Evidence(value, error, "bridge")


def _check_priors(plan: Plan) -> None:
    for name, prior in plan.priors.free.items():
        if prior.family == CUSTOM:
            raise SrgpError(
                f"The evidence needs the density of {name}'s prior, and the trace keeps only its "
                f"text ({prior}). Compare by LOO, or fit with a family that srgp.Prior knows."
            )
        if not prior.proper:
            raise SrgpError(
                f"{name} has an improper prior, {prior}. Its height is arbitrary, and so would "
                "the evidence be. Give it a proper prior, or compare by LOO."
            )
