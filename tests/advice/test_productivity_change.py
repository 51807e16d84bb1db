import numpy as np
import pytest

import srgp_pymc as srgp
from srgp_pymc.analysis.productivity_change import productivity_change, verdict_of
from srgp_pymc.errors import SrgpError
from tests.advice.stocks import known

YEAR = np.arange(1981, 2016)


def trace(noise, spawners, year=YEAR, **values):
    """Of a flat Ricker curve, which leaves this noise as its residuals."""
    data = srgp.StockData(spawners, spawners * np.exp(1.5 + noise), year, spr0=1)
    return known(data, draws=400, beta=0.0, **{"rho": 0.9, "drift_share": 0.7} | values)


@pytest.mark.parametrize(
    ("interval", "verdict"),
    [
        ((0.85, 0.7, 0.99), "low"),
        ((0.85, 0.7, 1.01), "no clear change"),
        ((0.95, 0.92, 0.99), "no clear change"),
        ((1.15, 1.01, 1.3), "high"),
        ((1.05, 1.01, 1.3), "no clear change"),
        ((1.0, 0.45, 2.0), "cannot tell"),
    ],
)
def test_a_change_must_be_sure_and_material(interval, verdict):
    assert verdict_of(*interval) == verdict


def test_a_step_is_found_in_the_path_of_drift():
    rng = np.random.default_rng(0)
    noise, spawners = rng.normal(0, 0.15, 35), np.where(YEAR % 2, 100.0, 200.0)
    found = productivity_change(trace(noise - (YEAR > 2008), spawners))
    assert (found.verdict, found.years, found.blended) == ("low", (2011, 2015), False)
    assert found.lower < np.exp(-0.8) * 1.1 and found.ratio == pytest.approx(np.exp(-0.8), rel=0.15)
    assert productivity_change(trace(noise, spawners)).verdict == "no clear change"
    with pytest.raises(SrgpError, match="brood years"):
        productivity_change(known(srgp.StockData(spawners, spawners * np.exp(noise))))


def test_two_stocks_are_not_mixed_and_weights_must_be_named():
    noise, spawners = np.random.default_rng(0).normal(0, 0.15, 35), np.linspace(100, 200, 35)
    one, other = trace(noise, spawners), trace(-noise, spawners)
    with pytest.raises(SrgpError, match="different data"):
        productivity_change({"one": one, "other": other})
    with pytest.raises(SrgpError, match="one weight for each"):
        srgp.average_reference_points({"a": one, "b": one}, weights=[1, 1])


def test_smoothing_alone_seldom_makes_a_verdict_but_a_large_change_still_shows():
    rng, spawners = np.random.default_rng(0), np.linspace(100, 101, 35)
    blend = np.convolve([0.25, 0.55, 0.2], [0.2, 0.55, 0.25])
    noises = [np.convolve(rng.normal(0, 0.7, 39), blend, "valid") for _ in range(40)]
    found = [productivity_change(trace(noise, spawners)) for noise in noises]
    assert all(change.blended for change in found)
    assert sum(change.verdict != "cannot tell" for change in found) <= 2
    fallen = productivity_change(trace(noises[0] - 1.5 * (YEAR > 2005), spawners))
    assert fallen.verdict == "low" and fallen.notes[0].code == "smooth_recruits"
