"""The target, its range and the review of a goal, against closed forms and made-up yields."""

import numpy as np
import pytest
from scipy.special import lambertw

import srgp_pymc as srgp
from srgp_pymc.analysis.advice.current_goal import review_goal
from srgp_pymc.analysis.advice.target import equal_weights, target_of, target_on
from srgp_pymc.analysis.advice.yields import SMOOTHING_COST, YieldCurves
from srgp_pymc.data.fishery import Fishery
from srgp_pymc.data.run.feedback import CURVES, fished_stock
from srgp_pymc.errors import SrgpError
from srgp_pymc.inference import trials
from srgp_pymc.inference.recommended import escapement_target, recommended_fit, recommended_noise
from srgp_pymc.notes import Note
from tests.advice.stocks import TOP, known
from tests.core.fits import quietly

YEAR, FIXED = np.arange(1991, 2011), Note("fixed_ages", "The ages are fixed.")


def salmon(spawners=None, per_spawner=2.0, **settings):
    """Its recruits zigzag, so that they cannot be taken for smoothed ones."""
    spawners = np.linspace(TOP, TOP / 20, 20) if spawners is None else np.array(spawners, float)
    recruits = per_spawner * spawners * np.where(np.arange(len(spawners)) % 2, 0.5, 1.5)
    year = YEAR[: len(spawners)]
    return srgp.StockData(spawners, recruits, year, spr0=1, semelparous=True, **settings)


def target(data=None, options=None, **values):
    return quietly(target_of, known(data or salmon(), **values), **options or {})


def codes(result):
    return {note.code for note in result.notes}


def made_up(*yields, data=None, limit=0.0):
    """The target of draws whose yields are these functions of the spawners."""
    data = data or salmon()
    at = np.union1d(np.arange(5, TOP + 1, 5), data.spawners)
    table = np.array([own(at) for own in yields])
    return target_on(YieldCurves(data, at, table, np.full(len(table), "curve"), limit))


def hump(peak, width=100, height=1.0):
    return lambda s: height * np.exp(-(((s - peak) / width) ** 2))


def test_a_known_ricker_curve_gives_its_mean_corrected_s_msy():
    ln_alpha, b = 1.5 + 0.09 / 2, 2 / TOP
    u_msy = 1 - lambertw(np.exp(1 - ln_alpha)).real
    surplus = lambda s: s * np.expm1(ln_alpha - b * s)  # noqa: E731
    found = target()
    assert found.target == pytest.approx(u_msy / b, rel=0.02)
    assert found.harvest_rate == pytest.approx(u_msy, abs=0.005)
    assert found.expected_yield == pytest.approx(surplus(u_msy / b), rel=1e-3)
    assert (found.expected_share, found.chance) == (1, 1)
    for end in (found.lower, found.upper):
        assert 0.95 <= surplus(end) / surplus(u_msy / b) < 0.96
    assert codes(found) == {"one_formula"}


def test_curves_have_equal_weight_and_the_limit_of_the_status():
    data = salmon()
    traces = {
        "steep": known(data, draws=40, beta=np.linspace(-4, -3, 40)),
        "gentle": known(data, draws=40, beta=np.linspace(-1.5, -1, 40)),
    }
    found = quietly(target_of, traces, limit_share=0.6)
    options = {"weights": equal_weights(traces), "bias_correct": True, "limit_share": 0.6}
    assert found.limit == quietly(srgp.stock_status, traces, **options).loc["limit", "median"]
    assert (found.curves.model == "steep").mean() == 0.5
    assert found.by_curve["steep"] < found.target < found.by_curve["gentle"]


def test_a_yield_that_still_rises_means_let_it_grow():
    found = target(beta=-0.3)
    assert found.let_grow and found.target == found.upper == TOP and "let_grow" in codes(found)
    assert not target().let_grow


def test_the_range_stays_above_the_limit_even_one_beyond_the_data():
    found = target(options={"limit": 500})
    assert found.target == found.lower == 500 < found.upper and "held_at_limit" in codes(found)
    found = target(options={"limit": 1500})
    assert found.lower == found.upper == 1500 and found.let_grow


