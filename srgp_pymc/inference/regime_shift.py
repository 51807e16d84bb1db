"""Whether productivity took one step, in which year, and how large.

The step is a normal coefficient, so given the few sampled parameters the likelihood of any year is
exact. Those parameters are sampled twice, with no step and with the likeliest one. The two samples
together are then weighted to every year, and no year needs a fit of its own.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, cast

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import expit, logsumexp, softmax

from srgp_pymc.analysis.evidence import log_evidence
from srgp_pymc.data.smoothing import smoothing_of
from srgp_pymc.display import Block, Shown
from srgp_pymc.errors import SrgpError, listing, warn
from srgp_pymc.inference.fit import fit, whole
from srgp_pymc.inference.importance import check_sampler_free
from srgp_pymc.models.noise import DRIFTING, noise_of, richer_noise
from srgp_pymc.models.overrides import PriorsLike
from srgp_pymc.models.priors import Priors
from srgp_pymc.models.regimes import ESTIMATE, STEP, STEP_YEAR
from srgp_pymc.models.registry import SINGLE_STOCK, plan_for, posterior_of
from srgp_pymc.models.single import SingleStockPlan, StockLike
from srgp_pymc.models.unknown_step import UnknownStepPlan
from srgp_pymc.notes import Note
from srgp_pymc.numerics.importance import Sample, importance_sample
from srgp_pymc.numerics.native import Array
from srgp_pymc.renamed import formerly

CLEAR = 0.8
"""The chance from which a step is called clear. The study in models/regimes/ has its error rate."""
CLEAR_IF_SMOOTHED = 0.9
"""The same for recruits that may have been smoothed, whose runs look more like steps."""
_POINTS = 800
"""The size of each of the two samples."""
_FEWEST_EFFECTIVE = 100
"""Draws that the weighted samples must be worth. Below that the whole model is sampled."""
_CHAINS, _FEWEST_NUTS_DRAWS = 4, 250


@dataclass(frozen=True, repr=False, eq=False)
class RegimeShift(Shown):
    """One step in productivity against none.

    Attributes
    ----------
    probability
        The chance of a step, from even odds beforehand.
    clear
        Whether that is 0.8 or more; or 0.9, if the recruits may have been smoothed.
    log_bayes_factor
        The log of the odds on it.
    years
        If there was a step, the chance that each year is the first of the new regime.
    step, lower, upper
        If there was one, its size in ln R: the median and the 95% interval, over all the years.
    trace
        The model with the step, in which each draw has its own `step_year`. Whatever is read from
        it holds in the last regime, averaged over the year.
    notes
        The caveats.
    """

    probability: float
    clear: bool
    log_bayes_factor: float
    years: pd.Series
    step: float
    lower: float
    upper: float
    trace: xr.DataTree
    notes: tuple[Note, ...] = ()

    @property
    def year(self) -> int:
        """The likeliest first year of the new regime."""
        return int(self.years.idxmax())

    @property
    def span(self) -> tuple[int, int]:
        """The 95% interval of that year."""
        first, last = self.years.index[self.years.cumsum().searchsorted([0.025, 0.975])]
        return int(first), int(last)

    def _blocks(self) -> list[Block]:
        ratio, lower, upper = np.exp([self.step, self.lower, self.upper])
        lines = (
            f"Chance of a step in productivity: {self.probability:.2f} "
            f"({'clear' if self.clear else 'not clear'}).",
            f"If there was one, it most likely began in {self.year} (95% interval "
            f"{self.span[0]} to {self.span[1]}).",
            f"The same spawners have since given {ratio:.0%} of the recruits that they did "
            f"({lower:.0%} to {upper:.0%}).",
        )
        return [*lines, *self.notes]


@formerly("data")
def regime_shift(
    source: StockLike,
    model: str = "schnute_gp",
    *,
    noise: str = DRIFTING.name,
    priors: PriorsLike = None,
    draws: int = 4000,
    seed: int | None = 0,
    **options: Any,
) -> RegimeShift:
    """The chance that productivity took one step, against none under the same noise.

    Every year with five broods or more on each side is as likely beforehand.

    Parameters
    ----------
    source
        One stock with brood years, and ten broods or more. Its counts are taken as exact.
    model
        A single-stock model, by `fit`'s name for it.
    noise
        Keep the default to test for a step. Under independent noise any run of poor years is one.
    priors
        As in `fit`. The step's own is `step`, by default Normal(0, 1). It must be centred on zero.
    draws
        The draws in the result's `trace`, over all its chains.
    seed
        Makes the result repeatable.
    **options
        The model's other options, such as `covariates`.

    Returns
    -------
    RegimeShift
        The `probability` of a step, the chance of each of the `years`, and the `step`'s size. Give
        its `trace` to `reference_points` or `escapement_target` for advice in the last regime.
    """
    if model not in tuple(SINGLE_STOCK):
        raise SrgpError(f"Cannot test {model!r} for a step. Choose from: {listing(SINGLE_STOCK)}.")
    if "regimes" in options:
        raise SrgpError("regime_shift looks for the year itself. Leave out regimes, or use fit.")
    each_chain = whole("draws", draws, 100) // _CHAINS
    rng = np.random.default_rng(None if seed is None else whole("seed", seed, 0))
    options |= {"noise": noise}
    stepped = cast(UnknownStepPlan, plan_for(model, source, priors, regimes=ESTIMATE, **options))
    shared = Priors({name: prior for name, prior in stepped.priors.items() if name != STEP})
    steady = cast(SingleStockPlan, plan_for(model, stepped.data, shared, **options))
    check_sampler_free(stepped)

    found = _reweighted(steady, stepped, each_chain, rng)
    log_odds, chances, trace = found or _sampled(steady, stepped, each_chain, rng)
    years = pd.Series(chances, pd.Index(stepped.regimes.starts, name="year"), name="probability")
    step, lower, upper = np.quantile(trace["posterior"][STEP], [0.5, 0.025, 0.975]).tolist()
    notes = _caveats(stepped)
    warn(*notes)
    probability = float(expit(log_odds))
    clear = probability >= (CLEAR_IF_SMOOTHED if smoothing_of(steady.data).suspected else CLEAR)
    return RegimeShift(probability, clear, log_odds, years, step, lower, upper, trace, notes)


def _reweighted(
    steady: SingleStockPlan, stepped: UnknownStepPlan, draws: int, rng: np.random.Generator
) -> tuple[float, Array, xr.DataTree] | None:
    """The log odds on a step, each year's chance, and the trace. None if the samples fall short."""
    if (without := _sample(steady.log_density, steady.start(), rng)) is None:
        return None
    points = without.resampled(_POINTS, rng)
    plain, by_start = _likelihoods(steady, stepped, points)
    best = int(logsumexp(by_start - plain, axis=1).argmax())
    likeliest = partial(stepped.log_density_from, stepped.regimes.starts[best])
    if (within := _sample(likeliest, stepped.start(), rng)) is None:
        return None
    more = within.resampled(_POINTS, rng)
    more_plain, more_by_start = _likelihoods(steady, stepped, more)
    points, plain = np.vstack([points, more]), np.r_[plain, more_plain]
    by_start = np.hstack([by_start, more_by_start])

    # The points are from an even mixture of two posteriors, whose shared prior cancels.
    mixture = np.logaddexp(plain - without.log_integral[0], by_start[best] - within.log_integral[0])
    weighted = Sample(points, logsumexp(by_start, axis=0) - mixture)
    if not weighted.effective >= _FEWEST_EFFECTIVE:
        return None
    evidence = logsumexp(by_start - mixture, axis=1)
    log_odds = logsumexp(evidence) - np.log(len(evidence)) - logsumexp(plain - mixture)

    picks = Sample(np.arange(len(points), dtype=float), weighted.log_weights)
    chosen = picks.resampled(_CHAINS * draws, rng).astype(int)
    params = stepped.constrain(points[chosen])
    params[STEP_YEAR] = stepped.drawn_years(by_start[:, chosen], rng)
    posterior = stepped.posterior(params, _CHAINS, rng).assign_attrs(method="importance")
    return float(log_odds), softmax(evidence), stepped.assemble(posterior)


