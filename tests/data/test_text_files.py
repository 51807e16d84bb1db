"""The same series, saved in the ways people save it, gives the same numbers."""

import gzip
import io

import pandas as pd
import pytest

from srgp_pymc.data import limits, read_stock
from srgp_pymc.errors import SrgpError
from tests.data.sample import HEADER, RECRUITS, ROWS, SPAWNERS, YEARS, assert_sample, read, text

PLAIN = text()
FRAME = pd.DataFrame(ROWS, columns=HEADER)


def grouped(thousands, point):
    return lambda value: f"{value:,}".translate({ord(","): thousands, ord("."): point})


def with_cell(cell):
    """The table with the spawners of 2000, on line 5, replaced."""
    return PLAIN.replace("2400", cell)


SAME = {
    "bom": PLAIN.encode("utf-8-sig"),
    "utf-16 tabs": text(sep="\t").encode("utf-16"),
    "utf-16 unmarked": PLAIN.encode("utf-16-le"),
    "cp1252": text(("Année", "Géniteurs", "Recrues"), sep=";").encode("cp1252"),
    "old mac line ends": PLAIN.replace("\n", "\r"),
    "doubled line ends": PLAIN.replace("\n", "\r\r\n"),
    "pipes": text(sep=" | "),
    "sep line": "sep=;\n" + text(sep=";"),
    "single spaces": text(sep=" "),
    "spaces and thousands": text(sep="   ", number=grouped(",", ".")),
    "tabs and thousands": text(sep="\t", number=grouped(",", ".")),
    "tabs doubled to align": text(sep="\t\t"),
    "quoted thousands": text(number=lambda value: f'"{value:,}"'),
    "decimal comma": text(sep=";", number=grouped("", ",")),
    "thousands points": text(sep=";", number=grouped(".", ",")),
    "thousands spaces": text(sep=";", number=grouped("\u202f", ",")),
    "swiss": text(sep=";", number=grouped("’", ".")),
    "exponents": text(number="{:.8E}".format),
    "unit in every cell": text(number="{} t".format),
    "year with a thousands point": text(
        rows=[(f"{y / 1000:.3f}", s, r) for y, s, r in ROWS], sep=";"
    ),
    "year with an exponent": text(rows=[(f"{y:.3E}", s, r) for y, s, r in ROWS]),
    "seasons": text(rows=[(f"{y}/{(y + 1) % 100:02}", s, r) for y, s, r in ROWS]),
    "dates": text(rows=[(f"{y}-06-30", s, r) for y, s, r in ROWS]),
    "year with a footnote": PLAIN.replace("2004", "2004ᵃ").replace("2003", "2003 b"),
    "capitals": PLAIN.upper(),
    "titles and footnotes": "Table 3. Spawners, recruits\nUpdated,2021\n\n"
    + PLAIN
    + "\nSource: invented, 2021\na Weir out for 3 days,,\n",
    "comments": '# made in 2020, by "us\n# ' + PLAIN,
    "summaries": PLAIN + "Mean,5,6\n1997-2004,7,8\n10-yr avg.,1,2\nTotal,9,9\n",
    "header repeated": PLAIN.replace("2001,", "year,spawners,recruits\n2001,"),
    "units row": text(rows=[("", "(t)", "('000)"), *ROWS]),
    "split header": text(("Brood", "Total", "Total"), [("Year", "Escapement", "Return"), *ROWS]),
    "words split over rows": text(("", "Spawning", ""), [("Year", "biomass", "R"), *ROWS]).replace(
        "Year", "Year class"
    ),
    "group row": text(("", "Weir counts", ""), [HEADER, *ROWS]),
    "ruled": text(rows=[("----", "-----", "-----"), *ROWS], sep="  "),
    "years yet to come": PLAIN + "2005,,\n2006\n,,\n",
    "R's write.table": '"year" "spawners" "recruits"\n'
    + text(None, [(f'"{i}"', *row) for i, row in enumerate(ROWS, 1)], sep=" "),
    "printed frame": FRAME.rename(columns={"year": "Brood Year"}).to_string(),
    "years across": FRAME.astype(object).T.to_csv(header=False),
    "unnamed years": FRAME.set_index("year").rename_axis(None).to_csv(),
    "newest first": text(rows=ROWS[::-1]),
    "remark over two lines": text((*HEADER, "remark")).replace(",999", ',999,"high\nwater"'),
}


