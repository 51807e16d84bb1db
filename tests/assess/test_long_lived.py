"""`assess` of a simulated long-lived stock: ICES's points with a biology, and else no yield."""

from dataclasses import replace

import numpy as np
import pytest

import srgp_pymc as srgp
from srgp_pymc.analysis.advice.ices.points import RECENT_POOR
from srgp_pymc.assessment.questions.ices import ICES, productivity_low
from srgp_pymc.assessment.questions.projections import PROJECTIONS
from srgp_pymc.assessment.questions.status import STATUS, Fishing, verdict_turns
from srgp_pymc.assessment.questions.yields import YIELD
from srgp_pymc.assessment.recommended import recommended_study
from srgp_pymc.data.biology.units import with_biology
from srgp_pymc.data.fishery import Fishery
from srgp_pymc.errors import collecting
from srgp_pymc.report.stock.build import part_of, stock_report
from srgp_pymc.report.text import number
from tests.advice.stocks import LIFE, stock
from tests.assess.cases import changed
from tests.assess.cases.ices import with_alternative
from tests.assess.quick import fewer_refits

BIOLOGY = srgp.read_biology(LIFE, fbar=(4, 5))
FISHERY = Fishery(np.arange(1989, 2001), catch=np.full(12, 300), f=np.full(12, 2.0), f_ages=(4, 5))
DATA = with_biology(stock(spr0=BIOLOGY.spr0, fishery=FISHERY), BIOLOGY)


def assessed(*biology, **asked):
    with collecting(), pytest.MonkeyPatch.context() as patch:
        fewer_refits(patch)
        study = recommended_study(DATA, *biology, seed=1, **asked)
        if biology:
            study.request = replace(study.request, ices=study.request.ices | {"draws": 100})
        return study, stock_report(study)


@pytest.fixture(scope="module")
def by_age():
    return assessed(
        BIOLOGY, project="f=0.3", horizon=2, b0_share=0.4, resample=True, rule_error=0.1
    )


def test_icess_points_lead_and_all_else_goes_by_their_limit(by_age, ax):
    study, report = by_age
    ices, status = study.finding(ICES), study.finding(STATUS)
    assert [answer.question for answer in report.answers[:3]] == ["ICES points", "Status", "Yield"]
    assert (ices.settings.resample, ices.settings.error) == (True, 0.1)
    b_lim = ices.points["b_lim"]
    assert report.tables["ices_points"]["value"]["b_lim"] == b_lim
    assert status.benchmarks["median"].index.tolist() == ["limit", "b0_share"]
    assert status.benchmarks["median"]["limit"] == b_lim
    (futures,) = study.finding(PROJECTIONS).futures["F 0.3"].values()
    assert (futures["limit"] == b_lim).all() and futures.attrs["noise"] == "resampled"
    assert f"B_lim is {number(b_lim)}" in report.answers[0].text
    assert "recruitment is at risk" in report.answers[1].text
    assert "40% of B0" in report.answers[1].text
    assert "F_MSY" not in report.answers[2].text and not report.summary.tables
    for question in (ICES, STATUS):
        part = part_of(question, study)
        for section in filter(None, [part.summary, *part.sections]):
            for figure in section.figures:
                ax.clear()
                figure.draw(ax)
                assert ax.lines


@pytest.mark.parametrize(
    ("point", "factor", "words"),
    [
        ("f_msy", 0.99, "under F_MSY"),
        ("f_msy", 1.01, "within its range"),
        ("f_upper", 1.01, "above the range"),
        ("f_p05", 1.01, "above both"),
        ("f_lim", 1.01, "above F_lim"),
    ],
)
def test_the_last_f_is_judged_by_the_highest_point_that_it_passes(by_age, point, factor, words):
    points = {"f_msy": 0.2, "f_upper": 0.3, "f_p05": 0.4, "f_lim": 0.5, "b_trigger": 50}
    study = changed(by_age[0], ICES, points=by_age[0].finding(ICES).points | points)
    study = changed(study, STATUS, fishing=Fishing(factor * points[point], 2000))
    assert words in part_of(STATUS, study).findings[0]


