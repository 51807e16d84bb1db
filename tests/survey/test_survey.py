from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import srgp_pymc as srgp
from srgp_pymc import StockData, survey
from srgp_pymc.errors import SrgpError, SrgpWarning, collecting
from srgp_pymc.inference.survey import row as survey_row
from srgp_pymc.numerics.failures import OutOfMemoryError
from tests.survey.conftest import DRAWS

# π, ln α and its sd by independent grid integration, under the default priors.
REFERENCE = {"HERRIspr": (0.710, -0.192, 0.366), "HERRDOWN": (0.000, 2.893, 0.240)}


def test_herring_match_the_reference_figures(myers):
    table = survey([myers[name] for name in REFERENCE], draws=DRAWS)
    found = table[["pi", "ln_alpha", "ln_alpha_sd"]]
    np.testing.assert_allclose(found, list(REFERENCE.values()), atol=0.002)
    preset = survey(myers["HERRIspr"], priors="sugeno2012_tables", draws=DRAWS)
    assert preset["pi"].item() == pytest.approx(0.632, abs=0.003)


def test_no_blank_without_a_reason_in_the_shortest_and_narrowest_myers_series(myers):
    awkward = (
        sorted(myers.values(), key=len)[:8] + sorted(myers.values(), key=lambda s: -s.reach)[:4]
    )
    with pytest.warns(SrgpWarning, match="spr0 is not declared"):
        table = survey({stock.name: stock for stock in awkward}, draws=DRAWS)
    assert table["ok"].all()
    assert np.isfinite(table[["pi", "ln_alpha", "ricker_b", "saila_lorda_p_value"]]).all(axis=None)
    reasons = {
        "b_msy": "No draw",
        "ln_alpha_annual": "Natural mortality",
        "beverton_holt_alpha": "boundary",
        "autocorrelation": "Too few broods",
    }
    for column, reason in reasons.items():
        assert table.loc[table[column].isna(), "notes"].str.contains(reason).all()


def test_a_row_agrees_with_the_single_stock_functions(stocks):
    stock = stocks["stock 2"]
    row = survey({"one": stock}, bias_correct=True, draws=1000).loc["one"]
    with collecting():
        idata = srgp.fit(stock, "conditional_gp", method="quadrature", seed=1)
        points = srgp.summarize(srgp.reference_points(idata, bias_correct=True))
        rates = srgp.reproductive_rate(idata).mean()
        tests = srgp.depensation_tests(stock)
    for name in ("b0", "b_msy", "msy", "u_msy", "f_msy"):
        assert row[name] == pytest.approx(points.loc[name, "median"], rel=0.03)
    for name in ("ln_alpha", "ln_alpha_annual"):
        assert row[name] == pytest.approx(rates[name].item(), abs=0.03)
    assert row["ricker_b"] == srgp.fit_mle(stock, "ricker").params["b"]
    assert row["beverton_holt_aic"] == srgp.fit_mle(stock, "beverton_holt").aic
    assert row["saila_lorda_p_value"] == tests.loc["saila_lorda", "p_value"]


def test_a_row_depends_on_neither_order_nor_company_but_on_the_seed(stocks, table):
    few = {name: stocks[name] for name in ("stock 5", "stock 1")}
    assert_frame_equal(survey(few, draws=DRAWS), table.loc[list(few)], check_exact=True)
    other = survey(few, draws=DRAWS, seed=1)
    assert (other["b_msy"] != table.loc[list(few), "b_msy"]).all()


def test_units_change_nothing_else(stocks, table):
    stock = stocks["stock 0"]
    scaled = stock.replace(spawners=stock.spawners * 1e3, recruits=stock.recruits * 1e6, spr0=1e-3)
    row, before = survey({"stock 0": scaled}, draws=DRAWS).iloc[0], table.iloc[0]
    factors = {"pi": 1, "ln_alpha": 1, "ricker_ln_alpha": 1, "u_msy": 1, "b_msy": 1e3, "r0": 1e6}
    for name, factor in factors.items():
        assert row[name] == pytest.approx(before[name] * factor, rel=1e-4)


