"""The recommended analysis, on simulated stocks whose answers are known."""

import hashlib
import json
from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest

import srgp_pymc as srgp
from srgp_pymc.analysis import memory
from srgp_pymc.assessment import recommended
from srgp_pymc.assessment.questions.target import TARGET
from srgp_pymc.cli.answers import Screen
from srgp_pymc.cli.main import main
from srgp_pymc.errors import collecting
from srgp_pymc.inference.recommended import recommended_fit
from srgp_pymc.report.stock.build import stock_report
from srgp_pymc.report.text import number, percent
from tests.assess.quick import B_MSY, LN_ALPHA, B, fewer_refits
from tests.report.page import Page


def test_the_answers_are_the_truth_and_the_librarys_own(result):
    answers, traces = result.answers, {k: result.traces[k] for k in ("schnute_gp", "ricker")}
    assert list(answers.index) == [
        "Goal",
        "Ricker's goal",
        "Status",
        "Productivity",
        "Allee effect",
    ]
    mean, equal = {"bias_correct": True}, dict.fromkeys(traces, 1)
    with collecting():
        target = srgp.escapement_target(traces)
        classical = srgp.escapement_goal(result.traces["ricker_iid"], **mean)
        points = srgp.summarize(srgp.average_reference_points(traces, weights=equal, **mean))
        status = srgp.stock_status(traces, weights=equal, **mean)
        gp = srgp.summarize(srgp.reference_points(traces["schnute_gp"], **mean))["median"]["b_msy"]
    assert target.lower < B_MSY < target.upper
    assert answers["text"]["Goal"].startswith(
        f"Aim for an escapement of {number(target.target)} fish, within {number(target.lower)} to "
        f"{number(target.upper)}. The chance is {percent(target.chance)} that"
    )
    ends = f"{number(classical.lower)} to {number(classical.upper)}"
    assert ends in answers["text"]["Ricker's goal"]
    by_curve = result.tables["by_curve"]["median"]
    assert by_curve["Model average", "b_msy"] == points["median"]["b_msy"]
    assert f"the limit ({number(status['median']['limit'])})" in answers["text"]["Status"]
    assert by_curve["schnute_gp", "b_msy"] == gp
    assert result.sensitivity.medians["b_msy"].iloc[0] == gp
    assert result.retrospective.medians["b_msy"].iloc[0] == gp
    assert "spr0" not in result.sensitivity.medians.index.unique("kind")
    assert "averaged 2,000 fish over 2014-2017" in answers["text"]["Status"]
    assert result.tables["status"]["probability_below"].min() > 0.95
    assert "no clear change" in answers["text"]["Productivity"]
    assert "cannot tell" in answers["text"]["Allee effect"]
    assert "low" not in set(answers["trust"])
    assert result.tables["allee_power"]["series"].tolist() == [19, 10, 10]


def test_the_target_from_data_is_that_of_assess_with_the_same_seed(result):
    with collecting():
        study = recommended.recommended_study(result._study.data, seed=3)
        assert srgp.escapement_target(study.data, seed=3) == study.finding(TARGET).advice


def test_the_page_opens_with_the_answers_and_names_its_input(result, file, tmp_path):
    page = Page(result.save(tmp_path))
    order = [*result.answers["text"], "Figure 1.", "Table 1.", "We fitted", "R-hat", "seed=1"]
    places = [page.text.index(words) for words in order]
    assert places == sorted(places)
    assert hashlib.sha256(file.read_bytes()).hexdigest() in page.text
    record, profile = map(set, page.figure_texts()[:2])
    assert {"Escapement", "Advised range", "Classical Ricker"} <= record
    assert {"Chance of overfishing", "Classical Ricker"} <= profile
    assert any({"S_MSY", "Limit", "Target", "2013"} <= set(own) for own in page.figure_texts())
    assert "B_MSY" not in page.text
    assert "schnute_gp" not in page.text[: page.text.index("How this report was made")]
    stored = json.loads((tmp_path / "results.json").read_bytes())
    assert [row["trust"] for row in stored["answers"]] == list(result.answers["trust"])
    with pytest.raises(srgp.SrgpError, match="overwrite=True"):
        result.save(tmp_path)


def test_the_terminal_gets_one_screen_and_is_told_what_is_missing(result, capsys):
    report = replace(result._report, caveats=[f"Doubt {i}. " * 15 for i in range(30)])
    Screen("A stock").show_rest(report)
    lines = capsys.readouterr().out.splitlines()
    shown = sum(line.startswith("- Doubt") for line in lines)
    assert len(lines) <= 40
    assert lines[1].startswith("Goal")
    assert lines[-1].startswith(f"- {30 - shown} more")
    Screen("A stock", everything=True).show_rest(report)
    assert capsys.readouterr().out.count("- Doubt") == 30


def test_the_headline_is_told_before_any_check_or_refit_and_printed_once(file, capsys, monkeypatch):
    fewer_refits(monkeypatch)
    with collecting():
        data = srgp.read_stock(file, spr0=1, semelparous=True)
    study = recommended.recommended_study(data, seed=1)
    screen, told = Screen("A stock"), []

    def on_answer(answer):
        told.append((answer, {question.name for question in study.findings}))
        screen.show_answer(answer)

    with collecting():
        report = stock_report(study, on_answer)
    (headline, known), (checked, _) = told[:2]
    assert (headline.question, headline.trust) == ("Goal", "")
    assert not known & {"status", "allee_effect", "sensitivity", "retrospective"}
    assert checked == report.answers[0]
    assert list({answer.question: answer for answer, _ in told}.values()) == report.answers
    screen.show_rest(report)
    printed = capsys.readouterr().out
    assert printed.count("Aim for an escapement") == 1
    assert printed.count("Trust: ") == sum(bool(answer.trust) for answer in report.answers)


