"""`fit` samples the factories' densities without PyMC."""

import subprocess
import sys

import arviz as az
import numpy as np
import pytest
from scipy import special, stats

import srgp_pymc as srgp
from srgp_pymc.errors import collecting
from srgp_pymc.inference import nutpie_model, nutpie_native
from srgp_pymc.models.families import FAMILIES
from srgp_pymc.models.registry import plan_for
from srgp_pymc.notes import coded
from srgp_pymc.numerics import tape
from srgp_pymc.numerics.native import each
from tests.core.fits import quietly, value_and_gradient

TWINS = {
    "Normal(1, 2)": stats.norm(1, 2),
    "StudentT(3, 1, 2)": stats.t(3, 1, 2),
    "Cauchy(1, 2)": stats.cauchy(1, 2),
    "Laplace(1, 2)": stats.laplace(1, 2),
    "Logistic(1, 2)": stats.logistic(1, 2),
    "HalfNormal(2)": stats.halfnorm(0, 2),
    "HalfCauchy(2)": stats.halfcauchy(0, 2),
    "HalfStudentT(1, 2)": stats.halfcauchy(0, 2),
    "Exponential(2)": stats.expon(0, 0.5),
    "Gamma(3, 2)": stats.gamma(3, 0, 0.5),
    "InverseGamma(3, 2)": stats.invgamma(3, 0, 2),
    "LogNormal(1, 2)": stats.lognorm(2, 0, np.e),
    "Weibull(3, 2)": stats.weibull_min(3, 0, 2),
    "Beta(3, 0.5)": stats.beta(3, 0.5),
    "Uniform(1, 3)": stats.uniform(1, 2),
    "LogUniform(1, 3)": stats.loguniform(1, 3),
    "TruncatedNormal(1, 2, 41, 50)": stats.truncnorm(20, 24.5, 1, 2),
    "TruncatedStudentT(1, 0, 2, lower=0)": stats.halfcauchy(0, 2),
    "BetaMixture([1, 3], [2, 2], [5, 5], 1.5)": stats.beta(2, 5, scale=1.5),
}


def test_every_proper_family_has_a_twin():
    assert {text.partition("(")[0] for text in TWINS} == set(FAMILIES) - {"Flat", "HalfFlat"}


@pytest.mark.parametrize("text", TWINS)
def test_a_priors_density_and_recorded_gradient_are_scipys(example, text):
    prior, twin = plan_for("ricker", example, {"beta": text}).priors["beta"], TWINS[text]
    x = twin.ppf([0.01, 0.3, 0.95])
    np.testing.assert_allclose(prior.logpdf([*x, -1e3]), twin.logpdf([*x, -1e3]), rtol=1e-9)
    notes = tape.record(lambda point: prior.inside(point).sum(axis=0), 3)
    slope = (twin.logpdf(x + 1e-8) - twin.logpdf(x - 1e-8)) / 2e-8
    found = each(tape.replay, [x], notes, 4)[0]
    np.testing.assert_allclose(found, [twin.logpdf(x).sum(), *slope], rtol=1e-4, atol=1e-4)


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("hartmann", {"variant": "M3+dd+df(c)", "absent": "zero"}),
        ("hierarchical_gp", {"noise": "ar1", "priors": {"phi": 3}}),
        ("liermann", {}),
    ],
)
def test_several_stocks_have_their_factorys_density(model, options):
    stocks = dict(list(srgp.datasets.example_stocks().items())[:3])
    plan = plan_for(model, stocks, **options)
    built = quietly(getattr(srgp, f"make_{model}"), stocks, **options)
    free = plan.start() + np.random.default_rng(0).uniform(-1, 1, len(plan.start()))
    sizes = np.cumsum([np.prod(shape, dtype=int) for shape in plan.shapes.values()])
    pieces = dict(zip(plan.shapes, np.split(free, sizes[:-1]), strict=True))
    values = [built.rvs_to_values[built[name]] for name in plan.shapes]
    point = {v.name: pieces[k].reshape(plan.shapes[k]) for k, v in zip(pieces, values, strict=True)}
    z = np.zeros(1 + 6 * (model == "hierarchical_gp"))
    graph = [built.logp(), built.dlogp([built[name] for name in plan.shapes])]
    theirs = built.compile_fn(graph, inputs=built.value_vars, mode="FAST_COMPILE")
    total, gradient = theirs(point | {"solver_z": z})
    ours = value_and_gradient(plan, free)
    assert ours[0] + stats.norm.logpdf(z).sum() == pytest.approx(total)
    np.testing.assert_allclose(ours[1:], gradient, rtol=1e-6, atol=1e-8)


