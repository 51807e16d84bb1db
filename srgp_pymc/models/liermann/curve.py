"""The depensatory Beverton-Holt curve in Liermann and Hilborn's (1997) R*, z and q."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from srgp_pymc.data import StockData
from srgp_pymc.models.factory import single_stock_model
from srgp_pymc.models.form import Equation, Form, level_prior, ones
from srgp_pymc.models.latent import SpawnerCv, single_stock_plan
from srgp_pymc.models.liermann.formula import exponent_and_weight
from srgp_pymc.models.overrides import PriorsLike
from srgp_pymc.models.priors import Prior
from srgp_pymc.models.regimes import RegimeYears
from srgp_pymc.models.single import Covariates, SingleStockPlan, StockLike
from srgp_pymc.numerics.liermann.curve import LN_W, D, Z, shape
from srgp_pymc.numerics.liermann.parameters import Q_MAX
from srgp_pymc.numerics.native import Array, each
from srgp_pymc.renamed import formerly

if TYPE_CHECKING:
    import pymc as pm


@formerly("data")
def make_depensatory_beverton_holt(
    source: StockLike,
    priors: PriorsLike = None,
    *,
    noise: str = "iid",
    covariates: Covariates = None,
    regimes: RegimeYears = None,
    spawner_cv: SpawnerCv = None,
    collapsed: bool = True,
) -> "pm.Model":
    """A depensatory Beverton-Holt curve that can take a prior from related stocks.

    The curve is R = a S^d / (b^d + S^d).

    With S* the most spawners observed, the parameters are

    - `ln_r_star`: ln(R* spr0 / S*), where R* is recruitment at S*;
    - `q`: recruitment at S*/10 over that of the ordinary Beverton-Holt curve with the same R*
      and z. Below 1 is depensation. Uniform on (0, 1.55049) by default; a group's distribution
      is ``priors={"q": depensation_prior(idata, group)}``;
    - `z_position`: where z = R(S*/2) / R* lies in the range that q allows, from 0 to 1. For
      q ≤ 1 that range is 0.5 to 1, and it closes on 0.786 as q rises to its greatest.

    `equation` and `depensation` give R*, z, a, b and d in the table's own units.

    Parameters
    ----------
    source, priors, noise, covariates, regimes, spawner_cv, collapsed
        As for `make_conditional_gp`.

    Returns
    -------
    pymc.Model
        As from `make_conditional_gp`.
    """
    plan = plan_depensatory_beverton_holt(
        source, priors, noise=noise, covariates=covariates, regimes=regimes, spawner_cv=spawner_cv
    )
    return single_stock_model(plan, collapsed)


def _form(data: StockData) -> Form:
    return Form(
        title="Depensatory Beverton-Holt",
        equation=Equation("R = a S^d / (b^d + S^d)", partial(_in_units, data)),
        priors={
            "ln_r_star": level_prior(data),
            "q": Prior("Uniform", 0, Q_MAX),
            "z_position": Prior("Uniform", 0, 1),
        },
        linear={"ln_r_star": ones},
        offset=_offset,
        domains={"q": (0.0, Q_MAX), "z_position": (0.0, 1.0)},
        exponent=lambda params: _shape(D, params),
    )


def plan_depensatory_beverton_holt(
    data: StockLike, priors: PriorsLike = None, **options: Any
) -> SingleStockPlan:
    """The plan behind `make_depensatory_beverton_holt`."""
    return single_stock_plan("depensatory_beverton_holt", _form, data, priors, **options)


def _shape(which: int, params: Mapping[str, Any]) -> Array:
    """d, ln w or z, as an array shaped like the parameters."""
    rows = np.stack(np.broadcast_arrays(params["q"], params["z_position"]), axis=-1)
    return each(shape, rows.reshape(-1, 2), [which], 3)[:, 0].reshape(rows.shape[:-1])


def _offset(x: Any, params: Mapping[str, Any], xp: Any) -> Any:
    """ln(R / R*) − ln x, where R*/R = 1 − w + w x^−d."""
    if xp is np:
        d, ln_w = _shape(D, params), _shape(LN_W, params)
    else:
        d, ln_w = exponent_and_weight(params["q"], params["z_position"], xp)
    return -xp.logaddexp(xp.log(-xp.expm1(ln_w)), ln_w - d * xp.log(x)) - xp.log(x)


def _in_units(data: StockData, params: Mapping[str, Array]) -> dict[str, Array]:
    s_star = data.spawners.max()
    r_star = np.exp(params["ln_r_star"]) * s_star / (data.spr0 or 1.0)
    d, ln_w = _shape(D, params), _shape(LN_W, params)
    rest = -np.expm1(ln_w)
    curve = {"a": r_star / rest, "b": s_star * np.exp((ln_w - np.log(rest)) / d), "d": d}
    return curve | {"r_star": r_star, "z": _shape(Z, params), "q": params["q"]}
