"""The grid, its draws and the spectral likelihood, against closed forms and dense algebra."""

import numpy as np
import pytest
from scipy import stats

from srgp_pymc.numerics.quadrature.draws import draw
from srgp_pymc.numerics.quadrature.gaussian import SpectralGaussian
from srgp_pymc.numerics.quadrature.grid import TOLERANCE, Axis, integrate_grid


def axis_of(prior):
    return Axis.spanning(prior.logpdf, prior.support(), prior.ppf([1e-4, 0.5, 1 - 1e-4]))


def integrate(priors, log_likelihood, statistics=lambda *values: np.log(values)):
    axes = [axis_of(prior) for prior in priors]
    return integrate_grid(axes, lambda *values: log_likelihood(*np.ix_(*values)), statistics)


@pytest.mark.parametrize("pinned", [False, True])
@pytest.mark.parametrize("p", [0, 2, 5])
def test_density_and_moments_match_dense_algebra(pinned, p):
    rng = np.random.default_rng(p)
    x = np.concatenate([rng.random(20), [0.3] * 4, 0.9 + 1e-7 * rng.random(6)])
    r, z, targets = rng.normal(size=30), 10 * rng.normal(size=(p, 30)), rng.normal(size=(3, p + 2))
    model = SpectralGaussian(r, z, x, pinned, targets)
    phis, taus, sigmas = np.array([1e-3, 0.7, 12, 900]), np.array([1e-4, 20]), np.array([1e-3, 5])
    log_likelihood = model.log_likelihood(phis, taus, sigmas)
    for i, j, k in np.ndindex(log_likelihood.shape):
        phi, tau2, sigma2 = phis[i], taus[j], sigmas[k]
        # The slope is a five-point difference, so no derivative formula is shared with the code.
        step = 2e-3 / np.sqrt(phi)
        at = np.concatenate([step * np.array([0, -2, -1, 1, 2]), x])
        kernel = np.exp(-phi * (at[:, None] - at) ** 2)
        kernel = tau2 * (kernel - pinned * np.outer(kernel[0], kernel[0]))
        weights = targets[:, p:] @ [[1, 0, 0, 0, 0], np.array([0, 1, -8, 8, -1]) / (12 * step)]
        data = z.T @ z + kernel[5:, 5:] + sigma2 * np.eye(30)
        cross = targets[:, :p] @ z + weights @ kernel[:5, 5:]
        prior = targets[:, :p] @ targets[:, :p].T + weights @ kernel[:5, :5] @ weights.T
        expected = stats.multivariate_normal.logpdf(r, cov=data)
        assert log_likelihood[i, j, k] == pytest.approx(expected, rel=1e-6)
        mean, cov = model.moments(phis[[i]], taus[[j]], sigmas[[k]])
        assert mean[:, 0] == pytest.approx(cross @ np.linalg.solve(data, r), rel=1e-4, abs=1e-6)
        posterior = np.tril(prior - cross @ np.linalg.solve(data, cross.T))
        assert np.tril(cov[..., 0]) == pytest.approx(posterior, abs=1e-5 * prior.max())


@pytest.mark.parametrize(("count", "rate"), [(0, 1), (3, 1), (20_000, 5_000), (400, 2), (5, 1e7)])
def test_a_conjugate_integral_is_found_wherever_and_however_narrow(count, rate):
    prior, posterior = stats.gamma(2, scale=4), stats.gamma(2 + count, scale=1 / (0.25 + rate))
    grid = integrate([prior], lambda a: count * np.log(a) - rate * a, lambda a: a[None])
    at = posterior.mean()
    exact = count * np.log(at) - rate * at + prior.logpdf(at) - posterior.logpdf(at)
    assert abs(grid.log_integral - exact) <= grid.error <= TOLERANCE
    assert grid.expectations[0] == pytest.approx(at, rel=1e-3)


@pytest.mark.parametrize("prior", [stats.loguniform(1e-3, 10), stats.uniform(0, 10)])
def test_mass_piled_on_a_bound_is_integrated(prior):
    grid = integrate([prior], lambda a: -900 * a)
    exact = np.log(prior.expect(lambda a: np.exp(-900 * a), ub=0.1))
    assert abs(grid.log_integral - exact) <= grid.error <= TOLERANCE


def ridge(a, b):
    return stats.norm.logpdf(np.log(a) - np.log(b), scale=0.05)


def two_modes(a):
    return np.logaddexp(*(stats.norm.logpdf(np.log(a), mode, 0.15) for mode in (-2, 2)))


def test_a_diagonal_ridge_is_resolved():
    grid = integrate([stats.lognorm(1)] * 2, ridge)
    exact = stats.norm.logpdf(0, scale=np.sqrt(2 + 0.05**2))
    assert abs(grid.log_integral - exact) <= grid.error <= TOLERANCE


def test_both_modes_are_found():
    grid = integrate([stats.lognorm(2)], two_modes)
    exact = np.log(2 * stats.norm.pdf(2, scale=np.hypot(2, 0.15)))
    assert abs(grid.log_integral - exact) <= grid.error <= TOLERANCE
    assert grid.expectations[0] == pytest.approx(0, abs=TOLERANCE)


def test_an_integrand_too_sharp_for_the_grid_is_reported():
    grid = integrate([stats.lognorm(1)] * 2, lambda a, b: 1e6 * ridge(a, b))
    assert grid.error > TOLERANCE


def test_draws_follow_the_posterior_and_not_the_grid():
    axes = [axis_of(stats.gamma(1)), Axis.fixed(3.0), axis_of(stats.lognorm(2))]

    def log_likelihood(a, b, c):
        return -b * a + two_modes(c)

    grid = integrate_grid(axes, lambda *v: log_likelihood(*np.ix_(*v)), lambda *v: np.log(v))
    size = 100_000
    a, b, c = draw(grid, lambda rows: log_likelihood(*rows.T), size, np.random.default_rng(0)).T
    assert len(set(a)) == size
    assert set(b) == {3.0}
    assert stats.kstest(a, stats.expon(scale=1 / 4).cdf).pvalue > 0.001
    shrink = 4 / (4 + 0.15**2)
    mode = stats.norm(2 * shrink, 0.15 * np.sqrt(shrink))
    assert stats.kstest(np.abs(np.log(c)), mode.cdf).pvalue > 0.001
    assert abs(np.corrcoef(a[1:], a[:-1])[0, 1]) < 4 / np.sqrt(size)
