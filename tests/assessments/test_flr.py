"""FLStocks: alone, in lists and workspaces, and as long tables."""

import gzip

import numpy as np
import pandas as pd
import pytest

from srgp_pymc.data import StockData, limits, read_stock, read_stocks
from srgp_pymc.data.biology import own_biology, read_biology
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import coded
from tests.assessments.simulated import (
    F_AGES,
    SLOTS,
    SUMMARY,
    assert_pairs,
    fl_stock,
    long_table,
    r,
    rda,
    rds,
    spr0,
)
from tests.data.sample import load

COD = fl_stock()
HAKE = fl_stock("Simulated hake", SLOTS | {"stock.wt": 2 * SLOTS["stock.wt"]})
UNCONVERTIBLE = r(np.zeros(3), dim=np.array([2, 2]))


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (gzip.compress(rds(COD)), "Simulated cod"),
        (rds([COD]), "Simulated cod"),
        (rda(label="text", cod=COD, sizes={"a": np.ones(4), "b": np.ones(4)}), "cod"),
        (rda(odd=UNCONVERTIBLE, runs={"final": COD}), "final"),
    ],
    ids=["alone", "in a list", "in a workspace", "beside what cannot be read"],
)
def test_an_flstock_is_read_whole(write, content, name):
    path = write(content, "stock.rds")
    stock = read_stock(path)
    assert_pairs(stock)
    assert (stock.name, stock.spawner_units, stock.recruit_units) == (name, "tonnes", "thousands")
    np.testing.assert_allclose(stock.fishery.catch, SUMMARY.Catch)
    np.testing.assert_allclose(stock.fishery.f, SUMMARY.Fbar)
    biology = own_biology(path, stock)
    assert biology.spr0 == pytest.approx(spr0())
    assert biology.f_ages == stock.fishery.f_ages == F_AGES
    assert biology.mean.selectivity[1:4].mean() == pytest.approx(1)


@pytest.mark.parametrize(
    "flags",
    [
        ("--name", "COD"),
        ("--name", "simulated cod"),
        ("--sheet", "all$cod"),
        ("--sheet", "cod", "--name", "Ours"),
    ],
)
def test_a_stock_is_chosen_by_name(write, flags):
    stock = load(write(rda(all={"hake": HAKE, "cod": COD})), *flags)
    assert_pairs(stock)
    assert stock.spr0 == pytest.approx(spr0())


def test_a_list_names_its_stocks_or_gives_them_all(write):
    path = write(rds({"hake": HAKE, "cod": COD}))
    for read, options in [(read_stock, {}), (read_biology, {}), (read_stock, {"name": "ling"})]:
        with pytest.raises(SrgpError, match=r"hake \(Simulated hake\), cod") as raised:
            read(path, **options)
        assert raised.value.note.worded("terminal").endswith("--name hake.")
    assert_pairs(read_stocks(path)["cod"])
    found = {name: stock.spr0 for name, stock in load(path, many=True).items()}
    assert found == pytest.approx({"hake": 2 * spr0(), "cod": spr0()})
    assert load(path, "--sheet", "cod", "--sheet", "hake", many=True)["hake"].spr0 == found["hake"]
    assert list(load(path, "--name", "cod", many=True)) == ["cod"]


def test_a_table_of_pairs_beside_an_flstock_is_still_read(write):
    table = {name: SUMMARY[name].to_numpy(float) for name in ("Year", "SSB", "Rec")}
    path = write(rda(pairs=table, hake=HAKE))
    assert_pairs(read_stock(path, lag=2))
    assert own_biology(path) is None
    assert read_biology(path).spr0 == pytest.approx(2 * spr0())
    assert read_stock(path, name="hake").spawners[0] == pytest.approx(2 * SUMMARY.SSB[0])


def test_the_long_table(write):
    path = write(long_table().sample(frac=1, random_state=0).to_csv())
    stock = load(path)
    assert_pairs(stock)
    assert stock.spr0 == pytest.approx(spr0())
    assert_pairs(read_stock(long_table()))
    with pytest.raises(SrgpError, match="gives m at age 2 in 1990 again"):
        read_biology(pd.concat([long_table(), long_table()]))
    with pytest.raises(SrgpError, match=r"2 iters.*iterMedians"):
        read_biology(pd.concat([long_table(), long_table().assign(iter=2)]))


