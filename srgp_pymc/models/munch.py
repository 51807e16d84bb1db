"""Munch, Kottas and Mangel's (2005) Gaussian process of ln R on u = ln S."""

from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from srgp_pymc.data import StockData
from srgp_pymc.data.limits import check_points
from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.models.factory import single_stock_model
from srgp_pymc.models.form import Equation, Form, Process, ones
from srgp_pymc.models.latent import SpawnerCv, single_stock_plan
from srgp_pymc.models.overrides import PriorsLike
from srgp_pymc.models.priors import Prior
from srgp_pymc.models.regimes import RegimeYears
from srgp_pymc.models.single import Covariates, SingleStockPlan, StockLike, switch
from srgp_pymc.numerics.native import Array
from srgp_pymc.renamed import formerly

if TYPE_CHECKING:
    import pymc as pm

# The paper's priors depend on units, so S and R are rescaled to those of its simulations.
MEAN_U = np.log(300.0)
MEANS = {
    "cushing": "alpha S^gamma exp(g(S))",
    "ricker": "alpha S exp(-b S + g(S))",
    "beverton_holt": "alpha S exp(g(S)) / (1 + b S)",
}


@formerly("data")
def make_munch_gp(
    source: StockLike,
    priors: PriorsLike = None,
    *,
    mean: str = "cushing",
    roughness: float | str = 2.0,
    linear_kernel: bool = False,
    noise: str = "iid",
    covariates: Covariates = None,
    regimes: RegimeYears = None,
    spawner_cv: SpawnerCv = None,
    collapsed: bool = True,
) -> "pm.Model":
    """Munch's Gaussian process (GP) on log spawners.

    S and R are scaled so that S has geometric mean 300. Then::

        ln R ~ N(β₀ + β₁ u, τ² exp(−φ |u − u′|^a) + σ² I),   u = ln S

    Parameters
    ----------
    source, noise, covariates, regimes, spawner_cv, collapsed
        As for `make_conditional_gp`.
    priors
        ``"munch2005"``, or a mapping over the defaults for `beta0`, `beta1`, `tau2`, `phi` and
        `sigma2`.
    mean
        ``"cushing"`` as above; ``"ricker"``, β₀ + u − β₁ x; or ``"beverton_holt"``, β₀ + u − ln(1 +
        β₁ x). Here x = S / max S.
    roughness
        a, in (0, 2], or ``"estimate"`` to give it a uniform prior. Only 2 gives a smooth curve;
        other values cost time cubic in the number of years.
    linear_kernel
        Add γ₀ + γ₁ u u′ to the kernel (the paper's eq. 4), as `gamma0` and `gamma1`.

    Returns
    -------
    pymc.Model
        As from `make_conditional_gp`.
    """
    plan = plan_munch_gp(
        source,
        priors,
        mean=mean,
        roughness=roughness,
        linear_kernel=linear_kernel,
        noise=noise,
        covariates=covariates,
        regimes=regimes,
        spawner_cv=spawner_cv,
    )
    return single_stock_model(plan, collapsed)


def plan_munch_gp(data: StockLike, priors: PriorsLike = None, **options: Any) -> SingleStockPlan:
    """The plan behind `make_munch_gp`."""
    options = {"mean": "cushing", "roughness": 2.0, "linear_kernel": False, **options}
    options["linear_kernel"] = switch("linear_kernel", options["linear_kernel"])
    roughness = options["roughness"]
    if roughness != "estimate":
        if not (isinstance(roughness, Real) and 0 < float(roughness) <= 2):
            raise SrgpError(f"roughness must be in (0, 2] or 'estimate', not {roughness!r}.")
        options["roughness"] = float(roughness)
    plan = single_stock_plan("munch_gp", _form, data, priors, **options)
    if roughness not in (2, "estimate", plan.priors.fixed.get("roughness")):
        raise SrgpError("roughness is given both as an option and in priors. Give it once.")
    if plan.priors.fixed.get("roughness") != 2:
        check_points("munch_gp", len(plan.data), dense=True)
    if "roughness" in plan.priors.free:
        plan.draws = 2000  # a rough curve and noise are hard to tell apart, so chains mix slowly
    return plan


