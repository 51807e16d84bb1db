"""R-hat and effective sample sizes, as Vehtari et al. (2021) define them.

They equal ArviZ's, and a test holds them to that. ArviZ takes longer to import than a stock takes
to fit, and its effective sizes turn off the whole process's warnings while they run.

Every function takes an array of shape (series, chains, draws), and gives a number for each series.
"""

import numpy as np
from scipy.special import ndtri

from srgp_pymc.numerics.native import Array

FEWEST_DRAWS = 4
"""In a chain, so that each half has a variance."""


def rhat_and_bulk_ess(series: Array) -> tuple[Array, Array]:
    """The split R-hat and the effective sample size, both from ranks and so whatever the tails.

    R-hat is the worse of that of the draws and that of their spread.
    """
    halves = _halves(series)
    spread = np.abs(halves - np.median(halves, axis=(1, 2), keepdims=True))
    scores = _normal_scores(halves)
    return np.fmax(_plain_rhat(scores), _plain_rhat(_normal_scores(spread))), _ess(scores)


def mean_ess(series: Array, *, relative: bool = False) -> Array:
    """The effective sample size for the mean; if `relative`, as a share of the draws."""
    if series.shape[-1] < FEWEST_DRAWS:
        return np.full(len(series), np.nan)
    halves = _halves(series)
    return _ess(halves) / (halves[0].size if relative else 1)


def _halves(series: Array) -> Array:
    """Each chain as two, so that a trend within it shows as a difference between chains."""
    half = series.shape[-1] // 2
    return np.concatenate([series[..., :half], series[..., -half:]], axis=1, dtype=float)


def _normal_scores(series: Array) -> Array:
    """Blom's scores of each draw's rank in its series. Ties share their mean rank."""
    count = series[0].size
    by_half_rank = ndtri((np.arange(2, 2 * count + 1) / 2 - 3 / 8) / (count + 1 / 4))
    scores = np.empty((len(series), count))
    for row, draws in zip(scores, series.reshape(scores.shape), strict=True):
        order = draws.argsort()
        ordered = draws[order]
        edges = np.flatnonzero(np.concatenate([[True], ordered[1:] != ordered[:-1], [True]]))
        row[order] = by_half_rank[edges[:-1] + edges[1:] - 1].repeat(edges[1:] - edges[:-1])
    return np.where(np.isnan(series), np.nan, scores.reshape(series.shape))


def _variances(series: Array) -> tuple[Array, Array]:
    """The mean variance within chains, and the estimate from all chains together."""
    length = series.shape[-1]
    within = series.var(axis=2, ddof=1).mean(axis=1)
    return within, within * (length - 1) / length + series.mean(axis=2).var(axis=1, ddof=1)


def _plain_rhat(series: Array) -> Array:
    within, pooled = _variances(series)
    with np.errstate(divide="ignore", invalid="ignore"):  # chains that never moved
        return np.sqrt(pooled / within)


def _ess(series: Array) -> Array:
    length, count = series.shape[-1], series[0].size
    sizes = np.full(len(series), float(count))
    for index, (within, pooled) in enumerate(zip(*_variances(series), strict=True)):
        chains = series[index]
        if not np.ptp(chains) < np.finfo(float).resolution:
            spectra = np.fft.rfft(chains - chains.mean(axis=1, keepdims=True), 2 * length)
            covariance = np.fft.irfft(np.mean(np.abs(spectra) ** 2, axis=0))[:length] / length
            correlation = np.r_[1, 1 - (within - covariance[1:]) / pooled]
            sizes[index] /= np.maximum(_correlation_time(correlation), 1 / np.log10(count))
    return sizes


def _correlation_time(correlation: Array) -> float:
    """By Geyer's initial monotone sequence: pairs of lags, while their sums stay positive."""
    pairs = max((len(correlation) - 1) // 2, 1)
    sums = correlation[: 2 * pairs].reshape(-1, 2).sum(axis=1)
    end = int(np.argmax(np.r_[sums[:-1] <= 0, True]))
    # The first lag of the next pair is added once, which steadies the sum for antithetic chains.
    last = correlation[2 * end] if sums[end] >= 0 else max(correlation[2 * end], 0)
    return float(2 * np.minimum.accumulate(sums[:end]).sum() - 1 + last)
