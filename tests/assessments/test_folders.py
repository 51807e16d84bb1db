"""Tables of years by ages: TAF folders, several files, sheets, and the Lowestoft format."""

import hashlib

import numpy as np
import pandas as pd
import pytest

from srgp_pymc.data import limits, read_stock
from srgp_pymc.data.assessments import lowestoft as reader
from srgp_pymc.data.biology import read_biology
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import coded
from srgp_pymc.report.provenance import call
from tests.assessments.simulated import (
    F_AGES,
    SLOTS,
    SUMMARY,
    TAF_NAMES,
    assert_pairs,
    lowestoft,
    spr0,
    write_lowestoft,
)
from tests.data.sample import load

TABLES = {name: SLOTS[slot] for slot, name in TAF_NAMES.items()}


def test_a_taf_folder_is_the_whole_command(taf):
    (taf / "report").mkdir()
    SLOTS["stock.wt"].round().to_csv(taf / "report" / "wstock.csv")
    (2 * SLOTS["stock.wt"]).to_csv(taf / "data" / "wstock_full.csv")
    stock = load(taf)
    assert_pairs(stock)
    assert (stock.name, stock.spr0) == ("cod", pytest.approx(spr0()))
    assert stock.fishery.f_ages == F_AGES
    np.testing.assert_allclose(stock.fishery.catch, SUMMARY.Catch)
    np.testing.assert_allclose(stock.fishery.f, SUMMARY.Fbar)


def test_flags_apply_to_the_own_biology_or_replace_it(taf):
    assert load(taf, "--biology-years", "1996:2005").spr0 == pytest.approx(spr0(2005))
    assert load(taf, "--biology-years", ":1999").spr0 == pytest.approx(spr0(1999))
    assert load(taf, "--biology-years", "2002:").spr0 == pytest.approx(spr0())
    assert load(taf, "--no-plus-group").spr0 < 0.7 * spr0()
    assert load(taf, "--spr0", 3).spr0 == 3
    assert load(taf, "--spawners", "Catch").spr0 is None
    with pytest.raises(SrgpError, match="within 2 to 6"):
        load(taf, "--fbar", "5:3")
    with pytest.raises(SrgpError, match="converts no real units"):
        load(taf, "--biology-scale", "1e308")


@pytest.mark.parametrize(
    ("file", "table", "cause"),
    [
        ("maturity", 100 * SLOTS["mat"], "maturity is 30 at age 3 in 2002"),
        ("wstock", 1000 * SLOTS["stock.wt"], "Weights times 0.001 would fit"),
        ("natmort", SUMMARY, "natmort.csv is not a table of M"),
    ],
    ids=["per cent", "grams", "another table"],
)
def test_a_bad_biology_leaves_the_pairs(taf, file, table, cause):
    table.to_csv(taf / "data" / f"{file}.csv")
    stock = load(taf, "--lag", 2)
    assert_pairs(stock)
    assert stock.spr0 is None
    assert cause in coded(stock.notes, "own_biology_unused")[0]


@pytest.mark.parametrize(
    "save",
    [
        lambda table: table.T.to_csv(),
        lambda table: table.add_prefix("Age ").to_csv(sep=";", decimal=","),
        lambda table: table.add_prefix("X").to_csv(sep=" ", index_label=False),
        lambda table: "Table 4\n\n" + table.iloc[::-1, ::-1].to_csv() + "Mean,1,1,1,1,1\n",
        lambda table: table.rename_axis("Year").reset_index().to_csv(),
        lambda table: table.rename(columns={6: "+gp"}).assign(total=9).to_csv(),
    ],
    ids=[
        "ages down",
        "semicolons",
        "write.table",
        "title and mean",
        "row numbers",
        "+gp and total",
    ],
)
def test_layouts_of_years_by_ages(write, save):
    files = [write(save(table), f"cod_{name}_2012.txt") for name, table in TABLES.items()]
    assert read_biology(files).spr0 == pytest.approx(spr0())


def test_a_column_with_no_age_is_not_dropped_unsaid(notes):
    with pytest.raises(SrgpError, match="'first' has numbers, but no age"):
        read_biology(TABLES | {"natmort": SLOTS["m"].rename(columns={2: "first"})})
    read_biology(TABLES | {"natmort": SLOTS["m"].rename(columns={6: "older"})})
    assert "'older' went unused" in coded(notes, "biology_columns_unused")[0]


def test_sheets_and_data_frames(tmp_path):
    with pd.ExcelWriter(tmp_path / "cod.xlsx") as book:
        for name, table in {"summary": SUMMARY, **TABLES}.items():
            table.to_excel(book, sheet_name=name)
    assert read_biology(tmp_path / "cod.xlsx").spr0 == pytest.approx(spr0())
    assert read_biology(TABLES).spr0 == pytest.approx(spr0())


