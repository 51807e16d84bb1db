"""A biology against the stock's file, on invented files in layouts that were once misread."""

from pathlib import Path

import pandas as pd
import pytest

from srgp_pymc.data import read_stock
from srgp_pymc.data.biology import matched, read_biology
from srgp_pymc.data.biology.agreement import doubts
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import coded
from tests.assessments.simulated import spr0
from tests.data.sample import load

FIELD = Path(__file__).parent / "field"


def summary(lag, biology, *flags):
    return load(FIELD / "summary.csv", "--lag", lag, "--biology", FIELD / biology, *flags)


@pytest.mark.parametrize(
    "file", ["bio_last_year_no_f.csv", "wide_*.csv", "bio_taf_names.csv", "flr_as_data_frame.csv"]
)
def test_layouts_of_one_biology(file):
    stock = summary(1, file)
    assert (len(stock), stock.spawners.sum(), stock.recruits.sum()) == (15, 114_200, 271_700)
    assert stock.spr0 == pytest.approx(1.7532, abs=5e-5)
    assert bool(coded(stock.notes, "interim_year")) == ("no_f" in file)


@pytest.mark.parametrize(
    ("file", "words"), [("lowestoft_nm.dat", "Lowestoft"), ("wide_natmort.csv", "years by ages")]
)
def test_one_quantity_asks_for_the_others(file, words):
    with pytest.raises(SrgpError, match=words) as raised:
        summary(1, file)
    assert raised.value.note.code == "quantities_missing"


def test_the_biology_starts_at_the_recruits_age():
    stock = summary(2, "bio_from_age1.csv")
    assert (len(stock), stock.spawners.sum(), stock.recruits.sum()) == (14, 107_300, 249_000)
    assert stock.spr0 == pytest.approx(2.3665, abs=5e-5)
    assert coded(stock.notes, "younger_ages_left_out")
    for told in (
        summary(2, "bio_from_age1.csv", "--recruit-age", 1),
        summary(0, "bio_from_age1.csv"),
    ):
        assert told.spr0 == pytest.approx(1.7532, abs=5e-5)
    older = read_biology(pd.read_csv(FIELD / "bio_from_age1.csv").query("age > 2"))
    with pytest.raises(SrgpError, match="starts at age 3, but the recruits are of age 2"):
        matched(older, stock)


def test_herring_of_age_zero_may_need_a_lag(notes):
    table = pd.read_csv(FIELD / "autumn_herring.csv")
    read_stock(table.assign(fishstock="cod.27.other"))
    read_stock(table, lag=0)
    stock = read_stock(table, lag=1)
    assert (len(stock), stock.recruits.sum(), stock.recruit_age) == (15, 271_700, 0)
    assert not coded(notes, "autumn_herring")
    assert coded(read_stock(table).notes, "autumn_herring")
    assert coded(notes, "autumn_herring")
    assert read_stock(FIELD / "summary.csv", lag=1, name="Baltic herring").recruit_age is None


@pytest.mark.parametrize(
    ("scale", "codes"),
    [(1, []), (1.3, []), (2.2, ["spawners_differ"]), (0.45, ["spawners_differ"])],
)
def test_pounds_for_kilograms_show_in_the_spawners(taf, scale, codes):
    found = doubts(read_biology(taf, scale=scale), read_stock(taf))
    assert [note.code for note in found] == codes
    assert all(note.values["ratio"] == pytest.approx(scale, rel=0.1) for note in found)


def test_without_f_only_too_few_spawners_show(taf):
    stock = read_stock(taf).replace(fishery=None)
    assert not doubts(read_biology(taf), stock)
    assert coded(doubts(read_biology(taf, scale=0.1), stock), "spawners_differ")


def test_an_f_of_other_ages_is_pointed_out(taf):
    (note,) = doubts(read_biology(taf, fbar=(2, 4)), read_stock(taf))
    assert note.worded("terminal").endswith("--fbar 3:5.")


@pytest.mark.parametrize(
    ("times", "kept", "codes"), [(1.1, 1, []), (1.4, 1, ["spr0_differs"]), (2, 0.5, [])]
)
def test_a_stated_spr0(taf, times, kept, codes):
    stock = read_stock(taf).replace(stated_spr0=[spr0() / times], fishery=None)
    biology = matched(read_biology(taf), stock)
    assert biology.spr0 == pytest.approx(kept * spr0())
    assert [note.code for note in doubts(biology, stock)] == codes
    assert matched(biology, stock) is biology
