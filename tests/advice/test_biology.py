import io

import numpy as np
import pandas as pd
import pytest

import srgp_pymc as srgp
from srgp_pymc.data.biology.units import with_biology
from tests.advice.stocks import LIFE, stock


def one_recruit(f, oldest=400):
    """Its spawners and catch, by following it year by year, with no formula for the plus group."""
    alive, spawners, catch = 1.0, 0.0, 0.0
    for age in range(oldest):
        row = LIFE.iloc[min(age, len(LIFE) - 1)]
        fishing = f * row.selectivity
        spawners += alive * np.exp(-0.2 * fishing - 0.3 * row.M) * row.maturity * row.stock_wt
        dead = alive * (1 - np.exp(-fishing - row.M))
        catch, alive = catch + dead * fishing / (fishing + row.M) * row.catch_wt, alive - dead
    return spawners, catch


@pytest.mark.parametrize("f", [0.0, 0.4])
def test_per_recruit_is_one_recruits_life(biology, f):
    assert (biology.spr(f), biology.ypr(f)) == pytest.approx(one_recruit(f))
    cut = srgp.read_biology(LIFE, plus_group=False)
    assert (cut.spr(f), cut.ypr(f)) == pytest.approx(one_recruit(f, len(LIFE)))


@pytest.mark.parametrize("name", ["saithe_mean_at_age.csv", "saithe_at_age.csv"])
def test_saithes_points(real_data, name):
    life = srgp.read_biology(real_data / "assessment" / name)
    found = life.spr0, life.f01, life.f_max, life.f_spr(0.3), life.f_spr(0.4)
    assert found == pytest.approx((12.19215, 0.13633, 0.31302, 0.16939, 0.11919), abs=5e-6)


def test_f_by_age_stands_for_selectivity(real_data):
    table = pd.read_csv(real_data / "assessment" / "saithe_at_age.csv").drop(columns="selectivity")
    assert srgp.read_biology(table, fbar=(3, 6)).f_max == pytest.approx(0.31302, abs=5e-6)
    with pytest.warns(srgp.SrgpWarning, match="most fished age"):
        assert srgp.read_biology(table).f_max > 0.4


def test_a_yield_that_only_rises_has_no_fmax():
    assert np.isnan(srgp.read_biology(LIFE.assign(catch_wt=1.0)).f_max)


def test_row_order_headings_and_layout_do_not_matter(biology):
    table = LIFE.sample(frac=1, random_state=1).rename(columns={"stock_wt": "WEST", "M": "natmor"})
    table["age"] = table["age"].astype(str).replace("6", "6+")
    text = "Biology of a stock\n\n" + table.to_csv(sep=";", decimal=",", index=False)
    assert srgp.read_biology(io.StringIO(text)).ypr(0.3) == pytest.approx(biology.ypr(0.3))
    named = srgp.read_biology(LIFE.rename(columns={"M": "death"}), columns={"M": "death"}, scale=10)
    assert named.spr0 == pytest.approx(10 * biology.spr0)


def test_years_are_the_last_ten_or_those_chosen(biology):
    years = pd.concat(LIFE.assign(year=2000 + k, stock_wt=k * LIFE.stock_wt) for k in range(1, 13))
    assert srgp.read_biology(years).spr0 == pytest.approx(7.5 * biology.spr0)
    assert srgp.read_biology(years, years=(None, 2003)).spr0 == pytest.approx(2 * biology.spr0)


def test_discards_are_counted_aloud_or_left_out(biology):
    table = LIFE.assign(landed_share=0.5, landings_wt=LIFE.catch_wt)
    with pytest.warns(srgp.SrgpWarning, match="includes discards"):
        srgp.read_biology(table)
    assert srgp.read_biology(table, landings=True).ypr(1) == pytest.approx(biology.ypr(1) / 2)


def test_a_heading_that_is_not_known_is_pointed_out():
    with pytest.warns(srgp.SrgpWarning, match="'landed mass' went unused, and it has no catch_wt"):
        srgp.read_biology(LIFE.rename(columns={"catch_wt": "landed mass"}))


def test_without_selectivity_there_is_only_spr0(biology):
    with pytest.warns(srgp.SrgpWarning, match="only spr0"):
        life = srgp.read_biology(LIFE.drop(columns="selectivity"))
    assert life.spr0 == biology.spr0
    with pytest.raises(srgp.SrgpError, match="no selectivity"):
        life.ypr(0.2)


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        (LIFE.drop(columns="M"), {}, "no column for M"),
        (LIFE.drop(index=2), {}, "Age 4 has no row"),
        (pd.concat([LIFE, LIFE]), {}, "several rows"),
        (LIFE.assign(maturity=100 * LIFE.maturity), {}, "row 2 has '30' .* share from 0 to 1"),
        (LIFE.assign(M=[0.2, np.nan, 0.2, 0.2, 0.2]), {}, "row 2 .* above zero"),
        (LIFE.assign(age=LIFE.age + 0.5), {}, "whole number"),
        (LIFE.assign(maturity=0), {}, "No age is both mature"),
        (LIFE, {"years": (2000, 2001)}, "no year column"),
        (LIFE, {"fbar": (1, 4)}, "within 2 to 6"),
        (LIFE, {"landings": True}, "needs the column landings_wt"),
    ],
)
def test_a_bad_table_is_refused(table, options, words):
    with pytest.raises(srgp.SrgpError, match=words):
        srgp.read_biology(table, **options)


@pytest.mark.parametrize(("scale", "mend"), [(1e3, "0.001"), (1e-6, "1e\\+06")])
def test_weights_in_other_units_are_refused(biology, scale, mend):
    data = stock(spr0=biology.spr0).replace(spr0=None)
    assert with_biology(data, biology).spr0 == biology.spr0
    with pytest.raises(srgp.SrgpError, match=f"Weights times {mend} would fit"):
        with_biology(data, srgp.read_biology(LIFE, scale=scale))
