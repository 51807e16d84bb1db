import numpy as np
import pandas as pd
import pytest

import srgp_pymc as srgp
from srgp_pymc.models.history import History
from srgp_pymc.models.single import SingleStockPlan
from tests.advice.stocks import LIFE, TOP, first, known, stock
from tests.core.fits import fitted, quietly

SALMON = stock(semelparous=True)


def project(*arguments, **options):
    return quietly(srgp.project, *arguments, **options)


def curve(spawners):
    return spawners * np.exp(1.5 - 2 * spawners / TOP)


@pytest.mark.parametrize(
    ("life", "ages"),
    [
        ({"semelparous": True}, {4: 1, 5: 3}),
        ({"semelparous": True, "step": 2}, None),
        ({"natural_mortality": 0.3, "spr0": 4.0}, 3),
        ({}, None),
    ],
)
def test_with_no_noise_a_pool_settles_at_the_equilibrium(life, ages):
    idata = known(stock(**life))
    points = quietly(srgp.reference_points, idata)
    for rule in (first(points, "u_msy"), srgp.Escapement(first(points, "b_msy"))):
        end = project(idata, rule, years=300, ages=ages, noise=False).isel(year=-1)
        assert first(end, "spawners") == pytest.approx(first(points, "b_msy"), rel=2e-4)
        assert first(end, "catch") == pytest.approx(first(points, "msy"), rel=2e-4)


@pytest.mark.parametrize(("youngest", "plus"), [(2, True), (0, True), (1, False)])
def test_with_no_noise_cohorts_settle_at_the_equilibrium(youngest, plus):
    biology = srgp.read_biology(LIFE.assign(age=LIFE.age - 2 + youngest), plus_group=plus)
    idata = known(stock(spr0=biology.spr0))
    points = srgp.age_reference_points(idata, biology)
    end = project(idata, first(points, "f_msy"), biology=biology, years=200, noise=False)
    assert first(end, "spawners")[-1] == pytest.approx(first(points, "b_msy"), rel=2e-4)
    assert first(end, "catch")[-1] == pytest.approx(first(points, "msy"), rel=2e-4)


def test_the_first_runs_are_the_broods_already_counted():
    futures = project(known(SALMON), 0.25, ages={2: 0.4, 3: 0.6}, years=3, noise=False)
    known_run = 0.4 * SALMON.recruits[-2:] + 0.6 * SALMON.recruits[-3:-1]
    runs = [*known_run, 0.4 * curve(0.75 * known_run[0]) + 0.6 * SALMON.recruits[-1]]
    assert list(futures["year"]) == [2001, 2002, 2003]
    assert first(futures, "catch") == pytest.approx(0.25 * np.array(runs), rel=1e-4)


def test_a_models_own_history_and_ages_are_used(monkeypatch):
    own = History(np.array([2003]), np.array([[50.0], [200.0]]), np.full((2, 1), np.nan), {2: 1.0})
    monkeypatch.setattr(SingleStockPlan, "history", lambda plan, params: own)
    futures = project(known(SALMON), 0, years=3, noise=False)
    expected = curve(own.spawners[:, 0])
    assert futures["spawners"].sel(year=2005).values.ravel() == pytest.approx(expected, rel=1e-4)
    assert srgp.stock_status(known(SALMON), limit=100).loc["limit", "probability_below"] == 0.5


@pytest.mark.parametrize("noise", [{}, {"rho": 0.6}, {"rho": 0.8, "drift_share": 0.5}])
def test_the_noise_has_the_models_covariance(noise):
    futures = project(known(SALMON, draws=600, **noise), 0.5, ages=1, years=120)
    errors = np.log(futures["recruits"] / curve(futures["spawners"])).values.reshape(600, -1)
    rho, share, late = noise.get("rho", 0), noise.get("drift_share", 1), errors[:, 30:]
    found = [np.mean(late**2), *(np.mean(late[:, k:] * late[:, :-k]) for k in (1, 3))]
    assert found == pytest.approx(0.09 * np.array([1, share * rho, share * rho**3]), abs=0.004)
    if share == 1:
        last = np.log(SALMON.recruits[-1] / curve(SALMON.spawners[-1]))
        assert errors[:, 0].mean() == pytest.approx(rho * last, abs=0.04)


