"""A Gaussian process with unit variance, as a function of standard normal weights.

The smooth kernel exp(−(rate (u − u′))²) is a sum of sines and cosines with normal weights: the
midpoint rule on its spectral density. Their period is the span of u plus four lengths 1 / rate,
so the error is the same however smooth the process is. `pm.gp.HSGP` fixes its period, and so
fails as the rate nears zero, where these priors have mass; it also centres on the inputs' values
when it is built, which latent inputs do not have.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pytensor.tensor as pt
from pytensor.raise_op import CheckAndRaise
from pytensor.tensor import TensorVariable

from srgp_pymc.errors import SrgpError
from srgp_pymc.models.priors import Prior

WIDEST = 2.0
"""A process holds up to this many times the most spawners observed, unless told otherwise."""
_PADDING = 4.0  # points a period apart, less the span, are correlated by e⁻¹⁶
# Frequencies over the rate, above which lie 10⁻⁶ and 10⁻³ of the variance.
_AMPLE, _ENOUGH = 6.92, 4.65
_MOST_FREQUENCIES, _JITTER = 128, 1e-8


@dataclass(frozen=True)
class Waves:
    """The basis of a smooth process on u from `low` to `high`, with its phase zero at `centre`."""

    low: float
    high: float
    centre: float
    frequencies: int

    @classmethod
    def resolving(cls, rate: float, low: float, high: float, centre: float) -> "Waves":
        """The basis whose covariance is within 10⁻⁶ at any rate up to this one."""
        needed = np.ceil(_AMPLE * ((high - low) * rate + _PADDING) / (2 * np.pi))
        return cls(low, high, centre, int(min(needed, _MOST_FREQUENCIES)))

    @property
    def size(self) -> int:
        """The number of weights."""
        return 2 * self.frequencies

    @property
    def greatest_rate(self) -> float:
        """The rate beyond which over a thousandth of the variance is lost."""
        return (2 * np.pi * self.frequencies / _ENOUGH - _PADDING) / (self.high - self.low)

    def at(self, u: TensorVariable, rate: TensorVariable) -> TensorVariable:
        """Each basis function at the points: (points, size). `rate` is one number, or one each."""
        rate = rate[..., None]
        period = (self.high - self.low) * rate + _PADDING
        frequency = 2 * np.pi * (np.arange(self.frequencies) + 0.5) / period
        sd = pt.sqrt(2 * np.sqrt(np.pi) / period) * pt.exp(-(frequency**2) / 8)
        angle = frequency * rate * (u[:, None] - self.centre)
        return pt.concatenate([sd * pt.cos(angle), sd * pt.sin(angle)], axis=1)

    def within(self, u: TensorVariable) -> TensorVariable:
        """`u`, with an error if `pm.set_data` has moved it to where the basis does not hold."""
        slack = 1e-9 * (self.high - self.low)
        inside = pt.all((u >= self.low - slack) & (u <= self.high + slack))
        message = (
            "These spawners are outside the range that the model's GP was built for. Use predict "
            "on the trace, or build the model again with them."
        )
        return CheckAndRaise(SrgpError, message)(u, inside)


def rough(u: TensorVariable, phi: Any, power: Any, weights: TensorVariable) -> TensorVariable:
    """The process with kernel exp(−φ |u − u′|^power), which needs a weight for each point."""
    same = pt.eq(u[:, None], u)
    distance = pt.switch(same, 1.0, pt.abs(u[:, None] - u))  # 0^power has no gradient
    kernel = pt.switch(same, 1.0, pt.exp(-phi * distance**power))
    return pt.linalg.cholesky(kernel + _JITTER * pt.eye(u.shape[0])) @ weights


def unmoved(u: TensorVariable, built_at: np.ndarray) -> TensorVariable:
    """`u`, with an error if `pm.set_data` has moved it: a rough process holds nowhere else."""
    place = pt.arange(1, u.shape[0] + 1)
    same = pt.isclose((place * u).sum(), np.arange(1, len(built_at) + 1) @ built_at, rtol=1e-12)
    message = (
        "A rough GP has values only at the spawners that it was built with. Use predict on the "
        "trace, or build the model again with the new ones."
    )
    return CheckAndRaise(SrgpError, message)(u, same)


def upper_end(entry: Any, default: Prior) -> float:
    """A value that a parameter will hardly pass: by its prior, or else by the default one."""
    if not isinstance(entry, Prior):
        return float(np.max(entry))
    return float(np.max((entry if entry.proper else default).ppf(0.999)))
