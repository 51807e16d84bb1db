"""The plan of any single-stock model: a `Form` with its data, noise, covariates and regimes."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from srgp_pymc.data import StockData, as_stock
from srgp_pymc.data.coerce import covariate_names
from srgp_pymc.data.limits import check_points
from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.models.form import Form
from srgp_pymc.models.history import History, observed_history
from srgp_pymc.models.noise import NoiseKind, check_noise, noise_named
from srgp_pymc.models.normal import HeldOut, normal_held_out, normal_logpdf
from srgp_pymc.models.overrides import PriorsLike, resolve
from srgp_pymc.models.plan import AUXILIARY, Params, Plan
from srgp_pymc.models.priors import Prior, Priors
from srgp_pymc.models.regimes import STEP_PRIOR, RegimeYears, regimes_of
from srgp_pymc.models.table_units import check_units, restated
from srgp_pymc.numerics import gp
from srgp_pymc.numerics.native import Array, Kernel, being_recorded, each

type StockLike = StockData | pd.DataFrame
type Covariates = str | Sequence[str] | None

PROCESS_FLAGS = gp.HAS_KERNEL | gp.PINNED | gp.ROUGH
# The kernel's leading parameters, and what stands in where a model lacks one.
HYPERPARAMETERS = {
    "phi": 1.0,
    "tau2": 1.0,
    "roughness": 2.0,
    "sigma2": 1.0,
    "rho": 0.0,
    "drift_share": 1.0,
}


class SingleStockPlan(Plan):
    """y = f(S) + Σ effect_c (c − mean c) + steps + ε, with ε of variance σ² and one of `NOISES`.

    `state(data, **options)` gives the model's `Form`.
    """

    def __init__(
        self,
        name: str,
        state: Callable[..., Form],
        data: StockLike,
        priors: PriorsLike = None,
        *,
        noise: str = "iid",
        covariates: Covariates = None,
        regimes: RegimeYears = None,
        **options: Any,
    ) -> None:
        names = covariate_names(covariates)
        kind = noise_named(noise)
        self.data = data = _checked(data, kind, names)
        check_points(name, len(data))
        self.name, self.stocks = name, {data.name or "stock": data}
        self.curve = name
        """The curve's name, which is the model's too unless a larger model holds it."""
        self.options = options | {"noise": noise, "covariates": names}
        self.regimes = regimes_of(regimes, data)
        if self.regimes:  # An empty entry would change the checkpoint keys of models without any.
            self.options["regimes"] = self.regimes.option
        self.form = form = restated(name, state(data, **options), data, priors)
        self.title = form.title + kind.title + self.regimes.title
        self.effects = _effect_names(names)
        """Each covariate's coefficient, which is per unit of that covariate."""

        defaults = form.priors | kind.priors(data, self.step)
        for covariate, effect in self.effects.items():
            defaults[effect] = Prior("Normal", 0.0, 1.0 / data.covariates[covariate].std(ddof=1))
        defaults |= dict.fromkeys(self.regimes.coefficients, STEP_PRIOR)
        self.priors = self._resolve(defaults, priors, {**form.domains, **kind.domains})
        for key, entry in self.priors.items():
            scalars = [entry] if not isinstance(entry, Prior) else entry.params.values()
            if getattr(entry, "family", "") != "BetaMixture" and any(map(np.ndim, scalars)):
                raise SrgpError(f"{key} is one number, so its prior cannot take several values.")
        self.notes = check_units(name, form, self.priors, data, priors) + self.regimes.notes

        x = data.x
        self.columns = {key: column(x) for key, column in self.curve_columns.items()}
        """Each linear coefficient's column at the data."""
        for covariate, effect in self.effects.items():
            self.columns[effect] = data.covariates[covariate] - data.covariates[covariate].mean()
        for step, start in self.regimes.coefficients.items():
            self.columns[step] = self.regimes.column(start)
        self.integrated = [
            key
            for key in self.columns
            if key in form.random or getattr(self.priors[key], "family", "") == "Normal"
        ]
        """The coefficients that are Gaussian given the rest, and so are never sampled."""

    def _resolve(self, defaults: dict[str, Any], given: PriorsLike, domains: Any) -> Priors:
        return resolve(defaults, self.presets, given, domains)

    @property
    def presets(self) -> dict[str, dict[str, Any]]:
        """The named sets of priors."""
        return self.form.presets

    @property
    def step(self) -> int:
        """Years from one brood to the next: 1, or 2 for a stock that spawns every other year."""
        return int(np.gcd.reduce(np.diff(self.data.year)))

    @property
    def curve_columns(self) -> dict[str, Callable[[Array], Array]]:
        """The columns of f, as functions of x."""
        return self.form.linear | {key: column for key, (column, _) in self.form.random.items()}

    @property
    def flags(self) -> int:
        """The compiled likelihood's switches."""
        flags = gp.AR1 if "rho" in self.priors else 0
        if self.form.process is not None:
            flags |= gp.HAS_KERNEL | (gp.PINNED if self.form.process.pinned else 0)
            if "roughness" in self.priors and self.priors.fixed.get("roughness") != 2:
                flags |= gp.ROUGH
        return flags

    @property
    def likelihood(self) -> Kernel:
        """The least kernel that gives this model's whole gradient."""
        return gp.joint if self.flags & (gp.AR1 | gp.ROUGH) else gp.joint_smooth

    def position(self, x: Array) -> Array:
        """The kernel's input at x."""
        process = self.form.process
        return x if process is None or process.position is None else process.position(x)

    def prior_mean(self, key: str) -> float:
        """The prior mean of a coefficient that is integrated out."""
        return 0.0 if key in self.form.random else self.priors[key].params["mu"]

    @cached_property
    def centred(self) -> Array:
        """y less what is known of its mean before any parameter is drawn."""
        known = self.form.known(self.data.x) if self.form.known else 0.0
        return (
            self.data.y - known - sum(self.prior_mean(k) * self.columns[k] for k in self.integrated)
        )

    @cached_property
    def packed(self) -> Array:
        """The compiled likelihood's data vector."""
        columns = np.array([self.columns[key] for key in self.integrated])
        return gp.pack(self.position(self.data.x), self.data.year, columns, self.flags)

    def packed_for(self, params: Params) -> Array:
        """`packed`, with a row for each draw if the spawners or a step's year are estimated."""
        return self.packed

    def pairs(self, params: Params) -> tuple[Array, Array]:
        """x and y of each brood, with a row for each draw if they are estimated."""
        return self.data.x, self.data.y

    def mean(self, x: Array, params: Params) -> Array:
        """f − g for each draw, at x of shape (points,) or (draws, points)."""
        by_draw = {key: value[:, None] for key, value in params.items() if value.ndim == 1}
        total = np.zeros((len(params["sigma2"]), x.shape[-1]))
        for key, column in self.curve_columns.items():
            total += by_draw[key] * column(x)
        if self.form.known:
            total += self.form.known(x)
        if self.form.offset:
            total += self.form.offset(x, by_draw, np)
        return total

    def covariate_term(self, params: Params, at: Mapping[str, Array] | None = None) -> Array:
        """Σ effect (value − mean) for each draw, at the data or at the stated values."""
        total = np.zeros((len(params["sigma2"]), 1))
        for covariate, values in (self.data.covariates if at is None else at).items():
            if covariate in self.effects:
                centred = values - self.data.covariates[covariate].mean()
                total = total + params[self.effects[covariate]][:, None] * centred
        return total

    def year_term(self, params: Params) -> Array:
        """What each brood's covariates and regime add to f, for each draw."""
        return self.covariate_term(params) + self.regimes.term(params)

    def history(self, params: Params) -> History:
        """The stock's past, for status and projections. A model that estimates it gives draws."""
        return observed_history(self.data)

    def hyperparameters(self, params: Params) -> Array:
        """The leading columns of the compiled likelihood's theta."""
        draws = len(params["sigma2"])
        columns = [params.get(k, np.full(draws, v)) for k, v in HYPERPARAMETERS.items()]
        return np.column_stack(columns)

    def theta(self, params: Params) -> Array:
        """The compiled likelihood's theta for each draw of the sampled parameters."""
        draws = len(params["sigma2"])
        residual = np.tile(self.centred, (draws, 1))
        for key, column in self.columns.items():
            if key not in self.integrated:
                residual -= params[key][:, None] * column
        if self.form.offset:
            by_draw = {key: params[key][:, None] for key in self.sampled() | self.priors.fixed}
            residual -= self.form.offset(self.data.x, by_draw, np)
        return np.column_stack([self.hyperparameters(params), *self._scales(params), residual])

    def _scales(self, params: Params) -> list[Array]:
        """The prior sd of each integrated coefficient, for each draw."""
        draws = len(params["sigma2"])
        return [
            np.sqrt(params[self.form.random[key][1]])
            if key in self.form.random
            else np.full(draws, self.priors[key].params["sigma"])
            for key in self.integrated
        ]

    def restore(self, params: Params, rng: np.random.Generator) -> dict[str, Array]:
        """Draws of the integrated coefficients given all else, and the normals behind them."""
        theta, count = self.theta(params), len(self.integrated)
        normals = rng.standard_normal((len(theta), 1 + count))
        draws = each(gp.coefficients, np.hstack([theta, normals]), self.packed_for(params), count)
        restored = {
            key: self.prior_mean(key) + draws[:, j] for j, key in enumerate(self.integrated)
        }
        return restored | {AUXILIARY: normals}

    def sampled(self) -> dict[str, Prior]:
        return {k: prior for k, prior in self.priors.free.items() if k not in self.integrated}

    def joint(self, params: Params) -> Array:
        return self.log_likelihood(self.theta(params), self.packed)

    def log_likelihood(self, theta: Array, packed: Array) -> Array:
        """The value of the `likelihood` kernel at each row of `theta`."""
        kernel = self.likelihood if being_recorded(theta) else gp.joint_value
        return each(kernel, theta, packed, 1)[:, 0]

    def pointwise(self, params: Params) -> Array:
        count = len(self.integrated)
        theta = np.pad(self.theta(params), [(0, 0), (0, 1 + count)])
        packed = self.packed_for(params)
        return each(gp.coefficients, theta, packed, count + len(self.data))[:, count:]

    def held_out(self, params: Params, rng: np.random.Generator) -> HeldOut:
        return held_out_at(self.theta(params), self.packed_for(params), self.data.y)

    def plain_joint(self, params: Params) -> Array:
        data, noise_flags = self.data, self.flags & ~PROCESS_FLAGS
        noise = np.hstack(
            [self.hyperparameters(params), data.y - params["f"] - self.year_term(params)]
        )
        packed = gp.pack(data.x, data.year, np.empty((0, 0)), noise_flags)
        total = each(gp.joint_smooth, noise, packed, 1)[:, 0]
        for key, sd in zip(self.integrated, self._scales(params), strict=True):
            total += normal_logpdf(params[key] - self.prior_mean(key), sd)
        return total + (normal_logpdf(params["g_weights"]) if self.form.process else 0)

    def inputs(self) -> dict[str, Array]:
        inputs = {"solver_data": self.packed, "solver_centred": self.centred}
        inputs |= {f"solver_{k}": v for k, v in self.columns.items() if k not in self.integrated}
        return inputs | {"solver_x": self.data.x, "solver_y": self.data.y}

    def coords(self) -> dict[str, Sequence[Any] | np.ndarray]:
        return {"year": self.data.year}

    def observed(self) -> Array:
        return self.data.y

    def shown(self) -> dict[str, Array]:
        return {"spawners": self.data.spawners, "recruits": self.data.recruits}


