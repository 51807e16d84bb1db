"""A GP for advice: it bends around a curve that always compensates, and its bend levels off."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from srgp_pymc.data import StockData
from srgp_pymc.models.factory import single_stock_model
from srgp_pymc.models.form import Equation, Form, Process, ones
from srgp_pymc.models.latent import SpawnerCv, single_stock_plan
from srgp_pymc.models.overrides import PriorsLike
from srgp_pymc.models.priors import Prior
from srgp_pymc.models.regimes import RegimeYears
from srgp_pymc.models.single import Covariates, SingleStockPlan, StockLike
from srgp_pymc.notes import Note
from srgp_pymc.renamed import formerly

if TYPE_CHECKING:
    import pymc as pm

_HALF_WAY = 0.5
_LOW_PI = Note(
    "pi_expects_compensation",
    "The Schnute GP expects compensation, so its π passes 0.25 in only about one stock in twenty "
    "that has a strong Allee effect. Its silence says little.",
)


@formerly("data")
def make_schnute_gp(
    source: StockLike,
    priors: PriorsLike = None,
    *,
    noise: str = "drift",
    covariates: Covariates = None,
    regimes: RegimeYears = None,
    spawner_cv: SpawnerCv = None,
    collapsed: bool = True,
) -> "pm.Model":
    """The Deriso-Schnute curve with a GP's bend, and by default drifting productivity.

        f(x) = ln α − ln(1 + c x / k) / c + g(w),   w = 1.5 x / (x + 0.5)

    The curve is Beverton-Holt at `c` = 1, and Ricker as `c` nears 0. `k` is the scale of density
    dependence, as a share of the most spawners. g is the GP of `make_conditional_gp`, with `phi`
    and `tau2`, so f(0) = `ln_alpha`. Since w is bounded, so is recruitment, in every draw.

    Parameters
    ----------
    source, priors, noise, covariates, regimes, spawner_cv, collapsed
        As for `make_conditional_gp`.

    Returns
    -------
    pymc.Model
        As from `make_conditional_gp`.
    """
    plan = plan_schnute_gp(
        source, priors, noise=noise, covariates=covariates, regimes=regimes, spawner_cv=spawner_cv
    )
    return single_stock_model(plan, collapsed)


@formerly("data")
def make_schnute(
    source: StockLike,
    priors: PriorsLike = None,
    *,
    noise: str = "iid",
    covariates: Covariates = None,
    regimes: RegimeYears = None,
    spawner_cv: SpawnerCv = None,
    collapsed: bool = True,
) -> "pm.Model":
    """The Deriso-Schnute curve, R = α S (1 + c b S)^(−1/c).

    It is the mean of `make_schnute_gp` alone, with b = 1 / (k max S).

    Parameters
    ----------
    source, priors, noise, covariates, regimes, spawner_cv, collapsed
        As for `make_conditional_gp`.

    Returns
    -------
    pymc.Model
        As from `make_conditional_gp`.
    """
    plan = plan_schnute(
        source, priors, noise=noise, covariates=covariates, regimes=regimes, spawner_cv=spawner_cv
    )
    return single_stock_model(plan, collapsed)


def _form(data: StockData, *, bend: bool) -> Form:
    priors = {
        # Under a vague prior, level recruits stay level down to the origin, and invite overfishing.
        "ln_alpha": Prior("Normal", data.y.mean() + 1.5, 1.0),
        "c": Prior("Beta", 3, 0.5),
        "k": Prior("LogUniform", 1e-3, 10),
    }
    if bend:
        # τ is half-normal with scale 0.6, so τ² is gamma.
        priors |= {"phi": Prior("Gamma", 2, 1 / 4), "tau2": Prior("Gamma", 0.5, 0.5 / 0.6**2)}
    return Form(
        title="Schnute GP" if bend else "Schnute",
        equation=_equation(data, bend),
        priors=priors,
        linear={"ln_alpha": ones},
        offset=lambda x, p, xp: -xp.log1p(p["c"] * x / p["k"]) / p["c"],
        process=Process(_warp, pinned=True) if bend else None,
        pi_caveat=_LOW_PI if bend else None,
        domains={"c": (0.0, np.nextafter(1.0, 2.0))},
    )


def _warp(x: Any) -> Any:
    """0 at the origin, 1 at the most spawners seen, and never above 1.5."""
    return (1 + _HALF_WAY) * x / (x + _HALF_WAY)


def _equation(data: StockData, bend: bool) -> Equation:
    top = data.spawners.max()

    def parameters(p: Any) -> dict[str, Any]:
        alpha = np.exp(p["ln_alpha"]) / (data.spr0 or 1.0)
        kernel = {"tau": np.sqrt(p["tau2"]), "phi": p["phi"]} if bend else {}
        return {"alpha": alpha, "b": 1 / (p["k"] * top), "c": p["c"], **kernel}

    text = "R = alpha S (1 + c b S)^(-1/c)"
    if bend:
        text += (
            f" exp(g(w)), where w = {1 + _HALF_WAY:g} S / (S + {_HALF_WAY * top:.6g}) and g is a "
            "GP with covariance tau^2 exp(-phi (w - w')^2) given g(0) = 0"
        )
    return Equation(text, parameters)


def _plan(name: str, data: StockLike, priors: PriorsLike = None, **options: Any) -> SingleStockPlan:
    plan = single_stock_plan(
        name, partial(_form, bend=name == "schnute_gp"), data, priors, **options
    )
    plan.tune, plan.target_accept = 300, 0.9  # k's posterior may be a plateau that ends in a cliff
    return plan


plan_schnute = partial(_plan, "schnute")
plan_schnute_gp = partial(_plan, "schnute_gp", noise="drift")
