"""The families of prior that a trace can record, with PyMC's names and SciPy's densities."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from srgp_pymc.numerics.native import Array

REAL, POSITIVE = (-np.inf, np.inf), (0.0, np.inf)


@dataclass(frozen=True)
class Family:
    """A family's parameters, its support, and its SciPy twin (None if it is improper).

    `support` and `scipy` take the parameters in order, the latter after `scipy.stats` itself.
    """

    parameters: tuple[str, ...]
    support: Callable[..., tuple[Any, Any]]
    scipy: Callable[..., Any] | None


class _Truncated:
    """A frozen SciPy distribution, cut to an interval."""

    def __init__(self, base: Any, lower: float, upper: float) -> None:
        self.base, self.lower, self.upper = base, lower, upper
        self.below = base.cdf(lower)
        self.mass = base.cdf(upper) - self.below

    def logpdf(self, x: Array) -> Array:
        inside = (x >= self.lower) & (x <= self.upper)
        return np.where(inside, self.base.logpdf(x) - np.log(self.mass), -np.inf)

    def ppf(self, p: Array) -> Array:
        return self.base.ppf(self.below + self.mass * np.asarray(p))


class _BetaMixture:
    """A mixture of beta distributions on (0, upper)."""

    def __init__(self, stats: Any, weights: Array, alpha: Array, beta: Array, upper: float) -> None:
        self.weights, self.upper = weights / np.sum(weights), upper
        self.parts = stats.beta(alpha, beta, scale=upper)

    def logpdf(self, x: Array) -> Array:
        terms = self.parts.logpdf(np.asarray(x)[..., None])
        return special.logsumexp(terms, b=self.weights, axis=-1)

    def ppf(self, p: Array) -> Array:
        grid = self.upper * (1 - np.cos(np.linspace(0, np.pi, 2001))) / 2
        return np.interp(p, self.parts.cdf(grid[:, None]) @ self.weights, grid)


def _on(support: tuple[float, float], parameters: str, scipy: Callable[..., Any] | None) -> Family:
    return Family(tuple(parameters.split()), lambda *_: support, scipy)


def _between(parameters: str, scipy: Callable[..., Any]) -> Family:
    return Family((*parameters.split(), "lower", "upper"), lambda *p: p[-2:], scipy)


FAMILIES: dict[str, Family] = {
    "Normal": _on(REAL, "mu sigma", lambda st, mu, sigma: st.norm(mu, sigma)),
    "StudentT": _on(REAL, "nu mu sigma", lambda st, nu, mu, sigma: st.t(nu, mu, sigma)),
    "Cauchy": _on(REAL, "alpha beta", lambda st, alpha, beta: st.cauchy(alpha, beta)),
    "Laplace": _on(REAL, "mu b", lambda st, mu, b: st.laplace(mu, b)),
    "Logistic": _on(REAL, "mu s", lambda st, mu, s: st.logistic(mu, s)),
    "HalfNormal": _on(POSITIVE, "sigma", lambda st, sigma: st.halfnorm(0, sigma)),
    "HalfCauchy": _on(POSITIVE, "beta", lambda st, beta: st.halfcauchy(0, beta)),
    "HalfStudentT": _on(
        POSITIVE, "nu sigma", lambda st, nu, sigma: _Truncated(st.t(nu, 0, sigma), *POSITIVE)
    ),
    "Exponential": _on(POSITIVE, "lam", lambda st, lam: st.expon(0, 1 / lam)),
    "Gamma": _on(POSITIVE, "alpha beta", lambda st, alpha, beta: st.gamma(alpha, 0, 1 / beta)),
    "InverseGamma": _on(POSITIVE, "alpha beta", lambda st, a, b: st.invgamma(a, 0, b)),
    "LogNormal": _on(POSITIVE, "mu sigma", lambda st, mu, sigma: st.lognorm(sigma, 0, np.exp(mu))),
    "Weibull": _on(POSITIVE, "alpha beta", lambda st, alpha, beta: st.weibull_min(alpha, 0, beta)),
    "Beta": _on((0.0, 1.0), "alpha beta", lambda st, alpha, beta: st.beta(alpha, beta)),
    "Uniform": _between("", lambda st, lower, upper: st.uniform(lower, upper - lower)),
    "LogUniform": _between("", lambda st, lower, upper: st.loguniform(lower, upper)),
    "TruncatedNormal": _between(
        "mu sigma", lambda st, m, s, lo, hi: st.truncnorm((lo - m) / s, (hi - m) / s, m, s)
    ),
    "TruncatedStudentT": _between(
        "nu mu sigma", lambda st, nu, m, s, lo, hi: _Truncated(st.t(nu, m, s), lo, hi)
    ),
    "BetaMixture": Family(
        ("weights", "alpha", "beta", "upper"), lambda *p: (0.0, p[3]), _BetaMixture
    ),
    "Flat": _on(REAL, "", None),
    "HalfFlat": _on(POSITIVE, "", None),
}


def signed(family: str, parameter: str) -> bool:
    """Whether the parameter may be zero or negative."""
    if parameter in ("lower", "upper"):
        return family not in ("LogUniform", "BetaMixture")
    return parameter == "mu" or (family, parameter) == ("Cauchy", "alpha")