def test_the_plot_draws_the_profile_the_target_and_other_goals(ax):
    found = target()
    table = srgp.plots.escapement_target_table(found)
    assert table.index[table["in_range"]][[0, -1]].tolist() == [found.lower, found.upper]
    assert srgp.plots.plot_escapement_target(found, goals={"Old": (100, 200)}, ax=ax) is ax
    lines = {line.get_label(): line for line in ax.lines}
    assert lines["Share of MSY to expect"].get_ydata() == pytest.approx(table["expected_share"])
    assert lines["Target"].get_xydata().tolist() == [[found.target, found.expected_share]]
    assert [100, 200] in [list(line.get_xdata()) for line in ax.lines]


def test_a_stock_that_cannot_replace_itself_has_no_target_and_shows_no_nan():
    found = target(ln_alpha=-0.5)
    assert not found.found and found.no_yield == 1 and codes(found) == {"no_yield"}
    assert "nan" not in (repr(found) + found._repr_html_()).lower()
    assert review_goal(found, 400, 600).reason == "no_yield"
    assert target(draws=10, ln_alpha=np.repeat([-0.5, 1.5], [4, 6])).chance == pytest.approx(0.6)


@pytest.mark.parametrize(("height", "expected"), [(0.92, 800), (0.88, 200)])
def test_of_two_like_peaks_the_one_with_more_fish_is_taken(height, expected):
    found = made_up(lambda s: hump(200)(s) + hump(800, height=height)(s))
    assert found.target == expected and found.upper - found.lower < 200


def test_neither_target_nor_range_rests_on_one_or_two_broods():
    data = salmon([20, 40, 400, 450, 500, 550, 600, TOP])
    found = made_up(hump(30, 300), data=data)
    assert found.lower == found.target == 400 and "held_at_data" in codes(found)
    found = made_up(hump(950, 300), data=data)
    assert (found.lower, found.upper) == (550, TOP) and "few_broods" in codes(found)


def test_every_range_has_the_promised_properties():
    rng = np.random.default_rng(0)
    for _ in range(60):
        data = salmon(np.r_[TOP, TOP * rng.beta(*rng.uniform(0.5, 3, 2), 9).clip(0.01)])
        humps = [hump(rng.uniform(0, 1200), rng.uniform(50, 400)) for _ in range(3)]
        found = made_up(*humps, data=data, limit=rng.uniform(0, np.median(data.spawners)))
        least = max(found.limit, data.spawners.min())
        assert least <= found.lower <= found.target <= found.upper <= TOP
        assert np.sum((data.spawners >= found.lower) & (data.spawners <= found.upper)) >= 3
        assert np.sum(data.spawners <= found.lower) >= 3


def test_smoothed_pairs_claim_less_and_drift_on_them_is_warned_of():
    found = target(salmon(notes=[FIXED]))
    assert (found.target, found.expected_share) == (target().target, 1 - SMOOTHING_COST)
    assert codes(found) == {"fixed_ages", "one_formula"}
    assert "misled_noise" in codes(target(salmon(notes=[FIXED]), rho=0.8, drift_share=0.5))


@pytest.mark.parametrize(("highest", "untried"), [(0.55, True), (0.65, False)])
def test_a_harvest_rate_above_the_record_is_noted(highest, untried):
    data = salmon(fishery=Fishery(YEAR, harvest_rate=np.linspace(0.1, highest, 20)))
    assert ("untried_harvest_rate" in codes(target(data))) == untried


@pytest.mark.parametrize(("per_spawner", "hard"), [(2.6, False), (3.0, True)])
def test_a_hard_fished_stock_is_noted(per_spawner, hard):
    assert ("hard_fished" in codes(target(salmon(per_spawner=per_spawner)))) == hard


@pytest.mark.parametrize(
    ("goal", "verdict", "reason"),
    [
        ((100, 400), "raise", "below_limit"),  # The limit is 116, and S_MSY is 304.
        ((130, 260), "raise", "overfishing"),
        ((150, 280), "keep", "unproven"),
        ((220, 400), "keep", "agrees"),
        ((330, 420), "keep", "agrees"),
        ((400, 460), "keep", "unproven"),
        ((450, 700), "lower", "forgone_yield"),
        ((890, 2000), "lower", "forgone_yield"),
        ((910, 2000), "keep", "untried"),
    ],
)
def test_the_verdict_on_a_goal(goal, verdict, reason):
    review = review_goal(target(), *goal)
    assert (review.verdict, review.reason) == (verdict, reason)


