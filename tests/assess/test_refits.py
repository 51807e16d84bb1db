"""Sensitivity, influence and Mohn's ρ, against least squares and dense algebra."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import srgp_pymc as srgp
from srgp_pymc.analysis.influence import given_the_rest
from srgp_pymc.analysis.noise import Noise
from srgp_pymc.cli.main import main
from srgp_pymc.errors import collecting

SIGMA2 = 0.09
KNOWN = {"sigma2": SIGMA2, "ln_alpha": "Normal(0, 1000)", "beta": "Normal(0, 1000)"}
"""Under these priors a Ricker fit is (generalised) least squares."""


@pytest.fixture(scope="module")
def stock():
    """Productivity falls over the last five broods, and one small brood did very well."""
    rng = np.random.default_rng(0)
    spawners = np.r_[50, rng.uniform(200, 1000, 23)]
    y = 1.8 - spawners / 600 + 0.2 * rng.standard_normal(24)
    y += np.r_[0.5, np.zeros(18), np.linspace(-0.2, -0.8, 5)]
    years = np.delete(np.arange(1990, 2016), [7, 8])
    return srgp.StockData(spawners, spawners * np.exp(y), years, spr0=1, semelparous=True)


@pytest.fixture(scope="module")
def ricker(stock):
    return srgp.fit(stock, "ricker", "quadrature", KNOWN, seed=1, draws=2000)


def design(spawners):
    return np.column_stack([np.ones(len(spawners)), spawners])


def least_squares(data):
    return np.linalg.lstsq(design(data.spawners), data.y)[0]


def covariance(years, rho, share, sigma2=SIGMA2):
    gaps = np.abs(years[:, None] - years)
    return sigma2 * (share * rho**gaps + (1 - share) * (gaps == 0))


@pytest.mark.parametrize(("rho", "share"), [(0.0, 1.0), (-0.6, 1.0), (0.9, 0.4)])
def test_a_years_density_given_the_rest_is_the_dense_one(stock, rho, share):
    e = np.random.default_rng(1).standard_normal(len(stock))
    precision = np.linalg.inv(covariance(stock.year, rho, share))
    own = np.diag(precision)
    expected = stats.norm.logpdf(precision @ e / own, 0, own**-0.5) + np.log(2 * np.pi) / 2
    noise = Noise(*(np.array([value]) for value in (SIGMA2**0.5, rho, share)))
    assert_allclose(given_the_rest(noise, e[None], stock.year)[0], expected, rtol=1e-9)


def test_influence_and_the_cases_are_those_of_least_squares(stock):
    # The importance weights of the year that pulls hardest have a long tail, and need many draws.
    ricker = srgp.fit(stock, "ricker", "quadrature", KNOWN, seed=1, draws=8000)
    found = srgp.sensitivity(ricker, influential=2, draws=8000)
    at = design(np.linspace(stock.spawners.min(), stock.spawners.max(), 12))
    x = design(stock.spawners)
    sd = np.sqrt(SIGMA2 * np.diag(at @ np.linalg.inv(x.T @ x) @ at.T))
    whole = least_squares(stock)
    without = {year: least_squares(stock.without(year)) for year in stock.year}
    moves = [np.sqrt(np.mean((at @ (own - whole) / sd) ** 2)) for own in without.values()]
    assert_allclose(found.influence, moves, rtol=0.15, atol=0.02)

    ln_alpha = found.medians["ln_alpha"]
    most = found.influence.nlargest(2).index  # Years that all but tie may come in either order.
    assert list(ln_alpha["year"].index) == [f"without {year}" for year in most]
    assert_allclose(ln_alpha["year"], [without[year][0] for year in most], atol=0.01)
    assert_allclose(ln_alpha["spr0"], whole[0] + np.log([0.7, 1.3]), atol=0.01)
    assert found.range("ln_alpha", "spr0") == tuple(ln_alpha["spr0"])
    base = found.table.loc[("base", "as fitted", "b_msy")]
    with collecting():
        assert base["median"] == srgp.summarize(srgp.reference_points(ricker))["median"]["b_msy"]


def test_other_priors_are_laid_over_the_fits_own(ricker, stock):
    found = srgp.sensitivity(
        ricker,
        quantities="ln_alpha",
        alternatives={"flat": {"beta": 0.0}},
        spr0_change=0,
        influential=0,
        draws=8000,
    )
    row = found.table.loc[("prior", "flat", "ln_alpha")]
    half = 1.96 * np.sqrt(SIGMA2 / len(stock))  # which holds only if σ² is still fixed
    assert_allclose(row[["lower", "upper"]], stock.y.mean() + np.array([-half, half]), atol=0.01)
    assert len(found.medians) == 2


def test_mohns_rho_is_that_of_generalised_least_squares(stock):
    rho, share, level = 0.8, 0.7, np.median(stock.spawners)

    def estimates(data):
        """α, and each year's expected recruits per spawner at `level`, by kriging."""
        x, precision = design(data.spawners), np.linalg.inv(covariance(data.year, rho, share))
        b = np.linalg.solve(x.T @ precision @ x, x.T @ precision @ data.y)
        wander = covariance(data.year, rho, 1, SIGMA2 * share) @ precision @ (data.y - x @ b)
        return np.exp(b[0]), np.exp(b[0] + b[1] * level + wander)

    alpha, path = estimates(stock)
    peeled = [estimates(stock.until(year)) for year in stock.year[-4:-1]]
    priors = KNOWN | {"rho": rho, "drift_share": share}
    found = srgp.retrospective(
        stock, model="ricker", noise="drift", priors=priors, peels=3, draws=8000, seed=1
    )
    assert list(found.medians.index) == list(stock.year[:-5:-1])
    assert found.rho["ln_alpha"] == pytest.approx(
        np.mean([a / alpha - 1 for a, _ in peeled]), abs=0.02
    )
    expected = np.mean([own[-1] / path[len(own) - 1] - 1 for _, own in peeled])
    assert expected > 0.05  # well clear of no pattern
    assert found.rho["productivity"] == pytest.approx(expected, abs=0.015)
    assert_allclose(srgp.plots.retrospective_table(found)[2015], path, rtol=0.02)


