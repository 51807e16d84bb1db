"""AR(1) noise, covariates, residuals, forecasts and leave-future-out."""

import numpy as np
import pytest
from scipy import stats

import srgp_pymc as srgp
from srgp_pymc.inference import future
from srgp_pymc.models.registry import plan_for, plan_of
from tests.core import dense
from tests.core.fits import fitted, quietly, trace_of


def streaky(seed, n=60):
    """Simulated Ricker data with ρ = 0.7, σ² = 0.3, and 0.02 more y for each unit of flow."""
    rng = np.random.default_rng(seed)
    year = np.sort(rng.choice(np.arange(1940, 2020), n, replace=False))
    base = srgp.simulate(n=n, sigma2=0.3, rho=0.7, year=year, seed=rng)
    flow = rng.normal(200, 25, n)
    recruits = base.recruits * np.exp(0.02 * (flow - flow.mean()))
    return base.replace(recruits=recruits, covariates={"flow": flow})


def test_simulated_effects_are_recovered():
    truth = {"rho": 0.7, "effect_flow": 0.02, "sigma2": 0.3, "ln_alpha": np.log(4)}
    ranks = []
    for seed in range(30):
        options = {"noise": "ar1", "covariates": "flow", "draws": 300, "chains": 2, "seed": seed}
        posterior = quietly(srgp.fit, streaky(seed), "ricker", **options).posterior
        ranks.append([float((posterior[name] < value).mean()) for name, value in truth.items()])
    assert np.all(np.mean(np.abs(np.array(ranks) - 0.5) < 0.475, axis=0) >= 0.8)
    np.testing.assert_allclose(np.mean(ranks, axis=0), 0.5, atol=0.2)


def test_results_hold_at_the_stated_covariates():
    data = streaky(1)
    idata = fitted(data, "ricker", noise="ar1", covariates="flow")
    stated = {"flow": data.covariates["flow"].mean() + 10}
    rate = srgp.reproductive_rate(idata, covariates=stated)["ln_alpha"]
    np.testing.assert_allclose(
        rate, idata.posterior["ln_alpha"] + 10 * idata.posterior["effect_flow"]
    )
    b0 = quietly(srgp.reference_points, idata, covariates=stated)["b0"]
    np.testing.assert_allclose(b0, -rate / idata.posterior["beta"] * data.spawners.max(), rtol=1e-5)
    with pytest.warns(srgp.SrgpWarning, match="flow is outside the observed range"):
        srgp.predict(idata, covariates={"flow": 1000})
    with pytest.raises(srgp.SrgpError, match="It has: flow"):
        srgp.predict(idata, covariates={"rain": 1})


def test_streaks_are_warned_of_unless_modelled():
    data = streaky(1)
    plain = srgp.fit(data, "ricker", "quadrature", covariates="flow", seed=1)
    with pytest.warns(srgp.SrgpWarning, match='autocorrelated.*noise="ar1"'):
        assert srgp.residuals(plain).attrs["autocorrelation"] > 0.4
    modelled = srgp.residuals(fitted(data, "ricker", noise="ar1", covariates="flow"))
    assert abs(modelled.attrs["autocorrelation"]) < 0.25


def test_every_other_year_leaves_only_a_positive_rho():
    pink = srgp.simulate(n=10, year=np.arange(1951, 1971, 2), seed=1)
    assert plan_for("ricker", pink, noise="ar1").priors["rho"].support == (0, 1)
    idata = trace_of(pink, "ricker", {"ln_alpha": [1, 1], "beta": -1, "sigma2": 0.2})
    assert srgp.forecast(idata, [0.3, 0.4]).year.values.tolist() == [1971, 1973]


