"""Integrals against a beta, checked with incomplete beta functions from narrow to U-shaped."""

import numpy as np
import pytest
from scipy import integrate, special, stats

from srgp_pymc.numerics.liermann import beta_fits, hierarchy
from srgp_pymc.numerics.liermann.integrals import NODES, draw_products
from srgp_pymc.numerics.native import each

TABLES = np.stack([np.exp(-0.5 * ((NODES - 0.6) / 0.05) ** 2) + 1e-9, 1.2 - NODES, NODES**3 + 0.01])
SHAPES = np.array([[1.0, 1.0], [4.0, 2.5], [1.0, 30.0]])
POINTS = [(mu, s) for mu in (0.002, 0.3, 0.62, 0.97) for s in (2e-4, 0.004, 0.03, 0.3, 0.99, 3.0)]


def running_integral(table, alpha, beta):
    """∫ L Beta from 0 to each node and to 1, exact for a piecewise linear L."""
    t = np.concatenate([[0], NODES, [1]])
    values = np.concatenate([table[:1], table, table[-1:]])
    slope = np.diff(values) / np.diff(t)
    mass = np.diff(special.betainc(alpha, beta, t))
    first = np.diff(special.betainc(alpha + 1, beta, t)) * alpha / (alpha + beta)
    return np.cumsum((values[:-1] - slope * t[:-1]) * mass + slope * first)


def test_tabulated_terms_are_exact():
    data = hierarchy.pack(np.zeros(3), TABLES)
    ours = each(hierarchy.stock_terms, POINTS, data, 3)
    exact = [
        [running_integral(table, mu / s**2, (1 - mu) / s**2)[-1] for table in TABLES]
        for mu, s in POINTS
    ]
    np.testing.assert_allclose(ours, np.log(exact), atol=2e-5)


def test_equation_3_4_is_the_integral():
    data = hierarchy.pack(np.zeros(3), SHAPES)
    ours = each(hierarchy.stock_terms, [[0.4, 0.3]], data, 3)[0]
    group = stats.beta(0.4 / 0.09, 0.6 / 0.09)
    for term, shape in zip(ours, SHAPES, strict=True):
        area, _ = integrate.quad(lambda t, s=shape: group.pdf(t) * stats.beta.pdf(t, *s), 0, 1)
        assert term == pytest.approx(np.log(area), abs=1e-7)


@pytest.mark.parametrize("rows", [TABLES, SHAPES])
@pytest.mark.parametrize("point", POINTS)
def test_gradient_matches_differences(rows, point):
    data = hierarchy.pack(np.array([1, 0, 1]), rows)
    theta = np.array([0.5, point[0], 0.2, point[1]])
    steps = np.diag(theta * np.array([1e-4, 1e-4, 1e-4, 1e-2 if point[1] < 0.01 else 1e-4]))
    out = each(hierarchy.log_density, [theta, *(theta + steps), *(theta - steps)], data, 5)
    differences = (out[1:5, 0] - out[5:, 0]) / (2 * steps.diagonal())
    np.testing.assert_allclose(out[0, 1:] * theta, differences * theta, rtol=3e-3, atol=2e-3)
    assert out[0, 0] == pytest.approx(each(hierarchy.stock_terms, [theta], data, 3).sum())


@pytest.mark.parametrize("theta", [(0, 0.3), (1, 0.3), (0.5, -0.1), (np.nan, 0.3), (0.5, np.inf)])
def test_impossible_points_are_rejected(theta):
    data = hierarchy.pack(np.zeros(3), TABLES)
    assert each(hierarchy.log_density, [theta], data, 3)[0, 0] == -np.inf


@pytest.mark.parametrize(("alpha", "beta"), [(0.1, 0.9), (5, 3), (400, 500)])
def test_draws_follow_the_product(alpha, beta):
    count = 8000
    draws = draw_products(
        np.full(count, alpha), np.full(count, beta), TABLES, np.random.default_rng(0)
    )
    for table, sample in zip(TABLES, draws.T, strict=True):
        exact = running_integral(table, alpha, beta)
        seen = np.searchsorted(np.sort(sample), NODES) / count
        assert np.abs(seen - exact[:-1] / exact[-1]).max() < 1.95 / np.sqrt(count)  # KS, 0.1%


def test_draws_resolve_a_beta_narrower_than_a_cell():
    alpha, beta = np.full(4000, 3e6), np.full(4000, 4e6)
    draws = draw_products(alpha, beta, np.ones((1, len(NODES))), np.random.default_rng(0))
    assert stats.kstest(draws[:, 0], stats.beta(3e6, 4e6).cdf).pvalue > 1e-3


@pytest.mark.parametrize("known", [True, False])
def test_a_condensed_mixture_keeps_its_shape(known):
    rng = np.random.default_rng(0)
    mu = rng.beta(60, 30, 4000) if known else rng.random(4000)
    alpha, beta = hierarchy.shapes(mu, rng.random(4000) * (0.3 if known else 1))
    weights, a, b = beta_fits.condense(alpha, beta)
    t = np.linspace(0.02, 0.98, 49)[:, None]
    assert len(weights) == 64
    assert weights @ (a / (a + b)) == pytest.approx(mu.mean())
    exact = special.betainc(alpha, beta, t).mean(axis=1)
    np.testing.assert_allclose(special.betainc(a, b, t) @ weights, exact, atol=0.005)
