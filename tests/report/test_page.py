"""What every command's page gives a reviewer."""

import base64
import hashlib
import json
import re
import shlex
from importlib.metadata import version

import pandas as pd

import srgp_pymc as srgp
from srgp_pymc.cli.main import main
from srgp_pymc.report.document import Figure, Report, Section, Table
from srgp_pymc.report.output import claim
from tests.report.page import Page


def test_figures_and_tables_are_numbered_as_they_stand_and_drawn_once(tmp_path):
    drawn = []

    def figure(name, **options):
        return Figure(name, lambda ax: drawn.append(ax.set_title(name)), **options)

    frame = pd.DataFrame({"model": ["ricker"], "stock": ["ricker"], "b_msy": [1]})
    sections = [
        Section("Detail", figures=[figure("third")], tables=[Table("late", frame)], folded=True),
        Section(
            "Evidence",
            figures=[figure("second", folded=True), figure("first")],
            tables=[Table("empty", frame[:0]), Table("early", frame)],
        ),
    ]
    with claim(tmp_path) as out:
        page = Page(out.write(Report("T", [], sections=sections, models={"ricker": "Ricker"})))
    assert re.findall(r"(?:Figure|Table) \d\. \w+", page.text) == [
        *("Figure 1. first", "Table 1. early", "Figure 2. second"),
        *("Figure 3. third", "Table 2. late"),
    ]
    assert [labels[-1] for labels in page.figure_texts()] == ["first", "second", "third"]
    embedded = [base64.b64decode(a.split(",")[1]) for a in page.addresses if a.startswith("data")]
    assert [path.read_bytes() for path in sorted(tmp_path.glob("figure-*.svg"))] == embedded
    assert len(drawn) == 3
    assert "B_MSY" in page.text
    assert "Rickerricker" in page.text  # A stock keeps its name, whatever that is.


def test_a_report_says_how_to_make_it_again(tmp_path, example, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    example.to_frame().to_csv("my stock.csv", index=False)
    words = ["my stock.csv", "--spr0", "2", "--method", "quadrature", "--draws", "100"]
    assert main(["fit", *words, "--out", "out"]) == 0
    assert "--model unconditional_gp" in " ".join(capsys.readouterr().out.split())
    stored, page = (
        json.loads((tmp_path / "out/results.json").read_bytes()),
        Page(tmp_path / "out/report.html"),
    )
    digest = hashlib.sha256((tmp_path / "my stock.csv").read_bytes()).hexdigest()
    command = stored["provenance"]["command"]
    assert stored["provenance"]["inputs"] == {"my stock.csv": digest}
    assert digest in page.text
    assert stored["versions"]["srgp-pymc"] == version("srgp-pymc")
    assert f"srgp-pymc {version('srgp-pymc')}" in page.text
    body = page.text[page.text.index("Findings") :]
    assert command in body
    assert "--" not in body.replace(command, "")
    assert "We fitted the conditional Gaussian process (GP) of Sugeno (2012) to 36 pairs" in body
    assert "Stony Brook" in body
    assert "Munch" not in body
    assert str(example.year[-1]) in page.figure_texts()[0]

    again = shlex.split(command)[1:]
    assert again[-2] == "--seed"
    del again[-4:-2]
    assert main(again) == 0
    assert stored["findings"][0] in " ".join(capsys.readouterr().out.split())


def test_years_and_levels_are_marked_where_they_are(traces, example, ax):
    level = example.spawners.mean()
    srgp.plots.plot_curve(traces["ricker"], marks={"goal": level, "far": 1e3 * level}, ax=ax)
    at = {text.get_text(): text.xy for text in ax.texts}
    assert at.pop("goal")[0] == level
    pairs = dict(
        zip(example.year, zip(example.spawners, example.recruits, strict=True), strict=True)
    )
    assert len(at) > 10
    assert all(pairs[int(year)] == point for year, point in at.items())
