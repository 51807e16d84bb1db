"""The models under PyMC's and ArviZ's own functions, with nothing of ours in between."""

from importlib.metadata import version

import arviz as az
import numpy as np
import nutpie
import pymc as pm
import pytest
from pytensor.graph.traversal import applys_between
from scipy import stats

import srgp_pymc as srgp
from tests.core import dense
from tests.core.fits import fitted, monte_carlo_error, quietly


@pytest.fixture(scope="module")
def model(example):
    return srgp.make_conditional_gp(example)


@pytest.fixture(scope="module")
def idata(model):
    with model:
        trace = pm.sample(random_seed=1, chains=4, progressbar=False)
        pm.compute_log_likelihood(trace, progressbar=False)
    return trace


def agree(a, b):
    error = np.hypot(monte_carlo_error(a), monte_carlo_error(b))
    return abs(float(a.mean() - b.mean())) < 4 * error


def test_fit_gives_the_trace_that_pm_sample_gives(idata, example):
    ours = fitted(example, "conditional_gp")
    assert idata.posterior.attrs["inference_library"] == "nutpie"
    assert set(ours.children) == set(idata.children)
    for group in ("posterior", "log_likelihood", "observed_data", "constant_data"):
        shapes = [{k: v.sizes for k, v in t[group].data_vars.items()} for t in (ours, idata)]
        assert shapes[0] == shapes[1]
    for name in ("ln_alpha", "beta", "phi", "tau2", "sigma2"):
        assert agree(ours.posterior[name], idata.posterior[name])


def test_a_trace_records_the_version_that_made_it(idata, example, tmp_path):
    for trace in (idata, fitted(example, "conditional_gp")):
        saved = srgp.load(srgp.save(trace, tmp_path / "trace.nc"))
        parts = saved["constant_data"]["srgp_version"].values
        assert ".".join(map(str, parts)) == version("srgp-pymc")


def test_the_evidence_names_solver_z_if_it_was_dropped(idata):
    lacking = idata.copy()
    lacking["posterior"] = idata["posterior"].to_dataset().drop_vars("solver_z")
    with pytest.raises(srgp.SrgpError, match="lacks solver_z"):
        srgp.log_evidence(lacking)


def test_loo_terms_are_those_of_deleting_the_year(idata, example):
    x, draw = example.x, idata.posterior.isel(chain=2, draw=17)
    covariance = dense.kernel(x, x, float(draw.phi), float(draw.tau2), pinned=True)
    covariance += 100 * (1 + np.outer(x, x)) + float(draw.sigma2) * np.eye(len(x))
    terms = idata.log_likelihood["y"].isel(chain=2, draw=17)
    np.testing.assert_array_equal(terms.year, example.year)
    np.testing.assert_allclose(terms, dense.deleted_terms(example.y, covariance), atol=1e-6)


def test_psis_loo_matches_refitting_without_the_year(idata, example):
    loo, priors = az.loo(idata, pointwise=True), srgp.priors_of(idata)
    for i in (int(example.x.argmin()), int(np.argsort(example.x)[-2]), 5):
        keep = np.arange(len(example)) != i
        rest = srgp.StockData(example.spawners[keep], example.recruits[keep], spr0=example.spr0)
        assert rest.spawners.max() == example.spawners.max()
        refit = srgp.fit(rest, priors=priors, seed=2)
        f = srgp.predict(refit, example.spawners[i])["f"].squeeze()
        density = stats.norm.pdf(example.y[i], f, np.sqrt(refit.posterior["sigma2"]))
        error = monte_carlo_error(density) / density.mean()
        assert float(loo.elpd_i[i]) == pytest.approx(np.log(density.mean()), abs=0.03 + 4 * error)


def test_az_compare_takes_the_traces_as_they_are(idata, example):
    traces = {"gp": idata, "ricker": fitted(example, "ricker")}
    theirs, ours = az.compare(traces, round_to="none"), srgp.compare(traces)
    np.testing.assert_allclose(theirs["elpd"], ours.loc[theirs.index, "elpd"], atol=0.02)