def test_a_failing_stock_gets_its_reason_and_what_can_be_had(stocks, table):
    given = {
        "exact": StockData([1, 2, 3, 4, 5], [2, 4, 6, 8, 10], spr0=1),
        "two sizes": StockData([1, 1, 1, 4, 4, 4], [2, 3, 5, 4, 6, 9], spr0=1),
        "stock 0": stocks["stock 0"],
        "negative": pd.DataFrame({"spawners": [1, 2, 3, 4, -5], "recruits": [1, 2, 3, 2, 1]}),
    }
    with pytest.warns(SrgpWarning, match="missing for 3 of 4 stocks"):
        found = survey(given, draws=DRAWS)
    assert found.index.tolist() == list(given)
    assert "no noise" in found.loc["exact", "reason"]
    assert found.loc["exact", "ricker_alpha"] == pytest.approx(2)
    assert "only two values" in found.loc["two sizes", "reason"]
    assert np.isfinite(found.loc["two sizes", "pi"])
    assert "negative" in found.loc["negative", "reason"].lower()
    assert_frame_equal(found.loc[["stock 0"]], table.loc[["stock 0"]])


def test_a_long_table_with_a_short_stock_and_flags():
    stock = srgp.simulate(n=9, s_min=1, seed=1).to_frame()
    stock.loc[3, "recruits"] = 0
    frame = pd.concat([stock.assign(stock="far"), stock.head(3).assign(stock="tiny")])
    with pytest.warns(SrgpWarning) as caught:
        found = survey(frame, draws=DRAWS)
    assert ["spr0" in str(warning.message) for warning in caught] == [False, True]
    assert found["ok"].tolist() == [True, False]
    assert found.loc["far", ["no_spr0", "far_from_origin", "short", "zero_recruits"]].all()


@pytest.mark.parametrize("fault", [ZeroDivisionError("no luck"), OutOfMemoryError("no luck")])
def test_an_unexpected_fault_is_a_reason_and_is_tried_again(fault, stocks, tmp_path, monkeypatch):
    one, checkpoint = stocks["stock 0"], tmp_path / "rows"
    with monkeypatch.context() as patch:
        patch.setattr(survey_row, "reference_points", Mock(side_effect=fault))
        with pytest.warns(SrgpWarning, match="missing"):
            found = survey(one, checkpoint=checkpoint, draws=DRAWS)
    assert "no luck" in found["reason"].item()
    assert survey(one, checkpoint=checkpoint, draws=DRAWS)["ok"].item()


def test_covariates_reach_both_models():
    stock = srgp.simulate(sigma2=0.01, seed=1)
    warmth = np.random.default_rng(1).normal(size=30)
    stock = stock.replace(recruits=stock.recruits * np.exp(warmth), covariates={"warmth": warmth})
    without, within = (survey(stock, draws=DRAWS, covariates=c).iloc[0] for c in (None, "warmth"))
    assert within["sigma2"] < 0.03 < 0.3 < without["sigma2"]
    assert within["pi"] < without["pi"]


def test_nuts_agrees_with_quadrature(stocks, table):
    row = survey({"stock 1": stocks["stock 1"]}, method="nuts").iloc[0]
    assert row["converged"]
    assert row["r_hat"] <= 1.01
    assert row["pi"] == pytest.approx(table.loc["stock 1", "pi"], abs=0.02)
    error = row["ln_alpha_sd"] / np.sqrt(row["ess_bulk"])
    assert row["ln_alpha"] == pytest.approx(table.loc["stock 1", "ln_alpha"], abs=4 * error)
    with pytest.warns(SrgpWarning, match="did not pass its checks"):
        assert not survey(stocks["stock 1"], method="nuts", draws=20)["converged"].item()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "grid"}, "Unknown method"),
        ({"priors": {"gamma": 1}}, "no parameter 'gamma'"),
        ({"priors": "thesis"}, "sugeno2012_tables"),
        ({"priors": {"tau2": "HalfFlat()"}}, "nuts"),
        ({"model": "ricker"}, "must be one of schnute_gp"),
        ({"nosie": "ar1"}, "no option nosie"),
        ({"tune": 10}, "for NUTS"),
        ({"cores": 2}, "workers="),
        ({"workers": 0}, "workers must be"),
        ({"workers": 2, "executor": object()}, "not both"),
        ({"draws": 2.5}, "draws must be"),
        ({"seed": -1}, "seed must be"),
    ],
)
def test_a_mistake_in_the_options_is_one_error_and_not_a_row_each(stocks, options, message):
    with pytest.raises(SrgpError, match=message):
        survey(stocks, **options)


def test_no_stocks_is_an_error():
    with pytest.raises(SrgpError, match="No stocks"):
        survey({})
