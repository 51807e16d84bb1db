"""Sugeno's (2012) Gaussian-process models of y = ln(R/S), on x = S / max S."""

from typing import TYPE_CHECKING, Any

import numpy as np

from srgp_pymc.data import StockData
from srgp_pymc.errors import SrgpError
from srgp_pymc.models.factory import single_stock_model
from srgp_pymc.models.form import Column, Equation, Form, Process, identity, level_prior, ones
from srgp_pymc.models.latent import SpawnerCv, single_stock_plan
from srgp_pymc.models.overrides import PriorsLike
from srgp_pymc.models.priors import Prior
from srgp_pymc.models.regimes import RegimeYears
from srgp_pymc.models.single import Covariates, SingleStockPlan, StockLike, switch
from srgp_pymc.numerics.curves import CURVES
from srgp_pymc.renamed import formerly

if TYPE_CHECKING:
    import pymc as pm


@formerly("data")
def make_conditional_gp(
    source: StockLike,
    priors: PriorsLike = None,
    *,
    mean: str = "linear",
    noise: str = "iid",
    covariates: Covariates = None,
    regimes: RegimeYears = None,
    spawner_cv: SpawnerCv = None,
    collapsed: bool = True,
) -> "pm.Model":
    """Sugeno's Gaussian process (GP) that is pinned at the origin, so that `ln_alpha` is f(0).

    With y = ln(R spr0 / S), whose curve is f, and x = S / max S:

        y ~ N(ln α + β x, K + σ² I),   K = τ² [exp(−φ (x − x′)²) − exp(−φ (x² + x′²))]

    Parameters
    ----------
    source
        A `StockData`, or a DataFrame that `read_stock` can read.
    priors
        ``"sugeno2012_tables"``, or a mapping over the defaults for `ln_alpha`, `beta`, `phi`,
        `tau2` and `sigma2`. A number fixes a parameter. `priors_of` prints those in force.
    mean
        ``"linear"``, or ``"constant"`` to drop β.
    noise
        ``"iid"``; ``"ar1"``, with lag-one correlation `rho`; or ``"drift"``, in which the share
        `drift_share` of σ² is productivity that wanders with correlation `rho`, and the rest is
        each year's own. σ² is always the whole variance.
    covariates
        Names of the data's covariates to add to y, each with a coefficient ``effect_<name>``.
    regimes
        The first brood year of each later regime, as in ``[1989]``. Productivity steps there by
        ``step_1989``, and results hold in the last regime. `fit` also takes ``"estimate"``, for
        one `step` in an unknown `step_year`.
    spawner_cv
        The CV of the spawners' error, whose true values are then estimated too: a number, one for
        each pair, or a covariate's name. Two names are the ends of a 95% interval, and
        ``"bounds"`` those of an ICES export. The model is then always in ordinary PyMC.
    collapsed
        By default the GP and the normal coefficients are integrated out, which is fast and gives
        exact LOO terms. ArviZ's LOO-PIT and LOO expectations are then wrong: use
        `loo_predictive`. False gives the same model in ordinary PyMC, for `pm.do`, `pm.set_data`,
        Potentials, SMC, JAX and power-scaling.

    Returns
    -------
    pymc.Model
        Sample it with `pm.sample`, and every analysis reads the trace. `fit` gives the same trace
        with no graph to compile. For LOO-PIT and LOO expectations use `loo_predictive`.

    Examples
    --------
    >>> import srgp_pymc as srgp
    >>> model = srgp.make_conditional_gp(srgp.datasets.example(), {"phi": 8})
    >>> float(srgp.priors_of(model)["phi"])  # fixed, and not sampled
    8.0
    """
    plan = plan_conditional_gp(
        source,
        priors,
        mean=mean,
        noise=noise,
        covariates=covariates,
        regimes=regimes,
        spawner_cv=spawner_cv,
    )
    return single_stock_model(plan, collapsed)


