import json
import shlex

import matplotlib.figure
import numpy as np
import pandas as pd
import pytest

import srgp_pymc as srgp
from srgp_pymc.assessment.questions import projections
from srgp_pymc.assessment.questions.goal import GOAL
from srgp_pymc.assessment.questions.status import STATUS
from srgp_pymc.assessment.questions.yields import YIELD
from srgp_pymc.cli.main import main
from tests.advice.stocks import LIFE, known, stock
from tests.core.fits import quietly
from tests.report.studies import parts_of, words_of

QUICK = "--model ricker --method quadrature --draws 50 --seed 1"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch, biology):
    """Run a command beside a stock and its biology. Gives its status and what it printed."""
    monkeypatch.chdir(tmp_path)
    stock(spr0=biology.spr0).to_frame().to_csv("stock.csv", index=False)
    LIFE.to_csv("life.csv", index=False)

    def command(arguments):
        status, printed = main(shlex.split(arguments)), capsys.readouterr()
        return status, " ".join((printed.out + printed.err).split())

    return command


def said(data, questions, asked=None, **values):
    parts = parts_of({"ricker": known(data, draws=20, **values)}, questions, **asked or {})
    return words_of(parts), parts


def test_a_stock_that_spawns_once_gets_its_goal_in_words_and_no_file():
    words, parts = said(stock(semelparous=True), [GOAL])
    goal = srgp.escapement_goal(known(stock(semelparous=True)))
    assert f"The escapement goal is {goal.lower:.0f} to {goal.upper:.0f} spawners" in words
    assert not any(part.tables or part.sections for part in parts)
    assert not said(stock(natural_mortality=0.2), [GOAL])[0]


@pytest.mark.parametrize(
    ("values", "words", "absent"),
    [
        (
            {"ln_alpha": -0.5},
            ["No F is likely", "100% of curves the stock cannot", "no peak"],
            "F_MSY",
        ),
        ({"beta": -0.1}, ["do not settle F_MSY", "are over 1,000 (outside", "no best"], "averages"),
    ],
)
def test_findings_give_no_number_that_the_data_lack(biology, values, words, absent):
    rules = [
        srgp.FishingMortality(f) for f in (0.1 * (values != {"ln_alpha": -0.5}), np.arange(8) / 10)
    ]
    questions = [YIELD, STATUS, projections.PROJECTIONS, projections.LONG_RUN]
    asked = {"status": {}, "biology": biology, "rules": rules}
    text = said(stock(spr0=biology.spr0), questions, asked, **values)[0]
    assert all(word in text for word in words) and absent not in text, text


def test_the_command_advises_on_a_stock_with_a_biology(run, tmp_path, biology):
    rules = "--project none --project f=0.3,trigger=200 --project f=range --rule-error 0.2,0.4"
    status, printed = run(f"fit stock.csv {QUICK} --biology life.csv --status {rules} --out out")
    assert status == 0, printed
    assert "F_MSY is about" in printed and "The maximum sustainable yield is" not in printed
    assert "Under no fishing" in printed and "(F_p05)" in printed
    idata, stored = (
        srgp.load("out/ricker.nc"),
        json.loads((tmp_path / "out/results.json").read_text()),
    )
    assert stored["stock"]["spr0"] == biology.spr0
    rule = srgp.FishingMortality(0.3, trigger=200)
    futures = quietly(srgp.project, idata, rule, biology=biology, error=0.2, error_rho=0.4)
    table = pd.read_csv("out/projections.csv", index_col="rule").loc[str(rule)]
    assert table["catch"].values == pytest.approx(futures["catch"].median(["chain", "draw"]).values)


def test_the_command_advises_on_salmon_from_several_models(run):
    models = "--model ricker --model ricker:noise=ar1 --method quadrature --draws 50 --seed 1"
    asked = "--goal 0.8 --goal-probability 0.7 --status --limit 40% --project escapement=300"
    life = "--spr0 2 --semelparous --return-ages 4=1,5=2 --horizon 10 --rebuild-to 250"
    status, printed = run(f"fit stock.csv {models} {asked} {life}")
    assert status == 0, printed
    for words in ("70% or more of 80% of MSY", "40% of the greatest", "in 2010", "rebuild to 250"):
        assert words in printed


def test_any_command_takes_a_biology(run, biology):
    assert f"{biology.spr0:.3f}"[:4] in run("check stock.csv --biology life.csv")[1]
    assert "--biology-scale" in run("check stock.csv --biology life.csv --biology-scale 1000")[1]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--goal", "sets the replacement line"),
        ("--spr0 1 --horizon 5", "--horizon needs --project"),
        ("--spr0 1 --fbar 3:5", "Add --biology"),
        ("--spr0 1 --biology life.csv", "Leave out --spr0"),
        ("--spr0 1 --project quota=1,000", "is no rule"),
        ("--spr0 1 --project none --return-ages 4", "add --natural-mortality"),
        ("--spr0 1 --status --limit 150%", "a share such as 50%"),
        ("--biology life.csv --project escapement=5", "Give an F"),
    ],
)
def test_flags_that_cannot_work_are_refused_before_fitting(run, flags, words):
    status, printed = run(f"fit stock.csv {QUICK} {flags}")
    assert status == 2 and words in printed and "Fitting" not in printed


def test_each_plot_draws_its_table(biology):
    idata = known(stock(spr0=biology.spr0), draws=20, ln_alpha=np.linspace(1.3, 1.7, 20))
    futures = quietly(srgp.project, idata, np.arange(8) / 10, biology=biology)
    cases = {
        "escapement_goal": ([srgp.escapement_goal(idata)], "overfishing"),
        "status": ([srgp.stock_status(idata)], "median"),
        "per_recruit": ([biology], "ypr_share"),
        "equilibrium": ([idata, biology], "median"),
        "projection": ([futures.sel(f=0.2)], "spawners"),
        "long_run": ([srgp.long_run(futures)], "median"),
    }
    for name, (arguments, column) in cases.items():
        ax = matplotlib.figure.Figure().add_subplot()
        assert getattr(srgp.plots, f"plot_{name}")(*arguments, ax=ax) is ax
        values = getattr(srgp.plots, f"{name}_table")(*arguments)[column].values
        assert any(np.array_equal(xy, values) for line in ax.lines for xy in line.get_data()), name