def test_a_bare_short_table_gets_what_it_can_and_the_flags_for_the_rest(file, tmp_path, capsys):
    pd.read_csv(file).drop(columns="year")[:5].to_csv(tmp_path / "bare.csv", index=False)
    assert main(["assess", str(tmp_path / "bare.csv"), "--seed", "1"]) == 0
    printed = capsys.readouterr()
    assert (printed.out + printed.err).count("\n") <= 45
    text = " ".join(printed.out.split())
    assert "Add --spr0 1 --semelparous" in text
    assert "need the brood years" in text
    assert "MSY" not in text


def test_a_run_table_goes_to_the_state_space_model_and_a_short_run_says_so(monkeypatch):
    def brief(data, curve, **options):
        short = {"tune": 30, "chains": 2, "cores": 1} if isinstance(data, srgp.RunData) else {}
        return recommended_fit(data, curve, draws=30, **short, **options)

    fewer_refits(monkeypatch)
    monkeypatch.setattr(recommended, "recommended_fit", brief)
    with collecting():
        found = srgp.assess(srgp.simulate_run(years=14, seed=1)[0], seed=1)
    assert all("age_shares" in found.traces[name]["posterior"] for name in recommended.CURVES)
    assert found.answers["text"].iloc[0].startswith("Do not rely")
    assert any("take the counts as exact" in caveat for caveat in found.caveats)
    assert {"broods", "run_forecast", "escapement_goal"} <= found.tables.keys()
    run = found.tables["run_forecast"]["median"]["Model average"].iloc[-1]
    assert f"about {number(run)}" in found.answers["text"]["Next run"]
    assert found.tables["escapement_by_year"]["harvest_rate"].between(0, 1).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fraction": 90, "spr0": 1}, "between 0 and 1"),
        ({"fraction": 0.8}, "needs spr0"),
        ({"limit": 100, "limit_share": 0.5}, "not both"),
        ({"model": "ricker"}, "Neither read_stock nor read_run takes model"),
        ({"spr0": 1, "current_goal": (30_000, 20_000)}, "current_goal"),
        ({"spr0": 1, "curve": "shepherd"}, "cannot lead"),
        ({"spr0": 1, "limit": 0.5}, "limit_share=0.5"),
        ({"spr0": 1, "horizon": 5}, "horizon= needs project="),
        ({"covariates": ["flow"]}, "use fit"),
    ],
)
def test_a_wrong_call_is_refused_before_any_fit(file, options, message, monkeypatch):
    monkeypatch.setattr(recommended, "recommended_fit", None)
    with pytest.raises(srgp.SrgpError, match=message):
        srgp.assess(file, **options)


def test_the_answer_and_both_tables_give_the_same_interval(myers):
    with collecting():
        found = srgp.assess(myers["HERRIspr"], seed=1, progress=False)
    ends = [
        found.tables[name].loc[("schnute_gp", "b_msy"), "lower"]
        for name in ("by_curve", "reference_points")
    ]
    assert ends[0] == ends[1]
    assert f"interval {number(ends[0])} to" in " ".join(
        s for p in found._report.sections for s in p.paragraphs
    )


def test_an_agency_can_lead_with_its_own_curve_and_review_its_goal(file, monkeypatch):
    fewer_refits(monkeypatch)
    asked = {"curve": "ricker", "current_goal": "4k:8k", "project": "rate=0.5", "horizon": 8}
    with collecting():
        found = srgp.assess(file, spr0=1, semelparous=True, seed=1, **asked)
        goal = srgp.escapement_goal(found.traces["ricker_iid"], bias_correct=True)
    text, review = found.answers["text"], found.findings["current_goal"]
    assert f"the goal is {number(goal.lower)} to {number(goal.upper)} spawners" in text["Goal"]
    assert "gives a target of" in text["Both curves"]
    assert text["Current goal"].startswith("Raise the goal of 4,000 to 8,000")
    assert "Under harvest rate 0.5" in text["Projections"]
    across = np.linspace(4000, 8000, 100)
    true = across * np.expm1(LN_ALPHA - B * across + 0.15**2 / 2)
    assert review["expected_yield"] == pytest.approx(true.mean(), rel=0.15)
    assert review["overfishing"] > 0.99


def test_a_smoothed_table_is_named_and_not_sent_to_a_noise_that_it_would_fool(bc_salmon):
    with pytest.MonkeyPatch.context() as patch, collecting():
        fewer_refits(patch)
        found = srgp.assess(bc_salmon["Owikeno sockeye"], seed=1)
    goal, codes = found.findings["escapement_target"], [note.code for note in found.caveats]
    assert goal["lower"] >= found.tables["status"]["median"]["Model average", "limit"]
    assert goal["harvest_rate"] < 0.4  # The highest on record is 38%.
    assert "Rebuild to it first" in found.answers["text"]["Goal"]
    assert found.findings["productivity"]["shift"] == "cannot tell"
    assert "fixed_ages" in codes and "drift" not in " ".join(found.caveats)


def test_what_a_study_remembers_changes_no_number(result, file, monkeypatch):
    fewer_refits(monkeypatch)
    monkeypatch.setattr(memory, "_memory", Mock(get=lambda: None))
    with collecting():
        afresh = srgp.assess(file, spr0=1, semelparous=True, spawner_units="fish", seed=1)
    assert afresh.answers.equals(result.answers)
    for name, table in result.tables.items():
        pd.testing.assert_frame_equal(afresh.tables[name], table, check_exact=True)
