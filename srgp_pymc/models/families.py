"""The families of prior that a trace can record, with PyMC's names."""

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
    """A family's parameters, its support, its log density and its quantiles (None if improper).

    `support` takes the parameters in order; `density` takes them after x, and `quantile` after the
    probability. `density` holds inside the support, and `numerics.tape` can record it.
    `scipy.stats` has most of these, but takes longer to import than a stock takes to fit.
    """

    parameters: tuple[str, ...]
    support: Callable[..., tuple[Any, Any]]
    density: Callable[..., Any]
    quantile: Callable[..., Any] | None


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


def _student_at(p: Array, nu: Any, mu: Any, sigma: Any) -> Array:
    return mu + sigma * np.where(p == 0, -np.inf, special.stdtrit(nu, p))


def _truncated_normal_at(p: Array, mu: Any, sigma: Any, lower: Any, upper: Any) -> Array:
    """From the tail in which it is accurate, as in `_log_mass`."""
    low, high = (lower - mu) / sigma, (upper - mu) / sigma
    side, share, end = (np.where(low > 0, *pair) for pair in ((-1, 1), (1 - p, p), (-high, low)))
    within = np.log(share) + _log_mass(special.log_ndtr, low, high)
    return mu + sigma * side * special.ndtri_exp(np.logaddexp(special.log_ndtr(end), within))


def _truncated_student_at(p: Array, nu: Any, mu: Any, sigma: Any, lower: Any, upper: Any) -> Array:
    low, high = (special.stdtr(nu, (end - mu) / sigma) for end in (lower, upper))
    return _student_at(low + (high - low) * p, nu, mu, sigma)


def _beta_mixture_at(p: Array, weights: Array, alpha: Array, beta: Array, upper: float) -> Array:
    grid = (1 - np.cos(np.linspace(0, np.pi, 2001))) / 2
    below = special.betainc(alpha, beta, grid[:, None]) @ (weights / np.sum(weights))
    return upper * np.interp(p, below, grid)


def _on(support: tuple[float, float], parameters: str, *functions: Any) -> Family:
    return Family(tuple(parameters.split()), lambda *_: support, *functions)


def _between(parameters: str, *functions: Any) -> Family:
    return Family((*parameters.split(), "lower", "upper"), lambda *p: p[-2:], *functions)


FAMILIES: dict[str, Family] = {
    "Normal": _on(REAL, "mu sigma", _normal, lambda p, mu, s: mu + s * special.ndtri(p)),
    "StudentT": _on(REAL, "nu mu sigma", _student, _student_at),
    "Cauchy": _on(
        REAL,
        "alpha beta",
        lambda x, a, b: _student(x, 1, a, b),
        lambda p, a, b: _student_at(p, 1, a, b),
    ),
    "Laplace": _on(
        REAL,
        "mu b",
        lambda x, mu, b: -abs(x - mu) / b - np.log(2 * b),
        lambda p, mu, b: mu + b * np.where(p > 0.5, -np.log(2 - 2 * p), np.log(2 * p)),
    ),
    "Logistic": _on(REAL, "mu s", _logistic, lambda p, mu, s: mu + s * special.logit(p)),
    "HalfNormal": _on(
        POSITIVE,
        "sigma",
        lambda x, s: _normal(x, 0, s) + _LN2,
        lambda p, s: s * special.ndtri((1 + p) / 2),
    ),
    "HalfCauchy": _on(
        POSITIVE,
        "beta",
        lambda x, beta: _student(x, 1, 0, beta) + _LN2,
        lambda p, beta: _student_at((1 + p) / 2, 1, 0, beta),
    ),
    "HalfStudentT": _on(
        POSITIVE,
        "nu sigma",
        lambda x, nu, sigma: _student(x, nu, 0, sigma) + _LN2,
        lambda p, nu, sigma: _student_at((1 + p) / 2, nu, 0, sigma),
    ),
    "Exponential": _on(
        POSITIVE, "lam", lambda x, lam: np.log(lam) - lam * x, lambda p, lam: -np.log1p(-p) / lam
    ),
    "Gamma": _on(
        POSITIVE, "alpha beta", _gamma, lambda p, a, b: special.gammaincinv(a, p) * (1 / b)
    ),
    "InverseGamma": _on(
        POSITIVE,
        "alpha beta",
        lambda x, a, b: _gamma(1 / x, a, b) - 2 * np.log(x),
        lambda p, a, b: b / special.gammainccinv(a, p),
    ),
    "LogNormal": _on(
        POSITIVE,
        "mu sigma",
        lambda x, mu, sigma: _normal(np.log(x), mu, sigma) - np.log(x),
        lambda p, mu, sigma: np.exp(mu + sigma * special.ndtri(p)),
    ),
    "Weibull": _on(
        POSITIVE, "alpha beta", _weibull, lambda p, a, b: b * (-np.log1p(-p)) ** (1 / a)
    ),
    "Beta": _on((0.0, 1.0), "alpha beta", _beta, lambda p, a, b: special.betaincinv(a, b, p)),
    "Uniform": _between(
        "",
        lambda x, lower, upper: 0 * x - np.log(upper - lower),
        lambda p, lower, upper: lower + p * (upper - lower),
    ),
    "LogUniform": _between(
        "",
        lambda x, lower, upper: -np.log(x * np.log(upper / lower)),
        lambda p, lower, upper: np.exp(np.log(lower) + p * (np.log(upper) - np.log(lower))),
    ),
    "TruncatedNormal": _between("mu sigma", _truncated_normal, _truncated_normal_at),
    "TruncatedStudentT": _between("nu mu sigma", _truncated_student, _truncated_student_at),
    "BetaMixture": Family(
        ("weights", "alpha", "beta", "upper"),
        lambda *p: (0.0, p[3]),
        _beta_mixture,
        _beta_mixture_at,
    ),
    "Flat": _on(REAL, "", lambda x: 0 * x, None),
    "HalfFlat": _on(POSITIVE, "", lambda x: 0 * x, None),
}


def signed(family: str, parameter: str) -> bool:
    """Whether the parameter may be zero or negative."""
    if parameter in ("lower", "upper"):
        return family not in ("LogUniform", "BetaMixture")
    return parameter == "mu" or (family, parameter) == ("Cauchy", "alpha")
