"""`collapsed=False` is the collapsed model, with what that integrates out put back."""

import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
import pytest
from pytensor.graph.traversal import applys_between
from scipy import stats

import srgp_pymc as srgp
from srgp_pymc.models.graph.plain.process import Waves
from srgp_pymc.models.hartmann import VARIANTS
from srgp_pymc.models.registry import SINGLE_STOCK, plan_for
from tests.core import dense
from tests.core.test_densities import CASES, STOCK
from tests.hartmann.dense import Dense, correlation
from tests.hartmann.stocks import from_prior, one, ragged
from tests.plain import gaussian

SINGLE = [case[:2] for case in CASES] + [("depensatory_beverton_holt", {})]
PYTHON = pytensor.compile.Mode("py", None)


def assert_ordinary(model):
    assert not [name for name in model.named_vars if name.startswith("solver_")]
    nodes = applys_between([], model.basic_RVs + model.deterministics)
    assert not [node.op for node in nodes if type(node.op).__module__.startswith("srgp")]


def test_every_single_stock_model_is_a_case():
    assert {name for name, _ in SINGLE} == set(SINGLE_STOCK)


@pytest.mark.parametrize(("name", "options"), SINGLE)
def test_integrating_a_single_stock_model_gives_the_collapsed_one(name, options):
    plan = plan_for(name, STOCK, **options)
    model = getattr(srgp, f"make_{name}")(STOCK, **options, collapsed=False)
    assert_ordinary(model)
    rng = np.random.default_rng(0)
    point = {key: prior.ppf(rng.uniform(0.05, 0.95)) for key, prior in plan.sampled().items()}
    point["sigma2"] = 0.2
    latent = [variable.name for variable in model.free_RVs if variable.name not in point]
    assert set(latent) - {"g_weights"} == set(plan.integrated)

    noise = dense.noise(
        STOCK.year, point["sigma2"], point.get("rho", 0), point.get("drift_share", 1)
    )
    collapsed = plan.joint(plan.with_fixed({k: np.array([v]) for k, v in point.items()}, 1))[0]
    found = gaussian.log_density(model, STOCK.y, point, latent, noise)
    assert found == pytest.approx(collapsed, abs=1e-4)


@pytest.mark.parametrize("variant", VARIANTS)
def test_integrating_hartmanns_model_gives_the_papers_covariance(variant):
    stocks = ragged(years={"a": np.r_[1:6, 8], "b": np.arange(1, 12, 2), "c": np.arange(3, 9)})
    with pytest.warns(srgp.SrgpWarning) if "+dd" in variant else np.errstate():
        model = srgp.make_hartmann(stocks, variant, absent="zero", collapsed=False)
    assert_ordinary(model)
    point = one(from_prior(plan_for("hartmann", stocks, variant=variant, absent="zero"), seed=1))
    latent = [variable.name for variable in model.free_RVs if variable.name not in point]
    mean, covariance = gaussian.moments(model, model["f"], point, latent)
    paper = Dense(stocks, variant, point)
    np.testing.assert_allclose(mean, paper.mean, atol=1e-9)
    np.testing.assert_allclose(covariance + np.diag(point["sigma2"][paper.j]), paper.cov, atol=1e-5)
    if "rho_sticks" in point:
        rho = model["rho"].eval({model["rho_sticks"]: point["rho_sticks"]}, mode=PYTHON)
        np.testing.assert_allclose(rho, correlation(point["rho_sticks"], 3), atol=1e-12)


@pytest.mark.parametrize(
    ("name", "data", "options"),
    [
        ("conditional_gp", STOCK, {"noise": "ar1", "covariates": "sea temp"}),
        ("munch_gp", STOCK, {"linear_kernel": True, "roughness": "estimate"}),
        ("depensatory_beverton_holt", STOCK, {}),
        ("schnute_gp", STOCK, {}),
        ("hartmann", ragged(), {"variant": "M3+dd+df(c)", "absent": "zero"}),
    ],
)
@pytest.mark.filterwarnings("ignore::srgp_pymc.SrgpWarning")
def test_the_density_and_its_gradient_are_the_plans(name, data, options):
    """PyMC's priors, transforms and noise against SciPy's and the compiled kernel's."""
    plan = plan_for(name, data, **options)
    model = getattr(srgp, f"make_{name}")(data, **options, collapsed=False)
    named = [*model.free_RVs, model["f"]]
    outputs = [model.logp(), *model.replace_rvs_by_values(named)]
    evaluate = model.compile_fn(outputs, inputs=model.value_vars, mode=PYTHON)
    rng, shapes = np.random.default_rng(3), model.eval_rv_shapes()
    point = {v.name: rng.normal(0, 0.3, shapes[v.name]) for v in model.value_vars}

    total, *values = evaluate(point)
    params = plan.with_fixed({v.name: x[None] for v, x in zip(named, values, strict=True)}, 1)
    priors = plan.log_density(plan.unconstrain(params)) - plan.joint(params)
    assert total == pytest.approx((priors + plan.plain_joint(params))[0], abs=1e-6)

    direction = {key: rng.normal(size=np.shape(value)) for key, value in point.items()}
    up, down = ({k: v + h * direction[k] for k, v in point.items()} for h in (1e-6, -1e-6))
    slope = model.compile_dlogp(mode=PYTHON)(point) @ np.hstack(
        [*map(np.ravel, direction.values())]
    )
    assert slope == pytest.approx((evaluate(up)[0] - evaluate(down)[0]) / 2e-6, rel=1e-5)


@pytest.mark.parametrize("rate", [0.0, 1e-3, 0.3, 2.0, 6.0])
def test_the_basis_holds_at_every_rate_up_to_its_own(rate):
    u, waves = np.linspace(-1, 2, 61), Waves.resolving(6.0, -1.0, 2.0, centre=0.3)
    basis = waves.at(pt.constant(u), pt.constant(np.array(rate))).eval(mode=PYTHON)
    np.testing.assert_allclose(basis @ basis.T, dense.kernel(u, u, rate**2, 1.0), atol=1e-6)


def test_ar1_draws_have_the_stated_covariance_across_gaps():
    priors = {"ln_alpha": 1.0, "beta": -1.0, "sigma2": 0.3, "rho": -0.7}
    model = srgp.make_ricker(STOCK, priors, noise="ar1", collapsed=False)
    y = pm.draw(model["y"], 1000, random_seed=0, mode="FAST_COMPILE")
    root = np.linalg.cholesky(dense.noise(STOCK.year, 0.3, -0.7))
    white = np.linalg.solve(root, (y - 1 + STOCK.x).T)
    assert stats.kstest(white.ravel(), "norm").pvalue > 1e-3
    np.testing.assert_allclose(np.cov(white), np.eye(len(STOCK)), atol=5 * np.sqrt(2 / 1000))
