"""Liermann and Hilborn's (1997) hierarchical model of depensation across stocks."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from srgp_pymc.data import StockData, as_stocks
from srgp_pymc.data.limits import check_points
from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.models.liermann.likelihoods import QLikelihoods, check_form, named
from srgp_pymc.models.normal import HeldOut
from srgp_pymc.models.overrides import PriorsLike, resolve
from srgp_pymc.models.plan import Params, Plan
from srgp_pymc.models.priors import CUSTOM, Prior, Priors
from srgp_pymc.notes import Note, Remedy
from srgp_pymc.numerics.liermann import hierarchy
from srgp_pymc.numerics.liermann.parameters import Q_MAX
from srgp_pymc.numerics.native import Array, each

type StocksLike = Mapping[str, StockData] | Iterable[StockData] | pd.DataFrame

ONE_GROUP = "all"
_HYPERPRIOR = {"mu": Prior("Uniform", 0, 1), "spread": Prior("Uniform", 0, 1)}
_FEW = 2


class LiermannPlan(Plan):
    """`stocks` holds all that were given: each is either in `used` or in `left_out`."""

    name = "liermann"
    observed_name = "q_estimate"
    observed_dim = "stock"
    target_accept = 0.9

    def __init__(
        self,
        stocks: StocksLike,
        priors: PriorsLike = None,
        *,
        likelihood: str = "profile",
        pooled: bool = False,
        min_years: int = 15,
    ) -> None:
        _check_options(likelihood, pooled, min_years)
        self.stocks = as_stocks(stocks)
        self.options = {"likelihood": likelihood, "pooled": pooled, "min_years": int(min_years)}
        self.title = (
            f"Hierarchical depensation ({'pooled, ' if pooled else ''}{likelihood} likelihood)"
        )
        self.left_out = _left_out(self.stocks, pooled, min_years)
        """The reason, by stock."""
        self.used = {k: stock for k, stock in self.stocks.items() if k not in self.left_out}
        check_points(self.name, sum(map(len, self.used.values())))
        labels = [ONE_GROUP if pooled else s.group or ONE_GROUP for s in self.used.values()]
        self.groups = sorted(set(labels))
        self.membership = np.array([self.groups.index(label) for label in labels])
        """Each used stock's place in `groups`."""
        self.priors = resolve(_HYPERPRIOR, {"liermann1997": {}}, priors, {"mu": (0.0, 1.0)})
        _check_hyperprior(self.priors, self.groups)

    @cached_property
    def likelihoods(self) -> QLikelihoods:
        """Each used stock's likelihood of q."""
        return QLikelihoods.of(self.used, self.options["likelihood"])

    @cached_property
    def notes(self) -> tuple[str, ...]:  # type: ignore[override]
        notes, least = [], self.options["min_years"]
        if short := [name for name in self.left_out if len(self.stocks[name]) < least]:
            notes.append(
                Note(
                    "stocks_too_short",
                    f"Left out for having under {least} usable years: {named(short)}.",
                    stocks=short,
                )
            )
        if loose := [name for name in self.left_out if len(self.stocks[name]) >= least]:
            notes.append(
                Note("no_group", f"Left out for having no group: {named(loose)}.", stocks=loose)
            )
        return (*notes, *self.group_notes(range(len(self.groups))), *self.likelihoods.notes)

    def group_notes(self, places: Iterable[int]) -> list[Note]:
        """Doubts about the distributions of these groups."""
        flat = {self.groups[i]: self.likelihoods.flat[self.membership == i] for i in places}
        notes = []
        if few := [f"{group} ({len(own)})" for group, own in flat.items() if len(own) <= _FEW]:
            notes.append(
                Note(
                    "small_group",
                    f"Only one or two stocks in {listing(few)}. So few cannot show how q varies: "
                    "the distribution for a new stock rests mostly on the hyperprior, and each "
                    "stock's q on its own data.",
                )
            )
        if blank := [group for group, own in flat.items() if own.all()]:
            notes.append(
                Note(
                    "uninformed_group",
                    f"No stock in {listing(blank)} says anything about q: the results there rest "
                    "on the priors alone.",
                    groups=blank,
                )
            )
        return notes

    @cached_property
    def packed(self) -> Array:
        """The compiled likelihood's data vector."""
        return hierarchy.pack(self.membership, self.likelihoods.rows)

    def theta(self, params: Params) -> Array:
        """Each group's mu and then each group's spread, for each draw."""
        draws = len(params["mu"])
        columns = [params[name].reshape(draws, -1) for name in _HYPERPRIOR]
        return np.hstack([np.broadcast_to(c, (draws, len(self.groups))) for c in columns])

    def joint(self, params: Params) -> Array:
        theta = self.theta(params)
        return each(hierarchy.log_density, theta, self.packed, 1 + theta.shape[1])[:, 0]

    def dims(self, name: str) -> tuple[str, ...]:
        return ("group",)

    def restore(self, params: Params, rng: np.random.Generator) -> dict[str, Array]:
        alpha, beta = hierarchy.shapes(*np.split(self.theta(params), 2, axis=1))
        return {"alpha": alpha, "beta": beta} | super().restore(params, rng)

    def pointwise(self, params: Params) -> Array:
        return each(hierarchy.stock_terms, self.theta(params), self.packed, len(self.used))

    def held_out(self, params: Params, rng: np.random.Generator) -> HeldOut:
        """Of each stock's true q. That is never observed, so one posterior draw stands for it."""
        mu, spread = (part[:, self.membership] for part in np.hsplit(self.theta(params), 2))
        alpha, beta = mu / spread**2, (1 - mu) / spread**2
        q = [
            self.likelihoods.draw(alpha[[draw], i], beta[[draw], i], [i], rng).item()
            for i, draw in enumerate(rng.integers(len(mu), size=len(self.used)))
        ]
        below = special.betainc(alpha, beta, np.array(q) / Q_MAX)
        return HeldOut(Q_MAX * mu, Q_MAX**2 * mu * (1 - mu) / (alpha + beta + 1), below)

    def inputs(self) -> dict[str, Array]:
        return {"solver_data": self.packed, "solver_membership": self.membership.astype(float)}

    def coords(self) -> dict[str, Sequence[Any] | np.ndarray]:
        return {"stock": list(self.used), "group": self.groups}

    def observed(self) -> Array:
        return self.likelihoods.estimates

    def fingerprint(self) -> str:
        """Of the stocks used, and of the form: each form stands for their data in its own way."""
        series = sorted(s.spawners.tobytes() + s.recruits.tobytes() for s in self.used.values())
        return hashlib.sha256(b"|".join([self.options["likelihood"].encode(), *series])).hexdigest()