def test_the_error_in_a_rule_is_autocorrelated_in_log_f():
    rule = srgp.FishingMortality(0.5)
    futures = project(known(SALMON, draws=600), rule, ages=1, error=0.24, error_rho=0.42)
    x = np.log(np.log1p(futures["catch"] / futures["spawners"]) / 0.5).values
    assert np.std(x[..., 1:] - 0.42 * x[..., :-1]) == pytest.approx(0.24, rel=0.02)
    assert np.std(x) == pytest.approx(0.24 / np.sqrt(1 - 0.42**2), rel=0.02)


def test_icess_rule_is_a_function_of_the_spawners(biology):
    idata, options = known(stock(spr0=biology.spr0), draws=20), {"biology": biology, "years": 15}
    ices = project(idata, srgp.FishingMortality([0.1, 0.4], trigger=400), **options).sel(f=0.4)
    own = project(idata, lambda spawners, year: 0.4 * np.minimum(spawners / 400, 1), **options)
    assert ices["catch"].values == pytest.approx(own["catch"].values)
    assert (project(idata, 0.4, **options)["spawners"][..., 0] < own["spawners"][..., 0]).all()


def test_futures_follow_the_units():
    small, large = (
        project(known(stock(scale, natural_mortality=0.2), draws=10), 0.1) for scale in (1, 1e4)
    )
    assert large["catch"].values == pytest.approx(1e4 * small["catch"].values)
    assert large["below_limit"].equals(small["below_limit"])


def test_an_allee_threshold_divides_rebuilding_from_collapse():
    # R = 6 S² / (1 + 5 S²) in units of TOP replaces itself between 0.2 and 1.
    idata = known(SALMON, "sigmoid_beverton_holt", ln_alpha=np.log(6), beta=5.0, gamma=2.0)
    options = {"ages": 1, "noise": False, "target": 600, "years": 30}
    doomed, saved = (project(idata, 0, start=start, **options) for start in (198, 202))
    assert doomed["below_threshold"].all() and not saved["below_threshold"].any()
    x, steps = 0.202, 0
    while x < 0.6:
        x, steps = 6 * x**2 / (1 + 5 * x**2), steps + 1
    assert first(saved, "years_to_rebuild") == steps == (saved["rebuilt"] == 0).sum() + 1
    never = srgp.summarize(doomed[["years_to_rebuild"]]).iloc[0]
    assert (never["median"], never["median_censored"]) == (30, 1)


def test_a_gps_recruits_are_held_beyond_the_data_and_said_to_be():
    idata = fitted(stock(natural_mortality=0.1), "conditional_gp", method="quadrature", draws=25)
    options = {"ages": 1, "years": 1, "noise": False}
    with pytest.warns(srgp.SrgpWarning, match="more spawners than the most.* held at their level"):
        far = srgp.project(idata, 0, start=5 * TOP, **options)
    near = project(idata, 0, start=2 * TOP, **options)
    assert far["recruits"].values == pytest.approx(near["recruits"].values)
    assert far["outside"].all() and far["recruits"].std() > 0


def test_the_herring_rebuilds_under_ricker_and_seldom_under_a_gp(myers):
    def chance(model):
        idata = fitted(myers["HERRIspr"], model, method="quadrature", draws=100)
        return project(idata, 0, target=100)["rebuilt"].values[-1]

    assert chance("ricker") > 0.8
    assert max(chance("conditional_gp"), chance("unconditional_gp")) < 0.15


def test_the_long_run_without_noise_is_the_equilibrium(biology):
    idata, f = known(stock(spr0=biology.spr0)), np.linspace(0, 0.6, 31)
    found = srgp.long_run(project(idata, f, biology=biology, years=200, noise=False, limit=200))
    points = srgp.age_reference_points(idata, biology)
    assert found.f_msy == pytest.approx(first(points, "f_msy"), abs=0.001)
    ends = srgp.plots.equilibrium_table(idata, biology, [found.f_lower, found.f_upper])
    assert ends["median"].values == pytest.approx(0.95 * first(points, "msy"), rel=0.003)
    safe = biology.f_spr(np.exp(2 * 200 / TOP - 1.5))
    assert safe - 0.02 < found.f_p05 <= safe + 0.001
    with pytest.warns(srgp.SrgpWarning, match="end of the levels|at every level"):
        short = srgp.long_run(project(idata, f[:4], biology=biology, noise=False))
    assert np.isnan([short.f_msy, short.f_p05]).all()