def test_a_bound_has_no_rho():
    spawners = np.linspace(10, 100, 12)
    rising = srgp.StockData(
        spawners, spawners * np.resize([2.9, 3.1], 12), range(2000, 2012), spr0=1
    )
    found = srgp.retrospective(rising, model="ricker", peels=2, seed=1)
    assert found.rho.isna()[["b_msy", "ln_alpha"]].tolist() == [True, False]


def test_the_herrings_pi_moves_with_spr0(myers):
    with collecting():
        found = srgp.sensitivity(
            myers["HERRIspr"], model="unconditional_gp", quantities="pi", draws=100
        )
    assert_allclose(found.medians["pi"]["spr0"], [0.92, 0.43], atol=0.01)
    assert found.medians["pi"]["prior", "priors 'sugeno2012_tables'"] == pytest.approx(
        0.632, abs=0.005
    )


@pytest.mark.parametrize(
    ("check", "options", "message"),
    [
        (srgp.sensitivity, {"noise": "ar1"}, "Leave out noise"),
        (srgp.sensitivity, {"quantities": ["pi"]}, "has no pi. It has: b_msy"),
        (srgp.sensitivity, {"spr0_change": 30}, "share"),
        (srgp.sensitivity, {"alternatives": {"x": {"tau2": 1}}}, "no parameter"),
        (srgp.retrospective, {"peels": 20}, "Remove at most 19"),
    ],
)
def test_a_wrong_call_names_the_mend(ricker, check, options, message):
    with pytest.raises(srgp.SrgpError, match=message):
        check(ricker, **options)


def test_fit_takes_both_checks(capsys):
    words = "fit example --model ricker --method quadrature --draws 100 --sensitivity"
    assert main([*words.split(), "--retrospective", "2"]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    assert "spr0 30% lower" in printed
    assert "With up to 2 of the last broods removed, Mohn's ρ is" in printed
    assert main(["fit", "example", "--spawner-cv", "0.2", "--sensitivity"]) == 2
    assert "taken as exact" in capsys.readouterr().err