@formerly("data")
def make_unconditional_gp(
    source: StockLike,
    priors: PriorsLike = None,
    *,
    mean: str = "linear",
    log_spawners: bool = False,
    noise: str = "iid",
    covariates: Covariates = None,
    regimes: RegimeYears = None,
    spawner_cv: SpawnerCv = None,
    collapsed: bool = True,
) -> "pm.Model":
    """The stationary Gaussian process (GP), from which Sugeno's thesis takes the Allee index π.

        y ~ N(ln α + β x, K + σ² I),   K = τ² exp(−φ (x − x′)²)

    Parameters
    ----------
    source, priors, mean, noise, covariates, regimes, spawner_cv, collapsed
        As for `make_conditional_gp`.
    log_spawners
        Take x to be ln(S / max S) / range(ln S). The thesis's 'lnS' model is that with
        ``mean="constant"``.

    Returns
    -------
    pymc.Model
        As from `make_conditional_gp`.
    """
    plan = plan_unconditional_gp(
        source,
        priors,
        mean=mean,
        log_spawners=log_spawners,
        noise=noise,
        covariates=covariates,
        regimes=regimes,
        spawner_cv=spawner_cv,
    )
    return single_stock_model(plan, collapsed)


def plan_conditional_gp(
    data: StockLike, priors: PriorsLike = None, **options: Any
) -> SingleStockPlan:
    """The plan behind `make_conditional_gp`."""
    options = {"mean": "linear"} | options
    return single_stock_plan("conditional_gp", _conditional, data, priors, **options)


def plan_unconditional_gp(
    data: StockLike, priors: PriorsLike = None, **options: Any
) -> SingleStockPlan:
    """The plan behind `make_unconditional_gp`."""
    options = {"mean": "linear", "log_spawners": False, **options}
    options["log_spawners"] = switch("log_spawners", options["log_spawners"])
    return single_stock_plan("unconditional_gp", _unconditional, data, priors, **options)


def _conditional(data: StockData, mean: str) -> Form:
    return _form("Conditional GP", data, mean, Process(pinned=True))


def _unconditional(data: StockData, mean: str, log_spawners: bool) -> Form:
    if not log_spawners:
        return _form("Unconditional GP", data, mean, Process())
    width = np.log(data.contrast)
    return _form("GP on ln S", data, mean, Process(lambda x: np.log(x) / width))


def _form(title: str, data: StockData, mean: str, process: Process) -> Form:
    if mean not in ("linear", "constant"):
        raise SrgpError(f"Unknown mean {mean!r}. Choose 'linear' or 'constant'.")
    y_range = np.ptp(data.y)
    linear: dict[str, Column] = {"ln_alpha": ones}
    priors = {"ln_alpha": level_prior(data)}
    if mean == "linear":
        linear["beta"] = process.position or identity
        priors["beta"] = Prior("Normal", 0, 10)
    priors |= {"phi": Prior("Gamma", 2, 1 / 4), "tau2": Prior("Gamma", 2, 2 / y_range)}
    tables = {"phi": Prior("Gamma", 1, 1 / 4), "tau2": Prior("Gamma", 1, 2 / y_range)}
    on_log = (
        "The GP on ln S has no value at S = 0, so it gives neither π nor a reproductive rate. "
        "Use unconditional_gp without log_spawners for π, and conditional_gp for ln α."
    )
    return Form(
        title=title if mean == "linear" else f"{title}, constant mean",
        equation=_equation(data, mean, process),
        priors=priors,
        linear=linear,
        process=process,
        presets={"sugeno2012_tables": tables},
        no_origin=on_log if process.position else None,
    )


def _equation(data: StockData, mean: str, process: Process) -> Equation:
    top, width = data.spawners.max(), np.log(data.contrast)
    slope = (
        "" if mean == "constant" else f"c ln(S / {top:.6g}) + " if process.position else "-b S + "
    )

    def parameters(p: Any) -> dict[str, Any]:
        out = CURVES["ricker"].in_units({"beta": 0.0, **p}, top, data.spr0 or 1.0)
        b = out.pop("b")
        if mean == "linear":
            out |= {"c": p["beta"] / width} if process.position else {"b": b}
        length = (width if process.position else top) / np.sqrt(p["phi"])
        return out | {"tau": np.sqrt(p["tau2"]), "length": length}

    distance = "ln(S / S')" if process.position else "(S - S')"
    pinned = " given g(0) = 0" if process.pinned else ""
    kernel = f"g is a GP with covariance tau^2 exp(-({distance} / length)^2){pinned}"
    return Equation(f"R = alpha S exp({slope}g(S)), where {kernel}", parameters)
