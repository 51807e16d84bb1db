import json

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from srgp_pymc.cli.main import main
from srgp_pymc.errors import SrgpError
from srgp_pymc.report.survey.plots import forest_table, plot_forest

NAME = "=Cod <b>$4X$"


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.fixture
def file(stocks, tmp_path):
    frames = [
        stocks["stock 1"].to_frame().assign(stock=NAME, spr=1.0),
        stocks["stock 0"].to_frame().assign(stock="undeclared"),
        stocks["stock 0"].to_frame().head(3).assign(stock="tiny"),
    ]
    pd.concat(frames).to_csv(tmp_path / "stocks.csv", index=False)
    return str(tmp_path / "stocks.csv")


def test_the_command_writes_its_files_and_reuses_its_rows(file, table, tmp_path, capsys):
    out = tmp_path / "out"
    words = ["survey", file, "--spr0", "spr", "--draws", "50", "--out", str(out)]
    assert main(words) == 0
    assert "2 of 3 stocks got every fit" in capsys.readouterr().out

    rows = pd.read_csv(out / "survey.csv", index_col="stock")
    assert rows.index.tolist() == [f"'{NAME}", "undeclared", "tiny"]
    assert rows["pi"].iloc[0] == pytest.approx(table.loc["stock 1", "pi"])
    assert rows.loc["undeclared", ["pi", "ln_alpha", "b_msy", "ricker_ln_alpha"]].isna().all()
    assert rows.loc["undeclared", ["s_max", "ricker_alpha", "saila_lorda_p_value"]].notna().all()
    assert "left out" in rows.loc["undeclared", "notes"]
    assert "pairs" in rows.loc["tiny", "reason"]
    results = json.loads((out / "results.json").read_text())
    assert results["stocks"][0]["stock"] == NAME
    assert any("--spr0" in caveat for caveat in results["caveats"])
    page = (out / "report.html").read_text()
    assert "Cod &lt;b&gt;" in page
    assert NAME not in page
    assert "Gamma(alpha=2, beta=0.25)" in page

    assert main(words) == 2
    assert main([*words, "--overwrite"]) == 0
    assert "Resuming after 2 stocks" in capsys.readouterr().err


def test_the_command_without_spr0_gives_the_tests_and_names_the_flag(file, tmp_path, capsys):
    assert main(["survey", file, "--draws", "20", "--out", str(tmp_path / "out")]) == 0
    printed = capsys.readouterr().out
    assert "likelihood ratio" in printed
    assert "--spr0" in printed
    assert "with an Allee index" not in printed


def test_the_command_fails_when_every_stock_does(tmp_path, capsys):
    frame = pd.DataFrame({"stock": "a", "spawners": range(1, 7), "recruits": range(1, 7)})
    frame.to_csv(tmp_path / "exact.csv", index=False)
    assert main(["survey", str(tmp_path / "exact.csv"), "--out", str(tmp_path / "out")]) == 1
    assert "0 of 1 stock" in capsys.readouterr().out


@pytest.mark.parametrize("quantity", ["ln_alpha", "ln_alpha_annual", "pi", "b_msy", "steepness"])
def test_each_name_stands_beside_its_own_estimate(table, quantity):
    ax = plot_forest(table, quantity)
    names = dict(zip(ax.get_yticks(), (t.get_text() for t in ax.get_yticklabels()), strict=True))
    points = np.vstack([c.get_offsets() for c in ax.collections if c.get_label()[0] != "_"])
    assert {names[y]: x for x, y in points} == table[quantity].to_dict()


def test_annual_intervals_move_with_the_estimate(table):
    lifetime, annual = forest_table(table), forest_table(table, "ln_alpha_annual")
    np.testing.assert_allclose(annual["lower"] - lifetime["lower"], np.log(1 - np.exp(-0.2)))


@pytest.mark.parametrize("size", [80, 572])
def test_no_labels_overlap_however_many_stocks(table, size):
    many = table.sample(size, replace=True, random_state=0)
    many.index = [f"stock {i}" for i in range(size)]
    many["group"] = [f"group {min(i, 15)}" for i in range(size)]
    ax = plot_forest(many)
    ax.figure.draw_without_rendering()
    boxes = [label.get_window_extent() for label in ax.get_yticklabels()]
    assert len(boxes) == 16 + size * (size <= 80)
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_stocks_with_an_assumed_spr0_are_not_mixed_with_the_rest(table):
    mixed = table.assign(no_spr0=table.index == "stock 0")
    assert "stock 0" not in forest_table(mixed).index
    assert "7 of 8 stocks" in plot_forest(mixed).get_xlabel()
    assert "taken as 1" in plot_forest(table.assign(no_spr0=True)).get_xlabel()


def test_an_unknown_quantity_lists_the_known(table):
    with pytest.raises(SrgpError, match="u_msy"):
        plot_forest(table, "alpha")
