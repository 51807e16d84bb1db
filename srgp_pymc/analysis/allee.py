"""The curve near the origin: the reproductive rate f(0), and the Allee index π."""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from srgp_pymc.analysis.asked import extrapolation_caveat, spawner_values
from srgp_pymc.analysis.curves import LONG_RUN, CovariateValues, CurveDraws
from srgp_pymc.analysis.families import by_family
from srgp_pymc.analysis.points import annual_share
from srgp_pymc.analysis.results import as_draws
from srgp_pymc.analysis.shown import shown
from srgp_pymc.display import Block, Shown
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note
from srgp_pymc.numerics.orthant import allee_probability
from srgp_pymc.renamed import formerly

THRESHOLD = 0.25
"""Sugeno's (2012) threshold: π before any data, when f(0) and f′(0) may each take either sign."""
POWER_LAW_THRESHOLD = 0.95


@dataclass(frozen=True, repr=False)
class AlleeIndex(Shown):
    """The chance of an Allee effect, from `allee_index`.

    Attributes
    ----------
    pi
        π = Pr[f(0) ≤ 0, f′(0) > 0 | data], where f(S) is the log of recruits per spawner.
    draws
        The probability given each posterior draw of the parameters; π is its mean.
    interval, variance
        The central 95% of `draws`, and their variance.
    threshold
        The π above which the stock is flagged.
    model, notes
        The model's title, and the caveats.
    """

    pi: float
    interval: tuple[float, float]
    variance: float
    draws: xr.DataArray
    threshold: float
    model: str
    notes: tuple[str, ...]

    @property
    def detected(self) -> bool:
        """Whether π exceeds `threshold`."""
        return self.pi > self.threshold

    def _blocks(self) -> list[Block]:
        side = "above" if self.detected else "not above"
        head = (
            f"Allee index π = {self.pi:.3f} ({self.model}), {side} the threshold of "
            f"{self.threshold}. 95% of draws: {self.interval[0]:.2f} to {self.interval[1]:.2f}."
        )
        return [head, *self.notes]


@formerly("idata")
def allee_index(source: xr.DataTree, *, covariates: CovariateValues = None) -> AlleeIndex:
    """The chance that a very small stock fails to replace itself, and does better as it grows.

    Given the parameters, f(0) and f′(0) are bivariate normal, so each draw gives an exact
    probability. For a curve that starts as S^γ, π is Pr(γ > 1).

    Parameters
    ----------
    source
        A trace of one stock, best of ``"unconditional_gp"``.
    covariates
        As for `predict`.

    Returns
    -------
    AlleeIndex
        That chance, π, and whether it flags the stock.

    Examples
    --------
    >>> import srgp_pymc as srgp
    >>> idata = srgp.fit(srgp.datasets.example(), "unconditional_gp", "quadrature", seed=1)
    >>> srgp.allee_index(idata).detected  # This stock was simulated with no Allee effect.
    False
    """
    curves = _with_origin(source, covariates)
    form, threshold = curves.plan.form, THRESHOLD
    notes: list[str | None] = [curves.data.origin_caveat, curves.covariate_caveat()]
    if form.exponent is not None:
        draws, threshold = (form.exponent(curves.params) > 1).astype(float), POWER_LAW_THRESHOLD
        fact = (
            f"For {form.title}, π is the probability that the exponent exceeds 1. That is near "
            f"one half before any data, so the threshold is {threshold} and not {THRESHOLD}."
        )
        notes.append(Note("pi_of_exponent", fact, threshold=threshold))
    else:
        draws = allee_probability(*curves.moments(np.zeros(1))[:, 0].T)
        notes += [curves.spr0_caveat, form.pi_caveat]
        if form.process is None:
            fact = (
                f"{form.title} cannot bend near the origin, so its π says little about "
                "depensation. Use unconditional_gp."
            )
            notes.append(Note("cannot_bend", fact))
    result = as_draws(source, {"pi": draws}, notes=notes)
    exact = source["posterior"].attrs.get("pi")  # from quadrature
    if covariates or curves.plan.regimes:  # That is at mean covariates, and over the long run.
        exact = None
    stated = curves.attrs.get("productivity")
    at_years = f", at the {stated} level" if stated else ""
    if curves.plan.regimes and stated != LONG_RUN:
        at_years = f", at the productivity of {stated}"
    low, high = np.quantile(draws, [0.025, 0.975])
    return AlleeIndex(
        pi=float(draws.mean() if exact is None else exact),
        interval=(float(low), float(high)),
        variance=float(draws.var()),
        draws=result["pi"],
        threshold=threshold,
        model=curves.plan.title + at_years,
        notes=tuple(filter(None, notes)),
    )


