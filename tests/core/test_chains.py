"""Our statistics of chains and of importance weights, against ArviZ's."""

import numpy as np
import pytest
from arviz_stats.base import array_stats
from scipy.signal import lfilter

from srgp_pymc.numerics import chains
from srgp_pymc.numerics.importance import Sample


@pytest.mark.parametrize("length", [4, 5, 7, 12, 101, 1000])
@pytest.mark.parametrize("rho", [-0.7, 0, 0.6, 0.995])
def test_r_hat_and_effective_sizes_are_arvizs(length, rho):
    noise = np.random.default_rng(length).standard_t(3, (12, 4, length))
    series = lfilter([1], [1, -rho], noise)
    series[0, 0] += 5  # a chain that is elsewhere
    series[1, 1] *= 4  # and one that is wider
    series[2, :, 1::3] = series[2, :, :1]  # ties
    np.testing.assert_allclose(
        chains.rhat_and_bulk_ess(series)[0], array_stats.rhat(series), rtol=1e-10
    )
    for own in (series, series[:, :1]):
        np.testing.assert_allclose(
            chains.rhat_and_bulk_ess(own)[1], array_stats.ess(own), rtol=1e-10
        )
        theirs = array_stats.ess(own, method="mean", relative=True)
        np.testing.assert_allclose(chains.mean_ess(own, relative=True), theirs, rtol=1e-10)


def test_chains_that_are_stuck_apart_or_hold_a_nan_never_pass():
    stuck = np.arange(4.0)[None, :, None] * np.ones(100)
    assert chains.rhat_and_bulk_ess(stuck)[0] > 2
    assert chains.rhat_and_bulk_ess(stuck)[1] < 10
    assert chains.mean_ess(stuck[:, :1], relative=True) == 1
    stuck[0, 0, 0] = np.nan
    assert np.isnan(chains.rhat_and_bulk_ess(stuck)[1])


@pytest.mark.parametrize("shape", [0.1, 0.5, 0.9])
def test_paretos_k_is_arvizs_and_near_the_truth(shape):
    logs = shape * np.random.default_rng(1).exponential(size=40_000)
    logs[:100] = -np.inf
    ours = Sample(np.empty((len(logs), 0)), logs).pareto_k
    assert ours == pytest.approx(array_stats.psislw(-logs.clip(-1e300))[1], rel=1e-9)
    assert ours == pytest.approx(shape, abs=3 * (1 + shape) / np.sqrt(600))
