"""Evidence, comparison and model averaging."""

import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import integrate, special, stats

import srgp_pymc as srgp
from srgp_pymc.errors import collecting
from srgp_pymc.notes import coded
from srgp_pymc.numerics import marginal
from tests.core import dense
from tests.core.fits import fitted, quietly, trace_of


@pytest.fixture(scope="module")
def traces(example):
    return {name: fitted(example, name) for name in ("conditional_gp", "ricker")}


def test_rickers_evidence_against_a_direct_integral(traces, example):
    x, v = example.x, example.y.var(ddof=1)
    grid = np.linspace(np.log(1e-4 * v), np.log(100 * v), 600)
    line = 100 * (1 + np.outer(x, x))
    values = np.array(
        [dense.log_density(example.y, line + np.exp(s) * np.eye(len(x))) for s in grid]
    )
    exact = np.log(integrate.trapezoid(np.exp(values), grid) / np.ptp(grid))
    bridge = srgp.log_evidence(traces["ricker"])
    assert abs(bridge.value - exact) < 4 * bridge.se < 0.02
    laplace = srgp.log_evidence(traces["ricker"], "laplace_metropolis")
    assert laplace.value == pytest.approx(exact, abs=0.1)


def test_the_bridges_standard_error_is_honest():
    """Skewed, autocorrelated draws of a density whose integral is Γ(2)³ e⁵."""
    rng, scores = np.random.default_rng(0), []
    for _ in range(100):
        normal = rng.normal(size=(2, 500, 3))
        for i in range(1, 500):
            normal[:, i] = 0.6 * normal[:, i - 1] + 0.8 * normal[:, i]
        chains = np.log(special.gammaincinv(2, stats.norm.cdf(normal)))
        value, se = marginal.bridge(lambda u: 5 + np.sum(2 * u - np.exp(u), axis=1), chains, rng)
        scores.append((value - 5) / se)
    assert abs(np.mean(scores)) < 0.4
    assert 0.75 < np.std(scores) < 1.3


def test_an_improper_prior_is_refused_with_the_reason(traces, example):
    draws = {k: v.values.ravel() for k, v in traces["ricker"].posterior.items() if v.ndim == 2}
    flat = trace_of(example, "ricker", draws, {"beta": "Flat()"})
    with pytest.raises(srgp.SrgpError, match=r"beta has an improper prior.*arbitrary"):
        srgp.log_evidence(flat)
    with pytest.warns(srgp.SrgpWarning, match="no model probabilities"):
        table = srgp.compare(traces | {"flat": flat})
    assert table["probability"].isna().all()
    assert table["elpd"].notna().all()


def test_an_extended_model_has_no_evidence(traces):
    extended = traces["ricker"].copy(deep=True)
    extended["sample_stats"]["logp"] -= extended.posterior["sigma2"]  # as a Potential would
    with pytest.raises(srgp.SrgpError, match="model was extended"):
        srgp.log_evidence(extended)


def test_sliced_traces(traces):
    thinned = traces["ricker"].copy()
    thinned["posterior"] = thinned.posterior.to_dataset().isel(draw=slice(500))
    table = srgp.compare(traces | {"thinned": thinned})
    assert table.loc["thinned", "elpd"] == pytest.approx(table.loc["ricker", "elpd"], abs=0.2)
    with pytest.raises(srgp.SrgpError, match="dimensions chain and draw"):
        srgp.log_evidence(traces["ricker"].sel(chain=0))


def test_probabilities_follow_the_evidence(traces):
    table = srgp.compare(traces)
    gap = (
        srgp.log_evidence(traces["ricker"]).value
        - srgp.log_evidence(traces["conditional_gp"]).value
    )
    assert table.loc["ricker", "probability"] == pytest.approx(special.expit(gap))
    bare = {name: idata.drop_nodes("log_likelihood") for name, idata in traces.items()}
    np.testing.assert_allclose(srgp.compare(bare)["elpd"], table["elpd"])


def test_threads_that_compare_leave_the_warning_filters_as_they_were(traces):
    short = {name: idata.isel(draw=slice(100)) for name, idata in traces.items()}
    quietly(srgp.compare, short)  # an import may add a filter of its own
    before, interval = list(warnings.filters), sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as threads:
            tables = list(threads.map(lambda _: quietly(srgp.compare, short), range(4)))
    finally:
        sys.setswitchinterval(interval)
    assert warnings.filters == before
    assert len({table.attrs["notes"] for table in tables}) == 1


