"""Every single-stock model's PyMC density against its equation, written out densely here."""

import numpy as np
import pymc as pm
import pytest
from pymc.sampling.mcmc import assign_step_methods
from scipy import stats

import srgp_pymc as srgp
from srgp_pymc.models.registry import plan_for
from tests.core import dense
from tests.core.fits import value_and_gradient

RNG = np.random.default_rng(0)
S = RNG.uniform(20, 900, 14)
STOCK = srgp.StockData(
    S,
    S * np.exp(1 - S / 700 + 0.4 * RNG.normal(size=14)),
    year=1980 + np.cumsum(RNG.choice([1, 1, 3], 14)),
    spr0=1.7,
    covariates={"sea temp": RNG.normal(9, 2, 14)},
)
X, Y, ONE = STOCK.x, STOCK.y, np.ones((14, 14))
U = np.log(S) - np.log(S).mean() + np.log(300)
B = 10 * (np.ptp(np.log(STOCK.recruits)) / 4) ** 2
LOG_X = np.log(X) / np.ptp(np.log(X))
TEMP = STOCK.covariates["sea temp"]
LEVEL, LINE = 100 * ONE, 100 * (ONE + np.outer(X, X))


def k(p, x=X, pinned=False):
    return dense.kernel(x, x, p["phi"], p["tau2"], p.get("roughness", 2.0), pinned)


def schnute(p):
    return Y.mean() + 1.5 + np.log((1 + p["c"] * X / p["k"]) ** (-1 / p["c"]))


# The mean and covariance of y, noise apart, with the normal coefficients integrated out.
CASES = [
    ("conditional_gp", {}, lambda p: (0, LINE + k(p, pinned=True))),
    ("conditional_gp", {"mean": "constant"}, lambda p: (0, LEVEL + k(p, pinned=True))),
    ("unconditional_gp", {}, lambda p: (0, LINE + k(p))),
    (
        "unconditional_gp",
        {"mean": "constant", "log_spawners": True},
        lambda p: (0, LEVEL + k(p, LOG_X)),
    ),
    (
        "conditional_gp",
        {"priors": {"ln_alpha": "StudentT(4, 1, 2)", "beta": -0.5}},
        lambda p: (p["ln_alpha"] - 0.5 * X, k(p, pinned=True)),
    ),
    (
        "conditional_gp",
        {"noise": "ar1", "covariates": "sea temp"},
        lambda p: (0, LINE + k(p, pinned=True) + np.outer(*[stats.zscore(TEMP, ddof=1)] * 2)),
    ),
    ("munch_gp", {}, lambda p: (np.log(4.5) + (p["beta1"] - 1) * U, B * ONE + k(p, U))),
    (
        "munch_gp",
        {"mean": "ricker", "roughness": "estimate", "noise": "ar1"},
        lambda p: (np.log(4.5) - p["beta1"] * X, B * ONE + k(p, U)),
    ),
    (
        "munch_gp",
        {"mean": "beverton_holt", "linear_kernel": True, "roughness": 1},
        lambda p: (
            np.log(4.5 / (1 + p["beta1"] * X)),
            (B + p["gamma0"]) * ONE + p["gamma1"] * np.outer(U, U) + k(p | {"roughness": 1}, U),
        ),
    ),
    ("ricker", {"priors": {"ln_alpha": "Normal(1, 10)"}}, lambda p: (1, LINE)),
    ("beverton_holt", {"noise": "ar1"}, lambda p: (-np.log(1 + p["beta"] * X), LEVEL)),
    ("shepherd", {}, lambda p: (-np.log(1 + (p["beta"] * X) ** p["gamma"]), LEVEL)),
    ("cushing", {}, lambda p: (0, LEVEL + np.outer(np.log(X), np.log(X)))),
    ("saila_lorda", {}, lambda p: ((p["gamma"] - 1) * np.log(X), LINE)),
    (
        "sigmoid_beverton_holt",
        {},
        lambda p: (np.log(X ** (p["gamma"] - 1) / (1 + p["beta"] * X ** p["gamma"])), LEVEL),
    ),
    ("ricker", {"noise": "drift"}, lambda p: (0, LINE)),
    ("schnute", {}, lambda p: (schnute(p), ONE)),
    (
        "schnute_gp",
        {},
        lambda p: (
            schnute(p),
            ONE + k(p, 3 * X / (2 * X + 1), pinned=True),
        ),
    ),
    ("hockey_stick", {}, lambda p: (np.log(np.minimum(X, p["breakpoint"]) / X), LEVEL)),
]


