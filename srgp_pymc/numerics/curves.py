"""The parametric stock-recruitment curves, stated once for Bayesian and likelihood fits.

Each is written as f = ln(R spr0 / S) in x = S / max S, where its parameters have no units:
f(x) = known(x) + Σ coefficient × column(x) + offset(x, parameters). `in_units` converts them to
those of the printed equation, in which R and S are the user's own columns.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

type Column = Callable[[NDArray[np.float64]], NDArray[np.float64]]
type Values = Mapping[str, Any]


@dataclass(frozen=True)
class Curve:
    """One curve. `offset` takes (x, parameters, xp), with xp NumPy or `pytensor.tensor`."""

    title: str
    equation: str
    linear: dict[str, Column]
    convert: Callable[[Values, float], dict[str, Any]]
    known: Column | None = None
    offset: Callable[[Any, Values, Any], Any] | None = None
    power_law: bool = False
    """Whether R grows as S^gamma near the origin."""

    def f(self, x: Any, p: Values) -> Any:
        """ln(R spr0 / S) at x."""
        total = sum(p[name] * column(x) for name, column in self.linear.items())
        total = total + (self.known(x) if self.known else 0.0)
        return total + (self.offset(x, p, np) if self.offset else 0.0)

    def in_units(self, p: Values, max_spawners: float, spr0: float = 1.0) -> dict[str, Any]:
        """The parameters of `equation`."""
        ln_alpha = p["ln_alpha"] - np.log(spr0)
        if self.power_law:
            ln_alpha = ln_alpha - (p["gamma"] - 1) * np.log(max_spawners)
        return {"alpha": np.exp(ln_alpha), **self.convert(p, max_spawners)}


def _log_x(x: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.log(x)


def _less_log_x(x: NDArray[np.float64]) -> NDArray[np.float64]:
    return -np.log(x)


_LEVEL: dict[str, Column] = {"ln_alpha": np.ones_like}

CURVES = {
    "ricker": Curve(
        "Ricker",
        "R = alpha S exp(-b S)",
        _LEVEL | {"beta": np.positive},
        lambda p, top: {"b": -p["beta"] / top},
    ),
    "beverton_holt": Curve(
        "Beverton-Holt",
        "R = alpha S / (1 + b S)",
        _LEVEL,
        lambda p, top: {"b": p["beta"] / top},
        offset=lambda x, p, xp: -xp.log1p(p["beta"] * x),
    ),
    "shepherd": Curve(
        "Shepherd",
        "R = alpha S / (1 + (b S)^gamma)",
        _LEVEL,
        lambda p, top: {"b": p["beta"] / top, "gamma": p["gamma"]},
        offset=lambda x, p, xp: -xp.logaddexp(0.0, p["gamma"] * xp.log(p["beta"] * x)),
    ),
    "cushing": Curve(
        "Cushing",
        "R = alpha S^gamma",
        _LEVEL | {"gamma": _log_x},
        lambda p, top: {"gamma": p["gamma"]},
        known=_less_log_x,
        power_law=True,
    ),
    "saila_lorda": Curve(
        "Saila-Lorda",
        "R = alpha S^gamma exp(-b S)",
        _LEVEL | {"beta": np.positive, "gamma": _log_x},
        lambda p, top: {"b": -p["beta"] / top, "gamma": p["gamma"]},
        known=_less_log_x,
        power_law=True,
    ),
    "sigmoid_beverton_holt": Curve(
        "Sigmoid Beverton-Holt",
        "R = alpha S^gamma / (1 + b S^gamma)",
        _LEVEL,
        lambda p, top: {"b": p["beta"] * np.exp(-p["gamma"] * np.log(top)), "gamma": p["gamma"]},
        known=_less_log_x,
        offset=lambda x, p, xp: -xp.logaddexp(-p["gamma"] * xp.log(x), xp.log(p["beta"])),
        power_law=True,
    ),
    "hockey_stick": Curve(
        "Hockey stick",
        "R = alpha min(S, breakpoint)",
        _LEVEL,
        lambda p, top: {"breakpoint": p["breakpoint"] * top},
        offset=lambda x, p, xp: -xp.log(xp.maximum(x / p["breakpoint"], 1.0)),
    ),
}
