import copy
import json
import pickle

import numpy as np
import pandas as pd
import pytest

from srgp_pymc.data import StockData, as_stock, as_stocks
from srgp_pymc.data.limits import check_points
from srgp_pymc.errors import SrgpError, SrgpWarning
from tests.data.sample import HEADER, RECRUITS, ROWS, SPAWNERS, YEARS, assert_sample

GOOD = {"spawners": SPAWNERS, "recruits": RECRUITS, "year": YEARS}


@pytest.fixture
def gappy():
    with pytest.warns(SrgpWarning):
        return StockData(
            [0, 2, 3, 4, 5, 6, 7, np.nan, 9, 10],
            [1, 5, 0, 7, 3, 9, 4, 2, 8, None],
            range(2001, 2011),
            "gappy",
            spr0=0.1,
            covariates={"sst": [1, np.nan, 3, 4, 5, 6, 7, 8, 9, 10]},
            notes=["Invented."],
        )


def test_derived_series():
    stock = StockData([1, 2, 4, 5, 10], [2, 2, 2, 10, 5], spr0=2)
    np.testing.assert_allclose(np.exp(stock.y), [4, 2, 1, 4, 1])
    np.testing.assert_allclose(stock.x, [0.1, 0.2, 0.4, 0.5, 1])
    assert (stock.reach, stock.contrast, stock.has_years) == (0.1, 10, False)
    assert stock.year.tolist() == [1, 2, 3, 4, 5]
    assert stock.origin_caveat is None
    assert "60%" in stock.replace(spawners=[6, 7, 8, 9, 10]).origin_caveat


@pytest.mark.parametrize("seed", range(5))
def test_row_order_and_units_change_nothing(seed):
    rng = np.random.default_rng(seed)
    series = {key: np.array(values) for key, values in GOOD.items()}
    sst, order = rng.normal(size=8), rng.permutation(8)
    stock = StockData(**series, spr0=3, covariates={"sst": sst})
    shuffled = {key: values[order] for key, values in series.items()}
    assert StockData(**shuffled, spr0=3, covariates={"sst": sst[order]}) == stock
    a, b = 10 ** rng.uniform(-6, 6, 2)
    scaled = stock.replace(spawners=stock.spawners * a, recruits=stock.recruits * b, spr0=3 * a / b)
    np.testing.assert_allclose([scaled.x, scaled.y], [stock.x, stock.y], rtol=1e-12)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"spawners": [-1, *SPAWNERS[1:]]}, "spawners is negative in year 1997"),
        ({"recruits": [*RECRUITS[:-1], np.inf]}, "recruits is infinite in year 2004"),
        ({"recruits": RECRUITS[1:]}, "unequal lengths: spawners has 8, recruits has 7"),
        ({"recruits": [1, 2, 3, 4, 0, 0, None, None]}, "4 usable pairs"),
        ({"year": [1998, *YEARS[1:]]}, "repeated: 1998"),
        ({"year": [1996.5, *YEARS[1:]]}, "1996.5"),
        ({"year": [None, *YEARS[1:]]}, "year is missing in row 1"),
        ({"spawners": [7] * 8}, "constant"),
        ({"spawners": ["many", *SPAWNERS[1:]]}, "'many' in row 1"),
        ({"spawners": "ssb"}, "read_stock"),
        ({"spawners": np.ones((8, 2))}, "one-dimensional"),
        ({"spawners": None}, "one-dimensional"),
        ({"spr0": 0}, "spr0 must be one positive"),
        ({"spr0": np.nan}, "spr0 must be one positive"),
        ({"natural_mortality": [0.2, 0.3]}, "natural_mortality must"),
        ({"covariates": {"sst": [1, 2]}}, "covariate 'sst' has 2"),
        ({"covariates": ["sst"]}, "must map names"),
    ],
)
def test_bad_input_is_refused(change, message):
    with pytest.raises(SrgpError, match=message):
        StockData(**GOOD | change)


