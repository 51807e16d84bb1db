"""The log integral of an unnormalised density on the real line, from draws of it."""

from collections.abc import Callable

import numpy as np
from scipy import linalg, optimize, special

from srgp_pymc.numerics.chains import mean_ess
from srgp_pymc.numerics.native import Array

type LogDensity = Callable[[Array], Array]

_LOG_2PI = np.log(2 * np.pi)


def _normal_fit(draws: Array) -> tuple[Array, Array]:
    covariance = np.atleast_2d(np.cov(draws, rowvar=False))
    return draws.mean(axis=0), linalg.cholesky(covariance, lower=True)


def laplace_metropolis(log_density: LogDensity, draws: Array) -> float:
    """ln[(2π)^(d/2) |C|^½ q(best draw)], with C the draws' covariance (Lewis and Raftery 1997)."""
    _, root = _normal_fit(draws)
    return float(len(root) / 2 * _LOG_2PI + np.log(np.diag(root)).sum() + log_density(draws).max())


def bridge(log_density: LogDensity, chains: Array, rng: np.random.Generator) -> tuple[float, float]:
    """The optimal bridge (Meng and Wong 1996) and its standard error, from (chain, draw, d).

    The first half of each chain fits a normal proposal and the second half crosses the bridge.
    The density is first made symmetric about the proposal's mean, which keeps its integral and
    removes its skew (Warp-III). The error is Frühwirth-Schnatter's (2004), with the chains'
    effective size.
    """
    count, length, size = chains.shape
    mean, root = _normal_fit(chains[:, : length // 2].reshape(-1, size))
    kept = chains[:, length // 2 :].reshape(-1, size)

    def log_ratio(white: Array) -> Array:
        step = white @ root.T
        target = np.logaddexp(log_density(mean + step), log_density(mean - step)) - np.log(2)
        return (
            target + np.log(np.diag(root)).sum() + (np.sum(white**2, axis=1) + size * _LOG_2PI) / 2
        )

    posterior = log_ratio(linalg.solve_triangular(root, (kept - mean).T, lower=True).T)
    proposal = log_ratio(rng.standard_normal(kept.shape))

    def imbalance(value: float) -> float:
        return special.expit(proposal - value).sum() - special.expit(value - posterior).sum()

    centre = np.median(posterior)
    value = optimize.brentq(imbalance, centre - 700, centre + 700)
    forward, backward = special.expit(proposal - value), special.expit(value - posterior)
    effective = mean_ess(backward.reshape(1, count, -1))[0]
    variance = forward.var() / forward.mean() ** 2 / len(forward)
    variance += backward.var() / backward.mean() ** 2 / effective
    return float(value), float(np.sqrt(variance))
