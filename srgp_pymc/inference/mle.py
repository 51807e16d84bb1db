"""Maximum-likelihood fits of the parametric curves, with normal errors on ln R.

    ln L = −n/2 · (ln(2π σ²) + 1),   σ² = RSS / n

Curves that are linear on the log scale are solved exactly. The others are bends, whose global
optimum `numerics.least_squares` finds, so no fit needs starting values.
"""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from srgp_pymc.data import StockData, as_stock
from srgp_pymc.display import Block, Shown
from srgp_pymc.errors import SrgpError, listing, warn
from srgp_pymc.notes import Note
from srgp_pymc.numerics.curves import CURVES, Curve
from srgp_pymc.renamed import formerly

_EXACT = 1e-20  # A residual variance below this is rounding error.
_THREE_PARAMETERS = ("shepherd", "saila_lorda", "sigmoid_beverton_holt")

_PROPORTIONAL = "recruits are proportional to spawners, with no density dependence"
_CONSTANT = "recruits are the same at any number of spawners"
_POWER_LAW = "the curve is a power law, as Cushing's is"
_LIMITS = {
    ("beverton_holt", "flat"): f"{_PROPORTIONAL} (b → 0)",
    ("beverton_holt", "falling"): f"{_CONSTANT} (alpha and b → ∞; only their ratio is estimated)",
    ("shepherd", "flat"): f"{_PROPORTIONAL} (b → 0; gamma is not estimated)",
    ("shepherd", "falling"): f"{_POWER_LAW} (alpha and b → ∞; neither is estimated alone)",
    ("sigmoid_beverton_holt", "flat"): f"{_CONSTANT} (b → ∞; only alpha / b is estimated)",
    ("sigmoid_beverton_holt", "falling"): f"{_POWER_LAW} (b → 0)",
    ("hockey_stick", "flat"): f"{_CONSTANT} (any breakpoint below the data fits as well)",
    ("hockey_stick", "falling"): f"{_PROPORTIONAL} (any breakpoint above the data fits as well)",
}


@dataclass(frozen=True, repr=False)
class MleFit(Shown):
    """A curve at its maximum likelihood, from `fit_mle`.

    Attributes
    ----------
    model, data
        The curve's name, and the `StockData` fitted.
    params
        The parameters of `equation`, in the units of the data's own columns (`spr0` plays no part),
        and ``sigma``, the standard deviation of ln R about the curve (divisor n).
    log_likelihood
        Of ln R, the same as of ln(R/S).
    on_boundary
        Whether the best fit is a limit of the curve. `params` are then a point so near that limit
        that it fits as well.
    notes
        The caveats. On a boundary they say which parameters mean anything.
    """

    model: str
    data: StockData
    params: dict[str, float]
    log_likelihood: float
    on_boundary: bool
    notes: tuple[Note, ...]
    _scaled: dict[str, float] = field(compare=False)

    @property
    def aic(self) -> float:
        """2k − 2 ln L, with sigma among the k parameters."""
        return 2 * len(self.params) - 2 * self.log_likelihood

    @property
    def equation(self) -> str:
        """The curve's formula, and the values of its parameters."""
        values = listing(f"{name} = {value:.7g}" for name, value in self.params.items())
        return f"{CURVES[self.model].equation}, with {values}"

    @property
    def residuals(self) -> np.ndarray:
        """ln R less its fitted value, a year each."""
        return self.data.y - CURVES[self.model].f(self.data.x, self._scaled)

    def predict(self, spawners: ArrayLike | None = None, *, bias_correct: bool = False) -> Any:
        """Median recruits at `spawners` (by default the data's); the mean with `bias_correct`."""
        try:
            s = np.asarray(self.data.spawners if spawners is None else spawners, dtype=float)
        except (TypeError, ValueError):
            s = np.array(np.nan)
        if not (np.isfinite(s) & (s >= 0)).all():
            raise SrgpError("spawners must be finite numbers, zero or more.")
        x = np.where(s > 0, s / self.data.spawners.max(), 1.0)
        f = CURVES[self.model].f(x, self._scaled)
        if bias_correct:
            f = f + self.params["sigma"] ** 2 / 2
        return s * np.exp(f) / (self.data.spr0 or 1.0)

    def _blocks(self) -> list[Block]:
        of = f"{self.data.name}, " if self.data.name else ""
        curve = CURVES[self.model]
        values = self.params | {"log-likelihood": self.log_likelihood, "AIC": self.aic}
        return [
            f"{curve.title} by maximum likelihood ({of}{len(self.data)} pairs)",
            curve.equation,
            pd.DataFrame({"value": {name: f"{value:,.7g}" for name, value in values.items()}}),
            *self.notes,
        ]