def test_files_of_other_names(taf):
    (taf / "data" / "natmort.csv").rename(taf / "data" / "deaths.csv")
    flags = (taf / "output" / "summary.csv", "--lag", 2, "--biology", taf / "data" / "*.csv")
    with pytest.raises(SrgpError, match=r"deaths\.csv does not say what it holds"):
        load(*flags)
    assert load(*flags, "--biology-column", "m=deaths").spr0 == pytest.approx(spr0())
    assert load(taf, "--biology-column", "M=deaths.csv").spr0 == pytest.approx(spr0())
    with pytest.raises(SrgpError, match="no file or sheet dying"):
        read_biology(taf, columns={"M": "dying"})
    for name in ("m_old", "m_new"):
        SLOTS["m"].to_csv(taf / "data" / f"{name}.csv")
    with pytest.raises(SrgpError, match=r"m_new\.csv, m_old\.csv could each hold M"):
        read_biology(taf)


def test_a_shorter_table_and_unsampled_weights(notes):
    weights = SLOTS["stock.wt"].copy()
    weights.loc[2011, 6] = 0
    biology = read_biology(TABLES | {"fatage": SLOTS["harvest"].loc[:, :5], "wstock": weights})
    assert biology.mean.selectivity[-1] == biology.mean.selectivity[-2]
    assert biology.mean.stock_weight[-1] == pytest.approx(weights.loc[2002:2010, 6].mean())
    assert len(coded(notes, "ages_differ", "unsampled_weights")) == 2


def test_a_closed_year_takes_the_usual_selectivity():
    closed = SLOTS["harvest"].copy()
    closed.loc[2011] = 0
    usual = read_biology(TABLES, years=(2002, 2010)).mean.selectivity
    np.testing.assert_allclose(read_biology(TABLES | {"fatage": closed}).mean.selectivity, usual)


def test_a_lowestoft_index_or_folder(tmp_path):
    index = write_lowestoft(tmp_path)
    for source in (index, tmp_path):
        stock = load(source)
        assert_pairs(stock)
        assert stock.spr0 == pytest.approx(spr0())
    (tmp_path / "x7.dat").unlink()
    assert "X7.DAT" in coded(read_biology(index).notes, "files_absent")[0]


def test_discards_weights_are_not_taken_for_the_catchs(tmp_path):
    write_lowestoft(tmp_path)
    whole = read_biology(tmp_path).ypr(0.3)
    (tmp_path / "x3.dat").rename(tmp_path / "cw.dat")
    for name in ("dw.dat", "lw.dat"):
        (tmp_path / name).write_text(lowestoft(3, [[9]], layout=3))
    assert read_biology(tmp_path).ypr(0.3) == whole


@pytest.mark.parametrize(
    ("layout", "rows", "expected"),
    [
        (1, [[1, 2, 3, 9], [4, 5, 6, 9], ["a remark"]], [[1, 2, 3], [4, 5, 6]]),
        (1, [[1, 2], [3], [4, 5], [6]], [[1, 2, 3], [4, 5, 6]]),
        (2, [[1, 2, 3]], [[1, 2, 3], [1, 2, 3]]),
        (3, [[7]], [[7, 7, 7], [7, 7, 7]]),
        (5, [[1], [2]], [[1, 1, 1], [2, 2, 2]]),
    ],
)
def test_lowestoft_layouts(layout, rows, expected):
    content = lowestoft(5, rows, layout, (2000, 2001), (1, 3)).encode()
    assert (
        reader.read_table("m", content, reader.header_of(content)).to_numpy().tolist() == expected
    )


@pytest.mark.parametrize(
    ("rows", "words"),
    [([[1, 2, 3]], "holds 3 numbers"), ([["0,1", "0,2", "0,3"]] * 2, "decimal commas")],
)
def test_a_bad_lowestoft_file(write, rows, words):
    with pytest.raises(SrgpError, match=words):
        read_biology(write(lowestoft(5, rows, 1, (2000, 2001), (1, 3))))


@pytest.mark.parametrize(
    ("limit", "value"), [("MAX_FILE_BYTES", 2500), ("MAX_FILES", 5), ("MAX_CELLS", 500)]
)
def test_the_size_limits_hold_for_a_folder_as_a_whole(taf, monkeypatch, limit, value):
    monkeypatch.setattr(limits, limit, value)
    assert len(read_stock(taf / "output" / "summary.csv", lag=2)) == 20
    with pytest.raises(SrgpError, match="limit"):
        read_biology(taf)


def test_a_folder_of_results_is_no_biology(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "example").mkdir()
    SUMMARY.to_csv(tmp_path / "example" / "summary.csv")
    assert not coded(load("example").notes, "own_biology_unused")


def test_every_file_is_hashed(taf, tmp_path):
    inputs = call("assess", taf, {"biology": [write_lowestoft(tmp_path)]}).inputs
    files = [file for file in tmp_path.rglob("*") if file.is_file()]
    assert inputs == {str(file): hashlib.sha256(file.read_bytes()).hexdigest() for file in files}
