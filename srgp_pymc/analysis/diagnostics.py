"""Whether a trace can be trusted, in plain words."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from srgp_pymc.analysis.memory import remembered
from srgp_pymc.display import Block, Shown
from srgp_pymc.models.changes import LIMIT, given_in
from srgp_pymc.models.plan import SAMPLE_DIMS
from srgp_pymc.models.registry import description_of, posterior_of, rebuild
from srgp_pymc.notes import Note, Remedy, Setting
from srgp_pymc.numerics.chains import FEWEST_DRAWS, rhat_and_bulk_ess
from srgp_pymc.renamed import formerly

MAX_RHAT, MIN_ESS, MAX_DIVERGENT = 1.01, 400, 0.005
MAX_UNRESOLVED = 0.01
SAMPLER_FREE = ("quadrature", "importance")
"""The methods whose draws form no chain, and that check their own error."""
MORE_DRAWS = Remedy("Raise {}.", "draws")


@dataclass(frozen=True, repr=False)
class Diagnosis(Shown):
    """Whether a trace can be trusted, from `diagnose`.

    Attributes
    ----------
    rhat, ess_bulk
        The worst R-hat and bulk effective sample size over all parameters.
    divergences, draws
        The divergent draws, and the draws in all.
    problems
        Why the draws cannot be trusted; empty if they can.
    notes
        The problems, then any caveats on the model and its data.
    """

    rhat: float
    ess_bulk: float
    divergences: int
    draws: int
    problems: tuple[str, ...]
    notes: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        """Whether the sampler converged."""
        return not self.problems

    def _blocks(self) -> list[Block]:
        rhat = "not known" if np.isnan(self.rhat) else f"{self.rhat:.3f}"
        head = (
            f"{'Converged' if self.ok else 'Not converged'}: R-hat {rhat}, bulk ESS "
            f"{self.ess_bulk:,.0f}, {self.divergences:,} of {self.draws:,} draws divergent."
        )
        return [head, *self.notes]


def convergence(idata: xr.DataTree) -> Diagnosis:
    """`diagnose`, without the caveats on the model and data."""
    return remembered(idata, "convergence", lambda: _convergence(idata))


def _convergence(idata: xr.DataTree) -> Diagnosis:
    title, posterior = rebuild(description_of(idata)).title, posterior_of(idata)
    chains, length = (posterior.sizes[dim] for dim in SAMPLE_DIMS)
    series = np.concatenate(
        [
            posterior.variables[name]
            .transpose(..., *SAMPLE_DIMS)
            .values.reshape(-1, chains, length)
            for name in posterior.data_vars
        ]
    )
    series = series[np.ptp(series, axis=(1, 2)) > 0]  # a correlation matrix's diagonal, say
    enough = length >= FEWEST_DRAWS and len(series) > 0
    r_hats, sizes = rhat_and_bulk_ess(series) if enough else (np.nan, 0.0)
    r_hat, ess = float(np.max(r_hats)) if chains > 1 else np.nan, float(np.min(sizes))
    stats = idata.children.get("sample_stats")
    divergences = int(stats.variables["diverging"].sum()) if stats and "diverging" in stats else 0

    problems = []
    if posterior.attrs.get("method") not in SAMPLER_FREE:
        if chains == 1:
            fact = "one chain cannot show convergence. Run at least two."
            problems.append(Note("one_chain", fact, subject=title))
        if r_hat > MAX_RHAT:
            fact = (
                f"{title} has not converged: R-hat is {r_hat:.3f}, above {MAX_RHAT}. Do not rely "
                "on it."
            )
            mend = Remedy("Raise {} and {}.", "tune", "draws")
            problems.append(Note("high_r_hat", fact, mend, r_hat=r_hat))
        if not ess >= MIN_ESS:
            fact = (
                f"the draws are worth only {ess:.0f} independent ones, under {MIN_ESS}, so "
                "estimates and intervals are rough."
            )
            problems.append(Note("low_ess", fact, MORE_DRAWS, subject=title, ess_bulk=ess))
        if divergences >= MAX_DIVERGENT * chains * length:
            fact = (
                f"{divergences} of {chains * length:,} draws diverged, so the results may be "
                "biased."
            )
            mend = Remedy("Raise {}, to 0.95 or more.", "target_accept")
            problems.append(Note("divergences", fact, mend, subject=title, count=divergences))
    problems += [problem.about(title) for problem in _unresolved(idata)]
    return Diagnosis(r_hat, ess, divergences, chains * length, tuple(problems), tuple(problems))


def _unresolved(idata: xr.DataTree) -> Iterator[Note]:
    """Parameters that made a plain model's GP bend faster than its basis can."""
    given = given_in(idata)
    values = given | dict(posterior_of(idata).variables)
    for name in (key.removesuffix(LIMIT) for key in given if key.endswith(LIMIT)):
        limit = given[name + LIMIT].values
        if name in values and (share := np.mean(values[name].values > limit)) > MAX_UNRESOLVED:
            fact = (
                f"{name} is above {limit:.3g} in {share:.0%} of the draws, where the GP in "
                "ordinary PyMC is too smooth."
            )
            mend = Remedy(
                "Give it a prior that reaches higher, or leave out {}.", Setting("collapsed", False)
            )
            yield Note("basis_too_smooth", fact, mend, parameter=name, share=share)


@formerly("idata")
def diagnose(source: xr.DataTree) -> Diagnosis:
    """Check a trace: R-hat at most 1.01, bulk ESS at least 400, under 0.5% divergences.

    Parameters
    ----------
    source
        A trace of any model.

    Returns
    -------
    Diagnosis
        Its `ok` says whether the trace passed, and its `notes` what to do if not.

    Examples
    --------
    >>> import srgp_pymc as srgp
    >>> idata = srgp.fit(srgp.datasets.example(), "ricker", seed=1)
    >>> srgp.diagnose(idata).ok
    True
    """
    plan, found = rebuild(description_of(source)), convergence(source)
    return replace(found, notes=found.problems + plan.notes)
