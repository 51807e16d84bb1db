"""One real fit of the plain conditional GP, under ArviZ's tools and ours.

The figures are of Iceland's spring herring, from grid integration outside this package.
"""

import arviz as az
import numpy as np
import pymc as pm
import pytest
import xarray as xr
from scipy import stats

import srgp_pymc as srgp
from srgp_pymc.analysis.loo import loo_terms
from srgp_pymc.models.registry import plan_of
from tests.core.fits import fitted, monte_carlo_error, quietly

PYTHON = {"progressbar": False, "compile_kwargs": {"mode": "FAST_COMPILE"}}
OVER = ("chain", "draw")
pytestmark = pytest.mark.filterwarnings(  # both are ArviZ's own
    "ignore:Estimated shape parameter", "ignore:DataTree.ds is deprecated"
)


@pytest.fixture(scope="module")
def herring(myers):
    return myers["HERRIspr"]


@pytest.fixture(scope="module")
def idata(herring):
    return quietly(srgp.fit, herring, collapsed=False, seed=1, draws=1000, tune=500, cores=1)


@pytest.fixture(scope="module")
def collapsed(herring):
    return fitted(herring, "conditional_gp", method="quadrature")


def assert_same_mean(a, b):
    assert abs(a.mean() - b.mean()) < 4 * np.hypot(monte_carlo_error(a), monte_carlo_error(b))


def test_the_reference_figures(idata):
    ln_alpha, sigma2 = idata.posterior["ln_alpha"], idata.posterior["sigma2"]
    assert srgp.diagnose(idata).divergences == 0
    assert ln_alpha.mean() == pytest.approx(-0.192, abs=4 * monte_carlo_error(ln_alpha))
    assert ln_alpha.std() == pytest.approx(0.366, rel=0.1)
    assert sigma2.mean() == pytest.approx(0.520, abs=4 * monte_carlo_error(sigma2))
    assert srgp.log_evidence(idata).value == pytest.approx(-36.68, abs=0.05)


def test_analyses_read_the_trace(idata, collapsed, tmp_path):
    again = srgp.load(srgp.save(idata, tmp_path / "plain.nc"))
    both = {"plain": again, "collapsed": collapsed}
    assert_same_mean(*(quietly(srgp.allee_index, trace).draws for trace in both.values()))
    assert_same_mean(*(srgp.predict(trace, 500)["f"].squeeze() for trace in both.values()))
    assert np.ptp(quietly(srgp.compare, both)["elpd"]) < 0.5
    assert quietly(srgp.plots.plot_curve, again) is not None
    plan = plan_of(again)
    exact = plan.pointwise(plan.params(again.posterior))
    np.testing.assert_array_equal(loo_terms(again, plan).reshape(exact.shape), exact)


def test_power_scaling_the_prior(idata, herring):
    with srgp.make_conditional_gp(herring, collapsed=False):
        trace = pm.stats.compute_log_prior(idata.copy(), **PYTHON)
    names = ["ln_alpha", "beta", "phi", "tau2", "sigma2"]
    table = az.psense_summary(trace, var_names=["ln_alpha", "sigma2"], prior_var_names=names)
    np.testing.assert_allclose(table["prior"], [0.017, 0.083], atol=0.02)


def test_loo_pit_and_r2_by_arviz_and_by_us(idata, collapsed, herring):
    with srgp.make_conditional_gp(herring, collapsed=False):
        trace = pm.sample_posterior_predictive(
            idata.copy(), extend_inferencedata=True, random_seed=1, **PYTHON
        )
    assert trace.posterior_predictive["y"].std(OVER).mean() == pytest.approx(0.79, abs=0.03)
    ours = quietly(srgp.loo_predictive, collapsed)
    assert stats.norm.ppf(ours["pit"]).std() == pytest.approx(1.00, abs=0.03)
    assert ours.attrs["r2"] == pytest.approx(0.43, abs=0.03)
    np.testing.assert_allclose(az.loo_pit(trace)["y"], ours["pit"], atol=0.05)


def test_set_data_predicts_as_predict_does(idata, herring):
    new = herring.spawners.max() * np.array([0.0, 0.4, 1.0, 1.8])
    with srgp.make_conditional_gp(herring, collapsed=False):
        pm.set_data({"spawners": new}, coords={"year": range(4)})
        options = {"var_names": ["f"], "predictions": True, **PYTHON}
        pm.set_data({"y_observed": np.zeros(4)})
        theirs = pm.sample_posterior_predictive(idata.isel(draw=slice(0, None, 4)), **options)
        pm.set_data({"spawners": 2 * new})
        with pytest.raises(srgp.SrgpError, match="outside the range"):
            pm.sample_posterior_predictive(idata, **options)
    ours = quietly(srgp.predict, idata, new)["f"]
    for i in range(4):
        assert_same_mean(theirs.predictions["f"][..., i], ours[..., i])
    np.testing.assert_allclose(theirs.predictions["f"].std(OVER), ours.std(OVER), rtol=0.12)


def test_a_potential_on_the_curve_reaches_the_analyses(idata, herring):
    """Resampling in proportion to e^Potential gives the trace that a sampler would."""
    top = int(herring.spawners.argmax())
    potential = -0.5 * ((idata.posterior["f"].values[..., top] - 0.5) / 0.1) ** 2
    tilted, rng = idata.copy(), np.random.default_rng(0)
    tilted["sample_stats"]["logp"] = idata.sample_stats["logp"] + potential
    weights = np.exp(potential) / np.exp(potential).sum(axis=1, keepdims=True)
    picks = xr.DataArray([rng.choice(1000, 1000, p=row) for row in weights], dims=OVER)
    for group in ("posterior", "sample_stats", "log_likelihood"):
        draws = tilted[group].to_dataset().drop_vars(OVER).isel(draw=picks)
        tilted[group] = draws.assign_coords(chain=range(4), draw=range(1000))

    f = srgp.predict(tilted, herring.spawners)["f"]
    np.testing.assert_allclose(f, tilted.posterior["f"], atol=0.25)
    assert f[..., top].std() < 0.12 < 0.3 < idata.posterior["f"][..., top].std()
    for analysis in (srgp.log_evidence, srgp.loo_predictive):
        with pytest.raises(srgp.SrgpError, match="was extended"):
            analysis(tilted)


def test_the_sampled_gp_alone_gives_the_same_answers(idata):
    """As for a trace from SMC, which has no log density to check."""
    bare = idata.drop_nodes("sample_stats")
    assert_same_mean(*(quietly(srgp.allee_index, trace).draws for trace in (bare, idata)))
    with pytest.warns(srgp.SrgpWarning, match="holds only if it was not"):
        srgp.log_evidence(bare)


def test_draws_beyond_what_the_basis_resolves_are_a_problem(idata):
    wiggly = idata.copy()
    wiggly["posterior"]["phi"] = 20 * idata.posterior["phi"]
    for trace, expected in ((idata, False), (wiggly, True)):
        assert any("too smooth" in problem for problem in srgp.diagnose(trace).problems) == expected
