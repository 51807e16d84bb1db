"""`fit(method="quadrature")` against published figures and plain Monte Carlo from the prior."""

import subprocess
import sys

import numpy as np
import pytest
from scipy import special, stats

import srgp_pymc as srgp
from srgp_pymc.inference.quadrature import integrate
from srgp_pymc.models.plan import AUXILIARY
from srgp_pymc.models.registry import plan_for
from srgp_pymc.numerics.orthant import allee_probability
from srgp_pymc.numerics.quadrature import grid
from tests.core.reference import REFERENCE_PI


@pytest.fixture(scope="module")
def stock():
    data = srgp.simulate("sugeno_strong", n=12, s_min=0.1, seed=4)
    return data.replace(covariates={"warmth": 15 + np.sin(np.arange(12))})


@pytest.mark.parametrize("key", REFERENCE_PI)
def test_pi_matches_the_reference(myers, key):
    for priors, pi in zip(("sugeno2012_tables", None), REFERENCE_PI[key], strict=True):
        trace = srgp.fit(myers[key], "unconditional_gp", "quadrature", priors, draws=10)
        assert trace["posterior"].attrs["pi"] == pytest.approx(pi, abs=0.003)


@pytest.mark.parametrize(
    ("key", "mean", "sd", "sigma2", "evidence"),
    [("HERRIspr", -0.192, 0.366, 0.520, -36.68), ("HERRDOWN", 2.893, 0.240, 0.607, -92.16)],
)
def test_the_conditional_gp_matches_the_reference(myers, key, mean, sd, sigma2, evidence):
    found = integrate(plan_for("conditional_gp", myers[key]))
    assert (found.ln_alpha, found.ln_alpha_sd) == pytest.approx((mean, sd), abs=0.001)
    assert found.log_evidence == pytest.approx(evidence, abs=0.02)
    draws = srgp.fit(myers[key], method="quadrature", seed=1)["posterior"]["sigma2"].values
    assert draws.mean() == pytest.approx(sigma2, abs=4 * draws.std() / np.sqrt(draws.size))


def test_every_myers_series_passes_the_grids_check(myers):
    for data in myers.values():
        found = integrate(plan_for("unconditional_gp", data))
        assert not found.notes, data.name
        assert np.isfinite([found.pi, found.f0, found.f0_sd, found.log_evidence]).all(), data.name


def from_the_prior(plan, size=60_000):
    """Draws of everything, the curve included, and their log-likelihoods. No algebra is shared."""
    rng, data = np.random.default_rng(0), plan.data
    p = {k: np.full(size, v) for k, v in plan.priors.fixed.items()}
    p |= {k: prior.ppf(rng.random(size)) for k, prior in plan.priors.free.items()}
    x = np.log(data.x) / np.log(data.contrast) if plan.options.get("log_spawners") else data.x
    at = np.concatenate([[0, 1e-4], x])
    f = p["ln_alpha"][:, None] + p.get("beta", np.zeros(size))[:, None] * at
    if "phi" in p:
        # Random Fourier features: a nearly Gaussian sum of cosines, with the kernel's covariance.
        g = np.zeros_like(f)
        for _ in range(40):
            frequency = rng.normal(size=(size, 1)) * np.sqrt(2 * p["phi"][:, None])
            g += np.cos(frequency * at + rng.uniform(0, 2 * np.pi, (size, 1)))
        g *= np.sqrt(p["tau2"][:, None] / 20)
        if plan.name == "conditional_gp":
            g -= g[:, :1] * np.exp(-p["phi"][:, None] * at**2)
        f += g
    p |= {"f0": f[:, 0], "pi": (f[:, 0] <= 0) & (f[:, 1] > f[:, 0])}
    mean = f[:, 2:]
    if "effect_warmth" in p:
        warmth = data.covariates["warmth"]
        mean = mean + p["effect_warmth"][:, None] * (warmth - warmth.mean())
    return p, stats.norm.logpdf(data.y, mean, np.sqrt(p["sigma2"][:, None])).sum(axis=1)