def test_saithe_agrees_with_eqsim(saithe, real_data):
    data, biology = saithe
    eqsim = pd.read_csv(real_data / "assessment" / "saithe_eqsim_profile.csv").iloc[4:17]
    idata = fitted(data, "hockey_stick", method="quadrature", noise="ar1", draws=250)
    settings = {"years": 200, "limit": 106_000, "error": 0.24, "error_rho": 0.42}
    found = quietly(srgp.long_run, project(idata, eqsim["F"], biology=biology, **settings))
    assert (found.f_msy, found.f_p05) == pytest.approx((0.308, 0.3745), abs=0.04)


@pytest.mark.parametrize(
    ("rule", "options", "words"),
    [
        (1.2, {}, "harvest rate must be .* under 1"),
        ("none", {}, "must be a number"),
        (lambda stock, year: 2.0, {}, "harvest rate from 0 to 1.* In 2001"),
        (0, {"ages": {0: 1}}, "whole ages from 1"),
        (0, {"error": 0.2, "error_rho": 1}, "correlation between"),
        (0, {"years": 0}, "years must be"),
        (np.linspace(0, 0.5, 300), {"years": 100_000}, "gigabyte"),
    ],
)
def test_bad_arguments_are_refused(rule, options, words):
    with pytest.raises(srgp.SrgpError, match=words):
        project(known(SALMON), rule, **options)


@pytest.mark.parametrize(
    ("model", "values", "log_at_edge"),
    [
        ("ricker", {"beta": [-2.0, 0.3]}, 1.8),
        ("ricker", {"beta": [-2.0, -0.01]}, 1.49),
        ("cushing", {"gamma": [0.2, 1.1]}, 1.5),
        ("beverton_holt", {"beta": [2.0, 0.01]}, 1.5 - np.log(1.01)),
        ("saila_lorda", {"beta": [-2.0, 0.0], "gamma": [1.2, 1.2]}, 1.5),
    ],
)
def test_a_formula_that_runs_away_is_held_and_marked(model, values, log_at_edge):
    idata = known(SALMON, model, **{name: np.array(own) for name, own in values.items()})
    with pytest.warns(srgp.SrgpWarning, match="In 50% of curves .* held at their level"):
        futures = srgp.project(idata, 0, ages=1, noise=False)
    assert futures["held"].values.ravel().tolist() == [False, True]
    at_edge = TOP * np.exp(log_at_edge)
    assert futures["spawners"].values.reshape(2, -1)[1, -1] == pytest.approx(at_edge)


def deviations(data, draws=200, **noise):
    futures = project(known(data, draws=draws, **noise), 0.5, ages=1, years=150, resample=True)
    return np.log(futures["recruits"] / curve(futures["spawners"])).values.reshape(draws, -1)


def with_residuals(residuals):
    spawners = np.resize(SALMON.spawners, len(residuals))
    recruits = curve(spawners) * np.exp(residuals)
    return srgp.StockData(spawners, recruits, np.arange(len(residuals)), spr0=1, semelparous=True)


def test_resampled_years_are_the_stocks_own():
    own = np.resize([0.9, -0.3, -0.4, -0.2], 20)
    drawn = deviations(with_residuals(own)).round(2)
    values, counts = np.unique(drawn, return_counts=True)
    assert values == pytest.approx(np.unique(own))
    assert counts / drawn.size == pytest.approx(0.25, abs=0.01)


@pytest.mark.parametrize(
    ("rho", "share", "noise"),
    [(0.6, 1, {}), (0.6, 1, {"rho": 0.6}), (0.8, 0.5, {"rho": 0.8, "drift_share": 0.5})],
)
def test_resampling_keeps_the_runs_of_good_and_poor_years(rho, share, noise):
    lags = np.abs(np.subtract.outer(*[np.arange(1500)] * 2))
    covariance = 0.09 * (share * rho**lags + (1 - share) * (lags == 0))
    own = np.linalg.cholesky(covariance) @ np.random.default_rng(0).standard_normal(1500)
    late = deviations(with_residuals(own), **noise)[:, 20:]
    found = [np.mean(late**2), *(np.mean(late[:, k:] * late[:, :-k]) for k in (1, 3))]
    # Three standard errors of the stock's own variance and covariances.
    assert found == pytest.approx(covariance[0, [0, 1, 3]], abs=0.014)
