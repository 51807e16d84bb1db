"""Harvest rules. Each gives the year's instantaneous fishing mortality from the stock at hand.

One number states one rule, and a list of them states as many, to be projected side by side.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from srgp_pymc.data.validate import positive_or_none
from srgp_pymc.errors import SrgpError
from srgp_pymc.numerics.native import Array

_ALL = 1 - 1e-12


class Rule(ABC):
    """A rule with one or more `levels`, which a projection lays along the dimension `along`."""

    along: ClassVar[str]
    title: ClassVar[str]
    _most: ClassVar[float] = np.inf

    def __init__(self, level: ArrayLike) -> None:
        try:
            levels = np.asarray(level, dtype=float)
        except (TypeError, ValueError):
            levels = np.array(np.nan)
        if levels.ndim > 1 or not levels.size or not np.all((levels >= 0) & (levels < self._most)):
            most = "" if np.isinf(self._most) else f" and under {self._most:g}"
            raise SrgpError(
                f"The {self.title} must be a number, or a list of them, zero or more{most}, "
                f"not {level!r}."
            )
        self.several, self.levels = levels.ndim == 1, np.unique(levels)

    @abstractmethod
    def mortality(self, stock: Array, year: int) -> Array:
        """F for a `stock` of shape (levels, draws): the spawners if there were no fishing."""

    def __str__(self) -> str:
        low, high = (f"{level:,.10g}" for level in self.levels[[0, -1]])
        return f"{self.title} {low}" if low == high else f"{self.title} from {low} to {high}"

    def __repr__(self) -> str:
        return f"<Rule: {self}>"


class HarvestRate(Rule):
    """A rule for `project`: take a share of the run each year.

    Parameters
    ----------
    level
        The share, or a list of them to project side by side. With a biology, F is −ln(1 − share).
    """

    along, title, _most = "harvest_rate", "harvest rate", 1.0

    def mortality(self, stock: Array, year: int) -> Array:
        return -np.log1p(-self.levels[:, None])


class FishingMortality(Rule):
    """A rule for `project`: fish at an instantaneous rate F.

    Parameters
    ----------
    level
        F, or a list of them to project side by side. Without a biology, the harvest rate is 1 −
        e^−F.
    trigger
        ICES's rule: below this many spawners, F falls in proportion to them.
    """

    along, title = "f", "F"

    def __init__(self, level: ArrayLike, *, trigger: float | None = None) -> None:
        super().__init__(level)
        self.trigger = positive_or_none(trigger, "trigger")

    def mortality(self, stock: Array, year: int) -> Array:
        return self.levels[:, None] * (np.minimum(stock / self.trigger, 1) if self.trigger else 1)

    def __str__(self) -> str:
        return super().__str__() + (f" with trigger {self.trigger:,.10g}" if self.trigger else "")


class Escapement(Rule):
    """A rule for `project`: let so many spawners escape, and take all the rest of the run.

    Parameters
    ----------
    level
        The spawners, or a list of them to project side by side.
    """

    along, title = "escapement", "escapement"

    def mortality(self, stock: Array, year: int) -> Array:
        return np.log(np.maximum(stock / np.maximum(self.levels[:, None], 1e-100), 1))


class Function(Rule):
    """A user's ``function(stock, year)``, which gives F if `instantaneous`, or else a rate."""

    along = title = "function"

    def __init__(self, function: Callable[[Array, int], Any], *, instantaneous: bool) -> None:
        super().__init__(0)
        self.function, self.instantaneous = function, instantaneous

    def mortality(self, stock: Array, year: int) -> Array:
        given = self.function(stock[0].copy(), year)
        try:
            values = np.broadcast_to(np.asarray_chkfinite(given, float), stock.shape)
        except (TypeError, ValueError):
            values = np.array(-1.0)
        if values.min() < 0 or (values.max() > 1 and not self.instantaneous):
            kind = "F, zero or more" if self.instantaneous else "harvest rate from 0 to 1"
            raise SrgpError(f"The rule must give one {kind}, or one a draw. In {year} it did not.")
        return values if self.instantaneous else -np.log1p(-np.minimum(values, _ALL))

    def __str__(self) -> str:
        return f"the function {getattr(self.function, '__name__', 'given')}"


def as_rule(given: Any, *, by_age: bool) -> Rule:
    """A caller's rule. Bare numbers and functions give F with a biology, and else a rate."""
    if isinstance(given, Escapement) and by_age:
        raise SrgpError("An escapement goal is not for a stock with a biology. Give an F.")
    if isinstance(given, Rule):
        return given
    if callable(given):
        return Function(given, instantaneous=by_age)
    return (FishingMortality if by_age else HarvestRate)(given)