def test_rows_left_out_are_named(gappy):
    assert gappy.year.tolist() == [2002, 2004, 2005, 2006, 2007, 2009]
    assert [(row.year, row.reason) for row in gappy.left_out] == [
        (2001, "zero spawners"),
        (2003, "zero recruits"),
        (2008, "missing spawners"),
        (2010, "missing recruits"),
    ]
    assert gappy.known_spawners == {2001: 0} | {2000 + s: s for s in (2, 3, 4, 5, 6, 7, 9, 10)}
    np.testing.assert_array_equal(gappy.covariates["sst"], [np.nan, 4, 5, 6, 7, 9])
    with pytest.warns(SrgpWarning, match=r"1999 \(zero recruits\).*hides depensation"):
        StockData(**GOOD | {"recruits": [1, 2, 0, 4, 5, 6, 7, 8]})
    with pytest.warns(SrgpWarning, match="1997"):
        StockData(**GOOD | {"spawners": np.ma.masked_equal(SPAWNERS, SPAWNERS[0])})


def test_it_cannot_be_changed():
    given = np.array(SPAWNERS)
    stock = StockData(given, RECRUITS, YEARS, covariates={"sst": given})
    given[0] = 1
    assert_sample(stock)
    with pytest.raises(AttributeError):
        stock.spr0 = 2
    with pytest.raises(ValueError, match="read-only"):
        stock.covariates["sst"][0] = 2
    with pytest.raises(TypeError):
        stock.covariates["other"] = given


def test_copies_are_exact_and_silent(gappy):
    as_json = json.dumps(gappy.to_dict(), allow_nan=False)
    copies = [pickle.loads(pickle.dumps(gappy)), copy.deepcopy(gappy), gappy.replace()]
    copies += [StockData.from_dict(json.loads(as_json)), gappy.replace(notes=gappy.notes)]
    for other in copies:
        assert (other, hash(other), other.notes) == (gappy, hash(gappy), gappy.notes)
    assert gappy.replace(spr0=0.2) != gappy
    with pytest.raises(SrgpError, match="no colour"):
        gappy.replace(colour="red")


def test_until_keeps_nothing_later(gappy):
    early = gappy.until(2007)
    assert max(early.known_spawners) == 2007
    assert len(early) == len(early.covariates["sst"]) == 5
    assert "2010" not in " ".join(early.notes)


def test_any_numeric_column_of_a_frame_is_a_covariate():
    frame = pd.DataFrame(ROWS, columns=HEADER).assign(**{"Sea temp (°C)": np.arange(8) - 2.5})
    stock = as_stock(frame.iloc[::-1], covariates=["Sea temp (°C)", "year"])
    assert_sample(stock)
    np.testing.assert_array_equal(stock.covariates["Sea temp (°C)"], np.arange(8) - 2.5)
    assert stock.covariates["year"].tolist() == YEARS
    assert as_stock(stock, covariates="year") is stock
    with pytest.raises(SrgpError, match="no covariate 'flow'"):
        as_stock(stock, covariates="flow")


def test_as_stocks_names_each_stock_by_its_key(gappy):
    plain = StockData(**GOOD)
    assert as_stocks({"a": gappy})["a"].name == "a"
    assert list(as_stocks([gappy, plain])) == ["gappy", "stock 2"]
    assert as_stocks(plain.to_frame())["stock 1"] == plain.replace(name="stock 1")
    for wrong, message in (([gappy, gappy], "Two stocks"), ({}, "No stocks"), ("a.csv", "read_")):
        with pytest.raises(SrgpError, match=message):
            as_stocks(wrong)
    with pytest.raises(SrgpError, match="pick one"):
        as_stock({"a": gappy})


@pytest.mark.parametrize(
    ("model", "dense", "limit"),
    [("ricker", False, 10_000), ("hartmann", False, 20_000), ("munch_gp", True, 2_000)],
)
def test_points_are_limited(model, dense, limit):
    check_points(model, limit, dense=dense)
    with pytest.raises(SrgpError, match=f"limit is {limit:,}"):
        check_points(model, limit + 1, dense=dense)