@pytest.mark.parametrize("form", SAME)
def test_forms_give_the_same_stock_without_a_warning(write, form):
    assert_sample(read_stock(write(SAME[form])))


@pytest.mark.parametrize(
    "code", ["", "NA", "n/a", "-", "?", ".", "#N/A", "#DIV/0!", "ND", "-999", "No weir"]
)
def test_missing_codes_leave_the_year_out(write, code):
    stock, warned = read(write(with_cell(code)))
    assert_sample(stock, without=[2000])
    assert "2000 (missing spawners)" in warned


def test_a_declared_missing_code(write):
    assert_sample(read(write(with_cell("-1")), missing=-1)[0], without=[2000])
    assert_sample(read(write(with_cell("<50")), missing="<50")[0], without=[2000])


@pytest.mark.parametrize("cell", ["2400*", "2400 a", "2400¹", "2400(b)"])
def test_footnote_marks_are_not_digits(write, cell):
    stock, warned = read(write(with_cell(cell)))
    assert_sample(stock)
    assert "footnote marks, and were used: line 5" in warned


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (with_cell("about 2400"), "line 5 has 'about 2400' under 'spawners'"),
        (with_cell("2.4k"), "line 5 has '2.4k'"),
        (with_cell("24O0"), "line 5 has '24O0'"),
        (with_cell("(2400)"), "line 5"),
        (with_cell('"24,5"'), "line 5 has '24,5'.*decimal"),
        (with_cell("-5"), "negative in year 2000"),
        (with_cell("Inf"), "infinite in year 2000"),
        (with_cell("2,400"), "line 5 has 4 cells under 3 headings"),
        (with_cell('"2400'), "line 5: a quotation mark"),
        (PLAIN.replace("2000,", "2OOO,"), "line 5 has '2OOO'.*not a year"),
        (PLAIN.replace("2000,", ","), "line 5.*not a year"),
        (PLAIN.replace("2000,", "20000,"), "line 5 has the year 20000"),
        (PLAIN.replace("2000,", "1999,"), "repeated: 1999.*line 4, line 5"),
        (text(rows=[(f"{y % 100:02}", s, r) for y, s, r in ROWS]), "two digits"),
        (text(rows=ROWS[:4]), "4 usable pairs"),
        (text(header=None), "@B.*spawners="),
        (text(rows=[]), "no rows of numbers"),
        (b"", "empty"),
        (gzip.compress(PLAIN.encode(), mtime=0), "gzip"),
        ("<html><table>", "web page"),
        (bytes(range(256)) * 4, "not text"),
        (b"PK\x03\x04 cut short", "cannot be opened as a workbook"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) and "\n" not in value else "",
)
def test_refusals_name_the_cause(write, content, message):
    with pytest.raises(SrgpError, match=message):
        read_stock(write(content))


def test_a_doubtful_decimal_mark_is_never_settled_silently(write):
    rows = [(year, f"{i}.250", f"{i}.500") for i, year in enumerate(YEARS, 1)]
    path = write(text(rows=rows, sep=";"))
    with pytest.raises(SrgpError, match=r"1\.25 or 1250.*decimal="):
        read_stock(path)
    assert read_stock(path, decimal=",").spawners[0] == 1250
    assert read_stock(path, decimal=".").spawners[0] == 1.25
    stock, warned = read(write(text(rows=rows, sep="\t").replace(".", ",")))
    assert stock.spawners[0] == 1250
    assert "decimal=" in warned
    shown = text((*HEADER, "sst"), [(*row, "9,5") for row in rows], sep=";")
    assert read_stock(write(shown)).spawners[0] == 1250


def test_a_blank_in_aligned_columns_keeps_its_place(write):
    frame = FRAME.assign(catch=50).astype(str)
    frame.loc[3, "spawners"] = ""
    assert_sample(read(write(frame.to_string(index=False)))[0], without=[2000])
    unaligned = "\n".join(" ".join(line.split()) for line in frame.to_csv(sep=" ").splitlines())
    assert "line 5" in read(write("n " + unaligned))[1]


