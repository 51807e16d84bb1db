"""Our curves inside the user's own model."""

import numpy as np
import pymc as pm
import pytest

import srgp_pymc as srgp
from srgp_pymc.models.registry import SINGLE_STOCK, plan_for
from tests.core import dense
from tests.plain import gaussian


@pytest.mark.parametrize("name", SINGLE_STOCK)
def test_the_curve_at_latent_spawners_is_the_plans(example, name):
    with pm.Model() as model:
        spawners = pm.LogNormal("spawners", np.log(example.spawners[:6]), 0.3)
        f = srgp.declare_curve(name, spawners, like=example)
    plan, x = plan_for(name, example, noise="iid"), np.linspace(0.1, 1.9, 6)
    point = {key: prior.ppf(0.6) for key, prior in plan.priors.free.items() if key != "sigma2"}
    weights = ["g_weights"] if plan.form.process else []
    assert {variable.name for variable in model.free_RVs} == {"spawners", *point, *weights}

    at = point | {"spawners": x * example.spawners.max()}
    mean, covariance = gaussian.moments(model, f, at, weights)
    params = {key: np.array([value]) for key, value in (point | {"sigma2": 1}).items()}
    np.testing.assert_allclose(mean, plan.mean(x, params)[0], atol=1e-8)
    if process := plan.form.process:
        u = plan.position(x)
        kernel = dense.kernel(u, u, point["phi"], point["tau2"], pinned=process.pinned)
        np.testing.assert_allclose(covariance, kernel, atol=1e-6 * point["tau2"])


def test_any_shape_and_range_and_two_curves_in_one_model(example):
    x = np.array([[0.0, 1.0], [4.0, 7.0]])
    with pm.Model() as model:
        srgp.declare_curve("ricker", 10.0, like=example, priors={"ln_alpha": 1, "beta": -1})
        with pm.Model(name="second"):
            priors = {"ln_alpha": 0, "phi": 2, "tau2": 1}
            spawners = x * example.spawners.max()
            f = srgp.declare_curve(
                "conditional_gp", spawners, like=example, priors=priors, mean="constant"
            )
    assert f.ndim == 2
    covariance = gaussian.moments(model, f.ravel(), {}, ["second::g_weights"])[1]
    np.testing.assert_allclose(
        covariance, dense.kernel(x.ravel(), x.ravel(), 2, 1, pinned=True), atol=1e-6
    )


@pytest.mark.parametrize(
    ("curve", "spawners", "options", "message"),
    [
        ("hartmann", 1.0, {}, "no curve 'hartmann'"),
        ("ricker", [1.0, -1.0], {}, "zero or more"),
        ("cushing", [0.0], {}, "above zero"),
        ("ricker", "many", {}, "numbers or a tensor"),
        ("ricker", 1.0, {"noise": "ar1"}, "Leave out noise"),
        ("ricker", 1.0, {"priors": {"sigma2": 1}}, "Leave out sigma2"),
        ("ricker", 1.0, {"mean": "linear"}, "no option mean"),
        ("conditional_gp", 1.0, {"max_spawners": 0}, "positive number"),
    ],
)
def test_bad_input(example, curve, spawners, options, message):
    with pm.Model() as model, pytest.raises(srgp.SrgpError, match=message):
        srgp.declare_curve(curve, spawners, like=example, **options)
    assert not model.named_vars


def test_it_needs_a_model_with_room_for_its_names(example):
    with pytest.raises(srgp.SrgpError, match="inside `with pm"):
        srgp.declare_curve("ricker", 1.0, like=example)
    with pm.Model():
        pm.Normal("beta")
        with pytest.raises(srgp.SrgpError, match="already has beta"):
            srgp.declare_curve("ricker", 1.0, like=example)
