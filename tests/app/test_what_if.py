"""Options from the cached draws, against the full functions."""

import numpy as np
import pytest

import srgp_pymc as srgp
from srgp_pymc.analysis.advice.ices.points import RECENT_POOR, Settings
from srgp_pymc.assessment.what_if import futures_file
from srgp_pymc.assessment.what_if.escapement import EscapementDraws
from srgp_pymc.assessment.what_if.fishing import FishingDraws
from srgp_pymc.errors import SrgpError, collecting
from srgp_pymc.inference.ices import benchmark
from srgp_pymc.report.what_if import described
from tests.advice.stocks import LIFE, known, stock

RECIPE = {"limit": {}, "current_goal": None, "convention": None, "recent": None, "ages": []}
EQUAL = {"schnute_gp": 1, "ricker": 1}
GOAL, POOR_YEARS = (8000, 12_000), (2000, 2009)


@pytest.fixture(autouse=True)
def _caveats():
    with collecting():
        yield


@pytest.fixture(scope="module")
def traces():
    """A simulated stock whose recruits were halved in the `POOR_YEARS`."""
    data = srgp.datasets.example_stocks()["sim-salmon-1"]
    poor = (data.year >= POOR_YEARS[0]) & (data.year <= POOR_YEARS[1])
    data = data.replace(recruits=np.where(poor, 0.5, 1) * data.recruits)
    options = {"noise": "drift", "draws": 500, "seed": 1, "progress": False}
    with collecting():
        return {name: srgp.fit(data, name, "quadrature", **options) for name in EQUAL}


@pytest.fixture(scope="module")
def draws(traces):
    with collecting():
        return EscapementDraws.of(traces, RECIPE)


def in_poor_years(traces):
    years = range(POOR_YEARS[0], POOR_YEARS[1] + 1)
    return {name: srgp.at_productivity(idata, years) for name, idata in traces.items()}


def test_a_goal_is_reviewed_as_by_review_goal(draws, traces):
    target = srgp.escapement_target(traces)
    assert draws.option(goal=GOAL).goal == srgp.review_goal(target, *GOAL)
    assert draws.option().goal == srgp.review_goal(target, target.lower, target.upper)


@pytest.mark.parametrize("limit", [1000, 9001, 15_555])
def test_a_limit_moves_the_target_and_the_status_as_in_the_full_functions(draws, traces, limit):
    option, target = (
        draws.option(goal=GOAL, limit=limit),
        srgp.escapement_target(traces, limit=limit),
    )
    review = srgp.review_goal(target, *GOAL)
    assert (option.target, option.lower, option.upper) == (
        target.target,
        target.lower,
        target.upper,
    )
    assert option.goal.reason == review.reason
    assert option.goal.expected_yield == pytest.approx(review.expected_yield, rel=1e-4)
    status = srgp.stock_status(traces["ricker"], limit=limit)
    assert option.recent_below_limit == status.loc["limit", "probability_below"]


def test_years_of_productivity_give_what_at_productivity_does(draws, traces):
    option = draws.option(goal=GOAL, years=POOR_YEARS)
    target = srgp.escapement_target(in_poor_years(traces))
    review = srgp.review_goal(target, *GOAL)
    assert review.expected_yield < 0.7 * draws.option(goal=GOAL).goal.expected_yield
    # The two draw their own paths, and 2,000 draws leave about 1.5% of error in each median.
    assert option.goal.expected_yield == pytest.approx(review.expected_yield, rel=0.05)
    assert option.goal.overfishing == pytest.approx(review.overfishing, abs=0.04)
    # Paths that were not each their own curve's would widen this interval by half or more.
    widths = [np.ptp(own.yield_interval) for own in (option.advice, target)]
    assert widths[0] == pytest.approx(widths[1], rel=0.15)


def long_run_of(traces, rate, **options):
    late = srgp.project(traces, srgp.HarvestRate(rate), draws=1000, weights=EQUAL, **options)
    late = late.isel(year=slice(-25, None))
    figures = late["catch"].mean("year").median(), late["spawners"].median()
    return [*map(float, figures), float(late["below_limit"].mean())]


@pytest.mark.parametrize(("rate", "limit"), [(0.3, None), (0.5, 7000)])
def test_a_harvest_rate_gives_what_project_does(draws, traces, rate, limit):
    for _ in range(2):  # The second call must meet the same futures.
        own = draws.option(harvest_rate=rate, limit=limit).harvest
        expected = long_run_of(traces, rate, limit=limit)
        assert [own.catch, own.spawners, own.below_limit] == pytest.approx(expected)


