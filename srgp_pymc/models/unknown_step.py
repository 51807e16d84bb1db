"""Any single-stock model with one step in productivity, in a year that is not known.

The year is summed out of the likelihood, as the normal coefficients are integrated out, and each
draw gets its own afterwards. So all that is read from the trace is averaged over the year.
"""

from functools import cached_property, reduce
from typing import Any

import numpy as np
from scipy.special import softmax

from srgp_pymc.errors import SrgpError
from srgp_pymc.models.plan import Params
from srgp_pymc.models.regimes import ESTIMATE, STEP, STEP_YEAR
from srgp_pymc.models.single import SingleStockPlan
from srgp_pymc.notes import Note, Remedy, Setting
from srgp_pymc.numerics import gp
from srgp_pymc.numerics.native import Array

STATE_THE_YEAR = Remedy("State the year with {}.", "regimes")
NO_GRAPH = Note(
    "step_year_needs_fit",
    "A step in an estimated year has no PyMC model.",
    Remedy("Use srgp.fit with {}, in its collapsed form.", Setting("regimes", ESTIMATE)),
    STATE_THE_YEAR,
)


class UnknownStepPlan(SingleStockPlan):
    """A `SingleStockPlan` with ``regimes="estimate"``."""

    def __init__(self, *curve: Any, **options: Any) -> None:
        super().__init__(*curve, **options)
        if STEP not in self.integrated or self.prior_mean(STEP) != 0:
            fact = "A step in an estimated year takes only a Normal prior that is centred on zero."
            raise SrgpError(Note("step_prior", fact, STATE_THE_YEAR))

    @cached_property
    def _packed_by_year(self) -> Array:
        rows = []
        for start in self.regimes.starts:
            own = self.columns | {STEP: self.regimes.column(start)}
            columns = np.array([own[key] for key in self.integrated])
            rows.append(gp.pack(self.position(self.data.x), self.data.year, columns, self.flags))
        return np.array(rows)

    def packed_for(self, params: Params) -> Array:
        return self._packed_by_year[np.searchsorted(self.regimes.starts, params[STEP_YEAR])]

    def log_density_from(self, start: int, free: Array) -> Array:
        """`log_density`, given that the step starts in this year."""
        params, terms = self._with_priors(free)
        packed = self._packed_by_year[self.regimes.starts.index(start)]
        likelihood = self.log_likelihood(self.theta(params), packed)
        return np.column_stack([*terms, likelihood]).sum(axis=1)

    def by_start(self, params: Params) -> list[Array]:
        """For each year in which the step may start, log p(data | that year, each draw)."""
        theta = self.theta(params)
        return [self.log_likelihood(theta, packed) for packed in self._packed_by_year]

    def joint(self, params: Params) -> Array:
        return reduce(np.logaddexp, self.by_start(params)) - np.log(len(self.regimes.starts))

    def restore(self, params: Params, rng: np.random.Generator) -> dict[str, Array]:
        years = params.get(STEP_YEAR)
        if years is None:
            years = self.drawn_years(np.array(self.by_start(params)), rng)
        return super().restore({**params, STEP_YEAR: years}, rng) | {STEP_YEAR: years}

    def drawn_years(self, by_start: Array, rng: np.random.Generator) -> Array:
        """A year for each draw, given its column of `by_start`."""
        reached = np.cumsum(softmax(by_start, axis=0), axis=0)[:-1]
        passed = (reached < rng.random(by_start.shape[1])).sum(axis=0)
        return np.array(self.regimes.starts, dtype=float)[passed]
