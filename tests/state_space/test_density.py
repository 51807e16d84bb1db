"""The sampler's density against the PyMC model's, dense algebra and finite differences."""

import numpy as np
import pytensor
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import srgp_pymc as srgp
from srgp_pymc.errors import collecting
from srgp_pymc.models.graph.build import model_of
from srgp_pymc.models.registry import SINGLE_STOCK, plan_for
from srgp_pymc.numerics import tape
from srgp_pymc.numerics.native import each


@pytest.fixture(scope="module")
def ragged(frame):
    """Gaps in every series, a closed fishery, an index, a counted run and a covariate."""
    table = frame.iloc[:18].copy()
    table["weir"], table["flow"] = 0.6 * table["escapement"] ** 1.01, np.sin(table.index)
    table["run"] = np.where(
        table.index == 7, 1.3 * (table["escapement"] + table["harvest"]), np.nan
    )
    table.loc[[0, 1, 9], "escapement"] = table.loc[[9, 12], "weir"] = np.nan
    table.loc[3, "harvest"], table.loc[7, "harvest"] = 0, np.nan
    table.loc[5, ["age4", "age5", "age6"]] = np.nan
    options = {"harvest": "harvest", "run": "run", "run_cv": 0.15, "indices": {"weir": 0.1}}
    return srgp.read_run(table.drop(index=15), covariates="flow", **options)


def points(plan, count=3):
    return plan.start() + np.random.default_rng(0).uniform(-0.7, 0.7, (count, len(plan.start())))


def pymc_densities(plan, free):
    """The PyMC model's log density at the same true numbers, on the real line."""
    model, params = model_of(plan), plan.constrain(free)
    if "recruits" in params:
        at = plan.counts.layout
        params["recruits_offset"] = np.log(params["recruits"] / at.returns.sum(axis=1))
        params["open_harvest_rate"] = params["harvest_rate"][:, at.fished]
    mode, values = pytensor.compile.Mode("py", None), []
    for rv in model.free_RVs:
        transform, given = model.rvs_to_transforms[rv], rv.type(name=rv.name)
        inputs = [] if rv.name == "age_shares" else rv.owner.inputs
        values.append((given, transform.forward(given, *inputs) if transform else given))
    forward = pytensor.function(*map(list, zip(*values, strict=True)), mode=mode)
    logp = pytensor.function(
        [model.rvs_to_values[rv] for rv in model.free_RVs], model.logp(), mode=mode
    )
    rows = ([params[rv.name][i] for rv in model.free_RVs] for i in range(len(free)))
    return np.array([logp(*forward(*row)) for row in rows])


def test_the_sampler_has_the_density_of_the_pymc_model(ragged):
    priors = {"preset": "adfg", "effect_flow": "Uniform(-1, 1)"}  # so nothing is integrated out
    plan = plan_for("state_space", ragged, priors, covariates="flow")
    free = points(plan)
    assert np.ptp(plan.log_density(free) - pymc_densities(plan, free)) < 1e-7


def test_so_it_has_with_one_age_in_odd_years():
    table = srgp.simulate_run(years=24, ages={2: 1}, seed=1)[0].to_frame()
    run = srgp.read_run(table[table["year"] % 2 == 1], ages=2)
    options = {"curve": "beverton_holt", "noise": "drift"}
    plan = plan_for("state_space", run, {"ln_alpha": "Uniform(0, 4)"}, **options)
    assert plan.counts.layout.years.tolist() == list(range(1981, 2004, 2))
    free = points(plan)
    assert np.ptp(plan.log_density(free) - pymc_densities(plan, free)) < 1e-7


def test_and_with_error_in_the_spawners_of_pairs(example):
    priors = {"ln_alpha": "Uniform(-3, 4)", "beta": "Uniform(-5, 0)"}
    plan = plan_for("ricker", example, priors, spawner_cv=0.3)
    free = points(plan)
    spread, sd = plan.constrain(free)["spawner_sd"], np.sqrt(np.log(1.09))
    stretch = len(example) * np.log(spread * sd / np.hypot(spread, sd))  # of ln S, by the sampler
    assert np.ptp(plan.log_density(free) - stretch - pymc_densities(plan, free)) < 1e-7


def test_the_gp_is_integrated_out_at_the_true_spawners(ragged):
    plan = plan_for("state_space", ragged, curve="conditional_gp")
    params = plan.constrain(points(plan, 1))
    p = {name: value[0] for name, value in params.items()}
    spawners, recruits = p["spawners"][:14], p["recruits"][6:]
    x, lag = spawners / plan.data.spawners.max(), np.abs(np.arange(14) - np.arange(14)[:, None])
    kernel = np.exp(-p["phi"] * (x - x[:, None]) ** 2) - np.exp(
        -p["phi"] * (x**2 + x[:, None] ** 2)
    )
    covariance = 100 * (1 + np.outer(x, x)) + p["tau2"] * kernel + p["sigma2"] * p["rho"] ** lag
    dense = stats.multivariate_normal(cov=covariance).logpdf(np.log(recruits / spawners))
    assert plan.joint(params)[0] == pytest.approx(dense, abs=1e-6)


@pytest.mark.parametrize("curve", SINGLE_STOCK)
def test_every_curves_gradient_matches_finite_differences(ragged, curve):
    noise = ("iid", "ar1", "drift")[list(SINGLE_STOCK).index(curve) % 3]
    with collecting():
        plan = plan_for("state_space", ragged, curve=curve, noise=noise, covariates="flow")
    (point,), size = points(plan, 1), len(plan.start())
    notes = tape.record(lambda u: plan.log_density(u[None])[0], size)
    value, *gradient = each(tape.replay, [point], notes, 1 + size)[0]
    steps = 1e-4 * np.eye(size)
    slopes = (plan.log_density(point + steps) - plan.log_density(point - steps)) / 2e-4
    assert value == pytest.approx(plan.log_density(point[None])[0], abs=1e-8)
    assert_allclose(gradient, slopes, rtol=1e-4, atol=1e-3)


@pytest.mark.parametrize("at", [1e-6, 0.3, 1.0, 7.5, 4e3])
def test_the_tape_has_the_gamma_function(at):
    notes = tape.record(lambda u: special.gammaln(u)[0], 1)
    expected = [special.gammaln(at), special.digamma(at)]
    assert_allclose(each(tape.replay, [[at]], notes, 2)[0], expected, rtol=1e-11, atol=1e-11)


@pytest.mark.parametrize("seed", range(3))
def test_units_and_row_order_change_nothing(frame, seed):
    rng = np.random.default_rng(seed)
    table = frame.assign(weir=frame["escapement"] * rng.lognormal(0, 0.1, len(frame)))
    other = table.sample(frac=1, random_state=seed)
    other[["escapement", "harvest"]] *= 10 ** rng.uniform(-4, 3)
    other["weir"] *= 10 ** rng.uniform(-4, 3)
    plans = [
        plan_for("state_space", srgp.read_run(t, indices={"weir": 0.2}), curve="schnute_gp")
        for t in (table, other)
    ]
    assert np.ptp(np.subtract(*(plan.log_density(points(plan)) for plan in plans))) < 1e-6
