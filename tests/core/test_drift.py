"""Drifting productivity and the Schnute GP, against dense algebra and a published fit."""

import json

import numpy as np
import pytest
from scipy import stats

import srgp_pymc as srgp
from srgp_pymc.analysis.curves import CurveDraws
from srgp_pymc.analysis.noise import Noise
from srgp_pymc.cli.main import main
from srgp_pymc.inference import trials
from tests.core import dense
from tests.core.fits import fitted, quietly, trace_of

DRAWS = 20_000
DRIFT = {"sigma2": 0.5, "rho": 0.8, "drift_share": 0.6}
BENT = {"ln_alpha": np.full(DRAWS, 1.5), "c": 0.5, "k": 0.4, "phi": 6.0, "tau2": 0.3}


def close_to(draws, mean, covariance):
    sd = np.sqrt(np.diag(covariance))
    np.testing.assert_array_less(abs(draws.mean(axis=0) - mean), 4.5 * sd / np.sqrt(DRAWS) + 1e-9)
    bound = 6.5 * np.outer(sd, sd) / np.sqrt(DRAWS) + 1e-9
    np.testing.assert_array_less(abs(np.cov(draws.T) - covariance), bound)


@pytest.mark.parametrize(("rho", "share"), [(0.8, 0.6), (-0.5, 1.0), (0.0, 1.0)])
def test_paths_are_the_gaussian_conditional_across_gaps(rho, share):
    years, at = np.array([1, 2, 4, 5, 9]), np.array([12, 0, 2, 3, 7])
    residuals = np.array([0.3, -0.4, 1.0, 0.8, -0.2])
    noise = Noise(*np.outer([0.7, rho, share], np.ones(DRAWS)))
    path = noise.path(np.tile(residuals, (DRAWS, 1)), years, at, np.random.default_rng(0))
    wandering = dense.noise(np.r_[at, years], 0.49 * share, rho)
    gain = np.linalg.solve(dense.noise(years, 0.49, rho, share), wandering[5:, :5]).T
    close_to(path, gain @ residuals, wandering[:5, :5] - gain @ wandering[5:, :5])


def conditional(stock, x, weights):
    """f at x plus the wandering part under these weights on the years, given the stock."""
    w = 3 * np.r_[x, stock.x] / (2 * np.r_[x, stock.x] + 1)
    mean = 1.5 - 2 * np.log1p(np.r_[x, stock.x] / 0.8)
    bend, n = dense.kernel(w, w, 6.0, 0.3, pinned=True), len(x)
    wandering = dense.noise(stock.year, 0.3, 0.8)
    cross = bend[:n, n:] + weights @ wandering
    gain = np.linalg.solve(bend[n:, n:] + dense.noise(stock.year, *DRIFT.values()), cross.T).T
    prior = bend[:n, :n] + weights @ wandering @ weights
    return mean[:n] + gain @ (stock.y - mean[n:]), prior - gain @ cross.T


def test_the_curve_at_stated_productivity_is_joint_with_the_path(example):
    idata, x = trace_of(example, "schnute_gp", BENT | DRIFT), np.array([0.05, 0.5, 1.0])
    for source, weights in [(idata, 0 * example.x), (srgp.at_productivity(idata), None)]:
        weights = (example.year >= example.year[-5]) / 5 if weights is None else weights
        found = srgp.predict(source, x * example.spawners.max())
        close_to(found["f"].values.reshape(DRAWS, -1), *conditional(example, x, weights))
    assert found.attrs["productivity"] == f"{example.year[-5]} to {example.year[-1]}"
    assert srgp.predict(idata, 1).attrs["productivity"] == "long-run"


def test_the_slope_allows_for_the_warp(example):
    curves = CurveDraws(trace_of(example, "schnute_gp", BENT | DRIFT | {"ln_alpha": [1.5, 1.5]}))
    for x in (0.0, 0.4):
        mean, covariance = conditional(example, x + np.array([0, 1e-4]), 0 * example.x)
        pick = np.array([[1, 0], [-1e4, 1e4]])
        covariance = pick @ covariance @ pick.T
        expected = np.r_[pick @ mean, covariance[0], covariance[1, 1]]
        np.testing.assert_allclose(curves.moments(np.array([x]))[0, 0], expected, 5e-3, 1e-4)


