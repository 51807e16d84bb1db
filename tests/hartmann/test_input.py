"""Lining stocks up, and what is refused or doubted."""

import numpy as np
import pandas as pd
import pytest

import srgp_pymc as srgp
from srgp_pymc.errors import SrgpError, SrgpWarning
from srgp_pymc.models.hartmann import VARIANTS, plan_hartmann
from tests.hartmann.stocks import ragged

STOCKS = ragged()
ABSENT = {"chum": "unknown", "pink": "zero", "sockeye": "unknown"}


def test_an_unknown_variant_lists_the_sixteen():
    with pytest.raises(SrgpError) as error:
        srgp.make_hartmann(STOCKS, "M2+dd+df")
    assert len(set(VARIANTS)) == 16
    assert ", ".join(VARIANTS) in str(error.value)


def test_missing_competitors_are_named_with_the_mend():
    gaps = "chum in 1984-1985, 1991, 2000; sockeye in 1980"
    with pytest.raises(SrgpError, match=gaps + ".*'zero'.*'unknown'.*absent="):
        srgp.make_hartmann(STOCKS, "M0+dd", absent={"pink": "zero"})


def test_unknown_years_are_left_out_under_every_variant():
    plans = [plan_hartmann(STOCKS, variant=v, absent=ABSENT) for v in ("M1", "M2+dd")]
    assert set(plans[0].panel.year) == set(range(1981, 2000)) - {1984, 1985, 1991}
    assert plans[0].fingerprint() == plans[1].fingerprint()
    assert plans[0].fingerprint() != plan_hartmann(STOCKS, variant="M1").fingerprint()
    assert "chum 1980; pink 1985, 1991; sockeye 1984-1985, 1991, 2000" in plans[0].notes[0]


def test_spawners_compete_in_a_year_whose_recruits_are_missing():
    stocks = ragged(years=dict.fromkeys("ab", np.arange(12)))
    spawners = stocks["b"].spawners
    with pytest.warns(SrgpWarning):
        stocks["b"] = stocks["b"].replace(recruits=np.r_[stocks["b"].recruits[:-1], np.nan])
    panel = plan_hartmann(stocks, variant="M0+dd").panel
    assert panel.competitors([11])[0, 1] == pytest.approx(spawners[-1] / spawners[:-1].mean())


def test_zeros_beyond_a_series_are_doubted_but_not_an_off_year():
    (chum, sockeye) = plan_hartmann(STOCKS, variant="M0+dd", absent="zero").notes
    assert chum.startswith("chum is taken to have had no spawners in 2000")
    assert sockeye.startswith("sockeye is taken to have had no spawners in 1980")


def test_stocks_that_share_no_years():
    stocks = ragged(years={"odd": np.arange(1, 21, 2), "even": np.arange(0, 20, 2)})
    with pytest.warns(SrgpWarning, match="odd and even. Their correlation is only the prior"):
        srgp.make_hartmann(stocks, "M2")
    assert not plan_hartmann(stocks, variant="M1").notes


def test_one_stock_compares_with_the_single_stock_models():
    from srgp_pymc.models.registry import plan_for

    plan = plan_hartmann(STOCKS["chum"], variant="M3+dd")
    assert plan.fingerprint() == plan_for("ricker", STOCKS["chum"]).fingerprint()
    assert plan.notes == ("With one stock, M3+dd is the same model as M1.",)


def test_a_long_table_is_the_same_as_its_stocks():
    table = pd.concat(s.to_frame().assign(stock=name) for name, s in STOCKS.items())
    assert plan_hartmann(table).fingerprint() == plan_hartmann(STOCKS).fingerprint()


@pytest.mark.parametrize(
    ("stocks", "options", "message"),
    [
        (STOCKS, {"absent": {"coho": "zero"}}, "'coho', but the stocks are chum"),
        (STOCKS, {"absent": "none"}, "cannot be 'none'"),
        (STOCKS, {"absent": ["pink"]}, "a mapping"),
        (STOCKS, {"absent": 0}, "a mapping"),
        (
            ragged(years={"a": np.arange(9), "b": np.arange(6, 15)}),
            {"absent": "unknown"},
            "3 years",
        ),
        (STOCKS | {"pink": STOCKS["pink"].replace(year=None)}, {}, "no years for pink"),
        ({"a": STOCKS["chum"].replace(recruits=2 * STOCKS["chum"].spawners)}, {}, "no noise"),
        (dict.fromkeys(range(31), STOCKS["chum"]), {"variant": "M0+dd"}, "the limit is 30"),
    ],
)
def test_bad_input(stocks, options, message):
    with pytest.raises(SrgpError, match=message):
        plan_hartmann(stocks, **options)
