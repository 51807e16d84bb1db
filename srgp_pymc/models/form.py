"""What a single-stock model says: y = f(S) + noise, with f in terms of x = S / max S.

    f(x) = known(x) + Σ b_j column_j(x) + offset(x, θ) + g(x),   g ~ GP(0, τ² k)

A model is one `Form`. Sampling, curves, π, reference points and comparison follow from it.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from srgp_pymc.data import StockData
from srgp_pymc.models.priors import Prior
from srgp_pymc.numerics.native import Array

type Column = Callable[[Array], Array]


@dataclass(frozen=True)
class Process:
    """The kernel τ² exp(−φ |u − u′|^a) at u = position(x), with parameters `phi` and `tau2`.

    a is the parameter `roughness` if the model has one, and 2 otherwise.
    """

    position: Column | None = None
    """None for u = x."""
    pinned: bool = False
    """Whether g(0) = 0."""


@dataclass(frozen=True)
class Equation:
    """A fit's curve as text, and its parameters in the units of the user's table."""

    text: str
    parameters: Callable[[Mapping[str, Array]], dict[str, Array]]


@dataclass(frozen=True)
class Form:
    """One single-stock model. The plan adds the noise, the covariates and the regimes to it."""

    title: str
    equation: Equation
    priors: dict[str, Any]
    linear: dict[str, Column] = field(default_factory=dict)
    """Coefficients with their columns. Those with a normal prior are integrated out."""
    random: dict[str, tuple[Column, str]] = field(default_factory=dict)
    """Zero-mean normal coefficients: each one's column, and the parameter that is its variance."""
    known: Column | None = None
    offset: Callable[[Any, Mapping[str, Any], Any], Any] | None = None
    """``offset(x, params, xp)``, where xp is NumPy or `pytensor.tensor`. It may use only the
    operations that `numerics.tape` can record."""
    process: Process | None = None
    presets: dict[str, dict[str, Any]] = field(default_factory=dict)
    domains: dict[str, tuple[float, float]] = field(default_factory=dict)
    exponent: Callable[[Mapping[str, Array]], Array] | None = None
    """γ, if R grows as S^γ near the origin with γ free. f(0) is then infinite."""
    pi_caveat: str | None = None
    """Why its Allee index π cannot be read like that of Sugeno's thesis, if it cannot."""
    no_origin: str | None = None
    """Why the model has no f(0), if it has none."""

    @property
    def level(self) -> str:
        """The coefficient that raises the whole curve, which is always the first of `linear`."""
        return next(iter(self.linear))


def ones(x: Array) -> Array:
    """The column of an intercept."""
    return np.ones_like(x)


def identity(x: Array) -> Array:
    """The column of a slope."""
    return x


def level_prior(data: StockData) -> Prior:
    """ln α ~ N(0, 10²). Without `spr0`, zero depends on the units, so the centre is mean y."""
    return Prior("Normal", 0.0 if data.spr0 is not None else data.y.mean(), 10.0)
