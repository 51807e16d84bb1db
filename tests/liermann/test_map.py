"""The map between (a, b, d) and (R*, z, q), against the paper's definitions."""

import numpy as np
import pytest
from scipy import optimize

from srgp_pymc.numerics.liermann import parameters as dm


def curve(a, b, d, x):
    return a * x**d / (b**d + x**d)


def test_greatest_q_is_the_papers():
    def eq_1_5(z):
        return 0.1 ** (np.log(z) / np.log(0.5)) * (5 * (1 - z) + z - 0.5) / (0.5 * z)

    best = optimize.minimize_scalar(lambda z: -eq_1_5(z), bounds=(0.5, 1), options={"xatol": 1e-9})
    np.testing.assert_allclose((dm.Q_MAX, dm.Z_AT_Q_MAX), (-best.fun, best.x), atol=1e-7)
    assert (round(dm.Q_MAX, 5), round(dm.Z_AT_Q_MAX, 5)) == (1.55049, 0.78634)
    z = np.linspace(0.5, 1, 11)
    np.testing.assert_allclose(dm.greatest_q(z), eq_1_5(z))


def test_both_directions_follow_equations_3_to_8():
    rng = np.random.default_rng(0)
    a, b, d = np.exp(rng.normal([[3], [-1.5], [0]], [[2], [1], [0.7]], (3, 500)))
    r_star = curve(a, b, d, 1)
    z = curve(a, b, d, 0.5) / r_star
    a, b, d, r_star, z = (v[(z > 0.5) & (z < 1 - 1e-6)] for v in (a, b, d, r_star, z))
    plain = curve(0.5 * r_star * z / (z - 0.5), 0.5 * (1 - z) / (z - 0.5), 1, 0.1)
    q = curve(a, b, d, 0.1) / plain
    np.testing.assert_allclose(dm.to_rzq(a, b, d), (r_star, z, q), rtol=1e-9)
    np.testing.assert_allclose(dm.to_abd(r_star, z, q), (a, b, d), rtol=1e-7)


@pytest.mark.parametrize("z", [0.5 + 1e-9, 0.6, dm.Z_AT_Q_MAX, 0.99, 1 - 1e-12])
def test_round_trip_at_the_boundaries(z):
    top = dm.greatest_q(z)
    q = np.array([1e-200, 1e-12, 1 - 1e-13, 1, 1 + (top - 1) * 1e-3, 1 + (top - 1) * 0.99])
    if z > 0.999:
        q = q[:-1]  # d is nearly 0 there, and b = w^(1/d) is below the smallest float
    back = dm.to_rzq(*dm.to_abd(np.array(2.0), np.array(z), q))
    np.testing.assert_allclose(back, np.broadcast_arrays(2.0, z, q), rtol=1e-9)


def test_the_boundary_is_the_power_law():
    z = np.array([0.5, 0.6, 0.9])
    a, b, d = dm.to_abd(np.array(1.0), z, dm.greatest_q(z))
    np.testing.assert_allclose(d, -np.log2(z))
    assert (a > 1e12).all() and (b > 1e12).all()


@pytest.mark.parametrize("q", [1 + 1e-9, 1.2, 1.55])
def test_odds_range_ends_on_the_boundary(q):
    low, high = dm.odds_range(q)
    assert low < 1 / dm.Z_AT_Q_MAX - 1 < high
    np.testing.assert_allclose(dm.greatest_q(1 / (1 + np.array([low, high]))), q, rtol=1e-13)