def short_fit(data):
    with collecting() as notes:
        idata = srgp.fit(data, "beverton_holt", seed=1, draws=30, tune=30, chains=2)
    return idata, coded(notes, "sampler_fell_back")


@pytest.mark.parametrize("step", ["import", "model", "start", "reading"])
def test_nutpies_public_interface_stands_in_for_any_step_and_says_so(example, monkeypatch, step):
    native, notes = short_fit(example)
    assert not notes

    def changed(*_):
        raise ValueError("changed")

    if step == "import":
        monkeypatch.setitem(sys.modules, nutpie_native.__name__, None)
    elif step == "model":
        monkeypatch.setattr(nutpie_native._lib, "LogpFunc", changed)
    elif step == "start":
        monkeypatch.setattr(nutpie_native, "Run", lambda *_, **__: changed())
    else:
        monkeypatch.setattr(nutpie_native, "columns", changed)
    public, (note,) = short_fit(example)
    assert ("ModuleNotFound" if step == "import" else "changed") in note.values["cause"]
    for group in ("posterior", "sample_stats"):
        assert public[group].to_dataset().equals(native[group].to_dataset())


def test_a_model_whose_free_parameters_are_all_gaussian_needs_no_chain(example):
    idata = srgp.fit(example, "ricker", priors={"sigma2": 0.3}, seed=1)
    design = np.c_[np.ones(len(example)), example.x]
    covariance = np.linalg.inv(design.T @ design / 0.3 + np.eye(2) / 100)
    mean = covariance @ design.T @ example.y / 0.3
    error = 4 * np.sqrt(covariance[1, 1] / 4000)
    assert float(idata.posterior["beta"].mean()) == pytest.approx(mean[1], abs=error)


def test_the_command_imports_neither_pymc_nor_pytensor():
    code = (
        "import sys; from srgp_pymc.cli.main import main;"
        "assert main('fit example --model ricker --model shepherd --draws 100'.split()) == 0;"
        "sys.exit('pymc' in sys.modules or 'pytensor' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)


def test_a_long_run_has_the_spread_of_the_density_on_a_grid():
    """Short runs hide a sampler that is a little too narrow in a skewed posterior."""
    data = srgp.simulate("sugeno_mild", n=15, seed=1)
    plan = plan_for("ricker", data, noise="ar1")
    free = np.stack(np.meshgrid(*[np.linspace(-12, 12, 300)] * 2), axis=-1).reshape(-1, 2)
    weights = special.softmax(plan.log_density(free))
    posterior = quietly(srgp.fit, data, "ricker", noise="ar1", draws=25_000, seed=1).posterior
    drawn = plan.unconstrain(plan.params(posterior))
    for exact, values in zip(free.T, drawn.T, strict=True):
        centre = weights @ exact
        for power in (1, 2):
            terms = (values.reshape(4, -1) - centre) ** power
            error = az.mcse(terms, chain_axis=0, draw_axis=1)
            assert abs(terms.mean() - weights @ (exact - centre) ** power) < 4 * error


def test_no_chain_starts_where_the_density_is_poor(myers):
    """From there a chain can leap to the upper bound of σ², and stick."""
    plan = plan_for("conditional_gp", myers["PINKAKPW"])
    bound = plan.log_density(plan.start()[None] + [0, 0, 44])[0]  # where the logit saturates
    start = nutpie_model.starts(plan.start(), plan.log_density)
    assert plan.log_density(np.array([start(seed) for seed in range(300)])).min() > bound
    jittered = plan.start() + np.random.default_rng(0).uniform(-1, 1, (300, 3))
    assert plan.log_density(jittered).min() < bound