@pytest.mark.parametrize(
    ("content", "without", "warning"),
    [
        (PLAIN + ",1263540,2395227\n", [], "no year: line 10"),
        (PLAIN.replace("2000,", "#2000,"), [2000], "start with #: 5"),
        (PLAIN + "\nyear,catch,effort\n2005,1,2\n", [], "Another table starts at line 11"),
    ],
    ids=["unlabelled total", "commented out", "second table"],
)
def test_rows_passed_over_are_named(write, content, without, warning):
    stock, warned = read(write(content))
    assert_sample(stock, without)
    assert warning in warned
    assert any(warning in note for note in stock.notes)


def test_totals_are_found_without_a_year_column(write):
    rows = [row[1:] for row in ROWS] + [(sum(SPAWNERS), sum(RECRUITS))]
    stock, warned = read(write(text(("S", "R"), rows)))
    assert stock.spawners.tolist() == SPAWNERS
    assert not stock.has_years
    assert "sum of the rows above" in warned


def test_a_guessed_encoding_is_owned_up_to(write):
    content = text(("stock", *HEADER), [("Камчатка", *row) for row in ROWS]).encode("cp1251")
    stock, warned = read(write(content))
    assert_sample(stock)
    assert "encoding=" in warned
    assert read_stock(write(content), encoding="cp1251").name == "Камчатка"


def test_columns_by_letter_and_open_files():
    assert_sample(
        read_stock(io.StringIO(text(header=None)), year="@A", spawners="@b", recruits="@C")
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sheet": "Data"}, "text file, so sheet="),
        ({"lag": -1}, "lag="),
        ({"lag": 1.5}, "lag="),
        ({"header": 99}, "nothing on line 99"),
        ({"encoding": "klingon"}, "encoding="),
        ({"where": "a=b"}, "mapping"),
        ({"years": (2004, 1997)}, "years="),
        ({"partial_sums": True}, "several recruit columns"),
        ({"spawners": "recruits", "recruits": "recruits"}, "named twice"),
        ({"spr0": -1}, "spr0"),
    ],
)
def test_options_that_cannot_apply_are_refused(write, options, message):
    with pytest.raises(SrgpError, match=message):
        read_stock(write(PLAIN), **options)


def test_paths_that_are_not_files(tmp_path):
    for path, message in ((tmp_path / "no.csv", "no file"), (tmp_path, "Cannot read"), (3, "path")):
        with pytest.raises(SrgpError, match=message):
            read_stock(path)


def test_limits(write):
    with (path := write("")).open("wb") as sparse:
        sparse.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(SrgpError, match="limit is 100 MB"):
        read_stock(path)
    with pytest.raises(SrgpError, match="rows: the limit is 500,000"):
        read_stock(write("1,2\n" * (limits.MAX_ROWS + 1)))
    with pytest.raises(SrgpError, match="cells: the limit"):
        read_stock(write(PLAIN + "," * limits.MAX_CELLS))
    with pytest.raises(SrgpError, match="columns: the limit"):
        read_stock(write(PLAIN + "x," * (limits.MAX_COLUMNS + 1)))


@pytest.mark.parametrize(
    "top",
    [
        "Year,Escapement,,,Recruits,,\n,Males,Jacks,Total,Age 3,Age 4,Total",
        "Year,SSB,,,Recruitment,,\n,Low,High,Median,2.5%,97.5%,Value",
        ",Escapement,,,Returns,,\nYear,Males,Jacks,Total,Age 3,Age 4,Total",
    ],
    ids=["parts", "intervals", "year in the lower row"],
)
def test_a_merged_heading_does_not_name_its_first_column(write, top):
    rows = [(y, s / 2, s / 4, s, r / 2, r / 2, r) for y, s, r in ROWS]
    assert_sample(read_stock(write(text([top], rows)), lag=0))


def test_numbered_footnotes_are_not_years(write):
    assert_sample(read_stock(write(PLAIN + "1,Weir washed out in 1999\n2004,is preliminary\n")))
