"""Choosing rows and brood years, in Python and by flags."""

import numpy as np
import pandas as pd
import pytest

from srgp_pymc.data import StockData, read_stock
from srgp_pymc.errors import SrgpError, SrgpWarning
from tests.data.sample import HEADER, RECRUITS, ROWS, SPAWNERS, YEARS, assert_sample, load, read

WILD = pd.DataFrame(ROWS, columns=HEADER).assign(origin="wild", quality=[1, 1, 2, 5, 1, 2, 3, 1])
BOTH = pd.concat([WILD.assign(origin="hatchery", spawners=WILD.spawners / 2), WILD])


@pytest.fixture
def path(write):
    return write(BOTH.to_csv(index=False))


@pytest.mark.parametrize(
    ("conditions", "without"),
    [
        (["origin!=hatchery"], []),
        (["origin != Hatchery"], []),
        (["origin<>hatchery"], []),
        (["origin==wild", "quality<5"], [2000]),
        (["origin=wild", "quality<=2"], [2000, 2003]),
        (["origin=wild", "year>1997", "year>=1999"], [1997, 1998]),
        (["origin=wild", "quality!=5", "quality!=3"], [2000, 2003]),
        (["origin=wild", "quality=1", "QUALITY=2"], [2000, 2003]),
    ],
)
def test_conditions(path, conditions, without):
    stock = load(path, *(word for text in conditions for word in ("--where", text)))
    assert_sample(stock, without)
    assert stock.name != "hatchery"


def test_conditions_in_python():
    assert_sample(read_stock(BOTH, where={"origin !=": "hatchery", "quality <": 5}), [2000])
    signed = BOTH.rename(columns={"origin": "Fish >"})
    assert_sample(read_stock(signed, where={"Fish >": "wild"}))


@pytest.mark.parametrize(
    ("condition", "message"),
    [
        ("origin~=hatchery", "cannot read 'origin~'"),
        ("!origin=hatchery", "cannot read '!origin'"),
        ("origin!==hatchery", "No row has '=hatchery'"),
        ("origin=!hatchery", "No row has '!hatchery'"),
        ("origin!=hatchry", "No row has 'hatchry'"),
        ("quality=>2", "No row has '>2'"),
        ("quality>high", "needs a number"),
        ("quality>9", "No row is left"),
    ],
)
def test_a_malformed_condition_is_refused(path, condition, message):
    with pytest.raises(SrgpError, match=message):
        load(path, "--where", condition)


@pytest.mark.parametrize(
    ("flags", "without"),
    [
        ("--years 1997:1999 --years 2001:", [2000]),
        ("--years :1999,2001,2003-2004", [2000, 2002]),
        ("--exclude-years 2000", [2000]),
        ("--exclude-years 1997,2001:2002", [1997, 2001, 2002]),
        ("--years 1998: --exclude-years 2000 --exclude-years 2003", [1997, 2000, 2003]),
    ],
)
def test_years(path, flags, without):
    assert_sample(load(path, "--where", "origin=wild", *flags.split()), without)


def test_years_are_brood_years():
    stock = read_stock(WILD, lag=1, exclude_years=2000, years=[(None, 2001), (2003, 2003)])
    assert stock.year.tolist() == [1997, 1998, 1999, 2001, 2003]
    assert stock.recruits.tolist() == [RECRUITS[i] for i in (1, 2, 3, 5, 7)]
    assert "without 2000" in stock.source


@pytest.mark.parametrize(
    "flags", ["--years 2004:1997", "--years 1997:2000,", "--exclude-years 2000:", "--where origin"]
)
def test_malformed_flags_end_the_command(path, flags, capsys):
    with pytest.raises(SystemExit):
        load(path, *flags.split())
    assert repr(flags.split()[1]) in capsys.readouterr().err


@pytest.mark.parametrize(
    "options",
    [
        {"exclude_years": (1998, 2001)},
        {"exclude_years": "2000"},
        {"years": []},
        {"years": [1997, 1998, 1999]},
        {"where": {"origin": []}},
        {"partial_sums": "no"},
    ],
    ids=str,
)
def test_malformed_options_are_refused(options):
    with pytest.raises(SrgpError, match=f"{next(iter(options))}="):
        read_stock(WILD, **options)


def test_a_choice_of_years_that_meets_no_row_is_pointed_out():
    assert "names 2020, which has no row" in read(WILD, exclude_years=2020)[1]
    assert "203:204, which has no rows" in read(WILD, years=[(1997, 2002), (203, 204)])[1]


def test_built_in_data(example):
    flags = ["--years", ":1999", "--years", "2010:", "--exclude-years", "1990"]
    assert load("example", *flags) == example.without(1990, *range(2000, 2010))
    assert len(load("example", *flags)) == len(example) - 11
    others = load("example", "--where", "group!=salmon", many=True)
    assert {stock.group for stock in others.values()} == {"groundfish"}
    for condition in ("group=!salmon", "group>salmon", "group~=salmon"):
        with pytest.raises(SrgpError):
            load("example", "--where", condition, many=True)
    with pytest.raises(SrgpError, match="no brood year 1890"):
        example.without(1890)


def test_projected_recruitments_are_pointed_out():
    projected = [*RECRUITS[:5], 54673.2, 54673.3, 54673.3]
    with pytest.warns(SrgpWarning, match=r"last 3 recruitments \(brood years 2002, 2003, 2004\)"):
        stock = StockData(SPAWNERS, projected, YEARS)
    (note,) = stock.notes
    assert "--years :2001" in note
    assert stock.replace(notes=stock.notes, spr0=1).notes == (note,)
    assert stock.until(2001).notes == ()
    assert note in read(WILD.assign(recruits=projected))[1]


@pytest.mark.parametrize(("last", "noted"), [(54673, True), (5400, False)])
def test_two_equal_recruitments_count_unless_roundly_given(last, noted):
    frame = WILD.assign(recruits=np.r_[RECRUITS[:6], last, last])
    assert ("projected" in read(frame)[1]) == noted
