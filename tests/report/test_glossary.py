from pathlib import Path

from srgp_pymc.report.document import Report, Section, Table
from srgp_pymc.report.glossary import terms
from srgp_pymc.report.html import render
from srgp_pymc.report.layout import laid_out
from tests.report.office import FRAME, assessment


def test_the_manual_has_the_reports_terms_in_the_same_words():
    manual = (Path(__file__).parents[2] / "docs" / "glossary.md").read_text(encoding="utf-8")
    entries = [" ".join(text.split()) for text in manual.split("\n\n") if text.startswith("**")]
    assert entries == [f"**{term.name}.** {term.meaning}" for term in terms()]


def test_a_report_explains_the_terms_that_it_uses_and_no_others():
    report = assessment(Section("Points", tables=[Table("All", FRAME)]), caveats=["No spr0."])
    names = [term.name for term in laid_out(report).terms]
    assert names == ["B_MSY", "Brood", "Escapement", "Ricker", "spr0", "Trust"]
    page = render(report)
    assert page.index('href="#glossary"') < page.index("<nav") < page.index('id="glossary"')
    assert "Appendix" not in render(Report("T", ["Nothing to explain."]))
