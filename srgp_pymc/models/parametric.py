"""The parametric curves as Bayesian models, with weak priors that have no units.

Each is y ~ N(f(x), σ²) with y = ln(R/S) and x = S / max S. Every factory takes `source`, `priors`,
`noise`, `covariates`, `regimes`, `spawner_cv` and `collapsed` as `make_conditional_gp` does, and
`equation` prints a fit in the table's own units.
"""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from srgp_pymc.data import StockData
from srgp_pymc.models.factory import single_stock_model
from srgp_pymc.models.form import Equation, Form, level_prior
from srgp_pymc.models.latent import SpawnerCv, single_stock_plan
from srgp_pymc.models.overrides import PriorsLike
from srgp_pymc.models.priors import Prior
from srgp_pymc.models.regimes import RegimeYears
from srgp_pymc.models.single import Covariates, SingleStockPlan, StockLike
from srgp_pymc.numerics.curves import CURVES
from srgp_pymc.renamed import formerly

if TYPE_CHECKING:
    import pymc as pm

_SLOPE = Prior("Normal", 0, 10)
# 95% between nearly proportional (0.06) and saturated at under 1% of the range (150).
_SATURATION = Prior("LogNormal", np.log(3), 2)
# Centred on the nested curve, γ = 1, with 95% between 0.4 and 2.7.
_SHAPE = Prior("LogNormal", 0, 0.5)
_PRIORS = {
    "ricker": {"beta": _SLOPE},
    "beverton_holt": {"beta": _SATURATION},
    "shepherd": {"beta": _SATURATION, "gamma": _SHAPE},
    "cushing": {"gamma": Prior("Normal", 1, 1)},
    "saila_lorda": {"beta": _SLOPE, "gamma": _SHAPE},
    "sigmoid_beverton_holt": {"beta": _SATURATION, "gamma": _SHAPE},
    "hockey_stick": {"breakpoint": Prior("Uniform", 0, 1)},
}


def _form(name: str, data: StockData) -> Form:
    curve, top, spr0 = CURVES[name], data.spawners.max(), data.spr0 or 1.0
    return Form(
        title=curve.title,
        equation=Equation(curve.equation, lambda p: curve.in_units(p, top, spr0)),
        priors={"ln_alpha": level_prior(data), **_PRIORS[name]},
        linear=curve.linear,
        known=curve.known,
        offset=curve.offset,
        exponent=(lambda p: p["gamma"]) if curve.power_law else None,
    )


def _plan(name: str, data: StockLike, priors: PriorsLike = None, **options: Any) -> SingleStockPlan:
    return single_stock_plan(name, partial(_form, name), data, priors, **options)


plan_ricker = partial(_plan, "ricker")
plan_beverton_holt = partial(_plan, "beverton_holt")
plan_shepherd = partial(_plan, "shepherd")
plan_cushing = partial(_plan, "cushing")
plan_saila_lorda = partial(_plan, "saila_lorda")
plan_sigmoid_beverton_holt = partial(_plan, "sigmoid_beverton_holt")
plan_hockey_stick = partial(_plan, "hockey_stick")


@formerly("data")
def make_ricker(
    source: StockLike,
    priors: PriorsLike = None,
    *,
    noise: str = "iid",
    covariates: Covariates = None,
    regimes: RegimeYears = None,
    spawner_cv: SpawnerCv = None,
    collapsed: bool = True,
) -> "pm.Model":
    """Ricker's curve, R = α S e^(−b S).

    It is fitted as f = ln α + β x. β = −b max S is negative where there is density dependence.

    Parameters
    ----------
    source, priors, noise, covariates, regimes, spawner_cv, collapsed
        As for `make_conditional_gp`.

    Returns
    -------
    pymc.Model
        As from `make_conditional_gp`.
    """
    plan = plan_ricker(
        source, priors, noise=noise, covariates=covariates, regimes=regimes, spawner_cv=spawner_cv
    )
    return single_stock_model(plan, collapsed)


@formerly("data")
def make_beverton_holt(
    source: StockLike,
    priors: PriorsLike = None,
    *,
    noise: str = "iid",
    covariates: Covariates = None,
    regimes: RegimeYears = None,
    spawner_cv: SpawnerCv = None,
    collapsed: bool = True,
) -> "pm.Model":
    """Beverton and Holt's curve, R = α S / (1 + b S).

    It is fitted as f = ln α − ln(1 + β x). β = b max S.

    Parameters
    ----------
    source, priors, noise, covariates, regimes, spawner_cv, collapsed
        As for `make_conditional_gp`.

    Returns
    -------
    pymc.Model
        As from `make_conditional_gp`.
    """
    plan = plan_beverton_holt(
        source, priors, noise=noise, covariates=covariates, regimes=regimes, spawner_cv=spawner_cv
    )
    return single_stock_model(plan, collapsed)


