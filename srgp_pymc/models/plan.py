"""A model stated for given data, in plain arrays: the seam between models and all else."""

import hashlib
import json
import math
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from importlib.metadata import version
from typing import Any

import numpy as np
import xarray as xr

from srgp_pymc.data import StockData
from srgp_pymc.errors import SrgpError
from srgp_pymc.models.families import REAL
from srgp_pymc.models.normal import HeldOut
from srgp_pymc.models.priors import Prior, Priors
from srgp_pymc.models.transforms import constrain, unconstrain
from srgp_pymc.numerics.native import Array

FORMAT = 1
"""The version of the description that a trace carries, and so of saved files."""
DESCRIPTION, FORMAT_VARIABLE, PRIOR_CONSTANTS = "srgp_description", "srgp_format", "solver_priors"
VERSION_VARIABLE = "srgp_version"
VERSION = [int(part) for part in re.findall(r"\d+", version("srgp-pymc"))[:3]]
"""The release that made a trace, for the record. It is in numbers, as PyMC's data must be."""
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
    no_scores: str | None = None
    """Why the model has neither LOO nor evidence, and what to use, if it has none."""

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

    def require_scores(self) -> None:
        """Refuse LOO or the evidence for a model that has neither."""
        if self.no_scores:
            raise SrgpError(self.no_scores)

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

    def all_inputs(self) -> dict[str, Array]:
        """`inputs` and the priors' constants."""
        return self.inputs() | {PRIOR_CONSTANTS: self.priors.constants()[0]}

    @cached_property
    def description(self) -> str:
        """`record` as JSON."""
        return json.dumps(self.record())

    def record(self) -> dict[str, Any]:
        """All that is needed to rebuild this plan."""
        return {
            "model": self.name,
            "options": self.options,
            "priors": self.priors.to_dict(),
            "stocks": {key: stock.to_dict() for key, stock in self.stocks.items()},
        }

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

    def dims(self, name: str) -> tuple[str, ...]:
        """The dimensions of one draw of a variable."""
        return ()

    def restore(self, params: Params, rng: np.random.Generator) -> dict[str, Array]:
        """The trace's other variables for these draws: what was integrated out, or is derived."""
        return {AUXILIARY: rng.standard_normal((len(next(iter(params.values()))), 1))}

    @cached_property
    def shapes(self) -> dict[str, tuple[int, ...]]:
        """The shape of one draw of each sampled parameter."""
        coords = self.coords()
        return {name: tuple(len(coords[dim]) for dim in self.dims(name)) for name in self.sampled()}

    def unconstrain(self, params: Params) -> Array:
        """The sampled parameters on the whole real line, of shape (draws, dimensions)."""
        draws = len(next(iter(params.values()), [0]))
        columns = [unconstrain(params[k], p).reshape(draws, -1) for k, p in self.sampled().items()]
        return np.hstack([np.empty((draws, 0)), *columns])

    def constrain(self, free: Array) -> dict[str, Array]:
        """The inverse of `unconstrain`, with the fixed parameters too."""
        params = {name: constrain(u, self.priors[name])[0] for name, u in self._split(free)}
        return self.with_fixed(params, len(free))

    def start(self) -> Array:
        """The priors' medians on the real line, around which a search or a chain begins."""
        columns = [np.empty(0)]
        for name, prior in self.sampled().items():
            with np.errstate(divide="ignore"):  # a vague prior's median can round to its bound
                u = unconstrain(prior.ppf(0.5), prior) if prior.proper else 0.0
            u = u if prior.support is REAL else np.clip(u, -30, 30)
            columns.append(np.full(self.shapes[name], u).ravel())
        return np.concatenate(columns)

    def log_density(self, free: Array) -> Array:
        """log [p(data | θ) p(θ) |dθ/du|] at rows u of `free`. `numerics.tape` can record it."""
        params, terms = self._with_priors(free)
        return np.column_stack([*terms, self.joint(params)]).sum(axis=1)

    def _with_priors(self, free: Array) -> tuple[dict[str, Array], list[Array]]:
        """`constrain`, and the terms of the priors' log density on the real line."""
        params, terms = {}, []
        for name, u in self._split(free):
            params[name], log_slope = constrain(u, self.priors[name])
            terms.append((self.priors[name].inside(params[name]) + log_slope).reshape(len(u), -1))
        return self.with_fixed(params, len(free)), terms

    def _split(self, free: Array) -> Iterator[tuple[str, Array]]:
        start = 0
        for name, shape in self.shapes.items():
            stop = start + math.prod(shape)
            yield name, free[:, start:stop].reshape(len(free), *shape)
            start = stop

    def posterior(self, params: Params, chains: int, rng: np.random.Generator) -> xr.Dataset:
        """The posterior group for draws of the sampled parameters, with chains laid end to end."""
        variables = {}
        for name, values in (
            {k: params[k] for k in self.shapes} | self.restore(params, rng)
        ).items():
            dims = (f"{name}_dim_0",) if name == AUXILIARY else self.dims(name)
            variables[name] = (*SAMPLE_DIMS, *dims), values.reshape(chains, -1, *values.shape[1:])
        sizes = {k: n for dims, v in variables.values() for k, n in zip(dims, v.shape, strict=True)}
        coords = {dim: np.arange(size) for dim, size in sizes.items()}
        return xr.Dataset(variables, coords, {"sample_dims": list(SAMPLE_DIMS)})

    def bare(self, posterior: xr.Dataset) -> xr.DataTree:
        """The least trace that the analyses read, at a fifth of the cost of `assemble`."""
        described = xr.Dataset(
            {FORMAT_VARIABLE: (DESCRIPTION, [FORMAT])}, {DESCRIPTION: [self.description]}
        )
        groups = {"posterior": posterior, "constant_data": described}
        return xr.DataTree(children={name: xr.DataTree(group) for name, group in groups.items()})

    def assemble(
        self, posterior: xr.Dataset, sample_stats: xr.Dataset | None = None
    ) -> xr.DataTree:
        """The trace that `pm.sample` and `pm.compute_log_likelihood` would make of these draws."""
        dim, coords = self.observed_dim, self.coords()
        posterior = posterior.assign_coords(
            {k: v for k, v in coords.items() if k in posterior.dims}
        )
        along = xr.Coordinates({dim: coords[dim]})
        constants: dict[str, Any] = {
            **{name: (dim, values) for name, values in self.shown().items()},
            **{
                name: ([f"{name}_dim_{axis}" for axis in range(np.ndim(values))], values)
                for name, values in self.all_inputs().items()
            },
            FORMAT_VARIABLE: (DESCRIPTION, [FORMAT]),
            VERSION_VARIABLE: (f"{VERSION_VARIABLE}_dim_0", VERSION),
        }
        groups = {
            "posterior": posterior,
            "sample_stats": sample_stats,
            "constant_data": xr.Dataset(constants, along.assign({DESCRIPTION: [self.description]})),
            **self._observed_groups(posterior, along),
        }
        return xr.DataTree(children={k: xr.DataTree(v) for k, v in groups.items() if v is not None})

    def _observed_groups(
        self, posterior: xr.Dataset, along: xr.Coordinates
    ) -> dict[str, xr.Dataset]:
        dim, terms = self.observed_dim, self.pointwise(self.params(posterior))
        terms = terms.reshape(posterior.sizes["chain"], posterior.sizes["draw"], -1)
        return {
            "observed_data": xr.Dataset({self.observed_name: (dim, self.observed())}, along),
            "log_likelihood": xr.Dataset(
                {self.observed_name: ((*SAMPLE_DIMS, dim), terms)},
                along.assign({name: posterior[name] for name in SAMPLE_DIMS}),
            ),
        }
