"""Sugeno's GPs and Ricker by numerical integration, with no sampler.

The coefficients are Gaussian given (φ, τ², σ²) and are integrated out in closed form. Those
three are integrated on a grid, which gives the evidence, π and the moments of ln α without
Monte Carlo error. Draws are made only if a trace is wanted.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import xarray as xr
from scipy.special import gammaincinv, gammaln

from srgp_pymc.errors import SrgpError, listing, warn
from srgp_pymc.models.noise import noise_of
from srgp_pymc.models.plan import Plan
from srgp_pymc.models.priors import Prior
from srgp_pymc.models.single import HYPERPARAMETERS, SingleStockPlan
from srgp_pymc.notes import Note, Remedy, Setting
from srgp_pymc.numerics.native import Array
from srgp_pymc.numerics.orthant import allee_probability
from srgp_pymc.numerics.quadrature.draws import draw
from srgp_pymc.numerics.quadrature.gaussian import SpectralGaussian
from srgp_pymc.numerics.quadrature.grid import TOLERANCE, Axis, Grid, integrate_grid

MODELS = ("conditional_gp", "unconditional_gp", "ricker")
_AXES = ("phi", "tau2", "sigma2")
_BULK = np.array([3e-5, 0.5, 1 - 3e-5])
_ROUNDING = (
    "Rounding error swamps the likelihood wherever these priors have weight. Check the priors "
    "and any fixed values, above all that sigma2 is not tiny."
)


@dataclass(frozen=True)
class Integral:
    """Posterior summaries from the grid, at mean covariates.

    `ln_alpha` is the parameter and `f0` is f(0); they differ only in the unconditional GP. The
    GP on ln S has no f(0), and NaN for it and for `pi`. `error` is a cautious bound on the
    grid's error in `log_evidence` and `pi`, and `notes` says so if it is too large.
    """

    pi: float
    ln_alpha: float
    ln_alpha_sd: float
    f0: float
    f0_sd: float
    log_evidence: float
    error: float
    notes: tuple[str, ...]


def integrate(plan: Plan, *, pi: bool = True) -> Integral:
    """π, ln α and the evidence, without making a trace. It raises no warning: read `notes`.

    ``pi=False`` leaves π as NaN, and saves a fifth of the time.
    """
    return _integrate(_checked(plan), pi)[0]


def fit_quadrature(plan: Plan, *, draws: int, chains: int, rng: np.random.Generator) -> xr.DataTree:
    """The usual trace, of independent draws."""
    return plan.assemble(grid_posterior(plan, draws, chains, rng)[0])


def grid_posterior(
    plan: Plan, draws: int, chains: int, rng: np.random.Generator, *, pi: bool = True
) -> tuple[xr.Dataset, Integral]:
    """Independent draws, with the grid's own results in their attributes; and those results."""
    start = time.perf_counter()
    single = _checked(plan)
    integral, grid = _integrate(single, pi)

    def named(points: Array) -> dict[str, Array]:
        free = {k: v for k, v in zip(_AXES, points.T, strict=True) if k in single.priors.free}
        return single.with_fixed(free, len(points))

    try:
        params = named(draw(grid, lambda points: single.joint(named(points)), chains * draws, rng))
    except FloatingPointError:
        raise SrgpError(_ROUNDING) from None
    posterior = single.posterior(params, chains, rng).assign_attrs(
        method="quadrature",
        log_evidence=integral.log_evidence,
        log_evidence_error=integral.error,
        sampling_time=time.perf_counter() - start,
    )
    if not np.isnan(integral.pi):
        posterior.attrs["pi"] = integral.pi
    if integral.notes:
        posterior.attrs["notes"] = "\n".join(integral.notes)
        warn(*integral.notes)
    return posterior, integral


def on_grid(plan: Plan) -> bool:
    """Whether all that is not Gaussian in the plan is φ, τ² and σ², under proper priors."""
    if type(plan) is not SingleStockPlan or plan.name not in MODELS:
        return False
    known = all(name in _AXES and prior.proper for name, prior in plan.sampled().items())
    return known and not noise_of(plan).has_runs


def _checked(plan: Plan) -> SingleStockPlan:
    if not (isinstance(plan, SingleStockPlan) and on_grid(plan)):
        raise SrgpError(
            f"This needs the grid, which takes {listing(MODELS)} with independent noise, proper "
            "priors, and coefficients that are fixed or Normal."
        )
    return plan


