"""The hierarchical GP stated for given stocks."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from srgp_pymc.data import as_stocks
from srgp_pymc.data.limits import check_points
from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.models.noise import AUTOCORRELATED, noise_named
from srgp_pymc.models.normal import HeldOut
from srgp_pymc.models.overrides import PriorsLike, resolve
from srgp_pymc.models.plan import AUXILIARY, Params, Plan
from srgp_pymc.models.priors import Prior
from srgp_pymc.models.single import held_out_at
from srgp_pymc.models.sugeno import plan_conditional_gp
from srgp_pymc.notes import Note, Remedy
from srgp_pymc.numerics import hierarchical
from srgp_pymc.numerics.native import Array, each

# The sampled parameters in the order of the likelihood's theta, each with its dimension.
DIMS = dict.fromkeys(("ln_alpha_mean", "ln_alpha_sd", "phi", "tau2", "tau2_spread"), "group")
DIMS |= dict.fromkeys(("sigma2", "rho", "tau2_offset"), "stock")


def plan_hierarchical_gp(
    stocks: Any, priors: PriorsLike = None, *, noise: str = "iid"
) -> "HierarchicalPlan":
    """The plan behind `make_hierarchical_gp`."""
    return HierarchicalPlan(stocks, priors, noise)


class HierarchicalPlan(Plan):
    """Each stock's own plan, joined by its group's parameters."""

    name, observed_dim = "hierarchical_gp", "stock_year"
    tune, draws = 600, 2000  # φ and τ² trade off along a ridge when the curves are nearly straight

    def __init__(self, stocks: Any, priors: PriorsLike, noise: str) -> None:
        kind = noise_named(noise)
        if kind.drifts:
            mend = Remedy("Use {}, or Hartmann's M1.", AUTOCORRELATED.setting)
            raise SrgpError(Note("no_drift", "The hierarchical GP has no drifting noise.", mend))
        self.stocks, self.options = dict(as_stocks(stocks)), {"noise": noise}
        self.title = "Hierarchical GP" + kind.title
        if len(self.stocks) < 2:
            raise SrgpError("Pooling needs at least two stocks. For one, use conditional_gp.")
        if lacking := [name for name, stock in self.stocks.items() if stock.spr0 is None]:
            fact = f"Pooling ln α needs every stock's spr0, undeclared for {listing(lacking)}."
            advice = "Give {} (1 where both columns count the same thing), or leave those out."
            raise SrgpError(Note("no_spr0", fact, Remedy(advice, "spr0"), stocks=lacking))
        check_points(self.name, sum(map(len, self.stocks.values())))
        self.parts = []
        for name, stock in self.stocks.items():
            try:
                self.parts.append(plan_conditional_gp(stock, noise=noise))
            except SrgpError as error:
                raise error.about(name) from None
        labels = [stock.group or "all" for stock in self.stocks.values()]
        self.groups = sorted(set(labels))
        self.group_index = [self.groups.index(label) for label in labels]
        self.notes = tuple(
            Note(
                "small_group",
                f"The group {group} has only {count} stock{'' if count == 1 else 's'}, so the "
                "spread of its ln α, and ln α for a new stock, rest mostly on the prior.",
                group=group,
                stocks=count,
            )
            for group, count in Counter(labels).items()
            if count < 3
        )

        ranges = [np.ptp(stock.y) for stock in self.stocks.values()]
        mean_range = np.bincount(self.group_index, ranges) / np.bincount(self.group_index)
        defaults = {
            "ln_alpha_mean": Prior("Normal", 0, 10),
            "ln_alpha_sd": Prior("HalfNormal", 1),
            "phi": Prior("Gamma", 2, 1 / 4),
            "tau2": Prior("Gamma", 2, 2 / mean_range),
            "tau2_spread": Prior("HalfNormal", 2),
            **{
                key: self._by_stock(key) for key in ("sigma2", "rho") if key in self.parts[0].priors
            },
            "tau2_offset": Prior("Normal", 0, 1),
            "beta": Prior("Normal", 0, 10),
        }
        tables = {"phi": Prior("Gamma", 1, 1 / 4), "tau2": Prior("Gamma", 1, 2 / mean_range)}
        self.priors = resolve(defaults, {"sugeno2012_tables": tables}, priors, kind.domains)
        self._check_priors()

    def _by_stock(self, key: str) -> Prior:
        own = [part.priors[key] for part in self.parts]
        return Prior(own[0].family, *np.transpose([list(prior.params.values()) for prior in own]))

    def _check_priors(self) -> None:
        if getattr(self.priors["beta"], "family", "") != "Normal":
            raise SrgpError("beta is integrated out of this model, so its prior must be Normal.")
        sizes = {"group": len(self.groups), "stock": len(self.stocks)}
        for key, entry in self.priors.items():
            allowed = [(), (sizes[DIMS[key]],)] if key in DIMS else [()]
            values = entry.params.values() if isinstance(entry, Prior) else [entry]
            if any(np.shape(value) not in allowed for value in values):
                each_one = f", or one for each {DIMS[key]}" if key in DIMS else ""
                raise SrgpError(f"The prior of {key} takes one value{each_one}.")

    @cached_property
    def packed(self) -> Array:
        """The compiled likelihood's data vector."""
        ys = [part.data.y for part in self.parts]
        return hierarchical.pack(self.group_index, [part.packed for part in self.parts], ys)

    def by_dim(self, params: Params, key: str) -> Array:
        """A parameter's draws for each group or stock, also if it is fixed or absent (zero)."""
        draws, size = (
            len(params["sigma2"]),
            len(self.groups if DIMS[key] == "group" else self.stocks),
        )
        return np.broadcast_to(params.get(key, np.zeros(draws)).reshape(draws, -1), (draws, size))

    def theta(self, params: Params) -> Array:
        """The compiled likelihood's theta for each draw."""
        slope = np.tile(list(self.priors["beta"].params.values()), (len(params["sigma2"]), 1))
        return np.hstack([*(self.by_dim(params, key) for key in DIMS), slope])

    def dims(self, name: str) -> tuple[str, ...]:
        return (DIMS.get(name, "stock"),)

    def restore(self, params: Params, rng: np.random.Generator) -> dict[str, Array]:
        theta, size = self.theta(params), len(self.stocks)
        normals = rng.standard_normal((len(theta), 1 + 2 * size))
        both = each(hierarchical.coefficients, np.hstack([theta, normals]), self.packed, 2 * size)
        return {AUXILIARY: normals, "ln_alpha": both[:, :size], "beta": both[:, size:]}

    def sampled(self) -> dict[str, Prior]:
        return {key: prior for key, prior in self.priors.free.items() if key in DIMS}

    def joint(self, params: Params) -> Array:
        return each(hierarchical.joint, self.theta(params), self.packed, 1)[:, 0]

    def pointwise(self, params: Params) -> Array:
        return each(
            hierarchical.leave_one_out, self.theta(params), self.packed, len(self.observed())
        )

    def of_stock(self, params: Params, j: int) -> dict[str, Array]:
        """Stock j's own parameters and its group's, with `tau2` as the stock's."""
        index = {"stock": j, "group": self.group_index[j]}
        own = {key: np.array(self.by_dim(params, key)[:, index[dim]]) for key, dim in DIMS.items()}
        return own | {"tau2": own["tau2"] * np.exp(own["tau2_spread"] * own["tau2_offset"])}

    def held_out(self, params: Params, rng: np.random.Generator) -> HeldOut:
        slope, found = self.priors["beta"].params, []
        for j, part in enumerate(self.parts):
            own, data = self.of_stock(params, j), part.data
            scales = [own["ln_alpha_sd"], np.full_like(own["phi"], slope["sigma"])]
            residual = data.y - own["ln_alpha_mean"][:, None] - slope["mu"] * data.x
            theta = np.column_stack([part.hyperparameters(own), *scales, residual])
            found.append(held_out_at(theta, part.packed, data.y))
        return HeldOut(*map(np.hstack, zip(*found, strict=True)))

    def inputs(self) -> dict[str, Array]:
        return {"solver_data": self.packed, "solver_y": self.observed()}

    def coords(self) -> dict[str, Sequence[Any] | np.ndarray]:
        points = [f"{name} {year}" for name, stock in self.stocks.items() for year in stock.year]
        return {"group": self.groups, "stock": list(self.stocks), "stock_year": points}

    def observed(self) -> Array:
        return np.concatenate([stock.y for stock in self.stocks.values()])

    def shown(self) -> dict[str, Array]:
        return {
            key: np.concatenate([getattr(stock, key) for stock in self.stocks.values()])
            for key in ("spawners", "recruits")
        }
