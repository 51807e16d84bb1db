import numpy as np
import pandas as pd
import pytest
from scipy import stats

from srgp_pymc.data import StockData
from srgp_pymc.data.simulate import GENERATORS, simulate
from srgp_pymc.errors import SrgpError, SrgpWarning
from srgp_pymc.inference.mle import fit_mle, maximize
from tests.mle.brute_force import SHAPES, greatest_log_likelihood

# Each printed equation, written out again, and parameters to recover.
EQUATIONS = {
    "ricker": (lambda s, alpha, b: alpha * s * np.exp(-b * s), {"alpha": 4, "b": 0.003}),
    "beverton_holt": (lambda s, alpha, b: alpha * s / (1 + b * s), {"alpha": 5, "b": 0.01}),
    "shepherd": (
        lambda s, alpha, b, gamma: alpha * s / (1 + (b * s) ** gamma),
        {"alpha": 6, "b": 0.0063, "gamma": 1.5},
    ),
    "cushing": (lambda s, alpha, gamma: alpha * s**gamma, {"alpha": 30, "gamma": 0.4}),
    "saila_lorda": (
        lambda s, alpha, b, gamma: alpha * s**gamma * np.exp(-b * s),
        {"alpha": 0.006, "b": 0.01, "gamma": 2.5},
    ),
    "sigmoid_beverton_holt": (
        lambda s, alpha, b, gamma: alpha * s**gamma / (1 + b * s**gamma),
        {"alpha": 0.05, "b": 1e-4, "gamma": 2},
    ),
    "hockey_stick": (
        lambda s, alpha, breakpoint: alpha * np.minimum(s, breakpoint),
        {"alpha": 3, "breakpoint": 222},
    ),
}
SPAWNERS = np.linspace(20, 700, 25)


def published(real_data, name):
    return pd.read_csv(real_data / "published" / name)


def test_north_sea_saithe_as_the_msy_package_prints_it(real_data):
    saithe = published(real_data, "msy_saiNS.csv")
    ricker, hockey = fit_mle(saithe, "ricker"), fit_mle(saithe, "hockey_stick")
    assert [f"{value:.7g}" for value in ricker.params.values()] == [
        "1.443935",
        "3.743708e-06",
        "0.5207246",
    ]
    assert round(ricker.log_likelihood, 5) == -33.72180
    # The package stops at a lesser optimum, -31.19974.
    assert round(hockey.log_likelihood, 5) == -31.19437
    assert round(hockey.params["breakpoint"]) == 109016


def test_north_sea_herring_as_flcore_prints_it(real_data):
    herring = published(real_data, "flcore_nsher.csv")
    ricker = fit_mle(herring, "ricker")
    assert round(ricker.params["alpha"], 3) == 119.393
    assert round(ricker.params["b"], 9) == 0.009451064
    assert round(fit_mle(herring, "beverton_holt").aic - ricker.aic, 4) == 7.3241
    assert round(fit_mle(herring, "cushing").aic - ricker.aic, 4) == 17.4356


@pytest.mark.parametrize("model", EQUATIONS)
def test_parameters_are_recovered_in_the_users_units(model):
    formula, truth = EQUATIONS[model]
    stock = StockData(SPAWNERS, formula(SPAWNERS, **truth), spr0=7.0)
    with pytest.warns(SrgpWarning, match="passes through every point"):
        fit = fit_mle(stock, model)
    assert fit.params == pytest.approx(truth | {"sigma": 1e-10}, rel=1e-6)
    assert not fit.on_boundary


@pytest.mark.parametrize("model", EQUATIONS)
def test_every_figure_follows_from_the_printed_equation_on_boundaries_too(model):
    for seed in range(30):
        stock = simulate(n=8, s_min=0.3, sigma2=1, seed=seed).replace(spr0=3.0)
        fit = maximize(stock, model)
        params = dict(fit.params)
        sigma = params.pop("sigma")
        median = EQUATIONS[model][0](stock.spawners, **params)
        errors = np.log(stock.recruits / median)
        np.testing.assert_allclose(fit.predict(), median, rtol=1e-9)
        np.testing.assert_allclose(fit.residuals, errors, atol=1e-9)
        assert fit.log_likelihood == pytest.approx(stats.norm(0, sigma).logpdf(errors).sum())
        assert fit.aic == pytest.approx(2 * (len(params) + 1) - 2 * fit.log_likelihood)


