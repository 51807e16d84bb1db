"""The hierarchical GP against dense algebra, and on simulated and real stocks."""

import numpy as np
import pymc as pm
import pytest
from pymc.sampling.mcmc import assign_step_methods
from scipy import linalg

import srgp_pymc as srgp
from srgp_pymc.models.registry import plan_for
from srgp_pymc.numerics import hierarchical
from srgp_pymc.numerics.native import each
from tests.core import dense
from tests.core.fits import quietly

STOCKS = {
    name: srgp.simulate(n=n, year=np.cumsum(1 + np.arange(n) % 3), seed=n).replace(group=group)
    for name, n, group in zip("abcde", (6, 9, 14, 7, 11), "yxyxy", strict=True)
}
PARAMS = {
    "ln_alpha_mean": [1.2, 0.7],
    "ln_alpha_sd": [0.3, 0.8],
    "phi": [3.0, 12.0],
    "tau2": [0.5, 0.1],
    "tau2_spread": [0.7, 1.5],
    "sigma2": [0.2, 0.5, 0.3, 0.9, 0.4],
    "rho": [0.5, -0.3, 0.0, 0.8, 0.2],
    "tau2_offset": [1.0, -0.5, 0.3, 0.0, -2.0],
}
ONE_DRAW = {key: np.array([value]) for key, value in PARAMS.items()}
PLAN = plan_for("hierarchical_gp", STOCKS, {"beta": "Normal(-1, 3)"}, noise="ar1")


def dense_moments(theta):
    mean, sd, phi, tau2, spread, sigma2, rho, u, _ = np.split(theta, [2, 4, 6, 8, 10, 15, 20, 25])
    means, blocks, noises = [], [], []
    for j, stock in enumerate(STOCKS.values()):
        g, x = "xy".index(stock.group), stock.x
        means.append(mean[g] - x)
        own = tau2[g] * np.exp(spread[g] * u[j])
        blocks.append(
            sd[g] ** 2 + 9 * np.outer(x, x) + dense.kernel(x, x, phi[g], own, pinned=True)
        )
        noises.append(dense.noise(stock.year, sigma2[j], rho[j]))
    noise = linalg.block_diag(*noises)
    return PLAN.observed() - np.concatenate(means), linalg.block_diag(*blocks) + noise, noise


def test_density_gradient_and_loo_terms():
    theta = PLAN.theta(ONE_DRAW)[0]
    out = each(hierarchical.joint, [theta], PLAN.packed, 1 + len(theta))[0]
    assert out[0] == pytest.approx(dense.log_density(*dense_moments(theta)[:2]))
    for i, step in enumerate(1e-5 * np.eye(len(theta))[:-2]):
        up, down = (dense.log_density(*dense_moments(theta + s)[:2]) for s in (step, -step))
        assert out[1 + i] == pytest.approx((up - down) / 2e-5, abs=1e-4)
    terms = dense.deleted_terms(*dense_moments(theta)[:2])
    np.testing.assert_allclose(PLAN.pointwise(ONE_DRAW)[0], terms, atol=1e-6)


def test_restored_rates_and_replicates():
    theta = PLAN.theta(ONE_DRAW)[0]
    residual, covariance, noise = dense_moments(theta)
    weights, n = np.linalg.solve(covariance, residual), len(residual)
    mean_z = np.r_[theta, 1.0, np.zeros(10)]
    restored = each(hierarchical.coefficients, [mean_z], PLAN.packed, 10)[0]
    by_stock = np.split(weights, np.cumsum([len(stock) for stock in STOCKS.values()])[:-1])
    for j, (stock, w) in enumerate(zip(STOCKS.values(), by_stock, strict=True)):
        g = "xy".index(stock.group)
        assert restored[j] == pytest.approx(theta[g] + theta[2 + g] ** 2 * w.sum())
        assert restored[5 + j] == pytest.approx(-1 + 9 * w @ stock.x)
    normals = np.vstack([np.zeros(10 + 2 * n), np.eye(10 + 2 * n)])
    rows = np.c_[np.tile(np.r_[theta, 1.0], (len(normals), 1)), normals]
    out = each(hierarchical.replicate, rows, PLAN.packed, n)
    np.testing.assert_allclose(out[0], -noise @ weights, atol=1e-6)
    spread = 2 * noise - noise @ np.linalg.solve(covariance, noise)
    np.testing.assert_allclose((out[1:] - out[0]).T @ (out[1:] - out[0]), spread, atol=1e-6)


def test_the_pymc_model_is_the_plan():
    with pytest.warns(srgp.SrgpWarning, match="group x has only 2 stocks"):
        model = srgp.make_hierarchical_gp(STOCKS, {"beta": "Normal(-1, 3)"}, noise="ar1")
    assert [step.__name__ for step in assign_step_methods(model)[1]] == ["NUTS"]
    free = PLAN.unconstrain(ONE_DRAW)
    parts = [*np.split(free[0], [2, 4, 6, 8, 10, 15, 20]), np.zeros(11)]
    point = {v.name: part for v, part in zip(model.value_vars, parts, strict=True)}
    expected = PLAN.log_density(free)[0] - 5.5 * np.log(2 * np.pi)
    assert model.compile_logp(mode="FAST_COMPILE")(point) == pytest.approx(expected)
    assert pm.draw(model["y"], mode="FAST_COMPILE", random_seed=1).shape == (47,)


@pytest.fixture(scope="module")
def cod(myers):
    stocks = {k: s for k, s in myers.items() if s.species == "Gadus morhua" and s.spr0}
    return stocks, srgp.fit(stocks, "hierarchical_gp", seed=1)


def test_the_cod_converge_and_short_series_borrow_strength(cod):
    stocks, idata = cod
    assert srgp.diagnose(idata).ok
    rates = quietly(srgp.reproductive_rate, idata)
    far = max(stocks, key=lambda name: stocks[name].reach)
    alone = srgp.fit(stocks[far], method="quadrature", seed=1).posterior["ln_alpha"]
    assert rates["ln_alpha"].sel(stock=far).std() < 0.7 * alone.std()
    assert rates["ln_alpha_new"].std() > idata.posterior["ln_alpha_mean"].std()


def test_one_stock_reads_like_any_other(cod, tmp_path):
    _, idata = cod
    one = srgp.load(srgp.save(srgp.select_stock(idata, "COD3M3"), tmp_path / "one.nc"))
    rate = quietly(srgp.reproductive_rate, one)["ln_alpha"]
    np.testing.assert_allclose(rate, idata.posterior["ln_alpha"].sel(stock="COD3M3"))
    assert abs(quietly(srgp.residuals, one)["residual"].mean()) < 0.3
    assert srgp.log_evidence(idata).se < 0.1
    with pytest.raises(srgp.SrgpError, match="select_stock"):
        srgp.allee_index(idata)
    with pytest.raises(srgp.SrgpError, match="hierarchical GP"):
        srgp.log_evidence(one)


@pytest.mark.parametrize(
    ("stocks", "priors", "message"),
    [
        (STOCKS | {"f": STOCKS["a"].replace(spr0=None)}, None, "spr0, undeclared for f"),
        ({"a": STOCKS["a"]}, None, "at least two"),
        (STOCKS, {"beta": -1}, "must be Normal"),
        (STOCKS, {"phi": [1, 2, 3]}, "one for each group"),
    ],
)
def test_bad_input(stocks, priors, message):
    with pytest.raises(srgp.SrgpError, match=message):
        srgp.make_hierarchical_gp(stocks, priors)
