"""The factory's model under PyMC's own functions."""

import arviz as az
import numpy as np
import pymc as pm
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import stats

import srgp_pymc as srgp
from srgp_pymc.models.graph.observed import _FORWARD
from srgp_pymc.models.hartmann import plan_hartmann
from tests.hartmann.dense import Dense, correlation
from tests.hartmann.stocks import YEARS, from_prior, one, ragged, repeated, trace
from tests.plain.traces import few_draws

STOCKS, VARIANT = (
    ragged(years=YEARS | {"chum": YEARS["chum"][1:], "sockeye": np.arange(1981, 2000)}),
    "M3+dd+df(c)",
)


def assert_normal(sample, mean, cov):
    """That the rows of `sample` have this mean and covariance, within Monte Carlo error."""
    white = np.linalg.solve(np.linalg.cholesky(cov), (sample - mean).T)
    assert stats.chi2.sf(len(sample) * np.sum(white.mean(axis=1) ** 2), len(mean)) > 1e-4
    assert_allclose(np.cov(white), np.eye(len(mean)), atol=5 * np.sqrt(2 / len(sample)))


@pytest.fixture(scope="module")
def sampled():
    with srgp.make_hartmann(STOCKS, "M2+dd", absent="zero") as model:
        assert list(pm.sampling.mcmc.assign_step_methods(model)[1]) == [pm.NUTS]
        idata = pm.sample(draws=500, tune=400, random_seed=1, progressbar=False, cores=1, chains=4)
        pm.compute_log_likelihood(idata, progressbar=False)
    return idata


@pytest.mark.filterwarnings("ignore:Estimated shape parameter")  # ten pink points are few
def test_plain_sampling_gives_one_left_out_term_a_stock_and_year(sampled):
    terms = sampled["log_likelihood"]["y"]
    draw = sampled["posterior"].isel(chain=1, draw=7)
    params = {name: draw[name].values for name in draw.data_vars}
    assert_allclose(terms[1, 7], Dense(STOCKS, "M2+dd", params).left_out(), rtol=1e-6)
    assert_allclose(draw["rho"], correlation(params["rho_sticks"], 3), atol=1e-12)
    assert list(terms["stock_year"].values[[0, -1]]) == ["chum 1981", "sockeye 1999"]
    assert az.loo(sampled).n_data_points == sum(map(len, STOCKS.values()))


def test_the_sampler_draws_from_the_stated_posterior(sampled):
    """Importance sampling from a wide fit to the draws needs only the plan's density."""
    plan = plan_hartmann(STOCKS, variant="M2+dd", absent="zero")
    params = plan.params(sampled["posterior"])
    free = plan.unconstrain(params)
    proposal = stats.multivariate_t(free.mean(axis=0), 1.2 * np.cov(free.T), df=6, seed=0)
    points = proposal.rvs(40_000)
    weights = plan.log_density(points) - proposal.logpdf(points)
    weights = np.exp(weights - weights.max())
    assert_allclose((np.average(points, 0, weights) - free.mean(0)) / free.std(0), 0, atol=0.2)
    evidence = srgp.log_evidence(sampled)
    direct = np.log(np.mean(np.exp(plan.log_density(points) - proposal.logpdf(points))))
    assert evidence.value == pytest.approx(direct, abs=0.15)


def test_a_saved_trace_gives_the_same_paths(sampled, tmp_path):
    again = srgp.load(srgp.save(sampled, tmp_path / "trace.nc"))
    xr.testing.assert_equal(srgp.productivity(again), srgp.productivity(sampled))


def test_prior_and_posterior_predictive_draws():
    plan = plan_hartmann(STOCKS, variant=VARIANT, absent="zero")
    params, draws = from_prior(plan, seed=0), 3000
    params["inverse_length_g"] += 0.5
    dense = Dense(STOCKS, VARIANT, one(params))
    noise = np.diag(params["sigma2"][0, dense.j])
    gain = (dense.cov - noise) @ np.linalg.inv(dense.cov)

    # z marks a draw from the prior, and is standard normal under a sampler.
    z = np.repeat([_FORWARD, 1.0], draws)[:, None]
    idata = trace(plan, repeated(params, 2 * draws) | {"solver_z": z})
    with srgp.make_hartmann(STOCKS, VARIANT, absent="zero"):
        y = pm.sample_posterior_predictive(idata, random_seed=0, progressbar=False)
    prior, posterior = y["posterior_predictive"]["y"].values
    assert_normal(prior, dense.mean, dense.cov)
    assert_normal(posterior, dense.mean + gain @ (dense.y - dense.mean), gain @ noise + noise)


def test_prior_predictive_correlations_are_uniform():
    with srgp.make_hartmann(STOCKS, "M2"):
        idata = pm.sample_prior_predictive(2000, random_seed=0)
    for i, j in [(0, 1), (0, 2), (1, 2)]:
        assert (
            stats.kstest(idata["prior"]["rho"][0, :, i, j], stats.uniform(-1, 2).cdf).pvalue > 1e-3
        )
    assert (idata["prior"]["solver_z"] == _FORWARD).all()
    assert idata["prior_predictive"]["y"].std("draw").min() > 3


def test_predictive_draws_need_solver_z():
    plan = plan_hartmann(STOCKS, variant="M1")
    with srgp.make_hartmann(STOCKS, "M1"), pytest.raises(srgp.SrgpError, match="lacks solver_z"):
        pm.sample_posterior_predictive(trace(plan, from_prior(plan, 0, 4)), progressbar=False)


def test_a_plain_models_paths_are_refused_once_a_potential_shapes_them():
    with srgp.make_hartmann(STOCKS, "M1", {"inverse_length": 0.2}, collapsed=False) as model:
        pm.Potential("late", -(model["a"][0, -1] ** 2))
    idata = few_draws(model)
    with pytest.raises(srgp.SrgpError, match=r"was extended.*from its posterior"):
        srgp.productivity(idata)
    idata["sample_stats"]["lp"].values += idata["posterior"]["a"].values[..., 0, -1] ** 2
    assert srgp.productivity(idata).sizes["stock"] == 3