def test_a_lead_among_many_like_models_is_put_down_to_chance(traces):
    parts = {f"copy {i}": traces["ricker"].isel(draw=slice(50)) for i in range(12)}
    for i, part in enumerate(parts.values()):  # evenly spaced scores, so that none stands out
        part["log_likelihood"] = part["log_likelihood"].to_dataset() - 0.01 * i
    with collecting() as notes:
        srgp.compare(parts, evidence="laplace_metropolis")
    assert len(coded(notes, "lead_by_chance")) == 1


def test_a_model_with_nothing_to_sample_is_exact(traces, example):
    fixed = srgp.fit(example, "ricker", "quadrature", {"sigma2": 0.3}, seed=1)
    covariance = 100 * (1 + np.outer(example.x, example.x)) + 0.3 * np.eye(len(example))
    row = srgp.compare(traces | {"fixed": fixed}).loc["fixed"]
    assert row["elpd"] == pytest.approx(dense.deleted_terms(example.y, covariance).sum())
    assert srgp.log_evidence(fixed, "bridge").value == pytest.approx(
        dense.log_density(example.y, covariance)
    )


def test_different_data_are_refused(traces, example):
    for other, why in [
        (example.until(example.year[-2]), "points and the other"),
        (example.replace(recruits=example.recruits[::-1]), "recruits differ"),
    ]:
        with pytest.raises(srgp.SrgpError, match=why):
            srgp.compare(traces | {"other": fitted(other, "ricker")})
    with pytest.raises(srgp.SrgpError, match="by name"):
        srgp.compare(traces["ricker"])


def test_years_with_a_bad_pareto_k_are_named(example):
    wild = example.replace(
        recruits=example.recruits * np.exp(12.0 * (example.year == example.year[7]))
    )
    with pytest.warns(srgp.SrgpWarning, match=f"leaving out {example.year[7]} "):
        table = srgp.compare({name: fitted(wild, name) for name in ("ricker", "conditional_gp")})
    assert table.loc["ricker", "bad_pareto_k"] == str(example.year[7])


@pytest.mark.parametrize(
    ("weights", "column"),
    [("pseudo_bma", "pseudo_bma"), ("stacking", "weight"), ("evidence", "probability")],
)
def test_averages_mix_draws_in_proportion(traces, weights, column):
    share = srgp.compare(traces).loc["ricker", column]
    mixed = quietly(srgp.average_reference_points, traces, weights=weights)
    assert float((mixed["model"] == "ricker").mean()) == pytest.approx(share, abs=1e-3)


def test_each_averaged_draw_is_a_whole_draw_of_its_model(traces):
    mixed = srgp.average_curves(traces, weights={"ricker": 3, "conditional_gp": 1})
    for name, share in [("ricker", 0.75), ("conditional_gp", 0.25)]:
        rows = mixed["curve"].values[mixed["model"].values == name]
        own = {
            row.tobytes() for row in srgp.predict(traces[name])["curve"].values.reshape(4000, -1)
        }
        assert len(rows) == 4000 * share
        assert all(row.tobytes() in own for row in rows)
    with pytest.raises(srgp.SrgpError, match="one weight for each"):
        srgp.average_curves(traces, weights={"ricker": 1})


def test_pseudo_bma_is_arvizs_and_the_default(traces):
    import arviz_stats as azs

    ours = srgp.compare(traces)["pseudo_bma"]
    theirs = azs.compare(traces, method="BB-pseudo-BMA", round_to="none")["weight"]
    np.testing.assert_allclose(ours, theirs[ours.index], atol=0.04)  # it resamples 1,000 times
    mixed = srgp.average_curves(traces)
    assert float((mixed["model"] == "ricker").mean()) == pytest.approx(ours["ricker"], abs=1e-3)


def test_the_averages_yield_profile_is_the_weighted_mean_of_the_models(traces):
    weights = {"ricker": 0.7, "conditional_gp": 0.3}
    mixed = quietly(srgp.average_yield_profile, traces, weights=weights)
    parts = {name: quietly(srgp.yield_profile, idata) for name, idata in traces.items()}
    expected = sum(weights[name] * part["probability"] for name, part in parts.items())
    np.testing.assert_allclose(mixed["probability"], expected, atol=0.03)
    censored = sum(weights[name] * part["msy"].attrs["censored"] for name, part in parts.items())
    assert srgp.summarize(mixed[["msy"]]).loc["msy", "censored"] == pytest.approx(
        censored, abs=0.01
    )
