"""The compiled likelihood against dense algebra."""

import numpy as np
import pytest

from srgp_pymc.numerics import gp
from srgp_pymc.numerics.native import each
from tests.core import dense

KINDS = {
    "linear": 0,
    "smooth": gp.HAS_KERNEL,
    "pinned": gp.HAS_KERNEL | gp.PINNED,
    "rough": gp.HAS_KERNEL | gp.ROUGH,
}
SPAWNERS = {
    "spread": lambda rng: rng.uniform(0, 1, 30),
    "tied": lambda rng: rng.choice([0.1, 0.4, 1.0], 20),
    "clustered": lambda rng: np.r_[0.02 + 1e-7 * rng.random(20), 1 - 1e-4 * rng.random(5)],
    "far": lambda rng: rng.uniform(0.9, 1, 5),
    "long": lambda rng: rng.beta(1, 3, 120),
}


class Case:
    """A random problem, with hyperparameters from far into both tails of the priors."""

    def __init__(self, rng, flags, layout="spread", p=2, wide=True):
        self.x = x = SPAWNERS[layout](rng)
        self.flags, self.p, self.n = flags, p, len(x)
        self.year = np.cumsum(rng.choice([1, 1, 1, 2, 5], len(x)))
        self.columns = np.array([np.ones_like(x), x])[:p]
        low, high = ([1e-3, 1e-4, 1e-4], [300, 100, 100]) if wide else ([1, 0.3, 0.1], [20, 3, 1])
        phi, tau2, sigma2 = np.exp(rng.uniform(np.log(low), np.log(high)))
        power = rng.uniform(0.2, 2) if flags & gp.ROUGH else 2.0
        rho = rng.uniform(-0.95, 0.95) if flags & gp.AR1 else 0.0
        share = rng.choice([1.0, rng.uniform(0.01, 0.99)])
        r = np.sin(5 * x) + 0.5 * rng.normal(size=len(x))
        self.theta = np.r_[phi, tau2, power, sigma2, rho, share, [10.0] * p, r]
        self.r, self.data = r, gp.pack(x, self.year, self.columns, flags)

    def kernel(self, a, b, theta=None):
        phi, tau2, power = (self.theta if theta is None else theta)[:3]
        on = bool(self.flags & gp.HAS_KERNEL)
        return on * dense.kernel(a, b, phi, tau2, power, self.flags & gp.PINNED)

    def covariance(self):
        scaled = self.columns.T * self.theta[6 : 6 + self.p]
        noise = dense.noise(self.year, *self.theta[3:6])
        return self.kernel(self.x, self.x) + noise + scaled @ scaled.T

    def gradient(self):
        """½ tr((ααᵀ − Σ⁻¹) dΣ), with each dΣ written out."""
        phi, tau2, power, sigma2, rho, share = self.theta[:6]
        x, inverse = self.x, np.linalg.inv(self.covariance())
        alpha = inverse @ self.r
        distance, lag = np.abs(x[:, None] - x), np.abs(self.year[:, None] - self.year)
        stationary = bool(self.flags & gp.HAS_KERNEL) * dense.kernel(x, x, phi, tau2, power)
        k, squares = self.kernel(x, x), x[:, None] ** 2 + x**2
        by_power = -phi * stationary * distance**power * np.log(distance + (distance == 0))
        slopes = [
            -(distance**power) * stationary + squares * (stationary - k),
            k / tau2,
            by_power * bool(self.flags & gp.ROUGH),
            dense.noise(self.year, 1.0, rho, share),
            sigma2 * share * lag * rho ** np.maximum(lag - 1, 0) * bool(self.flags & gp.AR1),
            sigma2 * rho**lag * (lag > 0),
            *(20.0 * np.outer(column, column) for column in self.columns),
        ]
        weights = np.outer(alpha, alpha) - inverse
        return np.r_[[0.5 * np.sum(weights * slope) for slope in slopes], -alpha]


@pytest.mark.parametrize("layout", SPAWNERS)
@pytest.mark.parametrize("ar1", [0, gp.AR1])
@pytest.mark.parametrize("kind", KINDS)
def test_value_and_gradient_over_the_prior_range(kind, ar1, layout):
    rng = np.random.default_rng(1)
    for _ in range(25):
        case = Case(rng, KINDS[kind] | ar1, layout, p=rng.integers(3))
        out = each(gp.joint, [case.theta], case.data, 1 + len(case.theta))[0]
        expected = dense.log_density(case.r, case.covariance())
        assert out[0] == pytest.approx(expected, rel=1e-6, abs=1e-6)
        alone = each(gp.joint_value, [case.theta], case.data, 1)
        assert alone[0, 0] == pytest.approx(expected, rel=1e-6, abs=1e-6)
        # The sampler moves on the log scale, so that is where an error counts.
        scale = np.r_[case.theta[:4], 1.0, 1.0, case.theta[6 : 6 + case.p], np.ones(case.n)]
        gradient = case.gradient() * scale
        np.testing.assert_allclose(out[1:] * scale, gradient, atol=1e-5 * (1 + abs(gradient).max()))


