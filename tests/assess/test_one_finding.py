"""What a run finds, or doubts, reaches every output, and is the same in each."""

import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from srgp_pymc.assessment.lists import ASSESS
from srgp_pymc.assessment.questions.status import STATUS
from srgp_pymc.assessment.questions.yields import YIELD
from srgp_pymc.cli.main import main
from srgp_pymc.errors import collecting
from srgp_pymc.notes import Note
from srgp_pymc.report.output import claim
from srgp_pymc.report.stock.build import part_of, stock_report
from srgp_pymc.report.text import number
from tests.assess.cases import changed, edited
from tests.report.page import Page


@pytest.fixture(scope="module")
def saved(result, tmp_path_factory):
    return result.save(tmp_path_factory.mktemp("saved")).parent


def reaches_the_page(folder):
    stored, page = json.loads((folder / "results.json").read_bytes()), Page(folder / "report.html")
    notes = [Note.from_dict(note) for note in stored["notes"]]
    assert [note.worded("terminal") for note in notes] == stored["caveats"]
    for note in notes:
        assert note.code != "text", note
        assert note.fact in page.text
    assert "--" not in page.text[page.text.index("Findings") : page.text.index("How this report")]
    return notes


def test_every_caveat_of_an_assessment_reaches_its_page(result, saved):
    notes = reaches_the_page(saved)
    assert tuple(notes) == result.caveats
    assert any("Took 'Recruits'" in note.fact and note.remedies for note in notes)


def test_every_caveat_of_a_fit_reaches_its_page(file, tmp_path, capsys):
    flags = "--model ricker --model ricker:noise=ar1 --draws 60 --tune 30 --spr0 1 --seed 1"
    asked = "--project rate=0.5 --horizon 3 --priors rho=0.5 --forecast 200000"
    assert main(["fit", str(file), *f"{flags} {asked}".split(), "--out", str(tmp_path)]) == 0
    printed, notes = " ".join(capsys.readouterr().out.split()), reaches_the_page(tmp_path)
    assert sum(bool(note.remedies) for note in notes) >= 4
    assert all(note.worded("terminal") in printed for note in notes)


def test_the_results_hold_each_finding_as_numbers(result, saved):
    stored = json.loads((saved / "results.json").read_bytes())["questions"]
    points = {row["quantity"]: row["median"] for row in stored["yield"]["points"]}
    lead = result._study.finding(YIELD).fits.lead
    assert points["b_msy"] == result.tables["by_curve"]["median"][lead, "b_msy"]
    assert stored["status"]["spawners"] == pytest.approx(2000)
    assert stored["status"]["trust"] == result.answers["trust"]["Status"]
    assert stored["productivity"]["shift"] == "no clear change"
    assert {"check": "few_pairs", "value": 24, "threshold": 20}.items() <= next(
        check for check in stored["status"]["checks"] if check["check"] == "few_pairs"
    ).items()


def test_the_summary_the_sections_and_the_figures_quote_one_finding(result, tmp_path, ax):
    """Findings that no fit would give: whatever worked them out again would disagree."""
    study, best, status = result._study, *map(result._study.finding, (YIELD, STATUS))
    was, lead = number(best.points["median"]["b_msy"]), best.fits.lead
    study = changed(
        study,
        YIELD,
        points=edited(best.points, "b_msy", median=77_700),
        table=edited(best.table, (lead, "b_msy"), median=77_700),
        by_curve=best.by_curve | {lead: edited(best.by_curve[lead], "b_msy", median=77_700)},
    )
    study = changed(study, STATUS, limit_seen=False, benchmarks=status.benchmarks.drop("limit"))
    study.findings = {q: found for q, found in study.findings.items() if q.name != "by_curve"}
    with collecting(), claim(tmp_path) as out:
        page = Page(out.write(report := stock_report(study)))
    said = [*report.findings, *(text for own in report.sections for text in own.paragraphs)]
    assert any("about 77,700 fish" in text for text in said)
    assert not any(f"about {was} fish" in text for text in said)
    sections = {section.title: section for section in report.sections}
    assert sections["What the curve decides"].tables[0].frame["S_MSY"].iloc[0] == "77,700"
    figure = sections["Stock and recruitment"].figures[0]
    figure.draw(ax)
    assert {text.get_text(): text.xy[0] for text in ax.texts}["S_MSY"] == 77_700

    assert "The data show no limit" in page.text
    assert "Limit" not in page.text and "for the limit" not in page.text
    assert not any("Limit" in label for figure in page.figure_texts() for label in figure)


def test_the_manuals_new_question_needs_only_its_module_and_a_line(result):
    manual = (Path(__file__).parents[2] / "docs" / "architecture.md").read_text(encoding="utf-8")
    module = {"__name__": __name__}
    exec(re.search(r"### Adding a question.*?```python\n(.*?)```", manual, re.S)[1], module)
    question = module["BEST_BROOD"]
    study = replace(result._study, questions=(*ASSESS, question))
    study.findings = dict(study.findings)
    year = study.data.year[np.argmax(study.data.recruits)]
    assert study.numbers()["best_brood"]["year"] == year
    assert f"Year: {year}" in part_of(question, study).findings[0]
    assert study.numbers()["best_brood"]["trust"] == "high"
