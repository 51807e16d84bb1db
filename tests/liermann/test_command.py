"""`srgp depensation`, from a file to its report, and the plots."""

import json

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import srgp_pymc as srgp
from srgp_pymc.cli.main import main
from srgp_pymc.report.liermann import plots
from tests.liermann.fits import STOCKS, fitted
from tests.liermann.reference import simulated


def write(path, stocks):
    frames = [s.to_frame().assign(stock=name, taxon=s.group) for name, s in stocks.items()]
    pd.concat(frames).to_csv(path, index=False)
    return str(path)


def test_from_a_file_to_a_report_and_on_to_a_new_stock(tmp_path, capsys):
    file = write(tmp_path / "in.csv", STOCKS | {"short": simulated(0.9, n=9, group="low")})
    out = tmp_path / "out"
    assert main(["depensation", file, "--group", "taxon", "--seed", "1", "--out", str(out)]) == 0
    assert "9 usable years, fewer than 15" in capsys.readouterr().out
    groups = pd.read_csv(out / "groups.csv", index_col="group")
    np.testing.assert_allclose(groups["mean"], plots.group_q_table(fitted())["mean"], atol=0.01)
    assert list(pd.read_csv(out / "stocks.csv")["stock"]) == list(STOCKS)
    assert "the groups differ" in (out / "report.html").read_text(encoding="utf-8")
    results = json.loads((out / "results.json").read_text(encoding="utf-8"))
    saved = srgp.depensation_prior(srgp.load(out / "grouped.nc"), "low")
    assert srgp.Prior(**results["priors_for_q"]["low"]) == saved

    new = simulated(0.75, seed=7, group="low")
    words = ["--prior-from", str(out / "grouped.nc"), "--prior-group", "low"]
    file = write(tmp_path / "new.csv", {"mine": new})
    assert main(["depensation", file, *words, "--out", str(tmp_path / "new")]) == 0
    assert "With its own data, mine has q" in capsys.readouterr().out
    expected = float(srgp.depensation_update(fitted(), new)["q"].mean())
    assert pd.read_csv(tmp_path / "new/stocks.csv")["mean"][0] == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--min-years", "99"], "Lower --min-years"),
        (["--prior-group", "cod"], "Add --prior-from"),
        (["--prior-from", "x.nc", "--pooled", "--min-years", "0"], "--min-years, --pooled"),
        (["--covariate", "temperature"], "takes no --covariate"),
        (["--priors", "alpha=1"], "mu, spread"),
    ],
)
def test_a_wrong_call_ends_with_one_message(words, message, capsys):
    assert main(["depensation", "example", *words]) == 2
    assert message in capsys.readouterr().err


def test_plots_show_their_tables():
    result = srgp.depensation(fitted())
    ax = plots.plot_stock_q(result, group="low", ax=Figure().subplots())
    table = plots.stock_q_table(fitted(), group="low").sort_values("mean")
    assert [label.get_text() for label in ax.get_yticklabels()] == list(table.index)
    np.testing.assert_allclose(ax.collections[1].get_offsets()[:, 0], table["mean"])

    ax = plots.plot_group_q(result, group="high", ax=Figure().subplots())
    row = plots.group_q_table(result).loc["high"]
    for line, column in zip(ax.lines, ["mean", "averaged_mean"], strict=False):
        q, density = line.get_data()
        assert np.trapezoid(q * density, q) == pytest.approx(row[column], abs=0.03)
    with pytest.raises(srgp.SrgpError, match="high, low"):
        plots.plot_group_q(result, group="cod")
