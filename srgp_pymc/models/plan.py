"""A model stated for given data, in plain arrays: the seam between models and all else."""

import hashlib
import json
from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from srgp_pymc.data import StockData
from srgp_pymc.errors import SrgpError
from srgp_pymc.models.normal import HeldOut
from srgp_pymc.models.priors import CUSTOM, Prior, Priors
from srgp_pymc.numerics.native import Array

FORMAT = 1
"""The version of the description that a trace carries, and so of saved files."""
DESCRIPTION, FORMAT_VARIABLE, PRIOR_CONSTANTS = "srgp_description", "srgp_format", "solver_priors"
AUXILIARY = "solver_z"
SAMPLE_DIMS = ("chain", "draw")

type Params = Mapping[str, Array]
"""Parameters by name, each with one leading axis over draws."""


class Plan(ABC):
    """Data, options and priors, with the densities that follow from them.

    A plan knows nothing of PyMC. It is rebuilt from any trace of its model as
    ``plan_<name>(data, priors, **options)``. So `options` must hold only what JSON holds.
    """

    name: str
    title: str
    stocks: dict[str, StockData]
    options: dict[str, Any]
    priors: Priors
    observed_name = "y"
    observed_dim = "year"
    target_accept = 0.85
    tune = 400
    draws = 1000
    notes: tuple[str, ...] = ()
    """Caveats on the model for these data; its factory, `fit` and `diagnose` show them."""

    @abstractmethod
    def inputs(self) -> dict[str, Array]:
        """Every array that the graph reads, by name. The graph itself holds no data."""

    @abstractmethod
    def coords(self) -> dict[str, Sequence[Any] | np.ndarray]:
        """The model's labelled dimensions, `observed_dim` among them."""

    @abstractmethod
    def observed(self) -> Array:
        """The observed values along `observed_dim`."""

    @abstractmethod
    def joint(self, params: Params) -> Array:
        """log p(data | sampled parameters), normalised, for each draw."""

    @abstractmethod
    def pointwise(self, params: Params) -> Array:
        """log p(point | all other points, sampled parameters), of shape (draws, points)."""

    @abstractmethod
    def held_out(self, params: Params, rng: np.random.Generator) -> HeldOut:
        """The distributions whose densities `pointwise` gives."""

    def plain_joint(self, params: Params) -> Array:
        """`joint` for ``collapsed=False``: the density of the data and of all that it restores."""
        raise SrgpError(f"{self.title} has no collapsed=False form.")

    def sampled(self) -> dict[str, Prior]:
        """The priors of what NUTS moves: all that is neither fixed nor integrated out."""
        return self.priors.free

    def shown(self) -> dict[str, Array]:
        """Arrays along `observed_dim` that ride in ``constant_data`` for the user to read."""
        return {}

    def points(self) -> list[str]:
        """A name for each observed point, as messages give it."""
        return [str(label) for label in self.coords()[self.observed_dim]]

    def fingerprint(self) -> str:
        """Equal for two plans exactly when their likelihoods are densities of the same data."""
        series = sorted(
            np.concatenate([s.year, s.spawners, s.recruits]).tobytes() for s in self.stocks.values()
        )
        return hashlib.sha256(b"|".join(series)).hexdigest()

    def structure(self) -> Hashable | None:
        """Equal for two plans when one compiled model serves both; None if it serves no other."""
        families = tuple((name, prior.family) for name, prior in self.priors.free.items())
        if any(family == CUSTOM for _, family in families):
            return None
        sizes = tuple((k, len(v)) for k, v in self.coords().items() if k != self.observed_dim)
        places = tuple(self.priors.constants()[1].items())
        return self.graph_key(), families, places, sizes

    def graph_key(self) -> Hashable:
        """What shapes the graph, apart from the priors and the lengths of dimensions."""
        return self.name, json.dumps(self.options, sort_keys=True)

    def all_inputs(self) -> dict[str, Array]:
        """`inputs` and the priors' constants."""
        return self.inputs() | {PRIOR_CONSTANTS: self.priors.constants()[0]}

    @cached_property
    def description(self) -> str:
        """All that is needed to rebuild this plan, as JSON."""
        return json.dumps(
            {
                "model": self.name,
                "options": self.options,
                "priors": self.priors.to_dict(),
                "stocks": {key: stock.to_dict() for key, stock in self.stocks.items()},
            }
        )

    def params(self, posterior: xr.Dataset | xr.DataTree) -> dict[str, Array]:
        """The posterior's variables with chains laid end to end, and the fixed parameters."""
        params = {}
        for name in posterior.data_vars:
            variable = posterior.variables[name]
            if set(SAMPLE_DIMS) <= set(variable.dims):
                values = variable.transpose(*SAMPLE_DIMS, ...).values
                params[str(name)] = values.reshape(len(values) * values.shape[1], *values.shape[2:])
        return self.with_fixed(params, posterior.sizes["chain"] * posterior.sizes["draw"])

    def with_fixed(self, params: Params, draws: int) -> dict[str, Array]:
        """`params`, and each fixed parameter repeated for every draw."""
        fixed = self.priors.fixed
        return {**params} | {k: np.broadcast_to(v, (draws, *np.shape(v))) for k, v in fixed.items()}

    def unconstrain(self, params: Params) -> Array:
        """The sampled parameters on the whole real line, of shape (draws, dimensions)."""
        columns = [np.empty((len(next(iter(params.values()))), 0))]
        for name, prior in self.sampled().items():
            lower, upper = prior.support
            value = params[name]
            if prior.family == "Gamma":
                scaled = value / _gamma_mean(prior)
                value = scaled + np.log(-np.expm1(-scaled))
            elif np.all(np.isfinite(lower)) or np.all(np.isfinite(upper)):
                above = np.log(value - lower) if np.all(np.isfinite(lower)) else 0.0
                below = np.log(upper - value) if np.all(np.isfinite(upper)) else 0.0
                value = np.asarray(above - below)
            columns.append(value.reshape(len(value), -1))
        return np.hstack(columns)

    def log_density(self, free: Array, like: Params) -> Array:
        """log [p(data | θ) p(θ) |dθ/du|] at rows u of `free`; `like` gives θ's shapes."""
        params, total, start = {}, np.zeros(len(free)), 0
        for name, prior in self.sampled().items():
            shape = like[name].shape[1:]
            stop = start + int(np.prod(shape))
            u, start = free[:, start:stop].reshape(len(free), *shape), stop
            params[name], log_slope = _constrain(u, prior)
            total += (prior.logpdf(params[name]) + log_slope).reshape(len(free), -1).sum(axis=1)
        return total + self.joint(self.with_fixed(params, len(free)))

    def assemble(
        self, posterior: xr.Dataset, sample_stats: xr.Dataset | None = None
    ) -> xr.DataTree:
        """The trace that `pm.sample` and `pm.compute_log_likelihood` would make of these draws."""
        dim, coords = self.observed_dim, self.coords()
        posterior = posterior.assign_coords(
            {k: v for k, v in coords.items() if k in posterior.dims}
        )
        along = xr.Coordinates({dim: coords[dim]})
        terms = self.pointwise(self.params(posterior))
        terms = terms.reshape(posterior.sizes["chain"], posterior.sizes["draw"], -1)
        constants: dict[str, Any] = {
            **{name: (dim, values) for name, values in self.shown().items()},
            **{
                name: ([f"{name}_dim_{axis}" for axis in range(np.ndim(values))], values)
                for name, values in self.all_inputs().items()
            },
            FORMAT_VARIABLE: (DESCRIPTION, [FORMAT]),
        }
        groups = {
            "posterior": posterior,
            "sample_stats": sample_stats,
            "constant_data": xr.Dataset(constants, along.assign({DESCRIPTION: [self.description]})),
            "observed_data": xr.Dataset({self.observed_name: (dim, self.observed())}, along),
            "log_likelihood": xr.Dataset(
                {self.observed_name: ((*SAMPLE_DIMS, dim), terms)},
                along.assign({name: posterior[name] for name in SAMPLE_DIMS}),
            ),
        }
        return xr.DataTree(children={k: xr.DataTree(v) for k, v in groups.items() if v is not None})


def _gamma_mean(prior: Prior) -> Any:
    return prior.params["alpha"] / prior.params["beta"]


def _constrain(u: Array, prior: Prior) -> tuple[Array, Array | float]:
    """The inverse of `Plan.unconstrain` for one parameter, and its log slope.

    These are the sampler's own transforms (`graph.variables`), which `log_evidence` relies on.
    """
    lower, upper = prior.support
    if prior.family == "Gamma":
        mean = _gamma_mean(prior)
        return mean * np.logaddexp(0.0, u), np.log(mean) + special.log_expit(u)
    if np.all(np.isfinite(lower)) and np.all(np.isfinite(upper)):
        log_slope = np.log(upper - lower) + special.log_expit(u) + special.log_expit(-u)
        return lower + (upper - lower) * special.expit(u), log_slope
    if np.all(np.isfinite(lower)):
        return lower + np.exp(u), u
    if np.all(np.isfinite(upper)):
        return upper - np.exp(-u), -u
    return u, 0.0