def held_out_at(theta: Array, packed: Array, y: Array) -> HeldOut:
    """`Plan.held_out` for rows of the compiled likelihood's theta, which ends with y − mean."""
    gradient = each(gp.joint_smooth, theta, packed, 1 + theta.shape[1])
    return normal_held_out(
        y, each(gp.leave_one_out, theta, packed, len(y)), -gradient[:, -len(y) :]
    )


def switch(name: str, value: Any) -> bool:
    """An option that is True or False."""
    if not isinstance(value, bool | np.bool_):
        raise SrgpError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def _effect_names(covariates: list[str]) -> dict[str, str]:
    effects = {name: "effect_" + re.sub(r"\W+", "_", name).strip("_") for name in covariates}
    if len(set(effects.values())) < len(covariates):
        raise SrgpError(f"The covariates {listing(covariates)} repeat a name. Give each once.")
    return effects


def _checked(given: StockLike, noise: NoiseKind, covariates: list[str]) -> StockData:
    """The stock, once it is known to suit this noise and these covariates."""
    data = as_stock(given, covariates=covariates or None)
    if np.ptp(data.y) < 1e-9:
        raise SrgpError(
            "Recruits are the same multiple of spawners in every year, so there is no noise to "
            "estimate. Check that the two columns are different measurements."
        )
    check_noise(noise, data)
    for name in covariates:
        values = data.covariates[name]
        if np.isnan(values).any():
            raise SrgpError(
                f"The covariate {name!r} is missing in {listing(data.year[np.isnan(values)])}. "
                "Fill in those years or leave them out of the data."
            )
        if np.ptp(values) == 0:
            raise SrgpError(
                f"The covariate {name!r} does not vary from {data.year[0]} to {data.year[-1]}, so "
                "its effect cannot be estimated. Drop it, or fit more years."
            )
    return data