@formerly("data")
def fit_mle(source: Any, model: str = "ricker") -> MleFit:
    """Fit a parametric curve by maximum likelihood, with log-normal noise.

    The Ricker, Cushing and Saila-Lorda fits are ordinary regressions, free in sign. The others keep
    b positive and gamma between 0.05 and 30. An optimum on a boundary, or with an unusual sign,
    brings a warning.

    Parameters
    ----------
    source
        A `StockData` or a DataFrame.
    model
        ``"ricker"``, ``"beverton_holt"``, ``"shepherd"``, ``"cushing"``, ``"saila_lorda"``,
        ``"sigmoid_beverton_holt"`` or ``"hockey_stick"``.

    Returns
    -------
    MleFit
        The estimates, in the table's units.

    Examples
    --------
    >>> import srgp_pymc as srgp
    >>> best = srgp.fit_mle(srgp.datasets.example(), "ricker")
    >>> {name: float(f"{value:.2g}") for name, value in best.params.items()}
    {'alpha': 1.2, 'b': 2.2e-05, 'sigma': 0.39}
    """
    stock = as_stock(source)
    result = maximize(stock, model)
    warn(*(note.about(stock.name) for note in result.notes))
    return result


def maximize(stock: StockData, model: str) -> MleFit:
    """`fit_mle` without its warnings, for callers that report `notes` themselves."""
    if not isinstance(model, str) or model not in CURVES:
        raise SrgpError(
            f"There is no maximum-likelihood fit of {model!r}. Choose from {listing(CURVES)}, "
            "or use fit() for the Bayesian models."
        )
    curve, x, y = CURVES[model], stock.x, stock.y
    if model in _THREE_PARAMETERS and np.unique(x).size < 3:
        raise SrgpError(
            f"The {curve.title} curve has three parameters, and the spawners take only two "
            "values. Use a two-parameter curve, such as ricker."
        )
    scaled, edge = (_regression(curve, x, y), None) if curve.offset is None else _bend(model, x, y)
    variance = max(float(np.mean((y - curve.f(x, scaled)) ** 2)), _EXACT)
    with np.errstate(over="ignore"):
        in_units = curve.in_units(scaled, stock.spawners.max(), stock.spr0 or 1.0)
    params = {name: float(value) for name, value in in_units.items()}
    return MleFit(
        model=model,
        data=stock,
        params=params | {"sigma": math.sqrt(variance)},
        log_likelihood=-len(y) / 2 * (math.log(2 * math.pi * variance) + 1),
        on_boundary=edge is not None,
        notes=_notes(model, params, edge, variance),
        _scaled=scaled,
    )


def _regression(curve: Curve, x: np.ndarray, y: np.ndarray) -> dict[str, float]:
    design = np.column_stack([column(x) for column in curve.linear.values()])
    response = y - curve.known(x) if curve.known else y
    return dict(zip(curve.linear, np.linalg.lstsq(design, response)[0].tolist(), strict=True))


def _bend(model: str, x: np.ndarray, y: np.ndarray) -> tuple[dict[str, float], str | None]:
    """Fit ln(R/S) as a bend in ln x, or ln R as a bend in −ln x."""
    from srgp_pymc.numerics.least_squares import sharp_bend, smooth_bend

    u = np.log(x)
    if model == "hockey_stick":
        level, knee, _, edge = sharp_bend(-u, y + u)
        return {"ln_alpha": level + knee, "breakpoint": math.exp(-knee)}, edge
    if model == "sigmoid_beverton_holt":
        level, knee, gamma, edge = smooth_bend(-u, y + u, free_power=True)
        ln_beta = min(gamma * knee, 700.0)
        return {"ln_alpha": level + ln_beta, "beta": math.exp(ln_beta), "gamma": gamma}, edge
    level, knee, gamma, edge = smooth_bend(u, y, free_power=model == "shepherd")
    return {"ln_alpha": level, "beta": math.exp(-knee), "gamma": gamma}, edge


def _notes(
    model: str, params: dict[str, float], edge: str | None, variance: float
) -> tuple[Note, ...]:
    fit, notes = f"The {CURVES[model].title} fit", []
    if edge == "power":
        reason = f"gamma is at {params['gamma']:g}, the end of its range"
        if params["gamma"] > 1:
            reason += ", so the curve has a cliff that may rest on one or two years"
        notes.append(Note("on_boundary", f"{fit} lies on a boundary: {reason}."))
    elif edge:
        notes.append(Note("on_boundary", f"{fit} lies on a boundary: {_LIMITS[model, edge]}."))
    if params.get("b", 0) < 0:
        notes.append(
            Note(
                "negative_b",
                f"{fit} has a negative b, so nothing limits recruits as spawners grow.",
            )
        )
    if params.get("gamma", 0) < 0:
        notes.append(
            Note(
                "negative_gamma",
                f"{fit} has a negative gamma, so recruits soar as spawners fall to zero.",
            )
        )
    if not 0 < params["alpha"] < math.inf or math.isinf(params.get("b", 0)):
        notes.append(
            Note(
                "parameters_overflow",
                f"{fit} has parameters too large or small to hold in these units. predict() is not "
                "affected; to see them, give spawners in units that bring them nearer 1.",
            )
        )
    if variance == _EXACT:
        notes.append(
            Note(
                "exact_fit",
                f"{fit} passes through every point, so its likelihood and AIC mean nothing.",
            )
        )
    return tuple(notes)
