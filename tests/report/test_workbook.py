import io
from importlib.metadata import version

import numpy as np
import openpyxl
import pandas as pd
import pytest

from srgp_pymc.report.document import Answer
from srgp_pymc.report.provenance import Provenance
from srgp_pymc.report.workbook import workbook_bytes
from tests.report.office import FRAME, assessment


def in_excel(**fields):
    return openpyxl.load_workbook(io.BytesIO(workbook_bytes(assessment(**fields))))


def test_numbers_are_numbers_under_headings_that_stay_in_sight():
    table = pd.DataFrame(
        {"median": [1234567.891, 1e-7, np.nan], "upper": [np.inf, 0.5, pd.NA], "ok": [True] * 3},
        index=pd.Index([1990, 1991, 1992], name="year"),
    )
    book = in_excel(tables={"status": table}, caveats=["A doubt."])
    sheet = book["status"]
    assert list(sheet.values) == [
        ("year", "median", "upper", "ok"),
        (1990, 1234567.891, "inf", True),
        (1991, 1e-7, 0.5, True),
        (1992, None, None, True),
    ]
    shown = [sheet[cell].number_format for cell in ("A2", "B2", "B3", "C3")]
    assert shown == ["General", "#,##0", "0.00E+00", "0.000"]
    assert sheet.freeze_panes == "B2"
    answer = ("Goal", "Aim for an escapement of 500.", "low", "Few broods.")
    assert list(book["Answers"].values)[1:] == [answer]
    assert book["Caveats"]["A2"].value == "A doubt."
    assert ("program", f"srgp-pymc {version('srgp-pymc')}") in book["Contents"].values


def test_any_name_gets_a_sheet_of_its_own_and_a_link_to_it():
    names = ["a/b", "A:B", "answers", "history", "'[x]*?'", "", "n" * 40, "n" * 41, "𠀀" * 20]
    book = in_excel(tables={name: FRAME.assign(b_msy=i) for i, name in enumerate(names)})
    assert book.sheetnames[3:] == [
        *("a_b", "A_B-2", "answers-2", "history-2", "x", "unnamed"),
        *("n" * 31, "n" * 29 + "-2", "𠀀" * 15),
    ]
    assert [sheet["B2"].value for sheet in book.worksheets[3:]] == list(range(len(names)))
    links = [cell.hyperlink.location for cell in book["Contents"]["A"] if cell.hyperlink]
    assert links == [f"'{name}'!A1" for name in book.sheetnames[1:]]


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        *((name, name) for name in ("=1+1", "{=A1}", "https://example.org", "007", "<b>&")),
        ("<r>&</r>", " <r>&</r>"),
        ("a\x00b\ud800", "a b "),
    ],
    ids=["formula", "array", "link", "digits", "markup", "rich text", "illegal"],
)
def test_a_name_is_text_all_over_the_workbook(name, shown):
    table = pd.DataFrame([[name]], columns=pd.Index([name], dtype=object), dtype=object)
    fields = {"answers": [Answer("Goal", name)], "provenance": Provenance(name, {name: None})}
    book = in_excel(title=name, caveats=[name], tables={"t": table}, **fields)
    cells = [cell for sheet in book for row in sheet for cell in row if cell.value == shown]
    assert [(cell.data_type, cell.hyperlink) for cell in cells] == [("s", None)] * 7
