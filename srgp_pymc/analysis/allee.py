"""The curve near the origin: the reproductive rate f(0), and the Allee index π."""

import html
from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from srgp_pymc.analysis.asked import extrapolation_caveat, spawner_values
from srgp_pymc.analysis.curves import CovariateValues, CurveDraws
from srgp_pymc.analysis.families import by_family
from srgp_pymc.analysis.points import annual_share
from srgp_pymc.analysis.results import as_draws
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note
from srgp_pymc.numerics.orthant import allee_probability

THRESHOLD = 0.25
"""The thesis's flag: π before any data, when level and slope are equally likely of either sign."""
POWER_LAW_THRESHOLD = 0.95


@dataclass(frozen=True)
class AlleeIndex:
    """π = Pr[f(0) ≤ 0, f′(0) > 0 | data]."""

    pi: float
    interval: tuple[float, float]
    """The central 95% of `draws`."""
    variance: float
    """The variance of `draws`."""
    draws: xr.DataArray
    """The probability given each posterior draw of the parameters; π is its mean."""
    threshold: float
    model: str
    notes: tuple[str, ...]

    @property
    def detected(self) -> bool:
        """Whether π exceeds `threshold`."""
        return self.pi > self.threshold

    def __repr__(self) -> str:
        side = "above" if self.detected else "not above"
        head = (
            f"Allee index π = {self.pi:.3f} ({self.model}), {side} the threshold of "
            f"{self.threshold}. 95% of draws: {self.interval[0]:.2f} to {self.interval[1]:.2f}."
        )
        return "\n".join([head, *self.notes])

    def _repr_html_(self) -> str:
        return "".join(f"<p>{html.escape(line)}</p>" for line in repr(self).splitlines())


def allee_index(idata: xr.DataTree, *, covariates: CovariateValues = None) -> AlleeIndex:
    """The probability that a very small stock fails to replace itself, and does better as it grows.

    Given the parameters, f(0) and f′(0) are bivariate normal, so each draw gives an exact
    probability. For a curve that starts as S^γ, π is Pr(γ > 1).
    """
    curves = _with_origin(idata, covariates)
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
    result = as_draws(idata, {"pi": draws}, notes=notes)
    exact = None if covariates else idata["posterior"].attrs.get("pi")  # from quadrature
    stated = curves.attrs.get("productivity", "long-run")
    at_years = f", at the {stated} level" if curves.drifts else ""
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


def allee_profile(
    idata: xr.DataTree, spawners: ArrayLike | None = None, *, covariates: CovariateValues = None
) -> xr.Dataset:
    """`probability`, Pr[f(S) ≤ 0, f′(S) > 0], for each draw and along `spawners`.

    By default those are 51 values from zero to the most observed. Its mean at zero is π.
    """
    curves = _with_origin(idata, covariates)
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
    return as_draws(idata, {"probability": probability}, {"spawners": at}, notes, **curves.attrs)


@by_family
def reproductive_rate(
    idata: xr.DataTree, *, covariates: CovariateValues = None, seed: int | None = 0
) -> xr.Dataset:
    """`ln_alpha`, the log of spawners produced over a lifetime by one spawner in a tiny stock.

    That is f(0), which in the unconditional GP is not the parameter of the same name.
    `ln_alpha_annual` adds ln(1 − e^−M); it is given if M is known or the fish spawn once. A
    trace of `make_hierarchical_gp` gives each stock's, and `ln_alpha_new` for a new stock.
    """
    curves = _with_origin(idata, covariates)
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
    return as_draws(idata, rates, notes=notes, **curves.attrs)


def _with_origin(idata: xr.DataTree, covariates: CovariateValues) -> CurveDraws:
    curves = CurveDraws(idata, covariates)
    if curves.plan.form.no_origin:
        raise SrgpError(curves.plan.form.no_origin)
    return curves
