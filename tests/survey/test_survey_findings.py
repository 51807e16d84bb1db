"""What a survey's report tells its reader."""

import json

import numpy as np
import pandas as pd
import pytest

from srgp_pymc import SrgpWarning, StockData, survey
from srgp_pymc.cli.main import main
from srgp_pymc.inference.survey.columns import AT_LIMIT
from srgp_pymc.inference.survey.repeats import repeats
from srgp_pymc.notes import coded
from srgp_pymc.report.survey.build import survey_report
from srgp_pymc.report.survey.depensation import strongest_first
from srgp_pymc.report.survey.reading import readings


def test_evidence_against_depensation_comes_last(table):
    def ranked(**changes):
        return strongest_first(rows.assign(**changes)).index.tolist()

    rows = table.head(5).set_axis(["against", "none", "hint", "flagged", "failed"])
    rows = rows.assign(pi=np.nan, allee_detected=False)
    for model in ("saila_lorda", "sigmoid_beverton_holt"):
        rows[f"{model}_gamma"] = [0.2, 0.9, 1.4, 2, np.nan]
        rows[f"{model}_p_value"] = [1e-5, 0.9, 0.2, 0.01, np.nan]
        rows[f"{model}_detected"] = rows.index == "flagged"
    assert ranked() == ["flagged", "hint", "none", "against"]
    # A flagged stock without spr0 does not sink below all those that have a π.
    assert ranked(pi=[0.01, 0.2, 0.1, np.nan, np.nan]) == ["flagged", "none", "hint", "against"]


def test_points_from_the_thesiss_gp_are_not_for_advice(table, stocks):
    (note,) = coded(survey_report(table, stocks, "f").caveats, "not_for_advice")
    assert note.values["models"] == ["conditional_gp"] and "srgp assess" in note
    other = table.copy()
    other.attrs |= {"model": "schnute_gp", "options": {}}
    assert not coded(survey_report(other, stocks, "f").caveats, "not_for_advice")


def test_what_makes_two_series_one_stock(stocks):
    one, other = stocks["stock 7"], stocks["stock 6"]
    middle = int(np.median(one.year))
    revised = one.replace(recruits=one.recruits * 1.1)
    assert repeats({"a": one, "b": other, "c": one.replace(spr0=2)}) == {"c": "a"}
    assert repeats({"a (1001)": one, "a (1002)": revised}) == {"a (1001)": "a (1002)"}
    assert repeats({"a (1001)": one, "a (1002)": one.until(middle)}) == {"a (1002)": "a (1001)"}
    assert not repeats({"a (1)": one, "a (2)": revised})
    assert not repeats({"a (1001)": one.until(middle), "a (1002)": one.between(middle + 1, None)})


def test_a_repeated_stock_is_counted_once_and_keeps_its_row(stocks):
    twice = {"a": stocks["stock 1"], "b": stocks["stock 1"]}
    with pytest.warns(SrgpWarning, match="same stock"):
        table = survey(twice, draws=20)
    report = survey_report(table, twice, "f")
    assert report.title == "Survey of 1 stock: f"
    assert not any(
        words in " ".join(report.findings) for words in ("2 stocks", "1 stocks", "median")
    )
    assert any("b repeats a" in caveat for caveat in report.caveats)
    assert report.tables["survey"]["repeats"].tolist() == [None, "a"]


def test_stocks_that_cannot_replace_themselves_reach_the_findings(table, stocks):
    rates = {"ln_alpha": [-1, -2, *[1] * 6], "ln_alpha_upper": [1, -1, *[2] * 6]}
    finding = survey_report(table.assign(**rates), stocks, "f").findings[-1]
    assert "in 2 of 8 stocks (stock 1, stock 0)" in finding
    assert finding.endswith("below replacement in 1.")


def test_a_comma_in_a_heading_does_not_split_a_reading(stocks):
    def read(heading):
        clauses = [f"spawners = {heading!r}", "lag 1"]
        said = {"source": ", ".join(clauses), "reading": clauses}
        return StockData.from_dict(stocks["stock 0"].to_dict() | said)

    own = {"a": "spawners = 'SSB, t'", "b": "spawners = 'SSB, kt'"}
    assert readings({"a": read("SSB, t"), "b": read("SSB, kt")}) == ("lag 1", own)


def test_the_cod_of_an_ices_export(real_data, tmp_path, capsys):
    file = real_data / "tables" / "StockAssessmentGraphs.csv"
    words = ["--where", "SpeciesName=Gadus morhua", "--draws", "20", "--bias-correct"]
    assert main(["survey", str(file), *words, "--out", str(tmp_path)]) == 0
    printed = capsys.readouterr()
    assert "lag 1" not in printed.err
    first = next(line for line in printed.out.splitlines() if line.startswith("cod."))
    assert first.startswith("cod.2127.1f14")
    assert ">30" in first

    results = json.loads((tmp_path / "results.json").read_bytes())
    assert "1 of 12 stocks (cod.2127.1f14)" in results["findings"][-1]
    for words in (
        "γ at the limit",
        "cod.27.47d20 (16999) repeats cod.27.47d20 (17652)",
        "lag 3 from 'RecruitmentAge' in 2 stocks",
        "'Stock Size: Relative'",
        "mean recruitment had no effect",
    ):
        assert any(words in caveat for caveat in results["caveats"]), words
    assert sum(" is counted " in caveat for caveat in results["caveats"]) == 1
    rows = pd.read_csv(tmp_path / "survey.csv", index_col="stock")
    assert rows.index[rows[AT_LIMIT].eq(True)].tolist() == ["cod.2127.1f14"]
    assert "lag 3" in rows.loc["cod.27.5a", "source"]