@formerly("data")
def make_shepherd(
    source: StockLike,
    priors: PriorsLike = None,
    *,
    noise: str = "iid",
    covariates: Covariates = None,
    regimes: RegimeYears = None,
    spawner_cv: SpawnerCv = None,
    collapsed: bool = True,
) -> "pm.Model":
    """Shepherd's curve, R = α S / (1 + (b S)^γ).

    It is fitted as f = ln α − ln(1 + (β x)^γ). β = b max S; γ > 1 gives a dome.

    Parameters
    ----------
    source, priors, noise, covariates, regimes, spawner_cv, collapsed
        As for `make_conditional_gp`.

    Returns
    -------
    pymc.Model
        As from `make_conditional_gp`.
    """
    plan = plan_shepherd(
        source, priors, noise=noise, covariates=covariates, regimes=regimes, spawner_cv=spawner_cv
    )
    return single_stock_model(plan, collapsed)


@formerly("data")
def make_cushing(
    source: StockLike,
    priors: PriorsLike = None,
    *,
    noise: str = "iid",
    covariates: Covariates = None,
    regimes: RegimeYears = None,
    spawner_cv: SpawnerCv = None,
    collapsed: bool = True,
) -> "pm.Model":
    """Cushing's power law, R = α S^γ.

    It is fitted as f = ln α + (γ − 1) ln x. Here `ln_alpha` is ln(R/S) at the most spawners
    observed.

    Parameters
    ----------
    source, priors, noise, covariates, regimes, spawner_cv, collapsed
        As for `make_conditional_gp`.

    Returns
    -------
    pymc.Model
        As from `make_conditional_gp`.
    """
    plan = plan_cushing(
        source, priors, noise=noise, covariates=covariates, regimes=regimes, spawner_cv=spawner_cv
    )
    return single_stock_model(plan, collapsed)


@formerly("data")
def make_saila_lorda(
    source: StockLike,
    priors: PriorsLike = None,
    *,
    noise: str = "iid",
    covariates: Covariates = None,
    regimes: RegimeYears = None,
    spawner_cv: SpawnerCv = None,
    collapsed: bool = True,
) -> "pm.Model":
    """The Saila-Lorda curve, R = α S^γ e^(−b S).

    It is fitted as f = ln α + (γ − 1) ln x + β x. γ > 1 is depensation, and γ = 1 is Ricker.

    Parameters
    ----------
    source, priors, noise, covariates, regimes, spawner_cv, collapsed
        As for `make_conditional_gp`.

    Returns
    -------
    pymc.Model
        As from `make_conditional_gp`.
    """
    plan = plan_saila_lorda(
        source, priors, noise=noise, covariates=covariates, regimes=regimes, spawner_cv=spawner_cv
    )
    return single_stock_model(plan, collapsed)


@formerly("data")
def make_sigmoid_beverton_holt(
    source: StockLike,
    priors: PriorsLike = None,
    *,
    noise: str = "iid",
    covariates: Covariates = None,
    regimes: RegimeYears = None,
    spawner_cv: SpawnerCv = None,
    collapsed: bool = True,
) -> "pm.Model":
    """The sigmoid Beverton-Holt curve, R = α S^γ / (1 + b S^γ).

    It is fitted as f = ln α + (γ − 1) ln x − ln(1 + β x^γ). γ > 1 is depensation, and γ = 1 is
    Beverton-Holt.

    Parameters
    ----------
    source, priors, noise, covariates, regimes, spawner_cv, collapsed
        As for `make_conditional_gp`.

    Returns
    -------
    pymc.Model
        As from `make_conditional_gp`.
    """
    plan = plan_sigmoid_beverton_holt(
        source, priors, noise=noise, covariates=covariates, regimes=regimes, spawner_cv=spawner_cv
    )
    return single_stock_model(plan, collapsed)


@formerly("data")
def make_hockey_stick(
    source: StockLike,
    priors: PriorsLike = None,
    *,
    noise: str = "iid",
    covariates: Covariates = None,
    regimes: RegimeYears = None,
    spawner_cv: SpawnerCv = None,
    collapsed: bool = True,
) -> "pm.Model":
    """The hockey stick, R = α min(S, break).

    It is fitted as f = ln α − ln max(x / breakpoint, 1). `breakpoint` is a share of max S.

    Parameters
    ----------
    source, priors, noise, covariates, regimes, spawner_cv, collapsed
        As for `make_conditional_gp`.

    Returns
    -------
    pymc.Model
        As from `make_conditional_gp`.
    """
    plan = plan_hockey_stick(
        source, priors, noise=noise, covariates=covariates, regimes=regimes, spawner_cv=spawner_cv
    )
    return single_stock_model(plan, collapsed)