def test_an_interim_year_has_recruits_but_no_biology(write, notes):
    slots = SLOTS | {"harvest": SLOTS["harvest"].drop(2011).reindex(SLOTS["m"].index)}
    stock = load(write(rds(fl_stock(slots=slots))))
    assert_pairs(stock)
    assert stock.spr0 == pytest.approx(spr0(2010))
    assert stock.fishery.known("f").index[-1] == 2010
    assert coded(stock.notes, "interim_year")[0].values == {"years": [2011], "lacking": ["F"]}


def test_a_herring_is_known_by_its_own_name(write):
    from_zero = {slot: table.rename(columns=lambda age: age - 2) for slot, table in SLOTS.items()}
    stock = read_stock(write(rda(final=fl_stock("North Sea Herring", from_zero))))
    assert stock.recruit_age == 0
    assert coded(stock.notes, "autumn_herring")


def test_labels_and_catches_in_other_units_are_not_believed(write):
    content = fl_stock(units={"stock.wt": "g", "stock": "t"}, catch=SUMMARY.Catch / 1000)
    stock = read_stock(write(rds(content)))
    assert stock.spawner_units is None
    assert coded(stock.notes, "units_disagree")
    np.testing.assert_allclose(stock.fishery.catch, SUMMARY.Catch)


def test_landings_come_from_the_numbers_landed(write):
    extra = {"catch.n": SLOTS["stock.n"], "landings.n": SLOTS["stock.n"] / 4}
    path = write(rds(fl_stock(slots=SLOTS | extra | {"landings.wt": SLOTS["catch.wt"]})))
    whole = read_biology(path)
    assert coded(whole.notes, "discards")
    assert read_biology(path, landings=True).ypr(0.3) == pytest.approx(whole.ypr(0.3) / 4)


@pytest.mark.parametrize(
    ("value", "code", "words"),
    [
        (fl_stock(seasons=4), "stratified_stock", "4 seasons.*simplify"),
        (fl_stock(units={"harvest": "hr"}), "harvest_rates", "not F"),
        (fl_stock(slots=SLOTS | {"stock.n": np.nan * SLOTS["m"]}), "no_estimates", "nor the N"),
        (r({"pl": {"a": np.ones(3), "b": np.ones(3)}}, **{"class": "sam"}), "unread_fit", "a SAM"),
        ({"wham_version": "1.0", "rep": UNCONVERTIBLE}, "unread_fit", r"a WHAM.*rep\$SSB"),
        (r(None, **{"stock.n": 1.0, "class": "FLSAM"}), "unread_fit", r"stock \+ fit"),
    ],
    ids=["seasons", "harvest rates", "inputs only", "SAM", "WHAM", "FLSAM"],
)
def test_what_is_not_read_is_named(write, value, code, words):
    with pytest.raises(SrgpError, match=words) as raised:
        read_stock(write(rds(value)))
    assert raised.value.note.code == code


def test_the_size_limits_hold(write, monkeypatch):
    monkeypatch.setattr(limits, "MAX_CELLS", 1500)
    assert_pairs(read_stock(write(rds(COD))))
    with pytest.raises(SrgpError, match="cells: the limit is 1,500"):
        read_stock(write(rds({"hake": HAKE, "cod": COD})), name="cod")


def test_what_is_stated_is_saved_but_not_compared(write):
    stock = read_stock(write(rds(COD))).replace(stated_spr0=[3.0])
    copy = StockData.from_dict(stock.to_dict())
    assert (copy.recruit_age, copy.stated_spr0, copy.fishery.f_ages) == (2, (3.0,), F_AGES)
    bare = stock.replace(recruit_age=None, fishery=None, stated_spr0=())
    assert bare == stock
    assert bare.to_dict().keys().isdisjoint({"recruit_age", "fishery", "stated_spr0"})
    assert stock.replace(recruits=2 * stock.recruits).stated_spr0 == ()
