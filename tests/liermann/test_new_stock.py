"""A group's distribution of q as a prior: eq. 18, and the single-stock model that takes it."""

import numpy as np
import pymc as pm
import pytest
from scipy import optimize, stats

import srgp_pymc as srgp
from srgp_pymc.numerics.liermann import curve as depensatory_curve
from srgp_pymc.numerics.liermann.parameters import Q_MAX
from srgp_pymc.numerics.native import each
from tests.liermann import reference
from tests.liermann.fits import STOCKS, fitted

NEW = reference.simulated(0.75, sigma=0.5, seed=7, name="new", group="low", spr0=1)


@pytest.fixture(scope="module")
def prior():
    return srgp.depensation_prior(fitted("marginal"), "low")


@pytest.fixture(scope="module")
def single(prior):
    return srgp.fit(NEW, "depensatory_beverton_holt", priors={"q": prior}, seed=1)


@pytest.mark.parametrize("q", [1e-6, 0.4, 0.999, 1.001, 1.3, 1.549])
@pytest.mark.parametrize("position", [0.01, 0.5, 0.999])
def test_shape_and_its_gradient(q, position):
    theta = np.array([q, position])
    steps = np.diag(1e-6 * theta)
    outs = [
        each(depensatory_curve.shape, [theta, *(theta + steps), *(theta - steps)], [which], 3)
        for which in range(3)
    ]
    d, ln_w, z = (out[0, 0] for out in outs)
    assert z == pytest.approx(np.interp(position, [0, 1], reference.z_range(q)))
    assert reference.q_of(z, d) == pytest.approx(q)
    assert 1 + np.exp(ln_w) * (2**d - 1) == pytest.approx(1 / z)
    for out in outs:
        differences = (out[1:3, 0] - out[3:, 0]) / (2 * steps.diagonal())
        np.testing.assert_allclose(out[0, 1:], differences, rtol=1e-4, atol=1e-5)


@pytest.mark.parametrize("likelihood", ["profile", "beta"])
def test_update_is_prior_times_likelihood(likelihood):
    update = srgp.depensation_update(fitted(likelihood), NEW).sel(stock="new")
    product = (
        srgp.depensation(fitted(likelihood))["density"].sel(group="low") * update["likelihood"]
    )
    below = product.cumulative_integrate("q_grid") / product.integrate("q_grid")
    test = stats.kstest(update["q"].values.ravel(), lambda q: np.interp(q, below["q_grid"], below))
    assert test.pvalue > 1e-3


def test_prior_is_the_distribution_of_a_new_stock(prior):
    shapes = fitted("marginal").posterior.sel(group="low")
    shares = np.array([0.01, 0.1, 0.5, 0.9, 0.99])
    q = prior.ppf(shares)[:, None, None]
    exact = stats.beta.cdf(q, shapes["alpha"], shapes["beta"], scale=Q_MAX).mean(axis=(1, 2))
    np.testing.assert_allclose(exact, shares, atol=0.003)


def test_the_factory_and_equation_18_agree(single):
    """Two routes to one posterior: NUTS over (R*, z, q, σ), and the marginal likelihood of q."""
    assert srgp.diagnose(single).ok
    sampled = srgp.depensation(single)["q"].values
    integrated = srgp.depensation_update(fitted("marginal"), NEW)["q"].values
    shares = [0.1, 0.5, 0.9]
    np.testing.assert_allclose(
        np.quantile(sampled, shares), np.quantile(integrated, shares), atol=0.02
    )


def test_curves_and_reference_points_follow_a_b_and_d(single):
    draws = srgp.depensation(single).isel(chain=0, draw=slice(20))
    a, b, d = (draws[name].values for name in "abd")
    top = NEW.spawners.max()
    np.testing.assert_allclose(
        srgp.abd_to_rzq(a, b, d, s_star=top), [draws[name] for name in ("r_star", "z", "q")]
    )
    spawners = np.array([[1.0], [40.0], [390.0]])
    curve = srgp.predict(single, spawners.ravel())["curve"].isel(chain=0, draw=slice(20))
    np.testing.assert_allclose(curve.T, a * spawners**d / (b**d + spawners**d))
    with pytest.warns(srgp.SrgpWarning):
        b0 = srgp.reference_points(single)["b0"].values[0, 0]
    root = optimize.brentq(lambda s: a[0] * s ** d[0] / (b[0] ** d[0] + s ** d[0]) - s, top, 1e5)
    assert b0 == pytest.approx(root, rel=1e-3)


def test_the_prior_survives_saving_and_gives_an_evidence(single, prior, tmp_path):
    srgp.save(single, tmp_path / "single.nc")
    again = srgp.load(tmp_path / "single.nc")
    assert srgp.priors_of(again)["q"] == prior
    ricker = srgp.fit(NEW, "ricker", method="quadrature", seed=1)
    table = srgp.compare({"depensatory": again, "ricker": ricker})
    assert np.isfinite(table["log_evidence"]).all()


def test_pymc_can_differentiate_both_models(prior):
    for model in (
        srgp.make_depensatory_beverton_holt(NEW, {"q": prior}),
        srgp.make_liermann(STOCKS),
    ):
        _, chosen = pm.sampling.mcmc.assign_step_methods(model)
        assert list(chosen) == [pm.NUTS]


def test_misuse_is_named(single):
    with pytest.warns(srgp.SrgpWarning, match="count twice"):
        srgp.depensation_update(fitted(), STOCKS["low1"].replace(name="again"))
    with pytest.warns(srgp.SrgpWarning, match="far in the tail"):
        srgp.depensation_update(fitted(), reference.simulated(1e-3, sigma=0.1), group="high")
    with pytest.raises(srgp.SrgpError, match="Say which group"):
        srgp.depensation_prior(fitted())
    with pytest.raises(srgp.SrgpError, match=r"no group 'cod'\. The fit has: high, low"):
        srgp.depensation_update(fitted(), NEW, group="cod")
    with pytest.raises(srgp.SrgpError, match="make_liermann"):
        srgp.depensation_prior(single)
    with pytest.raises(srgp.SrgpError, match=r"between 0 and 1\.55"):
        srgp.make_depensatory_beverton_holt(NEW, {"q": "Uniform(0, 2)"})
