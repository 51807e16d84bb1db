"""PyMC's ways of changing a plain model, and what our analyses make of the trace."""

import numpy as np
import pymc as pm
import pytest
from scipy import stats

import srgp_pymc as srgp
from srgp_pymc.analysis.loo import loo_terms
from srgp_pymc.analysis.unchanged import unchanged
from srgp_pymc.models.registry import plan_of
from tests.core.fits import fitted, monte_carlo_error, quietly
from tests.plain.traces import PYTHON, few_draws


@pytest.fixture
def ricker(example):
    return srgp.make_ricker(example, collapsed=False)


def test_do_gives_the_conditional_posterior(example):
    model = srgp.make_ricker(example, {"sigma2": 0.3}, collapsed=False)
    with pm.do(model, {"ln_alpha": 2.0}):
        idata = pm.sample(
            400, tune=150, chains=1, nuts_sampler="pymc", random_seed=1, quiet=True, **PYTHON
        )
    x, beta = example.x, idata.posterior["beta"]
    precision = x @ x / 0.3 + 1 / 100
    expected = x @ (example.y - 2) / 0.3 / precision
    assert beta.mean() == pytest.approx(expected, abs=4 * monte_carlo_error(beta))

    assert (quietly(srgp.reproductive_rate, idata)["ln_alpha"] == 2).all()
    given = stats.multivariate_normal(
        np.full(len(x), 2.0), 100 * np.outer(x, x) + 0.3 * np.eye(len(x))
    )
    assert srgp.log_evidence(idata).value == pytest.approx(given.logpdf(example.y))


def test_observing_a_parameter_fixes_it(ricker):
    idata = few_draws(pm.observe(ricker, {"sigma2": 0.4}))
    assert srgp.priors_of(idata).fixed == {"sigma2": 0.4}
    assert unchanged(idata, plan_of(idata))


@pytest.mark.parametrize("name", ["spawners", "y_observed", "y", "f"])
def test_other_data_are_refused_by_name(ricker, example, name):
    other = example.x[::-1].copy()
    if name in ("y", "f"):
        ricker = pm.observe(ricker, {"y": other}) if name == "y" else pm.do(ricker, {"f": other})
    else:
        pm.set_data({name: other}, model=ricker)
    idata = pm.sample_prior_predictive(12, model=ricker, **PYTHON)
    idata["posterior"] = idata["prior"].to_dataset()
    with pytest.raises(srgp.SrgpError, match=r"^(spawners|y|f) changed.*make_ function again"):
        srgp.reference_points(idata)
    assert srgp.diagnose(idata).draws == 12


def test_correlated_noise_has_one_term_a_year_from_us(example):
    with srgp.make_ricker(example, noise="ar1", collapsed=False) as model:
        idata = pm.compute_log_likelihood(few_draws(model), progressbar=False, **PYTHON)
    plan = plan_of(idata)
    assert unchanged(idata, plan)
    np.testing.assert_array_equal(
        loo_terms(idata, plan)[0], plan.pointwise(plan.params(idata.posterior))
    )


def test_the_graph_runs_from_priors_to_likelihood(example):
    picture = pm.model_to_mermaid(srgp.make_conditional_gp(example, collapsed=False))
    for edge in ("phi --> g", "g_weights --> g", "g --> f", "ln_alpha --> f", "f --> y"):
        assert edge in picture


def test_a_rough_gp_refuses_new_spawners(example):
    with srgp.make_munch_gp(example, roughness=1, collapsed=False) as model:
        pm.set_data({"spawners": example.spawners[::-1].copy()})
    with pytest.raises(srgp.SrgpError, match="only at the spawners"):
        pm.draw(model["f"], mode="FAST_COMPILE")


def test_smc_gives_the_evidence(ricker, example):
    options = {"chains": 2, "cores": 1, "compute_convergence_checks": False}
    idata = pm.sample_smc(1000, model=ricker, random_seed=1, progressbar=False, **options)
    stages = idata.sample_stats["log_marginal_likelihood"].values.ravel()
    found = np.hstack(stages).astype(float)  # NaN before each chain's last stage
    exact = srgp.log_evidence(fitted(example, "ricker", method="quadrature")).value
    assert np.nanmean(found) == pytest.approx(exact, abs=0.4)