LEVEL = {"ln_alpha": "Normal(0.2, 0.6)"}
LINE = LEVEL | {"beta": "Normal(-0.3, 0.8)"}
SMALL = {"tau2": "Gamma(2, 6)"}
NOISY = {"sigma2": "LogUniform(0.2, 2)"}


@pytest.mark.parametrize(
    ("model", "priors", "options"),
    [
        ("ricker", LINE, {}),
        ("ricker", LEVEL | {"beta": 0.4, "sigma2": "InverseGamma(3, 1)"}, {"covariates": "warmth"}),
        ("conditional_gp", LINE | SMALL | NOISY, {"covariates": "warmth"}),
        ("conditional_gp", LEVEL | SMALL | {"preset": "sugeno2012_tables"}, {"mean": "constant"}),
        ("conditional_gp", {"ln_alpha": -0.2, "beta": 0.1, "phi": "Uniform(0, 5)"}, {}),
        ("unconditional_gp", LINE | {"tau2": "HalfNormal(0.5)", "phi": "LogNormal(1, 1)"}, {}),
        ("unconditional_gp", LINE | {"tau2": 0.3, "phi": 6, "sigma2": 0.5}, {}),
        ("unconditional_gp", LINE | SMALL | NOISY, {"log_spawners": True}),
    ],
)
def test_grid_and_draws_match_monte_carlo_from_the_prior(stock, model, priors, options):
    plan = plan_for(model, stock, priors, **options)
    found = integrate(plan)
    posterior = srgp.fit(stock, model, "quadrature", priors, seed=1, **options)["posterior"]
    p, log_likelihood = from_the_prior(plan)
    weights = special.softmax(log_likelihood)
    assert 1 / (weights @ weights) > 400

    def check(value, sample, own_variance=0.0):
        mean = weights @ sample
        error = np.sqrt(weights**2 @ (sample - mean) ** 2 + own_variance)
        assert value == pytest.approx(mean, abs=4 * error + 1e-9)

    evidence = special.logsumexp(log_likelihood, b=1 / len(weights))
    assert found.log_evidence == pytest.approx(evidence, abs=4 * np.sqrt(weights @ weights))
    assert posterior.attrs["log_evidence"] == found.log_evidence
    check(found.ln_alpha, p["ln_alpha"])
    check(found.ln_alpha_sd**2, (p["ln_alpha"] - found.ln_alpha) ** 2)
    if options.get("log_spawners"):
        assert np.isnan([found.pi, found.f0]).all()
        assert "pi" not in posterior.attrs
    else:
        check(posterior.attrs["pi"], p["pi"])
        check(found.f0, p["f0"])
        check(found.f0_sd**2, (p["f0"] - found.f0) ** 2)
    assert set(posterior.data_vars) == {*plan.priors.free, AUXILIARY}
    for name in plan.priors.free:
        draws = posterior[name]
        assert np.unique(draws).size == 4000
        check(float(draws.mean()), p[name], float(draws.var()) / 4000)


def test_units_and_row_order_change_nothing(stock):
    order = np.random.default_rng(0).permutation(len(stock))
    other = srgp.StockData(1e6 * stock.spawners[order], stock.recruits[order] / 50, spr0=5e7)
    first, second = (integrate(plan_for("unconditional_gp", data)) for data in (stock, other))
    for name in ("pi", "f0", "f0_sd", "log_evidence"):
        assert getattr(first, name) == pytest.approx(getattr(second, name), abs=1e-7)


@pytest.mark.parametrize(
    ("n", "sigma2", "priors"),
    [(1500, 0.5, None), (30, 1e-10, None), (5, 9.0, {"phi": "HalfCauchy(50)"})],
    ids=["long", "noiseless", "short and vague"],
)
def test_the_error_bound_holds_on_awkward_series(monkeypatch, n, sigma2, priors):
    data = srgp.simulate("sugeno_mild", n=n, sigma2=sigma2, seed=n)
    plan = plan_for("unconditional_gp", data, priors)
    found = integrate(plan)
    for name, value in {"_STEP": 0.1, "_COARSEST": 0.35, "_EDGE": 1e-8, "_EMPTY": 0}.items():
        monkeypatch.setattr(grid, name, value)
    finer = integrate(plan)
    assert not found.notes
    assert abs(found.log_evidence - finer.log_evidence) <= found.error
    assert abs(found.pi - finer.pi) <= min(found.error, 0.001)


