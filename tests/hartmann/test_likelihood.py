"""All sixteen variants against dense algebra."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from srgp_pymc.models.hartmann import VARIANTS, plan_hartmann
from srgp_pymc.models.hartmann.latent import Latent
from tests.hartmann.dense import Dense
from tests.hartmann.stocks import YEARS, from_prior, one, ragged, repeated

STOCKS = ragged()
each_variant = pytest.mark.parametrize("variant", VARIANTS)


def plan(variant, stocks=STOCKS, priors=None):
    return plan_hartmann(stocks, priors, variant=variant, absent="zero")


@each_variant
@pytest.mark.parametrize("size", [1, 2, 3])
def test_log_density_and_left_out_terms(variant, size):
    stocks = dict(list(STOCKS.items())[:size])
    model = plan(variant, stocks)
    params = from_prior(model, seed=size, draws=4)
    dense = [Dense(stocks, variant, one(params, i)) for i in range(4)]
    assert_allclose(model.joint(params), [d.log_density() for d in dense], rtol=1e-8)
    assert_allclose(model.pointwise(params)[0], dense[0].left_out(), rtol=1e-6, atol=1e-8)


@each_variant
def test_gradient(variant):
    model, step = plan(variant), 1e-5
    params = from_prior(model, seed=1)
    expected = []
    for name, shape in model.likelihood.shapes.items():
        for index in np.ndindex(shape):
            values = []
            for sign in (1, -1):
                moved = np.array(params[name][0])
                moved[index] += sign * step
                values.append(Dense(STOCKS, variant, one(params) | {name: moved}).log_density())
            expected.append((values[0] - values[1]) / (2 * step))
    assert_allclose(model.likelihood.joint(params)[1][0], expected, rtol=1e-4, atol=1e-5)


@pytest.mark.parametrize("variant", ["M2+df", "M3+dd+df(c)"])
@pytest.mark.parametrize("rate", [1e-8, 3.0, 300.0])
def test_processes_from_frozen_to_white(variant, rate):
    """At 300 the discrepancy has full rank, and outgrows the room first set aside for it."""
    years = dict.fromkeys(YEARS, np.arange(30))
    stocks = ragged(years=years)
    stocks["pink"] = stocks["pink"].replace(spawners=np.repeat([5.0, 5.000001, 9.0], 10))
    model = plan(variant, stocks)
    params = from_prior(model, seed=2)
    for name in ("inverse_length", "inverse_length_g"):
        params[name] = np.full_like(params[name], rate)
    dense = Dense(stocks, variant, one(params))
    assert_allclose(model.joint(params), dense.log_density(), rtol=1e-8)
    assert_allclose(model.pointwise(params)[0], dense.left_out(), rtol=1e-6, atol=1e-7)


def test_a_failed_factorisation_rejects_the_point():
    model = plan("M2")
    params = from_prior(model, seed=0) | {"rho_sticks": np.ones((1, 3))}
    value, gradient = model.likelihood.joint(params)
    assert value == -np.inf
    assert not gradient.any()


@each_variant
def test_recovered_paths_curves_and_interactions(variant):
    """Their joint distribution, before, between, in the gaps of and after the data."""
    model, draws = plan(variant), 1500
    params = from_prior(model, seed=3)
    if "inverse_length_g" in params:
        params["inverse_length_g"] += 0.5
    times, s = np.array([2004, 1975, 1984, 1990.25, 1990.5, 2000, 2001]), np.array([0, 0.8, 6.0])
    latent = Latent(model.likelihood, repeated(params, draws), seed=0)
    sample = np.hstack(
        [
            latent.productivity(times).reshape(draws, -1),
            latent.discrepancy(np.arange(3), np.tile(s, (3, 1))).reshape(draws, -1),
            latent.interaction[:, ~np.eye(3, dtype=bool)],
        ]
    )
    mean, cov = Dense(STOCKS, variant, one(params)).latent(times, s)
    spread, axes = np.linalg.eigh(cov)
    free = spread > 1e-6
    assert_allclose((sample - mean) @ axes[:, ~free], 0, atol=5e-3)
    white = (sample - mean) @ axes[:, free] / np.sqrt(spread[free])
    assert stats.chi2.sf(draws * np.sum(white.mean(axis=0) ** 2), free.sum()) > 1e-4
    assert_allclose(np.cov(white.T), np.eye(free.sum()), atol=5 * np.sqrt(2 / draws))


def test_asking_for_more_leaves_a_seeds_draws_as_they_were():
    model = plan("M3+dd+df(c)")
    params = from_prior(model, seed=4, draws=20)
    latent = Latent(model.likelihood, params, seed=1)
    panel = model.panel
    a = latent.productivity(np.arange(1970, 2010))[:, panel.stock, panel.year - 1970]
    g = latent.discrepancy(np.arange(3), np.tile(np.r_[panel.s, 40.0], (3, 1)))
    g = g[:, panel.stock, np.arange(len(panel.s))]
    crowding = np.einsum(
        "dik,ik->di", latent.interaction[:, panel.stock], panel.competitors(panel.year)
    )
    assert_allclose(a - crowding + g, Latent(model.likelihood, params, seed=1).fitted(), atol=1e-4)


def test_sampled_and_fixed_linear_terms_match_their_integrated_limit():
    level, effects = np.array([1.0, 2.0, 1.5]), np.linspace(-0.3, 0.2, 6)
    fixed = plan("M2+dd", priors={"ln_alpha": level, "interaction": effects})
    narrow = {
        "ln_alpha": f"Normal({level.tolist()}, 1e-7)",
        "interaction": f"Normal({effects.tolist()}, 1e-7)",
    }
    params = from_prior(fixed, seed=5)
    expected = plan("M2+dd", priors=narrow).joint(params)
    assert_allclose(fixed.joint(fixed.with_fixed(params, 1)), expected, rtol=1e-8)


@each_variant
def test_units_row_order_and_calendar_change_nothing(variant):
    rng, changed = np.random.default_rng(0), {}
    for name, stock in STOCKS.items():
        order, (a, b) = rng.permutation(len(stock)), rng.lognormal(0, 5, 2)
        changed[name] = stock.replace(
            spawners=a * stock.spawners[order],
            recruits=b * stock.recruits[order],
            year=stock.year[order] - 300,
            spr0=None,
        )
    params = from_prior(plan(variant), seed=6)
    assert_allclose(plan(variant, changed).joint(params), plan(variant).joint(params), rtol=1e-8)
    assert_allclose(from_prior(plan(variant, changed), seed=6)["sigma2"], params["sigma2"])
