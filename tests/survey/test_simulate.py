import numpy as np
import pytest
from scipy import optimize, stats

from srgp_pymc.data.simulate import GENERATORS, simulate, true_curve
from srgp_pymc.errors import SrgpError


def noise(stock, generator):
    return np.log(stock.recruits / true_curve(generator, stock.spawners))


def crossing(generator, low, high):
    return optimize.brentq(lambda s: true_curve(generator, s) - s, low, high)


def test_sugenos_curves_have_the_properties_that_the_thesis_states():
    assert true_curve("sugeno_ricker", np.e / 4) == pytest.approx(1)
    assert crossing("sugeno_mild", 1e-3, 0.3) == pytest.approx(0.0238, abs=5e-5)
    assert crossing("sugeno_strong", 1e-3, 0.3) == pytest.approx(0.1163, abs=5e-5)
    assert np.log(true_curve("sugeno_strong", 0.01) / 0.01) == pytest.approx(-2.1845, abs=5e-5)
    capacity = [crossing(f"sugeno_{name}", 0.5, 2) for name in ("ricker", "mild", "strong")]
    assert np.ptp(capacity) < 1e-3


@pytest.mark.parametrize("generator", [name for name in GENERATORS if name.startswith("munch")])
def test_munchs_curves_peak_near_the_same_height(generator):
    assert 430 < true_curve(generator, np.arange(1, 751)).max() < 520


def test_sugenos_design():
    stock = simulate("sugeno_mild", n=5000, s_min=0.34, sigma2=0.3, seed=1)
    assert stats.kstest(stock.spawners, stats.uniform(0.34, 1.02).cdf).pvalue > 0.001
    assert stats.kstest(noise(stock, "sugeno_mild"), stats.norm(0, 0.3**0.5).cdf).pvalue > 0.001
    assert (len(simulate(seed=1)), stock.spr0, stock.name) == (30, 1, "simulated sugeno_mild")


def test_munchs_design_has_the_curve_as_its_mean():
    stock = simulate("munch_shepherd", n=5000, sigma2=0.5, seed=1)
    assert stats.kstest(stock.spawners, stats.triang(1 / 3, 0, 750).cdf).pvalue > 0.001
    about_median = np.log(stock.recruits / true_curve("munch_shepherd", stock.spawners, sigma2=0.5))
    assert stats.kstest(about_median, stats.norm(0, 0.5**0.5).cdf).pvalue > 0.001
    assert np.exp(noise(stock, "munch_shepherd")).mean() == pytest.approx(1, abs=0.04)
    assert len(simulate("munch_ricker", seed=1)) == 40


def test_autocorrelation_decays_with_the_gap_whatever_the_order_of_rows():
    years = np.random.default_rng(0).permutation(np.cumsum(np.tile([1, 3], 5000)))
    stock = simulate(n=years.size, year=years, rho=-0.7, sigma2=0.4, seed=2)
    e, gaps = noise(stock, "sugeno_ricker"), np.diff(stock.year)
    assert e.var() == pytest.approx(0.4, rel=0.06)
    for gap in (1, 3):
        found = np.corrcoef(e[:-1][gaps == gap], e[1:][gaps == gap])[0, 1]
        assert found == pytest.approx((-0.7) ** gap, abs=0.04)


def test_a_seed_fixes_the_stock():
    assert simulate(seed=3) == simulate(seed=3) != simulate(seed=4)


def test_own_curve_at_given_spawners():
    stock = simulate(np.sqrt, spawners=[1, 4, 9, 16, 25], sigma2=0)
    np.testing.assert_allclose(stock.recruits, [1, 2, 3, 4, 5])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"generator": "ricker"}, "sugeno_ricker"),
        ({"generator": np.sqrt}, "Give spawners="),
        ({"generator": np.sqrt, "spawners": [1, 2, 3, 4, 5]}, "sigma2"),
        ({"spawners": [1, 2, 3, 4, 5], "n": 5}, "n and s_min"),
        ({"spawners": [0, 2, 3, 4, 5]}, "zero or negative"),
        ({"spawners": "many"}, "finite numbers"),
        ({"year": [1, 2]}, "2 years for 30"),
        ({"n": 4}, "5 or more"),
        ({"sigma2": -1}, "sigma2"),
        ({"s_min": -1}, "s_min"),
        ({"rho": 1}, "between -1 and 1"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_requests_are_refused(options, message):
    with pytest.raises(SrgpError, match=message):
        simulate(**options)
