import zipfile

import openpyxl
import pytest

from srgp_pymc.data import limits, read_stock, read_stocks
from srgp_pymc.errors import SrgpError
from tests.data.open_document import ods, ods_cell, ods_gap, ods_row
from tests.data.sample import HEADER, ROWS, assert_sample, read

TABLE = [HEADER, *ROWS]


@pytest.fixture
def save(tmp_path):
    def build(change=None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        if change:
            change(book)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return build


def test_the_table_is_found_behind_notes_titles_and_age_headings(save):
    top = [["Invented brood table"], [], [None, "Brood", None, "Age", None, "Total"]]
    header = [None, "Year", "Escapement", 1.2, 1.3, "Return"]
    body = [[None, y, s, r / 4, 3 * r / 4, r] for y, s, r in ROWS]
    path = save(
        Notes=[["Counts from", 1997, 2004]], Data=[*top, header, *body, [None, "Avg", 1, 2]]
    )
    stock = read_stock(path)
    assert_sample(stock)
    assert "sheet 'Data': year = 'Brood Year'" in stock.source
    assert_sample(read_stock(path, sheet="data", header=4, recruits=["1.2", "1.3"]))
    assert_sample(read_stock(path.rename(path.with_suffix(".csv")), sheet=1))


def test_several_sheets_are_the_users_choice(save):
    path = save(Bear=TABLE, Alder=TABLE, Notes=[["none"]])
    with pytest.raises(SrgpError, match=r"'Bear', 'Alder'\. Choose with sheet="):
        read_stock(path)
    with pytest.raises(SrgpError, match=r"no sheet 'Elk'.*'Bear'"):
        read_stock(path, sheet="Elk")
    assert list(read_stocks(path, sheet="*")) == ["Bear", "Alder"]


def test_hidden_sheets_are_passed_over(save):
    path = save(
        lambda book: setattr(book["Old"], "sheet_state", "hidden"), New=TABLE, Old=TABLE[:7]
    )
    assert_sample(read_stock(path))


def test_merged_stock_cells_name_their_whole_block(save):
    rows = [[name if i == 0 else None, *row] for name in "AB" for i, row in enumerate(ROWS)]
    path = save(Data=[("Stock", *HEADER), *rows])
    assert list(read_stocks(path)) == ["A", "B"]
    assert_sample(read_stock(path, where={"stock": "b"}))


def test_text_and_error_cells(save):
    rows = [(str(y), f"{s:,}", "#DIV/0!" if y == 2000 else r) for y, s, r in ROWS]
    assert_sample(read(save(Data=[HEADER, *rows]))[0], without=[2000])


def test_formulas_without_saved_values(save):
    with pytest.raises(SrgpError, match="open and save"):
        read_stock(save(Data=[HEADER, *[(y, s, "=2*B2") for y, s, _ in ROWS]]))


def test_a_stray_far_cell_is_refused_before_the_sheet_is_built(save):
    with pytest.raises(SrgpError, match="stray cell"):
        read_stock(save(lambda book: book["Data"].cell(400_000, 16_000, "x"), Data=TABLE))


def test_a_stray_cell_to_the_right_is_passed_over(save):
    stock, warned = read(save(lambda book: book["Data"].cell(3, 16_000, 7), Data=TABLE))
    assert_sample(stock)
    assert "far to the right" in warned


def test_a_damaged_xls_is_refused_before_it_is_opened(real_data, write):
    content = bytearray((real_data / "tables" / "112_COGHILL_BROOD_TABLE.xls").read_bytes())
    row = content.index(b"\x7e\x02\x0a\x00") + 4
    content[row : row + 4] = b"\xff" * 4
    with pytest.raises(SrgpError, match="beyond the last column"):
        read_stock(write(bytes(content)))


def test_the_unpacked_size_is_limited(save, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1_000_000)
    path = save(Data=TABLE)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/media/blank.bin", bytes(1_000_000))
    with pytest.raises(SrgpError, match="too large when unpacked"):
        read_stock(path)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (ods_row(ods_gap(1000), rows=1_000_000), None),
        (ods_row(ods_gap(9), rows=40_000) + ods_row(ods_gap(1000) + ods_cell("x")), "stray cell"),
        (ods_row(ods_cell(1), rows=900_000), "rows: the limit"),
        (ods_row(ods_cell('<text:s text:c="2000000000"/>')), "too large when unpacked"),
    ],
    ids=["empty to the end", "far cell", "repeated rows", "repeated spaces"],
)
def test_an_open_document_is_measured_before_it_is_opened(write, monkeypatch, more, message):
    path = write(ods(TABLE, more), "book.ods")
    if message is None:
        assert_sample(read_stock(path))
        return
    monkeypatch.delattr("python_calamine.CalamineWorkbook")
    with pytest.raises(SrgpError, match=message):
        read_stock(path)
