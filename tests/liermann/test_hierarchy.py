"""The hierarchical model under NUTS, against a grid built from SciPy's beta distribution."""

import arviz as az
import numpy as np
import pymc as pm
import pytest
from scipy import special, stats

import srgp_pymc as srgp
from srgp_pymc.errors import collecting
from srgp_pymc.models.liermann.likelihoods import Q_GRID
from srgp_pymc.models.liermann.plan import plan_liermann
from srgp_pymc.numerics.liermann.parameters import Q_MAX
from tests.liermann.fits import STOCKS, fitted

EDGES = np.linspace(0, Q_MAX, 311)
Q = (EDGES[1:] + EDGES[:-1]) / 2
MU, SPREAD = (
    axis.ravel() for axis in np.meshgrid((np.r_[:50] + 0.5) / 50, (np.r_[:30] + 0.5) / 30)
)
MASS = np.diff(
    special.betainc((MU / SPREAD**2)[:, None], ((1 - MU) / SPREAD**2)[:, None], EDGES / Q_MAX)
)


def on_grid(result, group):
    """Each stock's likelihood in the cells, and its marginal likelihood at each (α, β)."""
    own = result["likelihood"][result["stock_group"] == group].values * Q_MAX
    cells = np.array([np.interp(Q, Q_GRID, row) for row in own])
    return cells, MASS @ cells.T + 1e-300


def assert_mean(draws, expected):
    """Within four Monte Carlo errors, and the grid's own."""
    error = float(az.mcse(draws.values, chain_axis=0, draw_axis=1))
    assert float(draws.mean()) == pytest.approx(expected, abs=4 * error + 0.002)


@pytest.mark.parametrize("likelihood", ["profile", "beta", "marginal"])
def test_nuts_agrees_with_the_grid(likelihood):
    idata = fitted(likelihood)
    result = srgp.depensation(idata)
    assert srgp.diagnose(idata).ok
    for group in ("low", "high"):
        cells, terms = on_grid(result, group)
        weights = terms.prod(axis=1) / terms.prod(axis=1).sum()
        own = result.sel(group=group)
        assert_mean(idata.posterior["mu"].sel(group=group), weights @ MU)
        assert_mean(idata.posterior["spread"].sel(group=group), weights @ SPREAD)
        assert_mean(own["q_new"], weights @ MASS @ Q)
        assert_mean(own["q_new"] ** 2, weights @ MASS @ Q**2)
        assert_mean(own["share_depensatory"], weights @ MASS @ (Q < 1))
        for i in range(len(cells)):
            posterior = (weights / terms[:, i]) @ MASS * cells[i]
            assert_mean(result["q"].sel(stock=f"{group}{i}"), posterior @ Q)


def test_evidence_and_loo_agree_with_the_grid_and_tell_the_groups_apart():
    result = srgp.depensation(fitted())
    terms = {group: on_grid(result, group)[1] for group in ("low", "high")}
    evidence = sum(np.log(own.prod(axis=1).mean()) for own in terms.values())
    assert srgp.log_evidence(fitted()).value == pytest.approx(evidence, abs=0.05)

    together = np.hstack(list(terms.values()))
    joint = together.prod(axis=1)
    deleted = np.log(joint.sum() / (joint[:, None] / together).sum(axis=0))
    loo = az.loo(fitted(pooled=True), pointwise=True)
    assert list(loo.elpd_i["stock"].values) == list(STOCKS)
    np.testing.assert_allclose(loo.elpd_i, deleted, atol=0.05)

    with collecting():
        table = srgp.compare({"pooled": fitted(pooled=True), "grouped": fitted()})
    assert table.loc["grouped", "probability"] > 0.9


def test_different_forms_are_not_compared():
    with pytest.raises(srgp.SrgpError, match="data"):
        srgp.compare({"profile": fitted(), "marginal": fitted("marginal")})


def test_pymc_alone_gives_the_same_model():
    model = srgp.make_liermann(STOCKS, {"spread": "HalfNormal(0.3)", "mu": [0.7, 0.3]})
    with model:
        idata = pm.sample(300, tune=300, chains=2, random_seed=1, progressbar=False, quiet=True)
        pm.compute_log_likelihood(idata, progressbar=False)
        prior = pm.sample_prior_predictive(1000, random_seed=1)
    result = srgp.depensation(idata)
    np.testing.assert_allclose(result["q_mean"].mean(("chain", "draw")) / Q_MAX, [0.7, 0.3])
    alpha, beta = (idata.posterior[k].sel(group="low").values[0, 0] for k in ("alpha", "beta"))
    mass = np.diff(stats.beta.cdf(EDGES, alpha, beta, scale=Q_MAX))
    np.testing.assert_allclose(
        idata.log_likelihood["q_estimate"].values[0, 0, :6],
        np.log(on_grid(result, "low")[0] @ mass),
        atol=0.02,
    )
    drawn = prior.prior_predictive["q_estimate"].mean(("chain", "draw")).values / Q_MAX
    np.testing.assert_allclose(drawn, np.repeat([0.3, 0.7], 6), atol=0.02)


def test_a_saved_fit_gives_the_same_answers(tmp_path):
    srgp.save(fitted("beta"), tmp_path / "fit.nc")
    again = srgp.depensation(srgp.load(tmp_path / "fit.nc"))
    assert again.identical(srgp.depensation(fitted("beta")))
    assert float(again["beta_misfit"].max()) < 0.2


def test_units_and_the_order_of_stocks_change_nothing():
    moved = {
        name: stock.replace(spawners=stock.spawners * 1e3, recruits=stock.recruits / 7, spr0=2)
        for name, stock in reversed(STOCKS.items())
    }
    params = {"mu": np.array([[0.7, 0.3]]), "spread": np.array([[0.1, 0.4]])}
    terms = plan_liermann(STOCKS).pointwise(params)
    np.testing.assert_allclose(plan_liermann(moved).pointwise(params)[:, ::-1], terms, atol=1e-5)


def test_naive_summaries_are_what_they_say():
    result = srgp.depensation(fitted())
    low = result["likelihood"][result["stock_group"] == "low"]
    np.testing.assert_allclose(result["averaged_likelihood"].sel(group="low"), low.mean("stock"))
    np.testing.assert_allclose(result["q_estimate"], result["likelihood"].idxmax("q_grid"))
    for name in ("likelihood", "density"):
        np.testing.assert_allclose(result[name].integrate("q_grid"), 1, atol=0.01)


# Series, mean, sd and Pr(0.5 < q < 1.4), from an independent grid. Groups share no parameter, so
# they are taken two at a time, which needs no new compilation.
@pytest.mark.parametrize(
    "expected",
    [
        {"Salmoniformes": (135, 1.06, 0.09, 1.00), "Gadiformes": (62, 1.02, 0.21, 0.95)},
        {"Clupeiformes": (62, 1.08, 0.27, 0.87), "Pleuronectiformes": (28, 0.94, 0.24, 0.92)},
    ],
)
def test_the_four_orders_match_the_reference(myers, expected):
    with pytest.warns(srgp.SrgpWarning):
        idata = srgp.fit([s for s in myers.values() if s.group in expected], "liermann", seed=1)
    diagnosis, result = srgp.diagnose(idata), srgp.depensation(idata)
    assert diagnosis.ok and diagnosis.divergences == 0
    for order, (count, *figures) in expected.items():
        q = result["q_new"].sel(group=order).values
        found = [q.mean(), q.std(), ((q > 0.5) & (q < 1.4)).mean()]
        assert (result["stock_group"] == order).sum() == count
        assert found == pytest.approx(figures, abs=0.03)
