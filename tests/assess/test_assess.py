"""The recommended analysis, on simulated stocks whose answers are known."""

import hashlib
import json
from dataclasses import replace

import pandas as pd
import pytest

import srgp_pymc as srgp
from srgp_pymc.assessment import recommended
from srgp_pymc.cli.answers import show_answers
from srgp_pymc.cli.main import main
from srgp_pymc.errors import collecting
from srgp_pymc.report.text import number
from tests.assess.quick import B_MSY, fewer_refits
from tests.report.page import Page


def test_the_answers_are_the_truth_and_the_librarys_own(result):
    answers, idata = result.answers, result.traces["schnute_gp"]
    assert list(answers.index) == ["Goal", "Yield", "Status", "Productivity", "Allee effect"]
    with collecting():
        goal = srgp.escapement_goal(idata)
        b_msy = srgp.summarize(srgp.reference_points(idata))["median"]["b_msy"]
    assert goal.lower < B_MSY < goal.upper
    assert f"{number(goal.lower)} to {number(goal.upper)} fish" in answers["text"]["Goal"]
    assert f"about {number(b_msy)} fish" in answers["text"]["Yield"]
    assert result.tables["by_curve"]["median"]["schnute_gp", "b_msy"] == b_msy
    assert result.sensitivity.medians["b_msy"].iloc[0] == b_msy
    assert result.retrospective.medians["b_msy"].iloc[0] == b_msy
    assert "averaged 2,000 fish over 2014-2017" in answers["text"]["Status"]
    assert result.tables["status"]["probability_below"].min() > 0.95
    assert "no clear change" in answers["text"]["Productivity"]
    assert "cannot tell" in answers["text"]["Allee effect"]
    assert "low" not in set(answers["trust"])
    assert result.tables["allee_power"]["series"].tolist() == [19, 10, 10]


def test_the_page_opens_with_the_answers_and_names_its_input(result, file, tmp_path):
    page = Page(result.save(tmp_path))
    order = [*result.answers["text"], "Figure 1.", "Table 1.", "We fitted", "R-hat", "seed=1"]
    places = [page.text.index(words) for words in order]
    assert places == sorted(places)
    assert hashlib.sha256(file.read_bytes()).hexdigest() in page.text
    assert {"S_MSY", "Limit", "2013"} <= set(page.figure_texts()[0])
    assert "schnute_gp" not in page.text[: page.text.index("How this report was made")]
    stored = json.loads((tmp_path / "results.json").read_bytes())
    assert [row["trust"] for row in stored["answers"]] == list(result.answers["trust"])
    with pytest.raises(srgp.SrgpError, match="overwrite=True"):
        result.save(tmp_path)


def test_the_terminal_gets_one_screen_and_is_told_what_is_missing(result, capsys):
    report = replace(result._report, caveats=[f"Doubt {i}. " * 15 for i in range(30)])
    show_answers(report)
    lines = capsys.readouterr().out.splitlines()
    shown = sum(line.startswith("- Doubt") for line in lines)
    assert len(lines) <= 40
    assert lines[1].startswith("Goal")
    assert lines[-1].startswith(f"- {30 - shown} more")
    show_answers(report, everything=True)
    assert capsys.readouterr().out.count("- Doubt") == 30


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
    def brief(data, model, method="nuts", **options):
        short = {"tune": 30, "chains": 2, "cores": 1} if method == "nuts" else {}
        return srgp.fit(data, model, method, draws=30, **short, **options)

    fewer_refits(monkeypatch)
    monkeypatch.setattr(recommended, "fit", brief)
    with collecting():
        found = srgp.assess(srgp.simulate_run(years=14, seed=1)[0], seed=1)
    assert all("age_shares" in found.traces[name]["posterior"] for name in recommended.CURVES)
    assert found.answers["text"].iloc[0].startswith("Do not rely")
    assert any("take the counts as exact" in caveat for caveat in found.caveats)
    assert {"broods", "run_forecast", "escapement_goal"} <= found.tables.keys()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fraction": 90, "spr0": 1}, "between 0 and 1"),
        ({"fraction": 0.8}, "needs spr0"),
        ({"limit": 100, "limit_share": 0.5}, "not both"),
        ({"model": "ricker"}, "Neither assess nor read_stock takes model"),
        ({"covariates": ["flow"]}, "use fit"),
    ],
)
def test_a_wrong_call_is_refused_before_any_fit(file, options, message, monkeypatch):
    monkeypatch.setattr(recommended, "fit", None)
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
    assert f"interval {number(ends[0])} to" in found.answers["text"].iloc[0]
