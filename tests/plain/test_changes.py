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
from tests.hartmann.stocks import ragged

PYTHON = {"compile_kwargs": {"mode": "FAST_COMPILE"}}


def few_draws(model):
    """A real trace, far too short to have converged."""
    options = {"nuts_sampler": "pymc", "max_treedepth": 2, "compute_convergence_checks": False}
    options |= {"init": "adapt_diag", "chains": 1, "random_seed": 0, "quiet": True}
    return pm.sample(12, tune=12, model=model, **options, **PYTHON)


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
    idata = few_draws(ricker)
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


def test_hartmanns_paths_are_refused_once_a_potential_shapes_them():
    with srgp.make_hartmann(ragged(), "M1", collapsed=False) as model:
        assert srgp.productivity(few_draws(model)).sizes["stock"] == 3
        pm.Potential("late", -(model["a"][0, -1] ** 2))
    with pytest.raises(srgp.SrgpError, match=r"was extended.*from its posterior"):
        srgp.productivity(few_draws(model))


def test_a_gp_driven_past_its_basis_says_so(example):
    idata = few_draws(pm.do(srgp.make_conditional_gp(example, collapsed=False), {"phi": 500.0}))
    assert any("too smooth" in problem for problem in srgp.diagnose(idata).problems)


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