def _form(data: StockData, mean: str, roughness: float | str, linear_kernel: bool) -> Form:
    if mean not in MEANS:
        raise SrgpError(f"Unknown mean {mean!r}. Choose one of: {listing(MEANS)}.")
    if np.ptp(data.recruits) == 0:
        raise SrgpError("Munch's priors scale with the range of recruits, which never vary here.")
    shift = MEAN_U - np.log(data.x).mean()

    def u(x: Array) -> Array:
        return np.log(x) + shift

    b = 10 * (np.ptp(np.log(data.recruits)) / 4) ** 2
    c = MEAN_U**2 / b
    # Without spr0, ln 4.5 would depend on the recruits' unit.
    level = np.log(4.5) if data.spr0 is not None else data.y.mean()
    slopes = {
        "cushing": Prior("Gamma", c, c),
        "ricker": Prior("HalfNormal", 5),
        "beverton_holt": Prior("LogNormal", np.log(3), 2),
    }
    priors = {
        "beta0": Prior("Normal", level, np.sqrt(b)),
        "beta1": slopes[mean],
        "tau2": Prior("InverseGamma", 2, b),
        "phi": Prior("InverseGamma", 2, 6 / np.log(data.contrast)),
        "roughness": Prior("Uniform", 0, 2) if roughness == "estimate" else roughness,
    }
    if linear_kernel:
        priors |= {"gamma0": Prior("InverseGamma", 2, b), "gamma1": Prior("InverseGamma", 2, 1 / c)}
    # The mean of y = ln R − u.
    means: dict[str, dict[str, Any]] = {
        "cushing": {"linear": {"beta0": ones, "beta1": u}, "known": lambda x: -u(x)},
        "ricker": {"linear": {"beta0": ones, "beta1": np.negative}},
        "beverton_holt": {
            "linear": {"beta0": ones},
            "offset": lambda x, p, xp: -xp.log1p(p["beta1"] * x),
        },
    }
    return Form(
        title="Munch GP"
        if mean == "cushing"
        else f"Munch GP, {mean.title().replace('_', '-')} mean",
        equation=_equation(data, mean, shift, linear_kernel),
        priors=priors,
        random={"g0": (ones, "gamma0"), "g1": (u, "gamma1")} if linear_kernel else {},
        process=Process(u),
        presets={"munch2005": {"sigma2": Prior("InverseGamma", 2, b)}},
        domains={"roughness": (0.0, np.nextafter(2.0, 3.0))},
        no_origin=(
            "Munch's GP works on ln S and has no value at S = 0, so it gives neither π nor a "
            "reproductive rate. Use unconditional_gp for π, and conditional_gp for ln α."
        ),
        **means[mean],
    )


def _equation(data: StockData, mean: str, shift: float, linear_kernel: bool) -> Equation:
    top = data.spawners.max()

    def parameters(p: Any) -> dict[str, Any]:
        ln_alpha = p["beta0"] - np.log(data.spr0 or 1.0)
        if mean == "cushing":
            ln_alpha = ln_alpha + (p["beta1"] - 1) * (shift - np.log(top))
        shape = {"gamma": p["beta1"]} if mean == "cushing" else {"b": p["beta1"] / top}
        kernel = {"tau": np.sqrt(p["tau2"]), "phi": p["phi"], "a": p["roughness"]}
        if linear_kernel:
            kernel |= {"gamma0": p["gamma0"], "gamma1": p["gamma1"]}
        return {"alpha": np.exp(ln_alpha), **shape, **kernel}

    kernel = "tau^2 exp(-phi |ln(S / S')|^a)"
    if linear_kernel:
        unit = f"{top * np.exp(-shift):.6g}"
        kernel += f" + gamma0 + gamma1 ln(S / {unit}) ln(S' / {unit})"
    return Equation(f"R = {MEANS[mean]}, where g is a GP with covariance {kernel}", parameters)