def test_a_forecast_carries_the_present_productivity(example):
    idata = trace_of(
        example, "ricker", {"ln_alpha": BENT["ln_alpha"], "beta": -1} | DRIFT, noise="drift"
    )
    years, top = example.year[-1] + np.array([1, 4]), example.spawners.max()
    found = srgp.forecast(idata, [top, top], years=years)
    whole, n = dense.noise(np.r_[example.year, years], *DRIFT.values()), len(example)
    gain = np.linalg.solve(whole[:n, :n], whole[:n, n:]).T
    mean, covariance = (
        0.5 + gain @ (example.y - 1.5 + example.x),
        whole[n:, n:] - gain @ whole[:n, n:],
    )
    np.testing.assert_allclose(found["f"][0, 0], mean)
    np.testing.assert_allclose(found["sd"][0, 0] ** 2, np.diag(covariance))
    close_to(
        np.log(found["recruits"].values.reshape(DRAWS, 2) * example.spr0 / top), mean, covariance
    )


def test_recruitment_is_bounded_in_every_draw(example):
    idata = fitted(example, "schnute_gp", method="quadrature")
    far = quietly(srgp.predict, idata, example.spawners.max() * np.array([1e4, 1e9]))["curve"]
    assert (far[..., 1] <= 1.01 * far[..., 0]).all()


def test_early_stuarts_productivity_fell_as_samest_finds(bc_salmon):
    stock = next(s for name, s in bc_salmon.items() if "Early Stuart" in name).replace(spr0=1)
    # About one seed in eight fails importance sampling's check. NUTS then takes over, with a note.
    idata = quietly(srgp.fit, stock, "ricker", "quadrature", noise="drift", seed=1)
    draws = srgp.productivity(idata, [1970, 1990, 2006])["a"]
    assert (draws.sel(year=1970) > draws.sel(year=2006)).mean() > 0.95
    path = draws.median(("chain", "draw"))
    np.testing.assert_array_less([2.22, 1.08, 0.79], path)
    np.testing.assert_array_less(path, [3.02, 1.92, 1.85])


def test_the_command_says_which_productivity_and_when_it_is_off(tmp_path, example, capsys):
    table = example.to_frame()
    table.loc[len(table) - 8 :, "recruits"] /= 6
    table.to_csv(tmp_path / "fell.csv", index=False)
    words = f"fit {tmp_path / 'fell.csv'} --spr0 {example.spr0}"
    words += " --model schnute_gp --method quadrature --draws 250 --seed 1"
    assert main(words.split()) == 0
    printed = " ".join(capsys.readouterr().out.split())
    assert "at long-run productivity" in printed and "is clearly low" in printed
    assert main([*words.split(), "--productivity", "recent", "--out", str(tmp_path / "o")]) == 0
    points = json.loads((tmp_path / "o" / "results.json").read_bytes())["reference_points"]
    assert points[0]["productivity"] == f"{example.year[-5]} to {example.year[-1]}"


def test_stated_years_need_drift_and_data(example):
    with pytest.raises(srgp.SrgpError, match='needs a model with noise="drift"'):
        srgp.at_productivity(fitted(example, "ricker", method="quadrature"))
    with pytest.raises(srgp.SrgpError, match="Choose years within"):
        srgp.at_productivity(fitted(example, "schnute_gp", method="quadrature"), [1800])


def test_crps_of_a_normal():
    draws, z = stats.norm.ppf((np.arange(4000) + 0.5) / 4000)[:, None], np.array([0.0, 1.7])
    exact = z * (2 * stats.norm.cdf(z) - 1) + 2 * stats.norm.pdf(z) - 1 / np.sqrt(np.pi)
    np.testing.assert_allclose(trials.crps(np.tile(draws, 2), z), exact, atol=1e-3)


def test_the_two_tests_favour_the_true_curve():
    stock = srgp.simulate("munch_ricker", sigma2=0.01, seed=0)
    rest, out = trials.held_out(stock, "highest spawners")
    assert (len(rest), len(out)) == (32, 8) and rest.spawners.max() < stock.spawners[out].min()
    scores = srgp.prediction_test(stock, ["ricker", "beverton_holt"])["crps"]
    assert 0 < scores["ricker"].mean() < 0.1 < scores["beverton_holt"].mean()
    lost = srgp.decision_test(["ricker"], series=2)["lost"]["ricker"]
    assert lost["ricker"].mean() < 0.05 < lost["allee"].mean()


def test_a_survey_can_take_all_from_one_model(example):
    row = quietly(srgp.survey, [example], model="schnute_gp").iloc[0]
    alone = quietly(srgp.reproductive_rate, fitted(example, "schnute_gp", method="quadrature"))
    assert row["ok"] and row["ln_alpha_lower"] < alone["ln_alpha"].median() < row["ln_alpha_upper"]
