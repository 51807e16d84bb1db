"""Real assessments, against readings made apart from this package and their own printed results."""

import argparse

import numpy as np
import pandas as pd
import pytest

from srgp_pymc.cli.biology import load_biology
from srgp_pymc.cli.inputs import add_input_arguments, load_stock
from srgp_pymc.data import read_stock, read_stocks
from srgp_pymc.data.biology import matched, own_biology, read_biology
from srgp_pymc.data.biology.agreement import doubts
from srgp_pymc.notes import coded
from tests.data.sample import load


def test_the_ten_flstocks(real_data):
    path = real_data / "ices" / "icesStocks.rda"
    stocks = read_stocks(path)
    lives = {name: own_biology(path, stock, name=name) for name, stock in stocks.items()}
    assert [doubts(lives[name], stock) for name, stock in stocks.items()] == [[]] * 10
    for name, *expected, spr0 in [
        ("codNS", 49, 6_121_238, 37_633_426, 4.47504),
        ("solKA", 27, 68_254, 98_386, 3.28650),
    ]:
        stock = stocks[name]
        assert [len(stock), round(stock.spawners.sum()), stock.recruits.sum()] == expected
        assert lives[name].spr0 == pytest.approx(spr0, abs=5e-6)
    saithe = read_stock(real_data / "assessment" / "saithe_sr.csv", lag=0)
    np.testing.assert_allclose(stocks["saiNS"].to_frame(), saithe.to_frame(), rtol=1e-5)
    life = lives["saiNS"]
    assert (life.spr0, life.f01, life.f_max) == pytest.approx(
        (12.19215, 0.13633, 0.31302), abs=5e-6
    )


def test_the_cod_folders(real_data):
    stock = load(real_data / "ices" / "cod_taf")
    assert (len(stock), stock.recruit_age, stock.fishery.f_ages) == (53, 1, (2, 4))
    assert stock.spr0 == pytest.approx(3.85841, abs=5e-6)
    assert coded(stock.notes, "interim_year")[0].values["years"] == [2016]
    assert stock.fishery.known("catch")[2015] == pytest.approx(52_313, abs=1)
    assert stock.fishery.spawner_log_se == pytest.approx(0.11, abs=0.003)
    inputs = read_biology(real_data / "ices" / "cod_lowestoft", years=(1963, 1963))
    assert inputs.mean.mortality[0] == pytest.approx(1.20773, abs=5e-6)


def printed(path, first):
    """The rows of numbers under the report's header that starts so."""
    lines = iter(path.read_text().splitlines())
    header = next(line for line in lines if line.startswith(first)).split()
    rows = [line.split()[: len(header)] for line, _ in zip(lines, range(90), strict=False)]
    rows = [row for row in rows if len(row) == len(header)]
    return pd.DataFrame(rows, columns=header).apply(pd.to_numeric, errors="coerce")


@pytest.mark.parametrize(
    ("file", "year", "header", "ypr"),
    [
        ("simple_3.24", 2001, "Iter Fmult", "YPR"),
        ("simple_3.30.25", 2022, "SPRloop", "YpR_dead"),
    ],
)
def test_two_sexes_give_the_reports_own_yield_per_recruit(real_data, file, year, header, ypr):
    path = real_data / "synthesis" / f"{file}.sso"
    biology = read_biology(path, years=(year, year))
    profile = printed(path, header).query("0.15 < SPR < 0.8")
    found = [biology.ypr(biology.f_spr(share)) for share in profile["SPR"]]
    assert len(found) > 5
    np.testing.assert_allclose(found, profile[ypr], rtol=0.01)


def test_a_reports_own_f_and_catch(real_data):
    path = real_data / "synthesis" / "vendace_3.30.16.sso"
    stock = load(path, "--biology-years", "2019")
    stated = printed(path, "Yr Seas Seas_dur").drop_duplicates("Yr").set_index("Yr")["annual_F"]
    np.testing.assert_allclose(stock.fishery.f, stated[stock.fishery.year], rtol=1e-3)
    assert stock.fishery.catch[0] == pytest.approx(826 + 881, rel=1e-4)
    assert stock.spr0 == pytest.approx(29410.9 / 309849, rel=0.005)
    assert coded(stock.notes, "all_fleets")[0].values["fleets"] == ["Fleet", "Seals"]


def test_two_sexes_do_not_double_spr0(real_data):
    path = real_data / "synthesis" / "simple_3.30.25.sso"
    females = printed(path, "Seas Morph Bio_Pattern")[:21]
    table = females[["int_Age", "M", "Mat*Fecund"]].set_axis(["age", "M", "stock_wt"], axis=1)
    by_hand, stock = read_biology(table.assign(maturity=1)), read_stock(path)
    assert by_hand.spr0 == pytest.approx(14.5, abs=0.05)
    assert matched(by_hand, stock).spr0 == pytest.approx(7.26866, rel=1e-4)


@pytest.mark.parametrize(
    ("command", "flags", "spr0"),
    [("assess", [], 7.26866), ("assess", ["--spr0", "1"], 1), ("fit", [], None)],
)
def test_a_report_gives_its_biology_only_for_advice(real_data, command, flags, spr0):
    parser = argparse.ArgumentParser()
    add_input_arguments(parser)
    words = [str(real_data / "synthesis" / "simple_3.30.25.sso"), *flags]
    args = parser.parse_args(words, argparse.Namespace(command=command))
    assert load_stock(args).spr0 == (spr0 and pytest.approx(spr0, rel=1e-5))
    assert (load_biology(args) is not None) == (command == "assess" and not flags)


def test_a_report_that_its_tables_contradict_gives_only_pairs(real_data, write, notes):
    text = (real_data / "synthesis" / "simple_3.30.25.sso").read_text()
    path = write(text.replace("SSB_Virgin 54773.8", "SSB_Virgin 64773.8"))
    stock = read_stock(path)
    assert (len(stock), stock.fishery.catch[0]) == (12, 10015.9)
    assert own_biology(path, stock) is None
    assert "where it states 8.596" in coded(notes, "own_biology_unused")[0]


def test_myers_catches_are_in_the_spawners_units_or_absent(myers):
    assert myers["CODICE"].fishery.known("catch").max() == 588
    # Its spawners are in thousands and its catches in millions. F gives the catch a second way.
    pink = myers["PINKKA"]
    implied = pd.Series(pink.known_spawners) * np.expm1(pink.fishery.known("f"))
    assert (pink.fishery.known("catch") / implied).median() == pytest.approx(1, abs=0.05)
    assert myers["MEG7-8"].fishery is None  # Its two columns are swapped.
    assert myers["BDUCK"].fishery.known("catch").empty  # Tonnes, beside millions of fish.