@pytest.mark.parametrize(("name", "options", "moments"), CASES)
def test_density_gradient_and_loo_terms(name, options, moments):
    model = getattr(srgp, f"make_{name}")(STOCK, **options)
    plan = plan_for(name, STOCK, **options)
    assert type(model) is pm.Model
    assert not model.potentials
    assert [step.__name__ for step in assign_step_methods(model)[1]] == ["NUTS"]

    graph = [model.logp(), model.dlogp(), model.logp([model["y"]], sum=False)[0]]
    graph += model.replace_rvs_by_values([model[key] for key in plan.sampled()])
    evaluate = model.compile_fn(graph, inputs=model.value_vars, mode="FAST_COMPILE")
    rng = np.random.default_rng(1)
    point = {v.name: rng.normal(0, 0.5) for v in model.value_vars[:-1]}
    point["solver_z"] = z = rng.normal(size=1 + len(plan.integrated))
    total, gradient, terms, *values = evaluate(point)
    params = {key: float(value) for key, value in zip(plan.sampled(), values, strict=True)}

    mean, covariance = moments(params)
    covariance = covariance + dense.noise(
        STOCK.year, params["sigma2"], params.get("rho", 0), params.get("drift_share", 1)
    )
    one_draw = plan.with_fixed({key: np.array([value]) for key, value in params.items()}, 1)
    assert plan.joint(one_draw)[0] == pytest.approx(dense.log_density(Y - mean, covariance))
    np.testing.assert_allclose(terms, dense.deleted_terms(Y - mean, covariance), atol=1e-6)
    np.testing.assert_allclose(plan.pointwise(one_draw)[0], terms, atol=1e-9)

    # PyMC's transforms and priors against SciPy's, and its gradient against differences.
    free = plan.unconstrain(one_draw)
    expected = plan.log_density(free)[0] + stats.norm.logpdf(z).sum()
    assert total == pytest.approx(expected, abs=1e-6)
    steps = 1e-4 * np.eye(free.size)
    rise = plan.log_density(free + steps) - plan.log_density(free - steps)
    np.testing.assert_allclose(gradient, np.r_[rise / 2e-4, -z], rtol=1e-3, atol=1e-3)

    # What `fit` samples is that density.
    ours = value_and_gradient(plan, free[0])
    np.testing.assert_allclose(
        ours, [total - stats.norm.logpdf(z).sum(), *gradient[: -len(z)]], atol=1e-6
    )


@pytest.mark.parametrize("spr0", [None, 1.7])
@pytest.mark.parametrize(
    ("name", "options"), [case[:2] for case in CASES if "priors" not in case[1]]
)
def test_units_and_row_order_change_no_density(name, options, spr0):
    rng = np.random.default_rng(2)
    order, (a, b, c) = rng.permutation(14), np.exp(rng.uniform(-12, 12, 3))
    other = srgp.StockData(
        a * S[order],
        b * STOCK.recruits[order],
        STOCK.year[order],
        spr0=spr0 and spr0 * a / b,
        covariates={"sea temp": c * (TEMP[order] + 273)},
    )
    plans = [plan_for(name, stock, **options) for stock in (STOCK.replace(spr0=spr0), other)]
    free = rng.normal(size=(5, len(plans[0].sampled())))
    np.testing.assert_allclose(*(plan.log_density(free) for plan in plans), atol=1e-6)


def test_the_likelihood_refuses_other_data():
    model = srgp.make_ricker(STOCK)
    with pytest.raises(srgp.SrgpError, match="call its make_ function again"):
        pm.logp(model["y"], Y + 1)
    with pytest.raises(TypeError):
        pm.set_data({"spawners": 2 * S}, model=model)


@pytest.mark.parametrize(
    ("name", "data", "options", "message"),
    [
        ("conditional_gp", STOCK, {"mean": "quadratic"}, "'linear' or 'constant'"),
        ("munch_gp", STOCK, {"mean": "linear"}, "cushing, ricker, beverton_holt"),
        ("munch_gp", STOCK, {"roughness": 2.5}, r"\(0, 2\]"),
        ("munch_gp", STOCK, {"roughness": 1.5, "priors": {"roughness": 1}}, "Give it once"),
        ("munch_gp", STOCK, {"linear_kernel": "no"}, "True or False"),
        ("ricker", STOCK, {"noise": "ar1", "priors": {"rho": 1}}, "between -1 and 1"),
        ("ricker", STOCK, {"noise": "ar2"}, "iid, ar1"),
        ("ricker", STOCK, {"mean": "constant"}, "no option mean"),
        ("ricker", STOCK, {"covariates": ["flow"]}, "it has sea temp"),
        ("ricker", STOCK, {"method": "gibbs"}, "'nuts' or 'quadrature'"),
        ("ricker", STOCK, {"draws": 0}, "at least 1"),
        ("ricker", STOCK.replace(year=None), {"noise": "ar1"}, "needs the brood years"),
        ("ricker", STOCK.replace(recruits=3 * S), {}, "no noise"),
        (
            "ricker",
            STOCK.replace(covariates={"flow": np.r_[np.nan, TEMP[1:]]}),
            {"covariates": "flow"},
            f"missing in {STOCK.year[0]}",
        ),
        ("rickers", STOCK, {}, "The models are: conditional_gp"),
    ],
)
def test_bad_calls_name_the_cause(name, data, options, message):
    with pytest.raises(srgp.SrgpError, match=message):
        srgp.fit(data, name, **options)


def test_a_data_frame_will_do():
    plan = plan_for("ricker", STOCK.to_frame(), covariates=STOCK.to_frame().columns[3:])
    np.testing.assert_allclose(plan.columns["effect_sea_temp"], TEMP - TEMP.mean())
