import numpy as np
import pytest
from scipy import stats

from srgp_pymc.data import StockData
from srgp_pymc.data.simulate import simulate
from srgp_pymc.errors import SrgpWarning
from srgp_pymc.inference.likelihood_ratio import depensation_tests
from tests.mle.brute_force import greatest_log_likelihood


def test_statistics_match_independent_fits():
    stock = simulate("munch_saila_lorda", n=30, seed=1)
    table = depensation_tests(stock)

    design = np.c_[np.ones(30), stock.spawners, np.log(stock.spawners)]
    rss = [np.linalg.lstsq(design[:, :k], stock.y)[1][0] for k in (2, 3)]
    free, null = (greatest_log_likelihood(stock, m + "beverton_holt") for m in ("sigmoid_", ""))
    expected = [30 * np.log(rss[0] / rss[1]), 2 * (free - null)]
    np.testing.assert_allclose(table["statistic"], expected, rtol=1e-6)
    np.testing.assert_allclose(table["p_value"], stats.chi2(1).sf(expected), rtol=1e-5)
    assert table["null"].tolist() == ["ricker", "beverton_holt"]


def test_a_significant_gamma_below_one_is_not_depensation():
    stock = simulate(np.sqrt, spawners=np.geomspace(0.001, 1, 40), sigma2=0.01, seed=1)
    table = depensation_tests(stock)
    assert (table["p_value"] < 1e-6).all()
    assert not table["detected"].any()


def test_a_detection_that_rests_on_a_boundary_warns():
    spawners = np.linspace(100, 200, 20)
    recruits = np.r_[0.01, 1 + 0.1 * np.sin(np.arange(19))]
    with pytest.warns(SrgpWarning, match="rough guide"):
        table = depensation_tests(StockData(spawners, recruits))
    assert table.loc["sigmoid_beverton_holt", ["detected", "on_boundary"]].all()


def test_both_tests_find_icelandic_spring_herring_as_the_thesis_did(myers):
    assert depensation_tests(myers["HERRIspr"])["detected"].all()