@pytest.mark.parametrize("phi", [2e3, 1e6])
def test_a_factor_that_outgrows_its_first_room(phi):
    case = Case(np.random.default_rng(8), KINDS["pinned"], "long", wide=False)
    case.theta[gp.PHI] = phi
    assert np.linalg.matrix_rank(case.kernel(case.x, case.x), 1e-9) > 64
    out = each(gp.joint, [case.theta], case.data, 1 + len(case.theta))[0]
    assert out[0] == pytest.approx(dense.log_density(case.r, case.covariance()), rel=1e-8)
    np.testing.assert_allclose(out[1:], case.gradient(), atol=1e-6)


@pytest.mark.parametrize(("ar1", "share"), [(0, 1.0), (gp.AR1, 1.0), (gp.AR1, 0.6)])
@pytest.mark.parametrize("kind", KINDS)
def test_leave_one_out_is_deleting_the_year(kind, ar1, share):
    rng = np.random.default_rng(2)
    for layout in ["spread", "tied", "clustered", "far"]:
        case = Case(rng, KINDS[kind] | ar1, layout, wide=False)
        case.theta[gp.SHARE] = share
        terms = each(gp.leave_one_out, [case.theta], case.data, case.n)[0]
        np.testing.assert_allclose(terms, dense.deleted_terms(case.r, case.covariance()), atol=1e-6)


def affine_map(function, case, data, inputs, outputs):
    """Mean and covariance of a kernel that is affine in its trailing standard normals."""
    normals = np.vstack([np.zeros(inputs), np.eye(inputs)])
    out = each(function, np.c_[np.tile(case.theta, (inputs + 1, 1)), normals], data, outputs)
    root = out[1:] - out[0]
    return out[0], root.T @ root


@pytest.mark.parametrize("kind", KINDS)
def test_coefficients_follow_their_gaussian_posterior(kind):
    case = Case(np.random.default_rng(3), KINDS[kind] | gp.AR1, wide=False)
    case.theta = np.r_[case.theta, 1.0]
    mean, covariance = affine_map(gp.coefficients, case, case.data, 2, 2)
    gain = np.linalg.solve(case.covariance(), 100 * case.columns.T).T
    np.testing.assert_allclose(mean, gain @ case.r, atol=1e-8)
    np.testing.assert_allclose(covariance, 100 * (np.eye(2) - gain @ case.columns.T), atol=1e-6)


@pytest.mark.parametrize("share", [1.0, 0.6])
@pytest.mark.parametrize("kind", KINDS)
def test_replicates_follow_the_prior_or_the_fitted_curve(kind, share):
    case = Case(np.random.default_rng(7), KINDS[kind] | gp.AR1, wide=False)
    case.theta[gp.SHARE] = share
    whole, noise = case.covariance(), dense.noise(case.year, *case.theta[3:6])
    gain = np.linalg.solve(whole, whole - noise).T
    expected = {0.0: (0 * case.r, whole), 1.0: (gain @ case.r, gain @ noise + noise)}
    case.theta = np.r_[case.theta, 0.0]
    for case.theta[-1], (mean, covariance) in expected.items():
        got = affine_map(gp.replicate, case, case.data, 2 + 2 * case.n, case.n)
        np.testing.assert_allclose(got[0], mean, atol=1e-7)
        np.testing.assert_allclose(got[1], covariance, atol=1e-7)


def conditioned(case, new):
    cross = case.kernel(new, case.x)
    gain = np.linalg.solve(case.covariance(), cross.T).T
    return gain @ case.r, case.kernel(new, new) - gain @ cross.T


@pytest.mark.parametrize("kind", ["smooth", "pinned", "rough"])
def test_curve_draws_are_jointly_right(kind):
    case = Case(np.random.default_rng(4), KINDS[kind] | gp.AR1, p=0, wide=False)
    new = np.r_[np.linspace(0, 3, 25), case.x[0]]
    data = gp.pack(np.r_[case.x, new], case.year, case.columns, case.flags)
    got = affine_map(gp.deviation, case, data, case.n + len(new), len(new))
    for actual, expected in zip(got, conditioned(case, new), strict=True):
        np.testing.assert_allclose(actual, expected, atol=1e-5)


@pytest.mark.parametrize("at", [0.0, 0.3, 1.4])
@pytest.mark.parametrize("kind", ["smooth", "pinned"])
def test_slope_moments_match_differences_of_the_curve(kind, at):
    case = Case(np.random.default_rng(5), KINDS[kind] | gp.AR1, p=0, wide=False)
    step = 1e-4
    mean, covariance = conditioned(case, at + np.array([-step, 0, step]))
    pick = np.array([[0, 1, 0], [-0.5 / step, 0, 0.5 / step]])
    covariance = pick @ covariance @ pick.T
    expected = np.r_[pick @ mean, covariance[0], covariance[1, 1]]
    actual = each(gp.moments, [np.r_[case.theta, at]], case.data, 5)[0]
    np.testing.assert_allclose(actual, expected, rtol=1e-4, atol=1e-5)


@pytest.mark.parametrize("bad", [0.0, np.inf, np.nan, -1.0])
def test_an_impossible_point_is_rejected_not_raised(bad):
    case = Case(np.random.default_rng(6), KINDS["pinned"])
    case.theta[gp.SIGMA2] = bad
    assert each(gp.joint, [case.theta], case.data, 1 + len(case.theta))[0, 0] == -np.inf
