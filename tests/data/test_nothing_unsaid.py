"""Every row and column is used once, or is named as left out."""

import io

import numpy as np
import pandas as pd
import pytest

from srgp_pymc.data import read_stock, read_stocks
from srgp_pymc.errors import SrgpError, collecting
from srgp_pymc.notes import coded
from tests.data.sample import RECRUITS, ROWS, SPAWNERS, YEARS, assert_sample, read, text

PAIRS = pd.DataFrame({"brood year": YEARS, "spawners": SPAWNERS, "recruits": RECRUITS})
SHARES = np.random.default_rng(0).dirichlet([9, 9, 9], len(YEARS))
PARTS = SHARES * np.array(RECRUITS)[:, None]
OTHER = [(year + 20, s + 7, r + 9) for year, s, r in ROWS]


def page(*blocks, **options):
    return read(io.StringIO("\n".join(blocks)), **options)[0]


def refusal(source, **options):
    with pytest.raises(SrgpError) as caught, collecting():
        read_stock(source, **options)
    return caught.value.note


def with_parts(*headings, parts=PARTS):
    return PAIRS.drop(columns="recruits").join(pd.DataFrame(parts, columns=headings))


@pytest.mark.parametrize(
    ("blocks", "lines"),
    [
        ([text(("year", "spawners", "tags"), OTHER), text()], range(2, 10)),
        ([text(("year", "spawners"), [row[:2] for row in ROWS]), text()], range(2, 10)),
        ([text(("year", "spawners", ""), OTHER), text()], range(2, 10)),
        ([text(), text(("year", "recruits", "spawners"), OTHER)], range(12, 20)),
        ([text(), text(("t", "recruits", "spawners"), OTHER)], range(12, 20)),
        ([text(("year", "spawners", "recruits", "a", "b")), ",,,1,2\n,,,3,4"], range(11, 13)),
    ],
    ids=["other headings", "same years", "unheaded", "swapped", "swapped, odd year", "aside"],
)
def test_another_block_is_named_by_its_lines(blocks, lines):
    stock = page(*blocks)
    assert_sample(stock)
    assert [n.values["rows"] for n in coded(stock.notes, "unread_rows")] == [list(lines)]


def test_a_choice_of_rows_does_not_hide_a_second_header():
    def block(header, rows):
        return text(("river", *header), [("A", *row) for row in rows])

    blocks = block(("year", "spawners", "recruits"), ROWS), block(("year", "R", "S"), OTHER)
    assert_sample(page(*blocks, where={"river": "A"}))


def test_titled_blocks_under_one_header_are_joined_with_a_caveat():
    stock = page("North fork", text(), "South fork", text(rows=OTHER))
    assert (len(stock), len(coded(stock.notes, "blocks_joined"))) == (16, 1)
    assert not page(text(), text(rows=OTHER)).notes


def test_unused_columns_are_in_one_short_note_and_no_warning():
    extra = {f"index {letter}": SPAWNERS for letter in "abcdefgh"}
    stock = read_stock(PAIRS.assign(sst=9.5, share="12%", StockID=4, **extra), covariates="sst")
    (note,) = stock.notes
    assert note.values["columns"] == ["share", *extra]
    assert note.endswith("'index e' and 3 more.")


def test_a_long_tables_other_columns_are_named():
    long = PAIRS.melt("brood year").assign(se=np.arange(16) / 7)
    assert read_stock(long).notes[0].values["columns"] == ["se"]


@pytest.mark.parametrize(
    "numbers", [(25, 50, 75), (5, 50, 95), (10, 50, 90), (16, 50, 84), ("2.5%", "50%", "97.5%")]
)
def test_percentiles_are_neither_offered_as_ages_nor_summed(numbers):
    headings = [f"recruit{number}" for number in numbers]
    frame = with_parts(*headings, parts=np.outer(RECRUITS, [0.7, 1, 1.4]))
    for note in (refusal(frame), refusal(frame, recruits=headings)):
        (median,) = note.remedies[-1].settings
        assert_sample(read_stock(frame, **{median.keyword: median.value}))


@pytest.mark.parametrize(
    "headings",
    [
        ("R3", "R4", "R5"),
        ("R12", "R13", "R22"),
        ("R32", "R42", "R53"),
        ("1.2", "1.3", "2.3"),
        ("age 4", "age 5", "age 99"),
    ],
)
def test_ages_in_every_notation_are_summed_with_no_doubt(headings):
    stock = read_stock(with_parts(*headings, parts=np.sort(PARTS)), recruits=headings)
    np.testing.assert_allclose(stock.recruits, RECRUITS)


def test_other_doubtful_sums():
    with_total = with_parts("early", "mid", "late").assign(Total=RECRUITS)
    assert (
        refusal(with_total, recruits=["early", "mid", "late", "Total"]).code == "total_among_parts"
    )
    for headings in (["rec", "rec_lo", "rec_hi"], ["R25", "R27", "R80"]):
        assert coded(read(with_parts(*headings), recruits=headings)[0].notes, "doubtful_sum")


def test_a_total_is_filled_from_its_ages_only_where_most_of_it_is_blank():
    def blank_in(rows):
        frame = with_parts("age 3", "age 4", "age 5").assign(recruits=RECRUITS)
        return frame.assign(recruits=frame["recruits"].mask(frame.index.isin(rows)))

    with collecting():
        stocks = read_stocks(
            pd.concat(blank_in(range(first, 8)).assign(stock=f"s{first}") for first in (0, 1, 6))
        )
    for name in ("s0", "s1"):
        np.testing.assert_allclose(stocks[name].recruits, RECRUITS)
    assert_sample(stocks["s6"], without=YEARS[6:])
    assert not coded(stocks["s6"].notes, "total_blank", "total_filled")
    assert coded(read(blank_in([2]))[0].notes, "total_blank")[0].values["years"] == [YEARS[2]]

    told = refusal(blank_in(range(1, 8)), recruits="recruits").worded("terminal")
    assert "'recruits' is filled in 1 of 8 rows" in told
    assert '--recruits "age 3,age 4,age 5" sums those' in told
    samples = blank_in(range(1, 8)).assign(**{"age 3": 20, "age 4": 70, "age 5": 40})
    assert "1 usable" in refusal(samples)


def test_a_caveat_reaches_the_page_without_its_flag():
    (note, _) = read(PAIRS.assign(Return=SPAWNERS))[0].notes
    assert note.worded("page") == "Took 'recruits' as the recruits, not 'Return'."
    assert note.worded("terminal").endswith(" --recruits settles it.")
    assert note.endswith(" recruits= (--recruits) settles it.")