def _sample(
    log_density: Callable[[Array], Array], start: Array, rng: np.random.Generator
) -> Sample | None:
    if not start.size:  # All that is free is Gaussian.
        return Sample(start[None], log_density(start[None]))
    return importance_sample(log_density, start, _POINTS, rng)


def _likelihoods(
    steady: SingleStockPlan, stepped: UnknownStepPlan, points: Array
) -> tuple[Array, Array]:
    """The log likelihood at each point with no step, and with a step in each year."""
    params = steady.constrain(points)
    return steady.joint(params), np.array(stepped.by_start(params))


def _sampled(
    steady: SingleStockPlan, stepped: UnknownStepPlan, draws: int, rng: np.random.Generator
) -> tuple[float, Array, xr.DataTree]:
    """What `_reweighted` gives, from a whole fit of each model."""
    seed = int(rng.integers(2**31))
    sampled = partial(fit, seed=seed, draws=max(draws, _FEWEST_NUTS_DRAWS), progress=False)
    without, trace = (
        sampled(plan.data, plan.name, priors=plan.priors, **plan.options)
        for plan in (steady, stepped)
    )
    by_start = stepped.by_start(stepped.params(posterior_of(trace)))
    log_odds = log_evidence(trace).value - log_evidence(without).value
    return log_odds, softmax(by_start, axis=0).mean(axis=1), trace


def _caveats(plan: UnknownStepPlan) -> tuple[Note, ...]:
    notes = [smoothing_of(plan.data).note]
    if not (kind := noise_of(plan)).has_runs:
        fact = "With independent noise, any run of good or poor years passes for a step."
        notes.append(Note("step_without_runs", fact, *richer_noise(kind)))
    return tuple(filter(None, notes))
