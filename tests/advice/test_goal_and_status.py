import numpy as np
import pytest
from scipy import special

import srgp_pymc as srgp
from srgp_pymc.errors import collecting
from srgp_pymc.notes import coded
from tests.advice.stocks import TOP, known, stock
from tests.core.fits import fitted, quietly

RNG = np.random.default_rng(3)
A, B = RNG.normal(1.5, 0.15, 400), RNG.normal(2, 0.2, 400) / TOP
B_MSY = (1 - special.wrightomega(1 - A)) / B
SALMON = stock(semelparous=True)


def ricker(data=SALMON):
    return known(data, draws=400, ln_alpha=A, beta=-B * TOP)


def test_the_goal_and_its_profiles_match_rickers_closed_forms():
    goal = srgp.escapement_goal(ricker())
    at = np.r_[goal.lower, goal.upper, goal.profiles.index][:, None]
    near = at * np.expm1(A - B * at) >= 0.9 * B_MSY * np.expm1(A - B * B_MSY)
    assert near[:2].mean(axis=1) == pytest.approx(0.8, abs=0.01)
    expected = [near, ~near & (at < B_MSY), B * at * np.exp(1 - B * at) >= 0.9]
    for name, holds in zip(goal.profiles, expected, strict=False):
        assert goal.profiles[name].values == pytest.approx(holds[2:].mean(axis=1), abs=0.006)


def test_the_goal_follows_the_units_and_the_weights():
    goal, other = srgp.escapement_goal(ricker()), known(SALMON, draws=400, beta=-8.0)
    assert srgp.escapement_goal(ricker(stock(1e3, semelparous=True))).upper == pytest.approx(
        1e3 * goal.upper
    )
    traces = {"a": ricker(), "b": other}
    assert srgp.escapement_goal(traces, weights={"a": 1, "b": 0}).lower == goal.lower
    with pytest.warns(srgp.SrgpWarning, match="No escapement has a chance of 80%"):
        split = srgp.escapement_goal(traces, weights={"a": 1, "b": 1})
    assert not split.found and 0.5 <= split.best_probability < 0.8


def test_a_goal_is_not_invented_beyond_the_data():
    with pytest.warns(srgp.SrgpWarning, match="upper end is only a bound"):
        assert srgp.escapement_goal(known(SALMON, beta=-0.7)).open_ended
    for values, doubt in [({"beta": 0.1}, "no_peak"), ({"ln_alpha": -0.5}, "no_yield")]:
        goal = quietly(srgp.escapement_goal, known(SALMON, **values))
        assert not goal.found and goal.best_probability == 0 and getattr(goal, doubt) == 1


def test_kenais_goal(real_data):
    table = real_data / "tables" / "Kenai_Sockeye_BroodTable.xlsx"
    data = quietly(srgp.read_stock, table, spr0=1, semelparous=True)
    goal = srgp.escapement_goal(fitted(data, "ricker", method="quadrature"), bias_correct=True)
    assert (goal.lower, goal.upper) == pytest.approx((1.01e6, 1.49e6), rel=0.03)


@pytest.mark.parametrize("level", [None, 80.0, 240.0])
def test_status_matches_rickers_closed_forms(level):
    status = srgp.stock_status(ricker(), spawners=level)
    level = level or np.exp(np.log(SALMON.spawners[-4:]).mean())
    benchmarks = [
        -special.lambertw(-0.5 / np.e).real / B,
        -special.lambertw(-B * B_MSY * np.exp(-A)).real / B,
        0.8 * B_MSY,
    ]
    assert status.attrs["spawners"] == pytest.approx(level)
    assert status["median"].values == pytest.approx(np.median(benchmarks, axis=1), rel=1e-3)
    chances = np.mean(level < np.array(benchmarks), axis=1)
    assert status["probability_below"].values == pytest.approx(chances, abs=0.003)


def test_a_hockey_sticks_limit_is_its_break():
    idata = known(SALMON, "hockey_stick", breakpoint=0.3)
    status = srgp.stock_status(idata)
    assert status.loc["limit", "median"] == 300 and "B_lim" in status.attrs["limit"]
    half = srgp.stock_status(idata, limit_share=0.5)
    assert half.loc["limit", "median"] == pytest.approx(150)


def test_status_leaves_open_what_the_data_only_bound():
    with pytest.warns(srgp.SrgpWarning, match="only bound"):
        row = srgp.stock_status(known(SALMON, beta=0.1), spawners=900).loc["b_msy_80"]
    assert (row["probability_below"], row["probability_upper"]) == (0, 1)
    barren = srgp.stock_status(known(SALMON, ln_alpha=-0.5), spawners=900)
    assert list(barren["probability_below"]) == [0, 1, 1]


@pytest.mark.parametrize(
    ("analysis", "options", "words"),
    [
        ("escapement_goal", {"fraction": 90}, "fraction must be between"),
        ("stock_status", {"limit": 5, "limit_share": 0.5}, "not both"),
        ("stock_status", {"recent": 0}, "recent must be a whole number"),
        ("stock_status", {"biology": "file.csv"}, "must come from read_biology"),
    ],
)
def test_bad_arguments_are_refused(analysis, options, words):
    with pytest.raises(srgp.SrgpError, match=words):
        getattr(srgp, analysis)(known(SALMON), **options)


@pytest.mark.parametrize("by_age", [False, True])
def test_status_against_a_share_of_b0_matches_rickers_closed_form(biology, by_age):
    idata = ricker(stock(spr0=biology.spr0))
    options = {"biology": biology if by_age else None, "spawners": 300, "b0_share": 0.4}
    row = quietly(srgp.stock_status, idata, **options).loc["b0_share"]
    assert row["median"] == pytest.approx(0.4 * np.median(A / B), rel=1e-3)
    assert row["probability_below"] == pytest.approx(np.mean(0.4 * A / B > 300), abs=0.003)


def test_a_b0_beyond_the_data_is_said_to_be(biology):
    idata = known(stock(spr0=biology.spr0), beta=-0.75)
    with collecting() as notes:
        srgp.stock_status(idata, biology=biology, b0_share=0.4)
    assert coded(notes, "b0_beyond_data")[0].values["times"] == pytest.approx(2, rel=1e-3)
