"""The families of prior that a trace can record, with PyMC's names and SciPy's quantiles."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from srgp_pymc.numerics.native import Array

REAL, POSITIVE = (-np.inf, np.inf), (0.0, np.inf)
_LN2 = np.log(2)


@dataclass(frozen=True)
class Family:
    """A family's parameters, its support, its log density and its SciPy twin (None if improper).

    `support` takes the parameters in order; `density` takes them after x, and `scipy` after
    `scipy.stats` itself. `density` holds inside the support, and `numerics.tape` can record it.
    """

    parameters: tuple[str, ...]
    support: Callable[..., tuple[Any, Any]]
    density: Callable[..., Any]
    scipy: Callable[..., Any] | None


def _normal(x: Any, mu: Any, sigma: Any) -> Any:
    return -0.5 * ((x - mu) / sigma) ** 2 - np.log(sigma * np.sqrt(2 * np.pi))


def _student(x: Any, nu: Any, mu: Any, sigma: Any) -> Any:
    constant = special.betaln(nu / 2, 0.5) + np.log(sigma * np.sqrt(nu))
    return -(nu + 1) / 2 * np.log1p(((x - mu) / sigma) ** 2 / nu) - constant


def _logistic(x: Any, mu: Any, s: Any) -> Any:
    return special.log_expit((x - mu) / s) + special.log_expit((mu - x) / s) - np.log(s)


def _gamma(x: Any, alpha: Any, beta: Any) -> Any:
    return (alpha - 1) * np.log(x) - beta * x + (alpha * np.log(beta) - special.gammaln(alpha))


def _weibull(x: Any, alpha: Any, beta: Any) -> Any:
    log = np.log(x / beta)
    return (alpha - 1) * log - np.exp(alpha * log) + np.log(alpha / beta)


def _beta(x: Any, alpha: Any, beta: Any) -> Any:
    return (alpha - 1) * np.log(x) + (beta - 1) * np.log1p(-x) - special.betaln(alpha, beta)


def _beta_mixture(x: Any, weights: Array, alpha: Array, beta: Array, upper: float) -> Any:
    terms = _beta(x[..., None] / upper, alpha, beta) + np.log(weights / np.sum(weights) / upper)
    return np.logaddexp.reduce(terms, axis=-1)


def _log_mass(log_cdf: Callable[[Any], Any], low: Any, high: Any) -> Any:
    """ln Pr(low < z < high) for a symmetric z, from the tail in which it is accurate."""
    low, high = np.where(low > 0, -high, low), np.where(low > 0, -low, high)
    with np.errstate(divide="ignore"):
        return log_cdf(high) + np.log1p(-np.exp(log_cdf(low) - log_cdf(high)))


def _truncated_normal(x: Any, mu: Any, sigma: Any, lower: Any, upper: Any) -> Any:
    ends = (lower - mu) / sigma, (upper - mu) / sigma
    return _normal(x, mu, sigma) - _log_mass(special.log_ndtr, *ends)


def _truncated_student(x: Any, nu: Any, mu: Any, sigma: Any, lower: Any, upper: Any) -> Any:
    ends = (lower - mu) / sigma, (upper - mu) / sigma
    return _student(x, nu, mu, sigma) - _log_mass(lambda z: np.log(special.stdtr(nu, z)), *ends)


class _Truncated:
    """The quantiles of a frozen SciPy distribution, cut to an interval."""

    def __init__(self, base: Any, lower: float, upper: float) -> None:
        self.base, self.below = base, base.cdf(lower)
        self.mass = base.cdf(upper) - self.below

    def ppf(self, p: Array) -> Array:
        return self.base.ppf(self.below + self.mass * np.asarray(p))


class _BetaMixture:
    """The quantiles of a mixture of beta distributions on (0, upper)."""

    def __init__(self, stats: Any, weights: Array, alpha: Array, beta: Array, upper: float) -> None:
        self.weights, self.upper = weights / np.sum(weights), upper
        self.parts = stats.beta(alpha, beta, scale=upper)

    def ppf(self, p: Array) -> Array:
        grid = self.upper * (1 - np.cos(np.linspace(0, np.pi, 2001))) / 2
        return np.interp(p, self.parts.cdf(grid[:, None]) @ self.weights, grid)


def _on(support: tuple[float, float], parameters: str, *functions: Any) -> Family:
    return Family(tuple(parameters.split()), lambda *_: support, *functions)


def _between(parameters: str, *functions: Any) -> Family:
    return Family((*parameters.split(), "lower", "upper"), lambda *p: p[-2:], *functions)


FAMILIES: dict[str, Family] = {
    "Normal": _on(REAL, "mu sigma", _normal, lambda st, mu, sigma: st.norm(mu, sigma)),
    "StudentT": _on(REAL, "nu mu sigma", _student, lambda st, nu, mu, sigma: st.t(nu, mu, sigma)),
    "Cauchy": _on(
        REAL, "alpha beta", lambda x, a, b: _student(x, 1, a, b), lambda st, a, b: st.cauchy(a, b)
    ),
    "Laplace": _on(
        REAL,
        "mu b",
        lambda x, mu, b: -abs(x - mu) / b - np.log(2 * b),
        lambda st, mu, b: st.laplace(mu, b),
    ),
    "Logistic": _on(REAL, "mu s", _logistic, lambda st, mu, s: st.logistic(mu, s)),
    "HalfNormal": _on(
        POSITIVE, "sigma", lambda x, s: _normal(x, 0, s) + _LN2, lambda st, s: st.halfnorm(0, s)
    ),
    "HalfCauchy": _on(
        POSITIVE,
        "beta",
        lambda x, beta: _student(x, 1, 0, beta) + _LN2,
        lambda st, beta: st.halfcauchy(0, beta),
    ),
    "HalfStudentT": _on(
        POSITIVE,
        "nu sigma",
        lambda x, nu, sigma: _student(x, nu, 0, sigma) + _LN2,
        lambda st, nu, sigma: _Truncated(st.t(nu, 0, sigma), *POSITIVE),
    ),
    "Exponential": _on(
        POSITIVE, "lam", lambda x, lam: np.log(lam) - lam * x, lambda st, lam: st.expon(0, 1 / lam)
    ),
    "Gamma": _on(POSITIVE, "alpha beta", _gamma, lambda st, a, b: st.gamma(a, 0, 1 / b)),
    "InverseGamma": _on(
        POSITIVE,
        "alpha beta",
        lambda x, a, b: _gamma(1 / x, a, b) - 2 * np.log(x),
        lambda st, a, b: st.invgamma(a, 0, b),
    ),
    "LogNormal": _on(
        POSITIVE,
        "mu sigma",
        lambda x, mu, sigma: _normal(np.log(x), mu, sigma) - np.log(x),
        lambda st, mu, sigma: st.lognorm(sigma, 0, np.exp(mu)),
    ),
    "Weibull": _on(POSITIVE, "alpha beta", _weibull, lambda st, a, b: st.weibull_min(a, 0, b)),
    "Beta": _on((0.0, 1.0), "alpha beta", _beta, lambda st, alpha, beta: st.beta(alpha, beta)),
    "Uniform": _between(
        "",
        lambda x, lower, upper: 0 * x - np.log(upper - lower),
        lambda st, lower, upper: st.uniform(lower, upper - lower),
    ),
    "LogUniform": _between(
        "",
        lambda x, lower, upper: -np.log(x * np.log(upper / lower)),
        lambda st, lower, upper: st.loguniform(lower, upper),
    ),
    "TruncatedNormal": _between(
        "mu sigma",
        _truncated_normal,
        lambda st, m, s, lo, hi: st.truncnorm((lo - m) / s, (hi - m) / s, m, s),
    ),
    "TruncatedStudentT": _between(
        "nu mu sigma",
        _truncated_student,
        lambda st, nu, m, s, lo, hi: _Truncated(st.t(nu, m, s), lo, hi),
    ),
    "BetaMixture": Family(
        ("weights", "alpha", "beta", "upper"), lambda *p: (0.0, p[3]), _beta_mixture, _BetaMixture
    ),
    "Flat": _on(REAL, "", lambda x: 0 * x, None),
    "HalfFlat": _on(POSITIVE, "", lambda x: 0 * x, None),
}


def signed(family: str, parameter: str) -> bool:
    """Whether the parameter may be zero or negative."""
    if parameter in ("lower", "upper"):
        return family not in ("LogUniform", "BetaMixture")
    return parameter == "mu" or (family, parameter) == ("Cauchy", "alpha")
