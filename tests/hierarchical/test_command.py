import json

import numpy as np
import pandas as pd
import pytest

import srgp_pymc as srgp
from srgp_pymc.cli.main import main
from srgp_pymc.errors import collecting
from tests.report.page import Page

ODD = "=cod $1"


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    """Four simulated stocks, of which the last has no spr0."""
    stocks = srgp.datasets.example_stocks()
    named = {ODD: 1, "second": 2, "depensatory": 6, "unknown": 3}
    frames = []
    for name, number in named.items():
        stock = stocks[f"sim-groundfish-{number}"]
        spr0 = np.nan if name == "unknown" else stock.spr0
        frames.append(stock.to_frame().assign(stock=name, spr=spr0))
    path = tmp_path_factory.mktemp("pool") / "stocks.csv"
    pd.concat(frames).to_csv(path, index=False)
    return path


@pytest.fixture(scope="module")
def out(table):
    folder = table.parent / "out"
    arguments = f"pool {table} --spr0 spr --draws 300 --tune 300 --chains 2 --seed 1 --out {folder}"
    assert main(arguments.split()) == 0
    return folder


def test_the_report_holds_each_stock_and_says_which_was_left_out(out):
    stored = json.loads((out / "results.json").read_text(encoding="utf-8"))
    assert stored["left_out"] == [{"stock": "unknown", "reason": "spr0 is undeclared"}]
    assert [row["stock"] for row in stored["allee_index"] if row["detected"]] == ["depensatory"]
    assert any("Allee effect in depensatory" in finding for finding in stored["findings"])
    assert {ODD, "A new stock"} <= set(Page(out / "report.html").figure_texts()[0])
    assert f"'{ODD}" in set(pd.read_csv(out / "reproductive_rate.csv")["stock"])


def test_the_plot_sets_pooled_rates_beside_separate_fits(out, ax):
    idata = srgp.load(out / "hierarchical_gp.nc")
    with collecting():
        rates = srgp.plots.pooled_rates_table(idata).droplevel("group")
        srgp.plots.plot_pooled_rates(idata, ax=ax)
    pooled = idata["posterior"]["ln_alpha"].median(("chain", "draw")).to_series()
    np.testing.assert_allclose(rates.loc[pooled.index, "median"], pooled)
    np.testing.assert_allclose(ax.lines[0].get_xdata(), rates["median"])
    stock = srgp.datasets.example_stocks()["sim-groundfish-2"]
    alone = srgp.fit(stock, method="quadrature", seed=1)["posterior"]["ln_alpha"]
    assert rates.loc["second", "alone"] == pytest.approx(float(alone.mean()), abs=0.02)


def test_the_plot_refuses_one_stock(example):
    with pytest.raises(srgp.SrgpError, match="hierarchical_gp"):
        srgp.plots.plot_pooled_rates(srgp.fit(example, "ricker", "quadrature", draws=10))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "--spr0"),
        ("--spr0 spr --where stock=second", "at least two"),
        ("--spr0 spr --priors gamma=1", "ln_alpha_sd"),
        ("--spr0 spr --covariate year", "no --covariate"),
    ],
)
def test_a_wrong_call_is_refused_before_any_fit(table, arguments, message, capsys):
    assert main(["pool", str(table), *arguments.split()]) == 2
    printed = capsys.readouterr().err
    assert message in printed
    assert "Fitting" not in printed
