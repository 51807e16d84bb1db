"""The sampler-free path where the grid cannot go."""

import numpy as np
import pytest
from scipy import special, stats

import srgp_pymc as srgp
from srgp_pymc.inference import importance
from srgp_pymc.inference.quadrature import integrate
from srgp_pymc.models.registry import plan_for
from srgp_pymc.numerics.importance import importance_sample
from tests.core.fits import fitted, monte_carlo_error, quietly


def test_a_skewed_density_far_from_the_start_with_an_honest_error():
    """Four log-gamma variables, shifted and sheared, whose integral is Γ(2)⁴ e³."""

    def log_density(points):
        u = points - 6 + 0.8 * (points[:, :1] - 6) * [0, 1, 1, 1]
        return 3 + np.sum(2 * u - np.exp(u), axis=1)

    rng, scores, means = np.random.default_rng(0), [], []
    for _ in range(25):
        found = importance_sample(log_density, np.zeros(4), 1000, rng)
        assert found.effective >= 1000
        scores.append((found.log_integral[0] - 3) / found.log_integral[1])
        means.append(found.resampled(1000, rng)[:, 0].mean())
    assert abs(np.mean(scores)) < 0.7 and 0.6 < np.std(scores) < 1.5
    assert np.mean(means) == pytest.approx(
        6 + special.digamma(2), abs=4 * 0.81 / np.sqrt(25_000 / 2)
    )


def test_it_agrees_with_the_grid(example):
    plan = plan_for("unconditional_gp", example)
    idata = importance.fit_importance(plan, draws=1000, chains=4, rng=np.random.default_rng(0))
    exact, evidence = integrate(plan), srgp.log_evidence(idata)
    assert evidence.method == "importance"
    assert abs(evidence.value - exact.log_evidence) < 4 * evidence.se < 0.05
    index = srgp.allee_index(idata)
    assert index.pi == pytest.approx(exact.pi, abs=4 * monte_carlo_error(index.draws))


@pytest.mark.parametrize(
    ("model", "noise"), [("conditional_gp", "ar1"), ("hockey_stick", "iid"), ("shepherd", "ar1")]
)
def test_it_agrees_with_nuts(example, model, noise):
    ours = fitted(example, model, method="quadrature", noise=noise)
    theirs = quietly(fitted, example, model, noise=noise)
    assert ours.posterior.attrs["pareto_k"] <= 0.7 and srgp.diagnose(ours).ok
    for name in srgp.priors_of(ours):
        ranks = stats.rankdata([ours.posterior[name], theirs.posterior[name]]).reshape(2, 4, -1)
        error = np.hypot(1.3 * monte_carlo_error(ranks[0]), monte_carlo_error(ranks[1]))
        assert abs(ranks[0].mean() - ranks[1].mean()) < 4 * error, name


def test_a_failed_check_falls_back_to_nuts_and_says_so(example, monkeypatch):
    monkeypatch.setattr(importance, "MOST_PARETO_K", -np.inf)
    with pytest.warns(srgp.SrgpWarning, match="NUTS was used instead"):
        idata = srgp.fit(example, "beverton_holt", "quadrature", seed=1)
    assert idata.posterior.attrs["method"] == "nuts" and "sample_stats" in idata.children
