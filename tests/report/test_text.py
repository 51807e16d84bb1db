import csv
import io

import numpy as np
import pandas as pd
import pytest

from srgp_pymc.report.text import cells, csv_bytes, file_stem, number, percent


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.012345, "0.0123"),
        (12345.6, "12,300"),
        (999.9, "1,000"),
        (-1.5, "-1.50"),
        (-0.0, "0"),
        (3.74e-6, "3.74e-06"),
        (np.nan, "–"),
    ],
)
def test_numbers_have_three_figures(value, text):
    assert number(value) == text


def test_a_share_never_rounds_to_none_or_all():
    shares = [0, 0.001, 0.5, 0.999, 1]
    assert [percent(share) for share in shares] == ["0%", "<1%", "50%", ">99%", "100%"]


def test_years_stay_whole_beside_floats():
    frame = pd.DataFrame({"y": [0.5], "ok": [True]}, index=pd.Index([1987], name="year"))
    assert cells(frame) == (["year", "y", "ok"], [["1987", "0.500", "yes"]], [True, True, False])


def test_csv_keeps_formulas_as_text_and_numbers_exact():
    names = ["=1+1", "+a", "-b", "@c", " =d", "Mývatn, east"]
    frame = pd.DataFrame({"=head": -1 / 3}, index=pd.Index(names, name="stock"))
    rows = list(csv.reader(io.StringIO(csv_bytes(frame).decode("utf-8-sig"))))
    assert rows[0] == ["stock", "'=head"]
    assert [row[0] for row in rows[1:]] == ["'=1+1", "'+a", "'-b", "'@c", "' =d", "Mývatn, east"]
    assert {float(row[1]) for row in rows[1:]} == {-1 / 3}


@pytest.mark.parametrize(
    ("name", "stem"),
    [("../up/one", "up_one"), ("M2+dd+df(c)", "M2+dd+df(c)"), ("CON", "CON_"), ("..", "unnamed")],
)
def test_file_stems_are_not_paths(name, stem):
    assert file_stem(name) == stem


def test_a_long_name_fits_a_file_system():
    assert len(file_stem("鮭" * 300).encode()) <= 80
