"""Good and poor years to come, on the log scale: normal, or resampled from the stock's own."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from srgp_pymc.analysis.noise import Noise
from srgp_pymc.numerics.native import Array

_MOST_RHO = 0.95
"""The cap on an autocorrelation that is read from residuals, which keeps the series stationary."""


@dataclass
class Deviations:
    """A series of noise for each draw, whose wandering part is `state` in `year`."""

    noise: Noise
    state: Array
    year: int
    rng: np.random.Generator

    @classmethod
    def slips(cls, sd: float, rho: float, draws: int, year: int, rng: np.random.Generator) -> Self:
        """A rule's error in ln F: x ~ N(ρ × last year's, sd²), from its long-run distribution."""
        noise = Noise.of({"sigma2": np.full(draws, sd**2 / (1 - rho**2)), "rho": np.array(rho)})
        return cls(noise, noise.sigma * rng.standard_normal(draws), year, rng)

    def at(self, year: int) -> Array:
        """Move on to this year, if it is a later one, and give its values."""
        self.state = self.noise.step(self.state, max(year - self.year, 0), self.rng)
        self.year = max(year, self.year)
        return self.state + self.noise.own_sd * self.rng.standard_normal(len(self.state))


@dataclass
class Resampled:
    """A series for each draw, driven by that draw's own one-step forecast errors in random order.

    Shuffling the residuals themselves would break up the runs of poor years that decide a risk.
    So each year is what the past foretells plus a resampled `innovation`, and `state`, the
    expected wandering part in `year`, takes up the Kalman `gain` of it.
    """

    innovations: Array
    rho: Array
    gain: Array
    state: Array
    year: int
    rng: np.random.Generator

    @classmethod
    def of(
        cls, noise: Noise, residuals: Array, years: np.ndarray, rng: np.random.Generator
    ) -> Self:
        """From (draws, years) residuals."""
        forecast, wandering = noise.forecasts(residuals, years)
        variance = wandering + noise.own_sd[:, None] ** 2
        # The first year, and one after a gap, are harder to foretell than a year of the future.
        usual = np.median(variance, axis=1)
        innovations = (residuals - forecast) * np.sqrt(usual[:, None] / variance)
        innovations -= innovations.mean(axis=1, keepdims=True)
        gain = np.median(wandering, axis=1) / usual
        state = noise.last(residuals, years)[0]
        return cls(innovations, noise.rho, gain, state, int(years[-1]), rng)

    def at(self, year: int) -> Array:
        """Move on to this year, if it is a later one, and give its values."""
        draws, choices = self.innovations.shape
        innovation = self.innovations[np.arange(draws), self.rng.integers(choices, size=draws)]
        if year <= self.year:  # Only the year's own part is unknown.
            return self.state + np.sqrt(1 - self.gain) * innovation
        forecast = self.rho ** (year - self.year) * self.state
        self.state, self.year = forecast + self.gain * innovation, year
        return forecast + innovation


type Series = Deviations | Resampled


def autocorrelation(residuals: Array, years: np.ndarray) -> Array:
    """Each row's correlation from one year to the next, or zero if that is negative."""
    gaps = np.diff(years)
    step, centred = gaps.min(), residuals - residuals.mean(axis=1, keepdims=True)
    products = (centred[:, 1:] * centred[:, :-1])[:, gaps == step].mean(axis=1)
    variance = centred.var(axis=1)
    found = np.divide(products, variance, out=np.zeros_like(variance), where=variance > 0)
    return found.clip(0, _MOST_RHO) ** (1 / step)