def test_forecasts_match_dense_conditioning():
    data, years, spawners, flow = streaky(2, n=20), [2020, 2023], [0.2, 0.5], [190, 215]
    draws = {"ln_alpha": np.ones(20_000), "beta": -1, "phi": 6, "tau2": 0.5, "sigma2": 0.3}
    draws |= {"rho": 0.8, "effect_flow": 0.02}
    idata = trace_of(data, "conditional_gp", draws, noise="ar1", covariates="flow")
    ahead = srgp.forecast(idata, spawners, years=years, covariates={"flow": flow})

    x = np.r_[data.spawners, spawners] / data.spawners.max()
    mean = 1 - x + 0.02 * (np.r_[data.covariates["flow"], flow] - data.covariates["flow"].mean())
    whole = dense.kernel(x, x, 6, 0.5, pinned=True) + dense.noise(np.r_[data.year, years], 0.3, 0.8)
    gain = np.linalg.solve(whole[:20, :20], whole[:20, 20:]).T
    expected, covariance = (
        mean[20:] + gain @ (data.y - mean[:20]),
        whole[20:, 20:] - gain @ whole[:20, 20:],
    )
    y = np.log(ahead["recruits"] / ahead["spawners"]).values.reshape(-1, 2)
    np.testing.assert_allclose(y.mean(axis=0), expected, atol=0.02)
    np.testing.assert_allclose(np.cov(y.T), covariance, atol=0.015)
    f, sd = (ahead[name].values.reshape(-1, 2) for name in ("f", "sd"))
    np.testing.assert_allclose(f.var(axis=0) + sd[0] ** 2, np.diag(covariance), atol=0.01)
    with pytest.raises(srgp.SrgpError, match="rising years after"):
        srgp.forecast(idata, spawners, years=[1990, 2030])


def test_future_scores_match_the_conjugate_forecast(example):
    """With σ² fixed, Ricker's forecast is normal, and x is scaled by the earlier years alone."""
    call = {"r": {"model": "ricker", "priors": {"sigma2": 0.3}}}
    first = int(example.year[-6])
    scores = srgp.leave_future_out(example, call, first_year=first, method="quadrature", seed=1)
    for row, n in zip(scores.pointwise.itertuples(), range(len(example) - 6, 99), strict=False):
        x = example.spawners[: n + 1] / example.spawners[:n].max()
        whole = 100 * (1 + np.outer(x, x)) + 0.3 * np.eye(n + 1)
        gain = np.linalg.solve(whole[:n, :n], whole[:n, n])
        exact = stats.norm(gain @ example.y[:n], np.sqrt(whole[n, n] - gain @ whole[:n, n]))
        assert row.log_score == pytest.approx(exact.logpdf(example.y[n]), abs=0.03)
        assert row.pit == pytest.approx(exact.cdf(example.y[n]), abs=0.01)
    assert scores.table.loc["r", "elpd"] == pytest.approx(scores.pointwise["log_score"].sum())
    assert scores.table.loc["r", "forecasts"] == 6


def test_held_out_years_do_not_leak_into_a_fit(example, monkeypatch):
    plans = []

    def recording(*args, **options):
        idata = srgp.fit(*args, **options)
        plans.append(plan_of(idata))
        return idata

    monkeypatch.setattr(future, "fit", recording)
    last = example.year == example.year[-1]
    changed = example.replace(
        spawners=example.spawners * (1 + 50 * last),
        recruits=example.recruits * (1 + 1e6 * last),
        covariates={"temperature": example.covariates["temperature"] + 40 * last},
    )
    options = {"first_year": example.year[-1], "method": "quadrature", "covariates": "temperature"}
    for data in (example, changed):
        srgp.leave_future_out(data, ["conditional_gp"], **options)
    assert plans[0].priors == plans[1].priors
    np.testing.assert_array_equal(plans[0].packed, plans[1].packed)


def test_a_data_frame_brings_its_covariates(example):
    options = {"first_year": example.year[-2], "method": "quadrature", "seed": 1}
    tables = [
        srgp.leave_future_out(data, ["ricker"], covariates="temperature", **options).table
        for data in (example.to_frame(), example.replace(spr0=None))
    ]
    np.testing.assert_allclose(*tables)


def test_bad_future_calls_fail_before_any_fit(example):
    with pytest.raises(srgp.SrgpError, match="five earlier pairs"):
        srgp.leave_future_out(example, ["ricker"], first_year=example.year[2])
    with pytest.raises(srgp.SrgpError, match="no option nois"):
        srgp.leave_future_out(example, {"a": "ricker", "b": {"model": "ricker", "nois": "ar1"}})
