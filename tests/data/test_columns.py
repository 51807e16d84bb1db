"""Which columns are taken, and how recruits are matched with their spawners."""

import numpy as np
import pandas as pd
import pytest

import srgp_pymc as srgp
from srgp_pymc.data import StockData, read_stock
from srgp_pymc.errors import SrgpError
from tests.data.sample import HEADER, RECRUITS, ROWS, SPAWNERS, YEARS, assert_sample, read

FRAME = pd.DataFrame(ROWS, columns=HEADER)
OTHER = np.arange(8.0) + 11


def named(*header):
    return FRAME.set_axis(header, axis="columns")


@pytest.mark.parametrize(
    "header",
    [
        ("BY", "Esc", "Total Return"),
        ("broodYr", "spawn", "rec"),
        ("Yr", "S", "R"),
        ("Brood.Year", "Total_Escapement", "NTotRec"),
        ("year class", "SSB (t)", "Recruitment ('000)"),
        ("Year", "stock", "recruits"),
        ("brood_year", "Number of spawners", "wild_recruits"),
        ("Año", "Desovantes", "Reclutas"),
    ],
)
def test_names_of_the_field_among_decoys(header):
    decoys = ["R/S", "Run", "log(R)", "Recruits (SE)", "SSB_low", "Escapement goal", "Return Year"]
    stock = read_stock(named(*header).assign(**dict.fromkeys(decoys, OTHER)))
    assert_sample(stock)
    assert all(repr(name) in stock.source for name in header)


def test_frames_in_other_shapes():
    assert read_stock(FRAME) == StockData(SPAWNERS, RECRUITS, YEARS)
    dated = FRAME.drop(columns="year").set_axis(pd.to_datetime([str(year) for year in YEARS]))
    ranged = FRAME.drop(columns="year").set_axis(range(1997, 2005))
    for frame in (
        FRAME.set_index("year"),
        dated,
        ranged,
        FRAME.astype(str),
        FRAME.convert_dtypes(),
    ):
        assert_sample(read_stock(frame))
    gap = FRAME.convert_dtypes().mask(FRAME == 2400)
    assert_sample(read(gap)[0], without=[2000])


def test_a_tie_or_no_fit_names_the_candidates():
    with pytest.raises(SrgpError, match=r"spawners: 'spawners', 'SSB'. Choose one with spawners="):
        read_stock(FRAME.assign(SSB=OTHER))
    assert_sample(read_stock(FRAME.assign(SSB=OTHER), spawners="Spawners"))
    assert_sample(read_stock(FRAME.assign(SSB=np.nan, escapement=SPAWNERS)))
    with pytest.raises(SrgpError, match=r"Choose from 'young' with recruits="):
        read_stock(named("year", "spawners", "young"))
    with pytest.raises(SrgpError, match=r"no column 'spawnres'.*'spawners'"):
        read_stock(FRAME, spawners="spawnres")


@pytest.mark.parametrize(
    ("frame", "warning"),
    [
        (FRAME.assign(returns=OTHER), "not 'returns'"),
        (named("year", "spawners", "AEQ_recruitment"), "Took 'AEQ_recruitment'"),
        (named("t", "spawners", "recruits"), "Took 't' as the year"),
    ],
    ids=["rival", "unknown word", "by values"],
)
def test_a_choice_short_of_certain_is_warned_of(frame, warning):
    stock, warned = read(frame)
    assert_sample(stock)
    assert warning in warned


def test_age_columns_are_summed_only_when_asked():
    ages = FRAME.drop(columns="recruits").assign(Age3=OTHER, Age4=RECRUITS - OTHER)
    with pytest.raises(SrgpError, match='--recruits "Age3,Age4"'):
        read_stock(ages)
    assert_sample(read_stock(ages, recruits="age*"))
    ages.loc[3, "Age3"] = np.nan
    stock, warned = read(ages, recruits=["Age3", "Age4"])
    assert_sample(stock, without=[2000])
    assert "partial_sums=" in warned
    stock, warned = read(ages, recruits=["Age3", "Age4"], partial_sums=True)
    assert stock.recruits[3] == 999 - 14
    assert "missing in 2000" in warned


def test_unfinished_broods_are_pointed_out():
    ages = FRAME.assign(Age3=FRAME.recruits / 2, Age4=FRAME.recruits / 2)
    ages.loc[7, ["Age3", "Age4"]] = [RECRUITS[7], np.nan]
    assert "last broods (2004)" in read(ages)[1]
    assert_sample(read_stock(ages, years=(None, 2003)), without=[2004])


def test_a_lag_pairs_by_year_not_by_row():
    summary = named("Year", "SSB", "Rec").assign(sst=OTHER).drop(index=3).iloc[::-1]
    stock, warned = read(summary, lag=1, covariates="sst")
    assert stock.year.tolist() == [1997, 1998, 2001, 2002, 2003]
    assert stock.recruits.tolist() == [RECRUITS[i] for i in (1, 2, 5, 6, 7)]
    assert stock.covariates["sst"].tolist() == [11, 12, 15, 16, 17]
    assert stock.known_spawners[2004] == SPAWNERS[-1]
    assert "1999 (missing recruits)" in warned
    with pytest.raises(SrgpError, match="needs a year column"):
        read_stock(FRAME.drop(columns="year"), lag=1)


@pytest.mark.parametrize(
    "frame",
    [
        named("Year", "SSB", "Rec"),
        named("Year", "Spawners", "Recruitment (age 2)"),
        named("Return year", "Escapement", "Return"),
        FRAME.assign(Fbar=0.3),
        FRAME.assign(harvest=FRAME.recruits - FRAME.spawners),
    ],
    ids=["biomass", "age in heading", "return year", "fishing mortality", "catch plus escapement"],
)
def test_a_lag_is_never_guessed(frame):
    stock, warned = read(frame)
    assert_sample(stock)
    assert "No lag was given" in warned
    assert_sample(read_stock(frame, lag=0))


def test_the_files_own_recruitment_age():
    frame = named("Year", "StockSize", "Recruitment").assign(RecruitmentAge=2)
    assert read_stock(frame).recruits.tolist() == RECRUITS[2:]
    stock, warned = read(frame, lag=1)
    assert stock.recruits.tolist() == RECRUITS[1:]
    assert "'RecruitmentAge' says 2" in warned
    assert_sample(read_stock(frame.rename(columns={"Year": "Year class"})))
    with pytest.raises(SrgpError, match="not one whole age"):
        read_stock(frame.assign(RecruitmentAge=[1, 2] * 4))


def test_another_quantity_by_age_does_not_make_recruits_an_age_class():
    frame = named("Year", "SSB", "Recruits age 1").assign(**{"Biomass age 3+": OTHER})
    assert_sample(read_stock(frame, lag=0))


def test_a_suffix_for_thousands_is_not_dropped_unsaid():
    spawners = [12, 34, 25, 41, 18, 29]
    table = {"spawners": [f"{s}k" for s in spawners], "recruits": [3100 * s for s in spawners]}
    with pytest.warns(srgp.SrgpWarning) as heard:
        data = srgp.read_stock(pd.DataFrame(table), spr0=1)
    assert sorted(data.spawners) == sorted(spawners)
    assert "unit_suffix" in {warning.message.note.code for warning in heard}