def test_the_sampler_never_computes_the_loo_terms(model):
    graph = nutpie.compile_pymc_model(model).logp_func.maker.fgraph
    used = [getattr(node.op, "function", None) for node in applys_between([], graph.outputs)]
    assert [name for name in used if name] == ["joint_smooth"]


def test_pymcs_own_nuts_agrees(model, idata):
    with model:
        own = pm.sample(
            400, tune=300, chains=2, cores=2, nuts_sampler="pymc", random_seed=1, quiet=True
        )
    assert "tree_depth" in own.sample_stats
    for name in ("ln_alpha", "phi", "sigma2"):
        assert agree(own.posterior[name], idata.posterior[name])
    assert srgp.allee_index(own).draws.shape == (2, 400)


def test_prior_predictive_draws_follow_the_priors(model, example):
    trace = pm.sample_prior_predictive(2000, model=model, random_seed=1)
    prior = {name: draws.values[0] for name, draws in trace.prior.items()}
    for name, expected in srgp.priors_of(model).items():
        below = [np.mean(prior[name] < q) for q in expected.ppf([0.1, 0.5, 0.9])]
        np.testing.assert_allclose(below, [0.1, 0.5, 0.9], atol=0.045)
    x, white = example.x, []
    for i, y in enumerate(trace.prior_predictive["y"].values[0, :300]):
        covariance = dense.kernel(x, x, prior["phi"][i], prior["tau2"][i], pinned=True)
        root = np.linalg.cholesky(covariance + prior["sigma2"][i] * np.eye(len(x)))
        white.append(np.linalg.solve(root, y - prior["ln_alpha"][i] - prior["beta"][i] * x))
    assert stats.kstest(np.ravel(white), "norm").pvalue > 1e-3


def test_the_mode_is_the_posteriors(model, idata):
    options = {"progressbar": False, "compile_kwargs": {"mode": "FAST_COMPILE"}}
    mode = pm.find_MAP(model=model, return_inferencedata=True, jitter=False, **options).posterior
    rate = idata.posterior["ln_alpha"]
    assert abs(mode["ln_alpha"].item() - rate.mean()) < rate.std()


def test_a_factory_leaves_the_model_in_context_alone(example):
    with pm.Model() as outer:
        srgp.make_ricker(example)
    assert not outer.named_vars


@pytest.mark.parametrize("method", ["nuts", "quadrature"])
def test_posterior_predictive_draws_follow_the_fitted_curve(model, example, method):
    idata = fitted(example, "conditional_gp", method=method)
    drawn = pm.sample_posterior_predictive(idata, model=model, random_seed=1, progressbar=False)
    y = drawn.posterior_predictive["y"]
    new = np.log(
        srgp.predict(idata, example.spawners)["recruits"] * example.spr0 / example.spawners
    )
    over = ("chain", "draw")
    np.testing.assert_allclose(y.mean(over), new.mean(over), atol=0.06)
    np.testing.assert_allclose(y.std(over), new.std(over), rtol=0.08)


def test_a_seed_repeats_whatever_was_fitted_before(example):
    first = srgp.fit(example, seed=7)
    srgp.fit(srgp.simulate("sugeno_strong", n=12, seed=1), "unconditional_gp", seed=1)
    np.testing.assert_array_equal(
        srgp.fit(example, seed=7).posterior["phi"], first.posterior["phi"]
    )


def test_a_poor_fit_says_so(example):
    with pytest.warns(srgp.SrgpWarning) as caught:
        poor = srgp.fit(example, draws=20, tune=10, seed=1)
    assert any("independent ones" in str(warning.message) for warning in caught)
    assert not srgp.diagnose(poor).ok
    assert not quietly(srgp.compare, {"poor": poor, "good": fitted(example, "ricker")})[
        "converged"
    ].all()


def test_an_interrupt_is_not_mistaken_for_a_finished_fit(example):
    import _thread

    def interrupt(stage, done, total):
        if stage == "sampling" and not sent:
            sent.append(_thread.interrupt_main())

    sent = []
    with pytest.raises(KeyboardInterrupt):
        srgp.fit(example, draws=50_000, progress=interrupt)
