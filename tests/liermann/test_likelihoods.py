"""Each form of a stock's likelihood of q, against general-purpose optimisers and integrators."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from srgp_pymc.numerics.liermann import beta_fits, likelihood
from srgp_pymc.numerics.liermann.integrals import NODES, WIDTHS
from srgp_pymc.numerics.liermann.parameters import Q_MAX
from tests.liermann import reference

QS = np.array([0.01, 0.3, 0.7, 0.98, 1.02, 1.3, 1.54])
CASES = [
    {"q": 0.4},
    {"q": 1.3, "sigma": 0.8, "seed": 1},
    {"q": 1.0, "z": 0.95, "low": 0.3, "seed": 2},
    {"q": 0.7, "sigma": 0.03, "n": 60, "seed": 3},
]


def least_by_optimiser(stock, q):
    low, high = reference.z_range(q)
    grid = np.linspace(-np.log1p(-low) + 1e-9, -np.log1p(-min(high, 0.999)) - 1e-9, 50)

    def rss(nearness):
        return reference.rss(stock, -np.expm1(-nearness), q)

    values = [rss(nearness) for nearness in grid]
    around = grid[np.clip(np.argmin(values) + np.array([-1, 1]), 0, 49)]
    return min(optimize.minimize_scalar(rss, bounds=around).fun, *values)


def check_least_squares(stock, qs):
    ours, _ = likelihood.least_squares(qs, stock.spawners, stock.recruits, 0.999)
    np.testing.assert_allclose(ours, [least_by_optimiser(stock, q) for q in qs], rtol=1e-5)


@pytest.mark.parametrize("case", CASES)
def test_least_squares_agree_with_an_optimiser(case):
    check_least_squares(reference.simulated(**case), QS)


def test_least_squares_agree_with_an_optimiser_on_real_stocks(myers):
    for name in [name for name, stock in myers.items() if len(stock) >= 15][::25]:
        check_least_squares(myers[name], QS[1::2])


def test_profile_fixes_the_noise_at_the_best_fit():
    stock = reference.simulated(0.5)
    rss = np.array([least_by_optimiser(stock, q) for q in QS])
    expected = -(rss - rss.min()) / (2 * rss.min() / (len(stock) - 3))
    ours = likelihood.log_profile(QS, stock.spawners, stock.recruits)
    np.testing.assert_allclose(ours, expected, rtol=1e-4, atol=1e-4)


@pytest.mark.parametrize("case", CASES)
def test_marginal_agrees_with_an_integrator(case):
    stock = reference.simulated(**case)
    scale = least_by_optimiser(stock, case["q"] + 1e-3)

    def mean_over_z(q):
        low, high = reference.z_range(q)
        area, _ = integrate.quad(
            lambda z: (reference.rss(stock, z, q) / scale) ** (-(len(stock) - 1) / 2),
            low,
            high,
            points=np.linspace(low, high, 9)[1:-1],
            epsabs=0,
            epsrel=1e-5,
        )
        return np.log(area / (high - low))

    expected = np.array([mean_over_z(q) for q in QS])
    ours = likelihood.log_marginal(QS, stock.spawners, stock.recruits)
    np.testing.assert_allclose(ours, expected - expected.max(), atol=2e-3)


@pytest.mark.parametrize("form", [likelihood.log_profile, likelihood.log_marginal])
def test_units_and_row_order_change_nothing(form):
    stock = reference.simulated(0.8)
    order = np.random.default_rng(0).permutation(len(stock))
    moved = form(QS, stock.spawners[order] * 1e6, stock.recruits[order] / 37)
    np.testing.assert_allclose(moved, form(QS, stock.spawners, stock.recruits), atol=1e-6)


@pytest.mark.parametrize("form", [likelihood.log_profile, likelihood.log_marginal])
def test_a_series_without_noise_peaks_at_its_q(form):
    stock = reference.simulated(0.6, sigma=0)
    values = form(NODES * Q_MAX, stock.spawners, stock.recruits)
    assert np.isfinite(values).all()
    assert NODES[values.argmax()] * Q_MAX == pytest.approx(0.6, abs=0.007)


@pytest.mark.parametrize("shape", [(1, 1), (3, 7), (1, 4), (150, 60)])
def test_a_beta_is_fitted_by_itself(shape):
    table = stats.beta(*shape).pdf(NODES)
    fitted = beta_fits.fit_beta(table)
    np.testing.assert_allclose(fitted, shape, rtol=1e-3)
    assert beta_fits.misplaced_share(table, beta_fits.beta_table(fitted)) < 1e-3


@pytest.mark.parametrize("case", CASES)
def test_beta_fit_is_the_least_squares_one(case):
    stock = reference.simulated(**case)
    table = np.exp(likelihood.log_profile(NODES * Q_MAX, stock.spawners, stock.recruits))
    table /= table @ WIDTHS

    def squares(ln_shape):
        return WIDTHS @ (stats.beta.pdf(NODES, *np.exp(ln_shape)) - table) ** 2

    best = optimize.differential_evolution(squares, [(0, 10)] * 2, rng=0, maxiter=25, popsize=10)
    fitted = beta_fits.fit_beta(table)
    assert (fitted >= 1).all()
    assert squares(np.log(fitted)) <= best.fun + 1e-6


def test_without_its_limits_the_profile_takes_a_hidden_step():
    stock = reference.simulated(1.0, z=0.99, low=0.11, n=40)
    series = (np.array([1e-6, 0.01, 1.0]), stock.spawners, stock.recruits)
    limited = likelihood.log_profile(*series)
    assert limited[0] == limited[1] < -10
    assert likelihood.log_profile(*series, z_limit=1, q_limit=0)[0] > -2