@pytest.mark.parametrize("model", SHAPES)
def test_brute_force_finds_nothing_better_on_simulated_stocks(model):
    for seed, generator in enumerate(list(GENERATORS) * 2):
        stock = simulate(generator, n=5 + 2 * seed, sigma2=0.6, seed=seed)
        assert maximize(stock, model).log_likelihood > greatest_log_likelihood(stock, model) - 1e-7


@pytest.mark.parametrize("model", SHAPES)
def test_brute_force_finds_nothing_better_on_myers_series(myers, model):
    for stock in list(myers.values())[::6]:
        best = greatest_log_likelihood(stock, model)
        assert maximize(stock, model).log_likelihood > best - 1e-7, stock.name


@pytest.mark.parametrize("model", EQUATIONS)
def test_units_and_row_order_change_nothing(model):
    for seed in range(10):
        stock = simulate(seed=seed)
        order = np.random.default_rng(seed).permutation(len(stock))
        other = StockData(stock.spawners[order] * 1e7, stock.recruits[order] * 1e-3)
        first, second = maximize(stock, model), maximize(other, model)
        assert second.log_likelihood == pytest.approx(first.log_likelihood, abs=1e-8)
        assert second.on_boundary == first.on_boundary
        np.testing.assert_allclose(second.predict(), first.predict()[order] * 1e-3, rtol=1e-5)


@pytest.mark.parametrize(
    ("model", "recruits", "message"),
    [
        ("beverton_holt", SPAWNERS**1.3, "proportional"),
        ("beverton_holt", SPAWNERS**-0.3, "only their ratio"),
        ("shepherd", SPAWNERS**1.3, "proportional"),
        ("shepherd", SPAWNERS**0.3 * np.exp(SPAWNERS / 2000), "power law"),
        ("sigmoid_beverton_holt", SPAWNERS**-0.3, "same at any"),
        ("sigmoid_beverton_holt", SPAWNERS * np.exp(SPAWNERS / 500), "power law"),
        ("hockey_stick", SPAWNERS**1.3, "above the data"),
        ("hockey_stick", SPAWNERS**-0.3, "below the data"),
        ("shepherd", SPAWNERS * np.where(SPAWNERS < 700, 1, 0.01), "gamma is at 30"),
    ],
)
def test_a_boundary_is_named(model, recruits, message):
    with pytest.warns(SrgpWarning, match=f"boundary.*{message}"):
        fit = fit_mle(StockData(SPAWNERS, recruits), model)
    assert fit.on_boundary
    assert message in repr(fit)
    assert np.isfinite(list(fit.params.values())).all()


def test_ricker_is_the_ordinary_regression_and_warns_of_a_rising_one():
    stock = StockData(SPAWNERS, SPAWNERS**1.3)
    with pytest.warns(SrgpWarning, match="negative b"):
        fit = fit_mle(stock)
    slope, intercept = np.polyfit(SPAWNERS, stock.y, 1)
    assert (fit.params["alpha"], fit.params["b"]) == pytest.approx((np.exp(intercept), -slope))


def test_predict_at_new_spawners():
    fit = fit_mle(simulate(seed=1), "cushing")
    assert fit.predict(0) == 0
    assert fit.predict(1) == pytest.approx(fit.params["alpha"])
    mean = fit.params["alpha"] * np.exp(fit.params["sigma"] ** 2 / 2)
    assert fit.predict([1], bias_correct=True) == pytest.approx([mean])
    with pytest.raises(SrgpError, match="zero or more"):
        fit.predict([-1])


def test_displays_hold_the_equation_and_keep_names_as_text():
    fit = fit_mle(simulate(seed=1, name="Cod <4X>"))
    assert fit.equation.startswith("R = alpha S exp(-b S)")
    assert f"{fit.params['b']:.7g}" in fit.equation
    assert "Cod <4X>" in repr(fit)
    assert "Cod &lt;4X&gt;" in fit._repr_html_()


def test_impossible_fits_are_refused():
    with pytest.raises(SrgpError, match="hockey_stick"):
        fit_mle(simulate(seed=1), "conditional_gp")
    with pytest.raises(SrgpError, match="only two values"):
        fit_mle(StockData([1, 1, 2, 2, 2], [1, 2, 3, 4, 5]), "saila_lorda")
