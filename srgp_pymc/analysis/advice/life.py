"""Which dynamics a projection follows, from what is known of the stock's life."""

from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from srgp_pymc.analysis.advice.basis import Basis
from srgp_pymc.analysis.advice.dynamics import Cohorts, Returns
from srgp_pymc.analysis.points import BY_GENERATION, annual_share
from srgp_pymc.data import StockData
from srgp_pymc.data.biology import Biology
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note, Remedy, Setting

type Ages = int | Mapping[int, float]

_OLDEST = 100
_AGES = Setting("ages", flag="--return-ages")
_NO_AGES = Note(
    "no_return_ages",
    "No ages at return were given, so each step of the projection is a generation, not a year.",
    Remedy("For years, give {}.", _AGES),
)
_NO_LAG = Note(
    "no_recruit_age",
    "Recruits are taken to join the spawners at age 1. If they are older, the stock changes more "
    "slowly than projected.",
    Remedy("Give their age with {}.", _AGES),
)
_NO_SURVIVAL = Note(
    "no_adult_survival",
    "Ages at return need the adults' survival too.",
    Remedy(
        "To give it, add {}, or {} if the fish spawn once.",
        "natural_mortality",
        Setting("semelparous", True),
    ),
)


class Life(NamedTuple):
    """The dynamics, what one of their steps is, and the caveat on them."""

    dynamics: Returns | Cohorts
    step: int = 1
    period: str = "year"
    note: str | None = None


def life_of(basis: Basis, ages: Ages | None, rng: np.random.Generator | None) -> Life:
    """Numbers at age for a biology; otherwise one pool of adults, fed at the ages of return."""
    own = None if ages is None else checked_ages(ages, basis.data, basis.biology)
    if basis.biology is not None:
        return Life(Cohorts(basis.life, rng))
    fit, m, spr0 = basis.fits[0], annual_share(basis.data), basis.spr0
    step = fit.plan.step if m == 1 else 1  # Odd-year pink salmon have no even years.
    stated = own or fit.history.ages
    if m is None:
        return Life(Returns({1: 1.0}, 1.0, spr0), period="generation", note=BY_GENERATION)
    if stated is None and step == 1:
        period, note = ("generation", _NO_AGES) if m == 1 else ("year", _NO_LAG)
        return Life(Returns({1: 1.0}, m, spr0), 1, period, note)
    shares = _shares(step if stated is None else stated)
    step = int(np.gcd.reduce([step, *shares]))
    return Life(Returns({age // step: part for age, part in shares.items()}, m, spr0), step)


def checked_ages(ages: Any, data: StockData, biology: Biology | None) -> dict[int, float]:
    """A caller's ages at return as shares, if this stock can take them."""
    if biology is not None:
        raise SrgpError("A biology has its own ages. Leave out the ages at return.")
    if annual_share(data) is None:
        raise SrgpError(_NO_SURVIVAL)
    return _shares(ages)


def _shares(ages: Any) -> dict[int, float]:
    """One age, or amounts by age, as shares that sum to 1."""
    given: dict[Any, Any]
    given = dict(ages) if hasattr(ages, "keys") else {ages: 1} if np.isscalar(ages) else {}
    whole = all(isinstance(age, Integral) and 1 <= int(age) <= _OLDEST for age in given)
    amounts = [float(part) if isinstance(part, Real) else np.nan for part in given.values()]
    if not (whole and all(0 <= part < np.inf for part in amounts) and sum(amounts) > 0):
        raise SrgpError(
            f"Give the one age at return, or shares by age as in {{4: 0.3, 5: 0.7}}, with whole "
            f"ages from 1 to {_OLDEST}; not {ages!r}."
        )
    return {int(age): part / sum(amounts) for age, part in zip(given, amounts, strict=True) if part}
