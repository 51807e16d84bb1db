"""A single-stock model's noise for each draw: a part that wanders, and each year's own.

    Cov(e_t, e_u) = σ² [share ρ^|t − u| + (1 − share) 1(t = u)]

Independent noise is ρ = 0, and AR(1) noise is share = 1. The work grows linearly with the years.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from srgp_pymc.models.plan import Params
from srgp_pymc.numerics.native import Array


@dataclass(frozen=True)
class Noise:
    """σ, ρ and the wandering share of σ², each with one value a draw."""

    sigma: Array
    rho: Array
    share: Array

    @classmethod
    def of(cls, params: Params) -> "Noise":
        """The noise of these draws of a model's parameters."""
        sigma = np.sqrt(params["sigma2"])
        rho, share = params.get("rho", 0.0), params.get("drift_share", 1.0)
        return cls(sigma, *(np.broadcast_to(value, sigma.shape) for value in (rho, share)))

    @property
    def wandering_sd(self) -> Array:
        """The long-run standard deviation of the part that wanders."""
        return self.sigma * np.sqrt(self.share)

    @property
    def own_sd(self) -> Array:
        """The standard deviation of each year's own part."""
        return self.sigma * np.sqrt(1 - self.share)

    def step(self, state: Array, gap: float, rng: np.random.Generator) -> Array:
        """The wandering part `gap` years after it was `state`, whose last axis is over draws."""
        carry = self.rho**gap
        spread = self.wandering_sd * np.sqrt(1 - carry**2)
        return carry * state + spread * rng.standard_normal(state.shape)

    def last(self, residuals: Array, years: np.ndarray) -> tuple[Array, Array]:
        """The wandering part's mean and sd in the last of `years`, given (draws, years) values."""
        *_, (_, mean, variance) = self._filter(residuals, years, years)
        return mean, np.sqrt(variance)

    def innovations(self, residuals: Array, years: np.ndarray) -> Array:
        """Each residual less what the earlier ones foretell of it."""
        if not self.rho.any():
            return residuals
        return residuals - np.column_stack([s[0] for s in self._filter(residuals, years, years)])

    def forecasts(self, residuals: Array, years: np.ndarray) -> tuple[Array, Array]:
        """The wandering part's mean and variance in each year, given the earlier years alone."""
        means, _, seen = (
            np.column_stack(part)
            for part in zip(*self._filter(residuals, years, years), strict=True)
        )
        whole = self.wandering_sd[:, None] ** 2
        kept = self.rho[:, None] ** (2 * np.diff(years))
        return means, np.column_stack([whole, kept * seen[:, :-1] + whole * (1 - kept)])

    def path(
        self, residuals: Array, years: np.ndarray, at: np.ndarray, rng: np.random.Generator
    ) -> Array:
        """A joint draw of the wandering part at the times `at`, given the residuals of `years`."""
        times = np.union1d(years, at)
        steps = list(self._filter(residuals, years, times))
        drawn = np.empty((len(times), len(self.sigma)))
        for i in reversed(range(len(times))):
            _, mean, variance = steps[i]
            if i + 1 < len(times):
                carry = self.rho ** (times[i + 1] - times[i])
                ahead = carry**2 * variance + self.wandering_sd**2 * (1 - carry**2)
                gain = carry * variance / ahead
                mean = mean + gain * (drawn[i + 1] - carry * mean)
                variance = variance * (1 - gain * carry)
            drawn[i] = mean + np.sqrt(variance.clip(0)) * rng.standard_normal(len(mean))
        return drawn[np.searchsorted(times, at)].T

    def _filter(
        self, residuals: Array, years: np.ndarray, times: np.ndarray
    ) -> Iterator[tuple[Array, Array, Array]]:
        """Kalman's filter: at each time the forecast, then the mean and variance once seen."""
        whole, own = self.wandering_sd**2, self.own_sd**2
        seen = dict(zip(years.tolist(), residuals.T, strict=True))
        mean, variance = np.zeros(len(whole)), whole
        for time, gap in zip(times.tolist(), np.diff(times, prepend=times[0]), strict=True):
            carry = self.rho**gap
            mean = forecast = carry * mean
            variance = carry**2 * variance + whole * (1 - carry**2)
            if time in seen:
                gain = variance / (variance + own)
                mean, variance = mean + gain * (seen[time] - mean), variance * (1 - gain)
            yield forecast, mean, variance
