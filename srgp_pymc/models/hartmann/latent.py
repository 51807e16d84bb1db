"""Draws of what the likelihood integrates out: a(t), the discrepancies, ln α and B.

Given the parameters these are jointly normal with y, so a draw f* from their prior, with its own
noisy data y*, becomes a draw from their posterior by Matheron's rule:

    f = f* + Cov(f, y) K⁻¹ (y − y*).

This is eqs. A.2 to A.6 of Hartmann et al. (2017) without their dense matrices. In every variant
a(t) = ln α + A z(t) and g(s) = G w(s), for independent unit processes z and w and lower triangular
loadings A and G.
"""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from srgp_pymc.numerics.hartmann import paths
from srgp_pymc.numerics.hartmann.correlation import matrices
from srgp_pymc.numerics.hartmann.discrepancy import features
from srgp_pymc.numerics.native import Array, each

from .likelihood import Likelihood

# Each kind of randomness has its own stream, so that asking for more times or spawners leaves
# every other draw of the same seed as it was.
_LINEAR, _PATH, _CURVE, _NOISE, _BETWEEN = range(5)


class Latent:
    """One joint draw for each draw of `params`, from the posterior."""

    def __init__(self, model: Likelihood, params: Mapping[str, Array], seed: int) -> None:
        self._model, self._panel, self._params, self._seed = model, model.panel, params, seed
        self._draws, self._size = params["sigma2"].shape
        self._years, self._when = np.unique(self._panel.year, return_inverse=True)
        self._weights = np.zeros((self._draws, len(self._panel.y)))  # K⁻¹ (y − y*)

        rng, self.coefficients = self._rng(_LINEAR), {}
        for name, values in model.terms.items():
            shape = (self._draws, self._size, values.shape[1])
            if name in model.integrated:
                mean, sd = (v.reshape(shape[1:]) for v in model.integrated[name])
                self.coefficients[name] = mean + sd * rng.standard_normal(shape)
            else:
                self.coefficients[name] = params[name].reshape(shape)
        if model.variant.varying:
            self._z = paths.simulate(self._years, self._rates(""), self._rng(_PATH))
        self._condition()

    def _condition(self) -> None:
        """Turn the draws from the prior into draws from the posterior."""
        model, stock = self._model, self._panel.stock
        mean = self._linear(
            {
                name: model.integrated[name][0].reshape(1, self._size, -1)
                if name in model.integrated
                else value
                for name, value in self.coefficients.items()
            }
        )
        noise = self._rng(_NOISE).standard_normal(mean.shape)
        noise *= np.sqrt(self._params["sigma2"])[:, stock]
        self._weights = model.solve(self._params, self.fitted() + noise - mean)
        firsts = np.searchsorted(stock, np.arange(self._size + 1))
        for name, (_, sd) in model.integrated.items():
            for j, variance in enumerate(sd.reshape(self._size, -1) ** 2):
                own = slice(firsts[j], firsts[j + 1])
                pull = self._weights[:, own] @ model.terms[name][own]
                self.coefficients[name][:, j] += variance * pull
        if model.variant.varying:
            by_year = np.zeros_like(self._z)
            by_year[:, self._when, stock] = self._weights
            self._z += paths.smooth(self._years, self._rates(""), by_year @ self._a)

    @property
    def ln_alpha(self) -> Array:
        """The mean of a(t), of shape (draws, stocks)."""
        return self.coefficients["ln_alpha"][..., 0]

    @property
    def interaction(self) -> Array:
        """B, of shape (draws, stocks, competitors), with β on its diagonal."""
        own = np.eye(self._size, dtype=bool)
        matrix = own * self.coefficients["beta"]
        if "interaction" in self.coefficients:
            matrix[:, ~own] = self.coefficients["interaction"].reshape(self._draws, -1)
        return matrix

    def productivity(self, times: np.ndarray) -> Array:
        """a(t) at any times, of shape (draws, stocks, times)."""
        a = np.repeat(self.ln_alpha[..., None], len(times), axis=-1)
        if self._model.variant.varying:
            z = paths.interpolate(self._years, self._z, self._rates(""), times, self._rng(_BETWEEN))
            a += self._a @ z.swapaxes(1, 2)
        return a

    def discrepancy(self, stocks: np.ndarray, s: Array) -> Array:
        """g of each of `stocks` along its own row of `s`, of shape (draws, stocks, points)."""
        g = self._curves(np.repeat(stocks, s.shape[1]), s.ravel())
        return g[:, len(self._panel.y) :].reshape(self._draws, *s.shape)

    def fitted(self) -> Array:
        """The expected y at the data's own points."""
        stock = self._panel.stock
        y = self._linear(self.coefficients) + self._curves(stock[:0], np.empty(0))
        if self._model.variant.varying:
            y += (self._z @ self._a.swapaxes(1, 2))[:, self._when, stock]
        return y

    def _linear(self, coefficients: Mapping[str, Array]) -> Array:
        total = np.zeros_like(self._weights)
        for name, values in self._model.terms.items():
            for k, column in enumerate(values.T):
                total += coefficients[name][:, self._panel.stock, k] * column
        return total

    def _curves(self, extra_stock: np.ndarray, extra_s: Array) -> Array:
        """g at the data's points and then at the extra ones."""
        n, variant = len(self._panel.y), self._model.variant
        stock = np.concatenate([self._panel.stock, extra_stock])
        s, g = np.concatenate([self._panel.s, extra_s]), np.zeros((self._draws, len(stock)))
        if not variant.discrepancy:
            return g
        loadings, rates = self._loadings("_g"), self._rates("_g")
        for k in range(self._size):
            reached = np.flatnonzero(stock >= k if variant.correlated_discrepancy else stock == k)
            seen, used, room = reached[reached < n], np.ones(len(reached)), 32
            for draw in range(self._draws):
                rank = -1
                while rank < 0:
                    phi, slope = np.empty((2, room, len(reached)))
                    rank = features(s[reached], used, len(seen), rates[draw, k], phi, slope)
                    room *= 1 if rank >= 0 else 2
                columns = phi[:rank] * loadings[draw, stock[reached], k]
                w = self._rng(_CURVE, k, draw).standard_normal(rank)
                w += columns[:, : len(seen)] @ self._weights[draw, seen]
                g[draw, reached] += w @ columns
        return g

    @cached_property
    def _a(self) -> Array:
        return self._loadings("")

    def _loadings(self, process: str) -> Array:
        sticks = self._params.get(f"rho{process}_sticks")
        root = np.eye(self._size) if sticks is None else correlation_root(sticks, self._size)
        return np.sqrt(self._params[f"tau2{process}"])[..., None] * root

    def _rates(self, process: str) -> Array:
        rates = self._params[f"inverse_length{process}"].reshape(self._draws, -1)
        return np.broadcast_to(rates, (self._draws, self._size))

    def _rng(self, *stream: int) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(self._seed, spawn_key=stream))


def correlation_root(sticks: Array, size: int) -> Array:
    """The Cholesky factor of ρ for each row of `sticks`."""
    return each(matrices, sticks, [size], 2 * size * size).reshape(-1, 2, size, size)[:, 1]
