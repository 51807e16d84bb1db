"""`srgp check` and `srgp fit` on counts with error, and the plots."""

import json

import matplotlib.figure
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import srgp_pymc as srgp
from srgp_pymc.cli.main import main

SHORT = ["--draws", "100", "--tune", "100", "--chains", "2", "--cores", "1", "--seed", "1"]


@pytest.fixture
def file(frame, tmp_path):
    def write(table=frame):
        table.to_csv(tmp_path / "river.csv", index=False)
        return str(tmp_path / "river.csv")

    return write


def said(capsys):
    return " ".join("".join(capsys.readouterr()).split())


def test_check_shows_the_counts_only_where_they_have_cvs(file, frame, capsys):
    assert main(["check", file()]) == 0
    assert "escapement: 30 years, with a CV of 0.2." in said(capsys)
    assert main(["check", file(frame.drop(columns="escapement_cv"))]) == 0
    assert "24 pairs" in said(capsys)
    assert main(["check", file(frame.assign(escapement_cv=20))]) != 0
    assert "looks like a percentage" in said(capsys)
    assert (
        main(
            [
                "check",
                file(
                    frame.rename(columns=lambda c: c.replace("escapement", "sonar")).assign(
                        weir=frame["escapement"] / 2, weir_cv=0.1
                    )
                ),
            ]
        )
        != 0
    )
    assert "--escapement" in said(capsys)


def test_fit_reports_on_a_run(file, frame, tmp_path):
    table, out = frame.assign(weir=frame["escapement"] / 2), tmp_path / "out"
    assert main(["fit", file(table), "--index", "weir=0.2", "--out", str(out), *SHORT]) == 0
    results = json.loads((out / "results.json").read_text(encoding="utf-8"))
    assert any("The run of 2011 is forecast" in finding for finding in results["findings"])
    idata = srgp.load(out / "state_space.nc")
    broods = pd.read_csv(out / "broods.csv")
    assert_allclose(
        broods["spawners"], idata["posterior"]["spawners"].median(("chain", "draw")), rtol=1e-5
    )
    assert "Fit to the counts" in (out / "report.html").read_text(encoding="utf-8")


def test_models_with_error_are_shown_together_unranked(capsys):
    models = ["--model", "ricker", "--model", "beverton_holt", "--spawner-cv", "0.2"]
    assert main(["fit", "example", *models, *SHORT]) == 0
    assert "their average weighs them equally" in said(capsys)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--model", "state_space", "--model", "ricker"], "state_space:curve=NAME"),
        (["--model", "state_space", "--spr0", "3"], "no use for --spr0"),
        (["--model=state_space", "--model=state_space:noise=iid", "--weights=stacking"], "LOO"),
        (["--leave-future-out"], "refits pairs"),
    ],
)
def test_flags_that_do_not_suit_a_run_are_named(file, flags, message, capsys):
    assert main(["fit", file(), *flags]) != 0
    assert message in said(capsys)


def test_each_plot_draws_its_table(ricker, frame):
    def axes():
        return matplotlib.figure.Figure().add_subplot()

    table = srgp.plots.counts_table(ricker, "harvest")
    assert_allclose(table["count"], frame["harvest"])
    line = srgp.plots.plot_counts(ricker, "harvest", ax=axes()).lines[0]
    assert_allclose(line.get_ydata(), table["median"])
    assert_allclose(
        srgp.plots.counts_table(ricker, "ages")["count"].xs(5, level="age"), frame["age5"] / 100
    )
    ahead = srgp.plots.run_forecast_table(ricker, 2).xs("all", level="age")
    assert_allclose(
        srgp.plots.plot_run_forecast(ricker, 2, ax=axes()).lines[-1].get_ydata(), ahead["median"]
    )
    points = srgp.plots.plot_pairs(ricker, ax=axes()).collections[-1].get_offsets()
    assert_allclose(points, srgp.plots.pairs_table(ricker)[["spawners", "recruits"]][:24])
    with pytest.raises(srgp.SrgpError, match="Choose one of: escapement"):
        srgp.plots.counts_table(ricker, "weir")