def test_a_grid_that_fails_its_check_says_so(monkeypatch):
    monkeypatch.setattr(grid, "_MOST_NODES", 100)
    with pytest.warns(srgp.SrgpWarning, match="could not check its own accuracy.*nuts"):
        trace = srgp.fit(srgp.simulate(n=200, seed=1), method="quadrature", draws=10)
    assert "could not check" in trace["posterior"].attrs["notes"]


def test_the_classic_vague_prior_on_the_noise_acts_as_the_default_does(stock):
    vague = integrate(plan_for("unconditional_gp", stock, {"sigma2": "InverseGamma(1e-3, 1e-3)"}))
    assert not vague.notes
    assert vague.pi == pytest.approx(integrate(plan_for("unconditional_gp", stock)).pi, abs=0.003)


def test_mass_beyond_the_grids_reach_is_reported(stock):
    # Half of this prior lies below 1e-30, where the likelihood is flat.
    assert integrate(plan_for("unconditional_gp", stock, {"phi": "Gamma(0.01, 0.01)"})).notes


def test_noise_too_small_for_double_precision_is_refused():
    with pytest.raises(srgp.SrgpError, match="sigma2 is not tiny"):
        srgp.fit(srgp.simulate(seed=1), method="quadrature", priors={"sigma2": 1e-14})


def test_the_trace_is_repeatable_and_serves_the_analyses(stock, tmp_path):
    first, second = (srgp.fit(stock, "unconditional_gp", "quadrature", seed=3) for _ in range(2))
    assert first["posterior"].to_dataset().equals(second["posterior"].to_dataset())
    srgp.save(first, tmp_path / "trace.nc")
    loaded, found = srgp.load(tmp_path / "trace.nc"), integrate(plan_for("unconditional_gp", stock))
    assert loaded["log_likelihood"]["y"].shape == (4, 1000, 12)
    assert srgp.log_evidence(loaded).value == found.log_evidence
    assert srgp.allee_index(loaded).pi == found.pi
    assert srgp.diagnose(loaded).ess_bulk > 3200
    rate = srgp.reproductive_rate(loaded)["ln_alpha"]
    assert float(rate.mean()) == pytest.approx(found.f0, abs=4 * found.f0_sd / np.sqrt(4000))


def test_what_needs_a_sampler_points_to_nuts(stock):
    with pytest.raises(srgp.SrgpError, match=r'proper prior.*method="nuts"'):
        srgp.fit(stock, method="quadrature", priors={"tau2": "HalfFlat()"})
    with pytest.raises(srgp.SrgpError, match=r'not hartmann.*method="nuts"'):
        srgp.fit(stock, "hartmann", "quadrature", variant="M1")


def test_quadrature_does_not_import_pymc():
    code = (
        "import sys, srgp_pymc as s; s.fit(s.simulate(seed=1), method='quadrature', draws=10);"
        "sys.exit('pymc' in sys.modules or 'pytensor' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_orthant_probability_matches_scipy():
    rng = np.random.default_rng(0)
    means = [*rng.normal(size=(20, 2)) * 2, (0, 0), (0, 1), (-1, 0), (-30, 0.5)]
    for (level, slope), rho in zip(means, rng.uniform(-0.99, 0.99, len(means)), strict=True):
        flipped = stats.multivariate_normal([level, -slope], [[4, -rho], [-rho, 0.25]])
        found = allee_probability(level, slope, 4, rho, 0.25)
        assert found == pytest.approx(flipped.cdf([0, 0]), abs=1e-5)
    known_level = allee_probability([-1, 0, 1], 1, 0, 0, 1)
    assert known_level == pytest.approx(stats.norm.cdf(1) * np.array([1, 1, 0]))
