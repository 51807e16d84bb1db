import re
import shutil
import subprocess
from importlib.metadata import version

import pandas as pd
import pytest

from srgp_pymc.notes import Note, Remedy
from srgp_pymc.report.document import Answer, Section, Table
from srgp_pymc.report.html import render
from srgp_pymc.report.layout import MOST_PAGES, laid_out
from srgp_pymc.report.provenance import Provenance
from srgp_pymc.report.word import word_bytes
from tests.report.office import FRAME, assessment, figure, in_word, section, styled

REPORT = assessment(
    section("Detail", folded=True),
    section("Status"),
    Section("Methods", "As in Sugeno (2012).", essential=True),
    caveats=[Note("doubt", "A doubt.", Remedy("Give {}.", "spr0")), "Another."],
    summary=Section("Summary", figures=[figure("Front")]),
    provenance=Provenance("srgp assess a.csv", {"a.csv": "f00d"}),
)


@pytest.fixture(scope="module")
def document():
    return in_word(REPORT)


def test_the_document_has_words_own_headings_and_all_its_parts(document):
    assert styled(document, "Title", "Heading 1") == [
        *("Clear Creek", "Findings", "Caveats", "Summary", "Status"),
        *("Methods", "References", "Appendix"),
    ]
    assert styled(document, "Heading 2") == ["Detail", "Glossary", "How this report was made"]
    assert styled(document, "List Bullet") == ["A doubt.", "Another."]
    assert styled(document, "Trust") == ["Trust: low. Few broods."]
    assert "Stony Brook" in styled(document, "Bibliography")[0]
    assert "SHA-256 f00d" in styled(document, "Note")
    footer = document.sections[0].footer.part.element
    assert footer.xpath(".//w:fldSimple/@w:instr") == [" PAGE "]
    assert version("srgp-pymc") in footer.xpath("string(.)")


def test_every_style_and_link_leads_somewhere(document):
    body = document.element.body
    used = body.xpath("//w:pStyle/@w:val | //w:rStyle/@w:val | //w:tblStyle/@w:val")
    assert set(used) <= {style.style_id for style in document.styles}
    anchors = set(body.xpath("//w:hyperlink/@w:anchor"))
    assert anchors == set(body.xpath("//w:bookmarkStart/@w:name")) == {"Glossary", "Appendix"}


def test_captions_are_fields_with_the_numbers_that_the_page_has(document):
    captions = styled(document, "Caption")
    on_page = re.findall(r"<strong>((?:Figure|Table) \d\.)</strong>([^<]*)", render(REPORT))
    assert captions == ["".join(parts) for parts in on_page]
    assert captions[-2:] == ["Figure 3. Detail plot", "Table 2. Detail"]
    fields = document.element.xpath("//w:fldSimple/@w:instr")
    assert [field.split()[:2] for field in fields] == [["SEQ", c.split()[0]] for c in captions]
    assert document.element.xpath("//wp:docPr/@descr") == ["Front", "Status plot", "Detail plot"]


def test_a_table_repeats_its_headings_and_names_things_as_the_page_does(document):
    head, row = document.tables[0].rows
    assert [cell.text for own in (head, row) for cell in own.cells] == [
        *("model", "B_MSY", "Ricker", "1,230")
    ]
    assert head._tr.xpath(".//w:tblHeader") and not row._tr.xpath(".//w:tblHeader")


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ('</w:t>"Cod" & {{ co }}', '</w:t>"Cod" & {{ co }}'),
        ("鮭川 https://example.org" * 20, "鮭川 https://example.org" * 20),
        ("a\x00b\x0bc\ud800d\uffff", "a b c d "),
    ],
    ids=["markup", "long", "illegal"],
)
def test_a_name_is_text_all_over_the_document(name, shown):
    table = Table(
        name, pd.DataFrame([[name]], columns=pd.Index([name], dtype=object), dtype=object)
    )
    own = Section(name, name, [figure(name)], [table])
    fields = {"answers": [Answer("Goal", name)], "provenance": Provenance(name, {name: None})}
    document = in_word(assessment(own, title=name, caveats=[name], **fields))
    assert document.element.xpath("//w:t/text()").count(shown) == 11
    assert document.element.xpath("//wp:docPr/@descr") == [shown]
    assert not any(link.is_external for link in document.part.rels.values())
    room = document.sections[0].page_width - 2 * document.sections[0].left_margin
    assert sum(column.width for column in document.tables[0].columns) <= 1.001 * room


def long_report(**fields):
    wordy = pd.DataFrame({"check": ["few pairs"] * 6, "why": ["It matters much. " * 9] * 6})
    parts = "Some words of a usual length. " * 30, [figure("Plot")], [Table("Wordy", wordy)]
    sections = [Section(f"Topic {i}", *parts) for i in range(12)]
    return assessment(*sections, Section("Methods", "We fitted. " * 200, essential=True), **fields)


def test_the_last_sections_make_way_but_not_the_methods():
    layout = laid_out(long_report())
    *main, methods = (chapter.title for chapter in layout.main)
    assert methods == "Methods"
    assert [*main, *(own.title for own in layout.appendix)] == [f"Topic {i}" for i in range(12)]
    doubtful = laid_out(long_report(caveats=[f"Doubt {i}. " * 40 for i in range(30)]))
    assert 1 < len(doubtful.main) < len(layout.main) < 12
    assert not laid_out(long_report(answers=[])).appendix


def test_what_opens_on_a_click_is_printed_in_the_appendix():
    tables = [Table("Brief", FRAME), Table("Long", FRAME, folded=True)]
    layout = laid_out(assessment(Section("Yield", tables=tables)))
    captions = [
        (own.label, own.title, [grid.caption for grid in own.tables.values()])
        for own in (*layout.main, *layout.appendix)
    ]
    assert captions == [("1", "Yield", ["Brief"]), ("A1", "Yield: in detail", ["Long"])]


@pytest.mark.skipif(
    not (shutil.which("soffice") and shutil.which("pdftotext")),
    reason="LibreOffice and pdftotext count the pages",
)
def test_the_main_report_fills_no_more_than_its_pages(tmp_path):
    (tmp_path / "r.docx").write_bytes(word_bytes(long_report()))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = ["soffice", profile, "--headless", "--convert-to", "pdf", "r.docx"]
    subprocess.run(convert, cwd=tmp_path, check=True, capture_output=True, timeout=300)
    pages = subprocess.check_output(["pdftotext", tmp_path / "r.pdf", "-"]).split(b"\f")
    main = next(i for i, page in enumerate(pages) if page.startswith(b"Appendix"))
    assert MOST_PAGES - 1 <= main <= MOST_PAGES


def test_a_table_too_wide_for_the_page_is_cut_into_parts_with_no_column_lost():
    counts = pd.DataFrame({"year": [1990]} | {f"index_{i}": [123456 + i] for i in range(20)})
    report = assessment(Section("Data", tables=[Table("Counts", counts)]))
    parts = [[cell.text for cell in table.rows[1].cells] for table in in_word(report).tables]
    assert {part[0] for part in parts} == {"1990"}
    assert [text for part in parts for text in part[1:]] == [str(123456 + i) for i in range(20)]
    assert render(report).count("<table") == len(parts) > 1