plan_liermann = LiermannPlan


def _check_options(likelihood: str, pooled: bool, min_years: int) -> None:
    check_form(likelihood)
    if not isinstance(pooled, bool):
        raise SrgpError(f"pooled must be True or False, not {pooled!r}.")
    if isinstance(min_years, bool) or not isinstance(min_years, Integral) or min_years < 0:
        raise SrgpError(f"min_years must be a whole number of years, not {min_years!r}.")


def _left_out(stocks: Mapping[str, StockData], pooled: bool, min_years: int) -> dict[str, str]:
    long = {name for name, stock in stocks.items() if len(stock) >= min_years}
    if not long:
        longest = max(map(len, stocks.values()))
        fact = f"No stock has {min_years} usable years: the longest has {longest}."
        raise SrgpError(Note("stocks_too_short", fact, Remedy("Lower {}.", "min_years")))
    grouped = not pooled and any(stocks[name].group for name in long)
    reasons = {}
    for name, stock in stocks.items():
        if name not in long:
            reasons[name] = f"{len(stock)} usable years, fewer than {min_years}"
        elif grouped and not stock.group:
            reasons[name] = "no group, where the other stocks have one"
    return reasons


def _check_hyperprior(priors: Priors, groups: list[str]) -> None:
    if not priors.free:
        raise SrgpError("mu and spread are both fixed, which leaves nothing to fit. Free one.")
    if np.any(priors.fixed.get("mu", 0) == 1):
        raise SrgpError("mu cannot be fixed at 1: it must be between 0 and 1.")
    for name, entry in priors.items():
        if not isinstance(entry, Prior):
            values = [entry]
        elif entry.family in (CUSTOM, "BetaMixture"):
            continue
        elif not entry.proper:
            raise SrgpError(f"A flat prior on {name} makes the posterior improper. Bound it.")
        else:
            values = list(entry.params.values())
        if any(np.shape(value) not in ((), (len(groups),)) for value in values):
            raise SrgpError(
                f"The prior for {name} takes one value, or one for each group: {listing(groups)}."
            )