@formerly("idata")
@shown
def allee_profile(
    source: xr.DataTree, spawners: ArrayLike | None = None, *, covariates: CovariateValues = None
) -> xr.Dataset:
    """The chance that `allee_index` gives at the origin, at any spawners.

    Parameters
    ----------
    source, covariates
        As for `allee_index`.
    spawners
        Where to read it; by default 51 values from zero to the most observed.

    Returns
    -------
    xarray.Dataset
        `probability`, Pr[f(S) ≤ 0, f′(S) > 0], over chain, draw and spawners. Its mean at zero is
        π.
    """
    curves = _with_origin(source, covariates)
    at = curves.top * np.linspace(0, 1, 51) if spawners is None else spawner_values(spawners)
    probability = allee_probability(*np.moveaxis(curves.moments(at / curves.top), -1, 0))
    if exponent := curves.plan.form.exponent:
        probability[:, at == 0] = exponent(curves.params)[:, None] > 1
    notes = [
        curves.spr0_caveat,
        curves.data.origin_caveat,
        extrapolation_caveat(at, curves.data.spawners),
        curves.covariate_caveat(),
    ]
    return as_draws(source, {"probability": probability}, {"spawners": at}, notes, **curves.attrs)


@formerly("idata")
@shown
@by_family
def reproductive_rate(
    source: xr.DataTree, *, covariates: CovariateValues = None, seed: int | None = 0
) -> xr.Dataset:
    """How fast a tiny stock can grow: ln α, the log of the spawners that one spawner produces.

    That is f(0), which in the unconditional GP is not the parameter of the same name.

    Parameters
    ----------
    source
        A trace of one stock, or of `make_hierarchical_gp`.
    covariates, seed
        As for `predict`.

    Returns
    -------
    xarray.Dataset
        Draws of `ln_alpha`, over a lifetime. `ln_alpha_annual` adds ln(1 − e^−M); it is given if M
        is known or the fish spawn once. The hierarchical GP gives each stock's, and `ln_alpha_new`
        for a new stock of each group.

    Examples
    --------
    >>> import srgp_pymc as srgp
    >>> idata = srgp.fit(srgp.datasets.example(), "conditional_gp", "quadrature", seed=1)
    >>> rate = srgp.reproductive_rate(idata)
    >>> 1 < float(rate["ln_alpha"].median()) < 1.5  # It was simulated with 1.2.
    True
    """
    curves = _with_origin(source, covariates)
    data, form = curves.data, curves.plan.form
    if form.exponent is not None:
        raise SrgpError(
            f"In {form.title}, recruits per spawner go to zero or infinity at the origin, so it "
            "has no reproductive rate. Use conditional_gp, ricker or beverton_holt."
        )
    rates = {"ln_alpha": curves.at(np.zeros(1), np.random.default_rng(seed))[:, 0]}
    if (share := annual_share(data)) is not None:
        rates["ln_alpha_annual"] = rates["ln_alpha"] + np.log(share)
    notes = [curves.spr0_caveat, data.origin_caveat, curves.covariate_caveat()]
    return as_draws(source, rates, notes=notes, **curves.attrs)


def _with_origin(idata: xr.DataTree, covariates: CovariateValues) -> CurveDraws:
    curves = CurveDraws(idata, covariates)
    if curves.plan.form.no_origin:
        raise SrgpError(curves.plan.form.no_origin)
    return curves
