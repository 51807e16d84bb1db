import pickle

import pandas as pd
import pytest

from srgp_pymc.data import as_stocks, read_stock, read_stocks
from srgp_pymc.errors import SrgpError, SrgpWarning
from tests.data.sample import HEADER, ROWS, assert_sample

ONE = pd.DataFrame(ROWS, columns=HEADER)
LONG = pd.concat(
    [ONE.assign(stock_id=i, stock=name, order=f"o{i}", k=i + 0.5) for i, name in enumerate("AB")],
    ignore_index=True,
)


def test_groups_and_constants_by_stock():
    stocks = read_stocks(LONG, group="order", spr0="k", natural_mortality={"B": 0.2})
    described = [(s.name, s.group, s.spr0, s.natural_mortality) for s in stocks.values()]
    assert described == [("A", "o0", 0.5, None), ("B", "o1", 1.5, 0.2)]
    assert_sample(stocks["B"])
    assert read_stocks(LONG.sample(frac=1, random_state=0)) == read_stocks(LONG)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"spr0": {"C": 1}}, "spr0 names C"),
        ({"spr0": "year"}, "varies from year to year"),
        ({"group": "year"}, "several values of group"),
        ({"stock": "river"}, "no column 'river'"),
        ({"where": {"stock": "C"}}, "No row has 'C'.*'A', 'B'"),
        ({"covariates": "order"}, "not a number"),
        ({"lagg": 1}, "no option lagg"),
    ],
)
def test_nothing_given_is_ignored(options, message):
    with pytest.raises(SrgpError, match=message):
        read_stocks(LONG, **options)


def test_read_stock_does_not_mix_stocks():
    for frame in (LONG, LONG.drop(columns="year")):
        with pytest.raises(SrgpError, match=r"2 stocks.*where="):
            read_stock(frame)
    assert read_stock(LONG, where={"STOCK_ID": "1"}).name == "B"
    with pytest.warns(SrgpWarning, match="read as one stock"):
        read_stock(ONE.assign(stock=["odd", "even"] * 4))


def test_repeated_years_name_the_column_that_settles_them():
    frame = LONG.drop(columns=["stock_id", "order", "k"]).rename(columns={"stock": "species"})
    frame["stock"] = "Area 4"
    with pytest.raises(SrgpError, match=r"repeated for 'Area 4'.*--stock .stock,species."):
        read_stocks(frame)
    assert list(read_stocks(frame, stock="species")) == ["A", "B"]
    assert list(read_stocks(frame, stock=["stock", "species"])) == ["Area 4 A", "Area 4 B"]


def test_spellings_of_one_name_are_one_stock(write):
    frame = LONG.assign(stock=["Rivière"] * 7 + ["RIVIE\u0300RE "] + ["04"] * 8)
    assert list(read_stocks(write(frame.to_csv()))) == ["Rivière", "04"]


def test_a_stock_assessed_twice_is_two_series():
    frame = LONG[[*HEADER, "stock_id"]].rename(columns={"stock_id": "AssessmentKey"})
    frame = pd.concat(
        [frame.assign(FishStock="cod"), ONE.assign(AssessmentKey=2, FishStock="hake")]
    )
    with pytest.warns(SrgpWarning, match=r'cod is counted 2 times.*\(0, 1\).*"AssessmentKey!=0"'):
        stocks = read_stocks(frame)
    assert [len(stock.notes) for stock in stocks.values()] == [1, 1, 0]
    assert list(stocks) == ["cod (0)", "cod (1)", "hake"]
    assert list(read_stocks(frame, where={"AssessmentKey!=": 0})) == ["cod", "hake"]
    assert list(read_stocks(frame, where={"AssessmentKey": 0})) == ["cod"]


@pytest.mark.parametrize("rows", [12, 9])
def test_short_stocks_are_skipped_with_the_reason(rows):
    with pytest.warns(SrgpWarning, match="left out: B"):
        stocks = read_stocks(LONG[:rows])
    assert list(stocks) == ["A"]
    assert f"{rows - 8} usable pairs" in pickle.loads(pickle.dumps(as_stocks(stocks))).skipped["B"]


def test_bad_values_are_skipped_only_when_asked():
    frame = LONG.copy()
    frame.loc[9, "spawners"] = -3
    with pytest.raises(SrgpError, match="B: 'spawners' is negative in year 1998"):
        read_stocks(frame)
    with pytest.warns(SrgpWarning, match="negative"):
        assert list(read_stocks(frame, skip_invalid=True).skipped) == ["B"]


def test_one_stocks_repeated_year_need_not_stop_the_rest():
    frame = LONG.copy()
    frame.loc[9, "year"] = 1997
    with pytest.raises(SrgpError, match="repeated for 'B'"):
        read_stocks(frame)
    with pytest.warns(SrgpWarning, match="repeated"):
        assert list(read_stocks(frame, skip_invalid=True).skipped) == ["B"]


def test_many_tiny_stocks_are_not_read_as_one():
    with pytest.raises(SrgpError, match="None of the 8 stocks"):
        read_stocks(ONE.assign(stock=list("abcdefgh")))


def test_a_river_column_names_stocks_too():
    frame = LONG[[*HEADER, "stock"]].rename(columns={"stock": "River"})
    assert list(read_stocks(frame)) == ["A", "B"]
    with pytest.raises(SrgpError, match="2 stocks, under 'River'"):
        read_stock(frame.drop(columns="year"))