@pytest.mark.parametrize("b_lim", [99, 101])
def test_below_the_trigger_f_is_held_to_icess_rule_and_not_to_its_range(by_age, b_lim):
    points = {"f_msy": 0.2, "f_upper": 0.3, "f_p05": 0.4, "f_lim": 0.5, "b_trigger": 400}
    points["b_lim"] = b_lim
    study = changed(by_age[0], ICES, points=by_age[0].finding(ICES).points | points)
    (text,) = part_of(STATUS, changed(study, STATUS, fishing=Fishing(0.25, 2000))).findings
    assert "allows at most 0.050" in text and "range" not in text
    assert ("less or none" in text) == (b_lim > DATA.spawners[-1])


@pytest.mark.parametrize(
    ("ratio", "words"),
    [(0.004, "under 1% of"), (0.5, "only 50% of"), (0.997, "just below"), (1.02, "just above")],
)
def test_the_spawners_are_set_against_b_lim_in_plain_words(by_age, ratio, words):
    spawners = ratio * by_age[0].finding(STATUS).b_lim.value
    (text,) = part_of(STATUS, changed(by_age[0], STATUS, spawners=spawners)).findings
    assert f": {words} B_lim" in text


@pytest.mark.parametrize("beyond", [False, True])
def test_the_catch_of_a_stock_larger_than_any_seen_is_no_headline(by_age, beyond):
    points = by_age[0].finding(ICES).points | {"f_msy": 0.2, "msy": 777}
    part = part_of(ICES, changed(by_age[0], ICES, points=points, beyond_data=beyond))
    assert ("777" in part.findings[0]) != beyond
    assert "nan" not in part.sections[0].tables[1].frame.to_numpy()


@pytest.mark.parametrize(("f_msy", "counted"), [(0.01, False), (np.nan, True)])
def test_poor_recruitment_is_one_doubt_and_not_two(by_age, f_msy, counted):
    study = with_alternative(by_age[0], RECENT_POOR, f_msy=f_msy)
    assert (productivity_low.outcome(study.finding(ICES), study) is not None) == counted


@pytest.mark.parametrize(("other", "turns"), [(0.25, False), (0.23, True), (0, True)])
def test_an_f_under_f_msy_is_doubted_if_another_noise_puts_it_well_over(by_age, other, turns):
    study = changed(
        with_alternative(by_age[0], "Ricker", f_msy=other), STATUS, fishing=Fishing(0.29, 2000)
    )
    assert verdict_turns.outcome(study.finding(STATUS), study).failed == turns


def test_without_a_biology_the_yield_is_no_answer_and_is_held_against_the_catches():
    study, report = assessed()
    answers = {answer.question: answer for answer in report.answers}
    assert list(answers) == ["Status", "Productivity", "Allee effect", "Yield"]
    assert answers["Yield"].text.code == "yield_needs_biology" and answers["Yield"].trust == "low"
    assert "the limit B_lim" in answers["Status"].text
    msy = study.finding(YIELD).points["median"]["msy"]
    assert f"about {number(msy)}" not in " ".join(report.findings) and not report.summary.tables
    (section,) = (own for own in report.sections if own.title == "Yield")
    assert f"MSY is {msy / 300:.1f} times that mean" in " ".join(section.paragraphs)


@pytest.mark.parametrize(("mortality", "last"), [(0.69, True), (0.71, False)])
def test_a_short_lived_stock_keeps_its_yield_in_the_lead(mortality, last):
    questions = recommended_study(DATA.replace(natural_mortality=mortality)).questions
    assert (questions.index(YIELD) > questions.index(STATUS)) == last


def test_resampling_needs_something_to_project():
    with pytest.raises(srgp.SrgpError, match="no rule to project"):
        recommended_study(DATA, resample=True)