def _integrate(plan: SingleStockPlan, with_pi: bool) -> tuple[Integral, Grid]:
    model, centre = _gaussian(plan)
    with_pi &= plan.form.no_origin is None
    axes = [_axis(plan.priors.get(name, HYPERPARAMETERS[name])) for name in _AXES]
    try:
        grid = integrate_grid(axes, model.log_likelihood, _statistics(model, centre, with_pi))
    except FloatingPointError:
        raise SrgpError(_ROUNDING) from None
    pi, level, f0, level_square, f0_square = grid.expectations
    absent = 0.0 if plan.form.no_origin is None else np.nan
    note = Note(
        "grid_unchecked",
        f"The grid could not check its own accuracy (error up to {grid.error:.2g}, against a "
        f"tolerance of {TOLERANCE}).",
        Remedy("Confirm the result with {}.", Setting("method", "nuts")),
        error=grid.error,
    )
    integral = Integral(
        pi=float(np.clip(pi, 0, 1)) if with_pi else np.nan,
        ln_alpha=float(centre[0] + level),
        ln_alpha_sd=float(np.sqrt(max(level_square - level**2, 0))),
        f0=float(centre[1] + f0 + absent),
        f0_sd=float(np.sqrt(max(f0_square - f0**2, 0)) + absent),
        log_evidence=grid.log_integral,
        error=grid.error,
        notes=(note,) if grid.error > TOLERANCE else (),
    )
    return integral, grid


def _axis(prior: Prior | float) -> Axis:
    if not isinstance(prior, Prior):
        return Axis.fixed(prior)
    # The default families are written out, since `logpdf`'s care at the bounds slows a survey.
    if prior.family == "Gamma":
        shape, rate = prior.params["alpha"], prior.params["beta"]
        constant = shape * np.log(rate) - gammaln(shape)
        return Axis.spanning(
            lambda value: constant + (shape - 1) * np.log(value) - rate * value,
            prior.support,
            gammaincinv(shape, _BULK) / rate,
        )
    if prior.family == "LogUniform":
        lower, upper = prior.support
        span = np.log(upper / lower)
        bulk = lower * np.exp(span * _BULK)
        return Axis.spanning(lambda value: -np.log(span * value), prior.support, bulk)
    with np.errstate(divide="ignore", over="ignore"):  # a vague prior's quantiles may be infinite
        return Axis.spanning(prior.logpdf, prior.support, prior.ppf(_BULK))


def _gaussian(plan: SingleStockPlan) -> tuple[SpectralGaussian, Array]:
    """The model in standard normal coefficients, and the prior means of ln α, f(0) and f′(0)."""
    free, data, process = plan.integrated, plan.data, plan.form.process
    fixed = {name: value for name, value in plan.priors.fixed.items() if name in plan.columns}
    scales = np.array([plan.priors[name].params["sigma"] for name in free])
    columns = np.reshape([plan.columns[name] for name in free], (len(free), len(data)))
    residual = plan.centred - sum(value * plan.columns[name] for name, value in fixed.items())
    if plan.form.offset:  # of fixed parameters alone
        residual = residual - plan.form.offset(data.x, plan.priors.fixed, np)

    # ln α, then f(0) = ln α + g(0), then f′(0) = β + g′(0).
    parts = ("ln_alpha", "ln_alpha", "beta")
    of_coefficients = np.array([[name == part for name in free] for part in parts]) * scales
    targets = np.hstack([of_coefficients, [[0, 0], [1, 0], [0, 1]]])
    if plan.form.offset:
        fixed["beta"] = plan.form.offset(1.0, plan.priors.fixed, np)
    means = fixed | {name: plan.prior_mean(name) for name in free}
    model = SpectralGaussian(
        residual,
        columns * scales[:, None],
        plan.position(data.x) if process else None,
        bool(process and process.pinned),
        targets,
    )
    return model, np.array([means.get(part, 0.0) for part in parts])


def _statistics(model: SpectralGaussian, centre: Array, with_pi: bool) -> Callable[..., Array]:
    """π at each node, then the first and second moments of ln α and f(0) about `centre`."""

    def statistics(phi: Array, tau2: Array, sigma2: Array) -> Array:
        mean, cov = model.moments(phi, tau2, sigma2)
        if with_pi:
            level, slope = mean[1:] + centre[1:, None]
            pi = allee_probability(level, slope, cov[1, 1], cov[2, 1], cov[2, 2])
        else:
            pi = np.zeros(len(phi))
        return np.array([pi, *mean[:2], mean[0] ** 2 + cov[0, 0], mean[1] ** 2 + cov[1, 1]])

    return statistics