def test_a_goals_figures_are_means_across_it_as_far_as_the_data_go():
    found, at = target(), np.linspace(150, 400, 1001)
    surplus = at * np.expm1(1.545 - 2 * at / TOP)
    review = review_goal(found, 150, 400)
    assert review.expected_yield == pytest.approx(surplus.mean(), rel=0.005)
    assert review.expected_share == pytest.approx(surplus.mean() / surplus.max(), rel=0.005)
    assert review.overfishing == pytest.approx(
        np.mean(surplus[:600] < 0.9 * surplus.max()) * 0.6, abs=0.02
    )
    partly, beyond = review_goal(found, 500, 1500), review_goal(found, 1200, 2000)
    assert partly.expected_share == review_goal(found, 500, TOP).expected_share
    assert partly.seen == pytest.approx(0.5, abs=0.01) and codes(partly) == {"goal_above_data"}
    assert beyond.expected_yield is None and beyond.seen == 0
    with pytest.raises(SrgpError, match="fewer spawners to more"):
        review_goal(found, 400, 150)


def test_a_goal_is_not_lowered_on_doubtful_evidence_nor_kept_below_all_the_data():
    sure, split = [hump(300, 300)] * 19, [hump(300, 300)] * 4
    for draws, verdict in ((sure, "lower"), (split, "keep")):
        assert review_goal(made_up(*draws, hump(800, 300)), 700, 900).verdict == verdict
    assert review_goal(target(beta=-0.3), 1500, 2000).verdict == "keep"
    assert review_goal(made_up(hump(30, 300)), 20, 40).reason == "below_data"


def test_the_noise_suits_the_table():
    stock = fished_stock("ricker", 0)
    true, fixed = (stock.table(fixed_ages=kind) for kind in (False, True))
    marine = fixed.replace(semelparous=False)
    given = (true, fixed, marine, stock.runs(fixed_ages=True), true.replace(year=None))
    assert [recommended_noise(d).name for d in given] == ["drift", "iid", "drift", "drift", "iid"]
    assert recommended_noise(marine, for_escapement=True).name == "iid"


def test_data_give_the_target_of_the_recommended_fits_in_any_units():
    data = fished_stock("dome", 1).table(fixed_ages=True)
    traces = {curve: recommended_fit(data, curve) for curve in ("schnute_gp", "ricker")}
    found = quietly(escapement_target, traces)
    scaled = data.replace(spawners=1024 * data.spawners, recruits=1024 * data.recruits)
    assert quietly(escapement_target, scaled).target == pytest.approx(1024 * found.target)
    assert "smooth_recruits" in codes(found)
    with pytest.raises(SrgpError, match="already fitted"):
        escapement_target(traces, spawner_cv=0.2)


@pytest.mark.parametrize("shape", CURVES)
def test_a_simulated_table_follows_its_true_curve(shape):
    stock = fished_stock(shape, 3, broods=1500, drift=False)
    curve, table = stock.curve, stock.table(fixed_ages=False)
    assert curve.median_recruits(1.0) == pytest.approx(1)
    assert curve.lost(np.array([curve.s_msy, np.nan, 50])).tolist() == [0, 1, 1]
    error = np.log(table.recruits / curve.median_recruits(table.spawners))
    assert abs(error.mean()) < 0.15 and curve.sigma * 0.95 < error.std() < curve.sigma * 1.3
    blended = stock.table(fixed_ages=True).recruits
    assert blended.sum() == pytest.approx(table.recruits.sum(), rel=0.01)
    assert blended.std() < 0.9 * table.recruits.std()


def test_the_test_with_feedback_scores_each_model_and_the_target(monkeypatch):
    monkeypatch.setattr(trials, "CURVES", ["ricker"])
    table = srgp.decision_test(["ricker"], series=1, feedback=True, seed=5).droplevel([2, 3])
    kinds = ["true", "fixed"]
    assert list(table.index) == [(m, k) for m in ("ricker", "escapement_target") for k in kinds]
    truth = fished_stock("ricker", [5, 0, 0]).curve
    assert table["lost"].tolist() == truth.lost(table["b_msy"].to_numpy()).tolist()
    assert table["b_msy"].nunique() == 4 and table["claimed"].count() == 2
    with pytest.raises(SrgpError, match="feedback=True"):
        srgp.decision_test(["ricker"], fixed_ages=True)
