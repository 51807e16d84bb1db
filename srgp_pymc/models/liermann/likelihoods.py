"""What each stock alone says about q: its likelihood, in one of three forms."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from srgp_pymc.data import StockData
from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.notes import Note
from srgp_pymc.numerics.liermann import beta_fits, likelihood
from srgp_pymc.numerics.liermann.integrals import NEGLIGIBLE, NODES, WIDTHS, draw_products
from srgp_pymc.numerics.liermann.parameters import Q_MAX
from srgp_pymc.numerics.native import Array

FORMS = ("profile", "beta", "marginal")
Q_GRID = NODES * Q_MAX

# Shares of a profile's area: off a level line, and off its beta fit.
_FLAT, _POOR_FIT = 0.1, 0.2
# A likelihood with this much of its area at one node is narrower than the grid.
_UNRESOLVED = 0.5
# A likelihood ratio that rejects at 5%; and the least S / max S above which q is extrapolated.
_TELLING, _FAR = np.exp(1.92), 0.2
_MOST_NAMED = 12
_DOUBTS = {
    "q_extrapolated": "Near-total depensation is favoured for {}, with no year below a fifth of "
    "the most spawners. That q is extrapolated from the curve's form, and can give a group's "
    "distribution a second mode at zero.",
    "zero_recruits": "Years without any recruits cannot enter the model, and were dropped from {}. "
    "That hides depensation.",
    "flat_likelihood": "The likelihood of q is flat for {}. Such data say next to nothing about "
    "depensation, so the q reported rests on the group's other stocks and the priors.",
    "narrow_likelihood": "The likelihood of q is narrower than its grid (steps of up to 0.012) for "
    "{}, so q is known only to that step. Recruits this free of noise are usually a model's "
    "output, not observations.",
    "poor_beta_fit": "The beta curve fits the profile poorly (over a fifth of its area is "
    "misplaced) for {}. The 'profile' likelihood needs no such fit.",
}


def check_form(form: str) -> None:
    """Refuse an unknown form of the likelihood."""
    if not isinstance(form, str) or form not in FORMS:
        raise SrgpError(f"There is no likelihood {form!r}. Choose one of {listing(FORMS)}.")


@dataclass(frozen=True)
class QLikelihoods:
    """A row for each stock. Tables hold densities of q / q_max at `Q_GRID`, with unit area."""

    stocks: Mapping[str, StockData]
    profiles: Array
    #: The likelihoods in the chosen form, and for the beta form its (u, v).
    tables: Array
    shapes: Array | None

    @classmethod
    def of(cls, stocks: Mapping[str, StockData], form: str) -> "QLikelihoods":
        """Work out each stock's likelihood in `form`."""
        check_form(form)
        keys = [(s.spawners.tobytes(), s.recruits.tobytes()) for s in stocks.values()]
        profiles = np.array([_row("profile", *key) for key in keys])
        rows = np.array([_row(form, *key) for key in keys])
        if form == "beta":
            return cls(stocks, profiles, beta_fits.beta_table(rows), rows)
        return cls(stocks, profiles, rows, None)

    @property
    def rows(self) -> Array:
        """What the compiled likelihood takes: (u, v) where there is a closed form, else tables."""
        return self.tables if self.shapes is None else self.shapes

    def draw(self, alpha: Array, beta: Array, members: Any, rng: np.random.Generator) -> Array:
        """q of the stocks `members` given each of their group's (α, β): shape (draws, members)."""
        if self.shapes is None:
            return Q_MAX * draw_products(alpha, beta, self.tables[members], rng)
        u, v = self.shapes[members].T
        return Q_MAX * rng.beta(alpha[:, None] + (u - 1), beta[:, None] + (v - 1))

    @property
    def estimates(self) -> Array:
        """Each stock's maximum-likelihood q, to the nearest point of the grid."""
        return np.maximum(Q_GRID[self.profiles.argmax(axis=1)], likelihood.Q_LIMIT)

    @property
    def flat(self) -> np.ndarray:
        """Whether nine tenths of the profile's area lie under a level line."""
        return beta_fits.misplaced_share(self.profiles, np.ones(len(NODES))) < _FLAT

    @property
    def misfit(self) -> Array:
        """The share of each likelihood's area that lies outside the stock's profile."""
        return beta_fits.misplaced_share(self.tables, self.profiles)

    @property
    def notes(self) -> list[Note]:
        """Doubts about single stocks."""
        telling = self.profiles[:, 0] > _TELLING * self.profiles[:, np.searchsorted(Q_GRID, 1)]
        far = np.array([stock.reach > _FAR for stock in self.stocks.values()])
        failed = [
            any(row.spawners > 0 and row.recruits == 0 for row in stock.left_out)
            for stock in self.stocks.values()
        ]
        doubted = {
            "q_extrapolated": telling & far,
            "zero_recruits": np.array(failed),
            "flat_likelihood": self.flat,
            "narrow_likelihood": (self.profiles * WIDTHS).max(axis=1) > _UNRESOLVED,
            "poor_beta_fit": (self.misfit > _POOR_FIT) & (self.shapes is not None),
        }
        names = np.array(list(self.stocks))
        return [
            Note(code, _DOUBTS[code].format(named(list(names[which]))), stocks=names[which])
            for code, which in doubted.items()
            if which.any()
        ]


def named(names: list[str]) -> str:
    """Stocks as a message names them: all of a few, or the count and the first of many."""
    if len(names) <= _MOST_NAMED:
        return listing(names)
    return f"{len(names)} stocks ({listing(names[: _MOST_NAMED - 2])} and others)"


# Every analysis rebuilds its plan from the trace, and must not pay for the likelihoods again.
@lru_cache(maxsize=2**15)
def _row(form: str, spawners: bytes, recruits: bytes) -> Array:
    if form == "beta":
        return beta_fits.fit_beta(_row("profile", spawners, recruits))
    method = likelihood.log_profile if form == "profile" else likelihood.log_marginal
    logs = method(Q_GRID, np.frombuffer(spawners), np.frombuffer(recruits))
    table = np.exp(np.maximum(logs, NEGLIGIBLE))
    return table / (table @ WIDTHS)
