"""Any single-stock model whose spawners, and perhaps recruits, are not known exactly.

The sampler moves the true numbers beside the parameters. The GP and the normal coefficients stay
integrated out, at the true spawners.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import xarray as xr

from srgp_pymc.data import as_stock
from srgp_pymc.data.coerce import covariate_names
from srgp_pymc.data.cvs import cv_columns
from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.models.counts import CountedSpawners, Counts
from srgp_pymc.models.form import Form
from srgp_pymc.models.history import History
from srgp_pymc.models.overrides import PriorsLike
from srgp_pymc.models.plan import Params
from srgp_pymc.models.priors import Priors
from srgp_pymc.models.regimes import is_estimated
from srgp_pymc.models.single import SingleStockPlan, StockLike
from srgp_pymc.models.unknown_step import STATE_THE_YEAR, UnknownStepPlan
from srgp_pymc.notes import Note, Remedy
from srgp_pymc.numerics import gp
from srgp_pymc.numerics.native import Array, each

type SpawnerCv = float | str | Sequence[str] | Sequence[float] | Array | None


def single_stock_plan(
    name: str,
    state: Callable[..., Form],
    data: StockLike,
    priors: PriorsLike = None,
    *,
    spawner_cv: SpawnerCv = None,
    counts: Counts | None = None,
    **options: Any,
) -> SingleStockPlan:
    """The plan of a `Form`: on exact pairs, or on those behind a `spawner_cv` or other `counts`."""
    if spawner_cv is not None:
        columns = [*covariate_names(options.get("covariates")), *cv_columns(spawner_cv)]
        data = as_stock(data, covariates=columns)
        counts = CountedSpawners(data, spawner_cv)
    if is_estimated(options.get("regimes")):
        if counts is not None:
            fact = "The year of a step is estimated only from counts that are taken as exact."
            raise SrgpError(Note("step_year_needs_pairs", fact, STATE_THE_YEAR))
        return UnknownStepPlan(name, state, data, priors, **options)
    if counts is None:
        return SingleStockPlan(name, state, data, priors, **options)
    return LatentPlan(counts, name, state, data, priors, **options)


class LatentPlan(SingleStockPlan):
    """A `SingleStockPlan` on the true pairs behind `counts`. Its `data` only set the scale."""

    target_accept = 0.9
    tune = 500
    draws = 1500  # the worst R-hat of so many states needs more

    def __init__(self, counts: Counts, *curve: Any, **options: Any) -> None:
        self.counts = counts
        super().__init__(*curve, **options)
        if self.flags & gp.ROUGH:
            raise SrgpError("A rough GP needs exact spawners. Leave roughness at 2.")
        self._record = counts.describe(super().record())
        self.name, self.options = self._record["model"], self._record["options"]
        self.title += counts.title
        self.notes += counts.notes
        self.no_scores = Note(
            "no_scores",
            f"{self.title} has neither LOO nor evidence: each count has a true value of its own, "
            "which makes both unreliable.",
            Remedy(f"{counts.instead}, or average with weights of your own."),
        )

    def _resolve(self, defaults: dict[str, Any], given: PriorsLike, domains: Any) -> Priors:
        shares = {k: p.support for k, p in self.counts.priors.items() if p.family == "Beta"}
        return super()._resolve(defaults | self.counts.priors, given, domains | shares)

    @property
    def presets(self) -> dict[str, dict[str, Any]]:
        return self.form.presets | self.counts.presets(self.curve)

    def record(self) -> dict[str, Any]:
        return self._record

    def pairs(self, params: Params) -> tuple[Array, Array]:
        try:
            spawners, recruits = self.counts.pairs(params)
        except KeyError as lost:
            raise SrgpError(f"The posterior lacks {listing(lost.args)}. Keep it.") from None
        return self._scaled(np.log(spawners), np.log(recruits))

    def history(self, params: Params) -> History:
        return self.counts.history(params)

    def _scaled(self, ln_spawners: Array, ln_recruits: Array) -> tuple[Array, Array]:
        x = np.exp(ln_spawners - np.log(self.data.spawners.max()))
        return x, ln_recruits - ln_spawners + np.log(self.data.spr0 or 1.0)

    def _theta_at(self, params: Params, x: Array, y: Array) -> Array:
        centres = {key: np.full(len(x), self.prior_mean(key)) for key in self.integrated}
        expected = {**params, **centres}
        residual = y - self.mean(x, expected) - self.year_term(expected)
        return np.column_stack([self.hyperparameters(params), *self._scales(params), residual])

    def _moving(self, x: Array) -> Array:
        """The end of the likelihood's data vector: each integrated column, then the GP's input."""
        own = {key: column(x) for key, column in self.curve_columns.items()}
        columns = [np.broadcast_to((self.columns | own)[k], x.shape) for k in self.integrated]
        return np.hstack([*columns, self.position(x)])

    @property
    def _header(self) -> Array:
        return self.packed[: -len(self.data) * (len(self.integrated) + 1)]

    def _recruitment(self, params: Params, x: Array, y: Array) -> Array:
        theta = np.hstack([self._theta_at(params, x, y), self._moving(x)])
        return each(gp.joint_moving, theta, self._header, 1)[:, 0]

    def theta(self, params: Params) -> Array:
        return self._theta_at(params, *self.pairs(params))

    def packed_for(self, params: Params) -> Array:
        moving = self._moving(self.pairs(params)[0])
        return np.hstack([np.tile(self._header, (len(moving), 1)), moving])

    def joint(self, params: Params) -> Array:
        """The density of the true recruits, given their spawners."""
        return self._recruitment(params, *self.pairs(params))

    def pointwise(self, params: Params) -> Array:
        raise SrgpError(self.no_scores)

    def start(self) -> Array:
        return np.r_[super().start(), np.zeros(self.counts.size)]

    def log_density(self, free: Array) -> Array:
        params, terms = self._with_priors(free)
        states = self.counts.states(free[:, -self.counts.size :], params, keep=False)
        x, y = self._scaled(states.ln_spawners, states.ln_recruits)
        return np.column_stack([*terms, states.density, self._recruitment(params, x, y)]).sum(
            axis=1
        )

    def constrain(self, free: Array) -> dict[str, Array]:
        params = super().constrain(free)
        return (
            params | self.counts.states(free[:, -self.counts.size :], params, keep=True).variables
        )

    def restore(self, params: Params, rng: np.random.Generator) -> dict[str, Array]:
        states = {name: params[name] for name in self.counts.dims if name in params}
        return super().restore(params, rng) | states

    def dims(self, name: str) -> tuple[str, ...]:
        return self.counts.dims.get(name, ())

    def coords(self) -> dict[str, Sequence[Any] | np.ndarray]:
        return super().coords() | self.counts.coords

    def inputs(self) -> dict[str, Array]:
        return {}

    def shown(self) -> dict[str, Array]:
        return {}

    def _observed_groups(
        self, posterior: xr.Dataset, along: xr.Coordinates
    ) -> dict[str, xr.Dataset]:
        return {"observed_data": self.counts.observed()}
