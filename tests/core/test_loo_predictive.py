"""LOO-PIT and LOO expectations, against deleting each point from a dense normal."""

import numpy as np
import pytest
import xarray as xr
from scipy import linalg, stats

import srgp_pymc as srgp
from srgp_pymc.models.registry import plan_for
from srgp_pymc.numerics.liermann.parameters import Q_MAX
from tests.core import dense
from tests.core.fits import fitted, quietly, trace_of
from tests.core.test_densities import CASES, STOCK
from tests.hartmann.dense import Dense
from tests.hartmann.stocks import from_prior, one, ragged, repeated, trace


def deleted(y, mean, covariance):
    """Each point's mean and sd given the others."""
    found = []
    for i, rest in enumerate(~np.eye(len(y), dtype=bool)):
        gain = np.linalg.solve(covariance[np.ix_(rest, rest)], covariance[rest, i])
        variance = covariance[i, i] - gain @ covariance[rest, i]
        found.append(((mean + 0 * y)[i] + gain @ (y - mean)[rest], np.sqrt(variance)))
    return np.transpose(found)


def assert_deleted(idata, y, mean, covariance):
    found, (mean, sd) = srgp.loo_predictive(idata), deleted(y, mean, covariance)
    np.testing.assert_allclose(found["mean"], mean, atol=1e-6)
    np.testing.assert_allclose(found["sd"], sd, atol=1e-6)
    np.testing.assert_allclose(found["pit"], stats.norm.cdf(y, mean, sd), atol=1e-6)


def constant_trace(plan, point):
    variables = {
        name: (("chain", "draw", f"{name}_dim"), np.tile(value, (2, 50, 1)))
        for name, value in point.items()
    }
    return plan.assemble(xr.Dataset(variables, {"chain": [0, 1], "draw": np.arange(50)}))


@pytest.mark.parametrize(("name", "options", "moments"), CASES)
def test_single_stock_models(name, options, moments):
    sampled = plan_for(name, STOCK, **options).sampled()
    point = {key: prior.ppf(0.6) for key, prior in sampled.items()}
    idata = trace_of(STOCK, name, {k: np.full(100, v) for k, v in point.items()}, **options)
    mean, covariance = moments(point)
    noise = dense.noise(
        STOCK.year, point["sigma2"], point.get("rho", 0), point.get("drift_share", 1)
    )
    assert_deleted(idata, STOCK.y, mean, covariance + noise)


def test_hartmanns_model():
    plan = plan_for("hartmann", ragged(), variant="M3+dd+df(c)", absent="zero")
    params = from_prior(plan, seed=0)
    paper = Dense(ragged(), "M3+dd+df(c)", one(params))
    assert_deleted(trace(plan, repeated(params, 100)), paper.y, paper.mean, paper.cov)


def test_the_hierarchical_gp():
    stocks = ragged()
    plan = plan_for("hierarchical_gp", stocks, {"beta": "Normal(-1, 2)"}, noise="ar1")
    own = {"sigma2": [0.1, 0.2, 0.3], "rho": [0.5, 0.2, -0.3], "tau2_offset": [-1.0, 0.0, 1.0]}
    group = {"ln_alpha_mean": 1.0, "ln_alpha_sd": 0.5, "phi": 3.0, "tau2": 0.4, "tau2_spread": 0.7}
    blocks = [
        0.25
        + 4 * np.outer(s.x, s.x)
        + dense.kernel(s.x, s.x, 3.0, 0.4 * np.exp(0.7 * offset), pinned=True)
        + dense.noise(s.year, sigma2, rho)
        for s, sigma2, rho, offset in zip(stocks.values(), *own.values(), strict=True)
    ]
    mean = np.concatenate([1 - stock.x for stock in stocks.values()])
    idata = constant_trace(plan, own | group)
    assert_deleted(idata, plan.observed(), mean, linalg.block_diag(*blocks))


def test_liermanns_model():
    """With the group's distribution known, the PIT's mean is an integral over the stock's q."""
    from srgp_pymc.models.liermann.likelihoods import Q_GRID
    from srgp_pymc.numerics.liermann.integrals import WIDTHS

    plan = plan_for("liermann", ragged(), min_years=5)
    idata, group = (
        constant_trace(plan, {"mu": 0.6, "spread": 0.3}),
        stats.beta(0.6 / 0.09, 0.4 / 0.09, scale=Q_MAX),
    )
    found = [srgp.loo_predictive(idata, seed=seed) for seed in range(100)]
    np.testing.assert_allclose(found[0]["mean"], group.mean())
    np.testing.assert_allclose(found[0]["sd"], group.std())
    posterior = plan.likelihoods.tables * group.pdf(Q_GRID) * WIDTHS
    expected = posterior @ group.cdf(Q_GRID) / posterior.sum(axis=1)
    pits = np.array([result["pit"] for result in found])
    assert np.all(np.abs(pits.mean(axis=0) - expected) < 4 * pits.std(axis=0) / np.sqrt(100))


def test_the_average_over_parameters_is_that_of_leaving_the_point_out(example):
    """Ricker has only σ² to average over, which a grid does."""
    found = quietly(srgp.loo_predictive, fitted(example, "ricker", method="quadrature"))
    x, y, variances = example.x, example.y, example.y.var() * np.geomspace(0.05, 5, 80)
    covariances = [100 * (1 + np.outer(x, x)) + v * np.eye(len(x)) for v in variances]
    logs = np.array([dense.log_density(y, c) - dense.deleted_terms(y, c) for c in covariances])
    weights = np.exp(logs) / np.exp(logs).sum(axis=0)
    mean, sd = np.transpose([deleted(y, 0, c) for c in covariances], (1, 0, 2))
    np.testing.assert_allclose(
        found["pit"], (weights * stats.norm.cdf(y, mean, sd)).sum(0), atol=0.003
    )
    np.testing.assert_allclose(found["sd"] ** 2, (weights * sd**2).sum(0), rtol=0.02)


def test_too_few_draws(example):
    with pytest.raises(srgp.SrgpError, match="Raise draws"):
        srgp.loo_predictive(trace_of(example, "ricker", {"sigma2": np.ones(20)}))