def test_a_harvest_rate_in_poor_years_gives_what_project_does(draws, traces):
    own = draws.option(harvest_rate=0.25, years=POOR_YEARS).harvest
    catch, spawners, risk = long_run_of(in_poor_years(traces), 0.25)
    assert catch < 0.8 * draws.option(harvest_rate=0.25).harvest.catch
    assert [own.catch, own.spawners] == pytest.approx([catch, spawners], rel=0.06)
    assert own.below_limit == pytest.approx(risk, abs=0.03)


def test_a_stock_with_no_yield_has_no_goal_to_start_from_and_no_years():
    data = stock(semelparous=True)
    barren = EscapementDraws.of({"ricker": known(data, ln_alpha=-0.5, draws=8)}, RECIPE)
    assert "cannot replace itself" in described(barren.option(), data, []).text
    assert barren.option(goal=(500, 600)).goal.expected_yield == 0
    with pytest.raises(SrgpError) as refused:
        barren.option(years=(1990, 2000))
    assert refused.value.note.code == "no_drift"


@pytest.mark.parametrize(
    ("asked", "code"),
    [
        ({"f": 0.2}, "wrong_option"),
        ({"goal": GOAL, "harvest_rate": 0.2}, "wrong_option"),
        ({"goal": (9000, 8000)}, "not_a_range"),
        ({"harvest_rate": 40}, "bad_level"),
        ({"harvest_rate": np.nan}, "bad_level"),
        ({"limit": 50_000}, "limit_above_data"),
        ({"years": (1900, 2000)}, "bad_years"),
        ({"years": 2000}, "bad_years"),
    ],
)
def test_a_wrong_option_is_refused_with_a_remedy(draws, asked, code):
    with pytest.raises(SrgpError) as refused:
        draws.option(**asked)
    assert refused.value.note.code == code and refused.value.note.remedies


@pytest.fixture(scope="module")
def ices():
    """ICES's points for a stock whose last ten broods were poor, and its futures as saved."""
    with collecting():
        life = srgp.read_biology(LIFE)
        data = stock(spr0=life.spr0)
        data = data.replace(recruits=data.recruits * np.repeat([1.15, 0.85], 10))
        trace = known(data, draws=400)
        points = benchmark(trace, life, 150, Settings(draws=400)).points
        run = futures_file.futures_from(futures_file.futures_bytes(points.run))
        return points, FishingDraws.of(run, trace, points.values), trace, life


def test_icess_own_f_give_their_own_catch_and_risk(ices):
    points, draws, *_ = ices
    at_f_msy, values = draws.option(), points.values
    assert at_f_msy.f == values["f_msy"]
    assert [at_f_msy.catch, at_f_msy.spawners] == pytest.approx(
        [values["msy"], values["b_msy"]], rel=1e-3
    )
    assert draws.option(f=values["f_p05"]).below_limit_with_rule == pytest.approx(0.05, abs=0.001)
    assert draws.option(f=values["f_p05"]).precautionary
    assert not draws.option(f=1.05 * values["f_p05"]).precautionary


@pytest.mark.parametrize("share", [0.13, 0.52, 0.71, 1.1])
def test_any_f_and_limit_give_what_the_simulation_does(ices, share):
    points, draws, *_ = ices
    option = draws.option(f=share * draws.most_f, limit=250)
    spawners, catch = points.run.kept_years(option.f)
    with_rule = points.run.kept_years(option.f, points.values["b_trigger"])[0]
    assert option.catch == pytest.approx(np.median(catch), abs=0.01 * points.values["msy"])
    assert option.below_limit == pytest.approx(np.mean(spawners < 250), abs=0.01)
    assert option.below_limit_with_rule == pytest.approx(np.mean(with_rule < 250), abs=0.01)


def test_an_f_gives_what_long_run_does(ices):
    _, draws, trace, life = ices
    levels = draws.most_f * np.array([0.1, 0.25, 0.4, 0.55])
    noise = {"error": Settings.error, "error_rho": Settings.error_rho}
    table = srgp.long_run(srgp.project(trace, levels, biology=life, years=120, **noise)).table
    assert [draws.option(f=f).catch for f in levels[1:3]] == pytest.approx(
        table["median"].tolist()[1:3], rel=0.05
    )


def test_the_last_ten_broods_give_the_assessments_recent_poor_recruitment(ices):
    points, draws, *_ = ices
    f = points.alternatives.loc["f_p05", RECENT_POOR]
    assert draws.option(f=f).below_limit_with_rule < 0.03
    lately = draws.option(f=f, years=(1991, 2000))
    assert lately.below_limit_with_rule == pytest.approx(0.05, abs=0.002)


def test_a_catch_from_a_stock_far_above_any_seen_is_not_quoted(ices):
    points, draws, *_ = ices
    small = FishingDraws(stock(scale=0.1), draws.run, points.values, draws.ladder)
    for own, quoted in ((draws, True), (small, False)):
        assert ("expect a catch" in described(own.option(), own.data, []).text) == quoted
