import json
import shlex
import subprocess
import sys
from importlib import import_module

import numpy as np
import pandas as pd
import pytest

import srgp_pymc as srgp
from srgp_pymc.cli.main import main
from srgp_pymc.errors import collecting
from srgp_pymc.models.registry import SINGLE_STOCK
from tests.report.page import Page

QUICK = "--method quadrature --draws 250 --seed 1"


@pytest.fixture
def fit(capsys, tmp_path, monkeypatch):
    """Run `srgp fit` in an empty folder. Gives what it printed, on one line."""
    monkeypatch.chdir(tmp_path)

    def run(arguments):
        status = main(["fit", *shlex.split(arguments)])
        printed = capsys.readouterr()
        assert status == 0, printed.err
        return " ".join(printed.out.split())

    return run


def results(folder):
    return json.loads((folder / "results.json").read_text(encoding="utf-8"))


def test_several_models_are_compared_averaged_and_saved(fit, tmp_path):
    printed = fit(
        f"example {QUICK} --model conditional_gp --model unconditional_gp --model ricker "
        "--weights evidence --bias-correct --forecast 2023=20000 --out out"
    )
    out, stored = tmp_path / "out", results(tmp_path / "out")
    traces = {name: srgp.load(out / f"{name}.nc") for name in stored["models"]}
    assert {path.name for path in out.iterdir()} == {
        "report.html",
        "results.json",
        *stored["files"],
    }

    points = pd.read_csv(out / "reference_points.csv", index_col=["model", "quantity"])
    weights = {name: np.exp(srgp.log_evidence(idata).value) for name, idata in traces.items()}
    with collecting():
        average = srgp.average_reference_points(traces, weights=weights, bias_correct=True)
    assert points.loc[("Model average", "msy"), "median"] == pytest.approx(
        srgp.summarize(average).loc["msy", "median"]
    )
    for name in ("reference_points", "curves", "curves_log", "yield", "yield_profile"):
        assert set(pd.read_csv(out / f"{name}.csv")["curve"]) == {"mean"}
    assert "Model average" in set(pd.read_csv(out / "yield_profile.csv")["model"])
    assert "average by evidence, with mean recruitment" in printed
    pi = {row["model"]: row["pi"] for row in stored["allee_index"]}
    assert pi == {name: srgp.allee_index(traces[name]).pi for name in list(traces)[:2]}
    assert "from the Unconditional GP" in stored["findings"][1]
    assert {row["year"] for row in stored["forecast"]} == {2023}
    assert "R = alpha S exp(-b S)" in printed

    page = Page(out / "report.html")
    order = ["Findings", stored["findings"][0], "Stock and recruitment", "R-hat", "--seed 1"]
    places = [page.text.index(words) for words in order]
    assert places == sorted(places)
    assert all(address.startswith(("data:", "#")) for address in page.addresses)


def test_the_default_models_pi_says_where_it_is_from_and_a_seed_repeats(fit, tmp_path):
    printed = fit(f"example {QUICK}")
    assert "from the Conditional GP" in printed
    assert "--model unconditional_gp" in printed
    assert printed == fit(f"example {QUICK}")
    assert not list(tmp_path.iterdir())


def test_depensation_is_flagged_in_words(fit, tmp_path):
    s = np.linspace(0.02, 1, 40)
    noise = np.exp(0.1 * np.resize([1, -1], 40))
    frame = pd.DataFrame({"spawners": s, "recruits": 8 * s**2 * np.exp(-2 * s) * noise})
    frame.to_csv(tmp_path / "s.csv", index=False)
    printed = fit(f"s.csv --spr0 1 --model unconditional_gp {QUICK}")
    assert "There are signs of an Allee effect" in printed
    assert "such a stock would not replace itself" in " ".join(printed.split())


def test_without_spr0_nothing_rests_on_the_replacement_line(fit, example, tmp_path):
    example.to_frame().to_csv(tmp_path / "s.csv", index=False)
    printed = fit(f"s.csv {QUICK} --name '<i>=Cod $' --out out")
    stored, page = results(tmp_path / "out"), Page(tmp_path / "out" / "report.html")
    assert not stored.keys() & {"allee_index", "reproductive_rate", "reference_points"}
    assert "π =" not in printed
    assert "--spr0" in printed
    assert stored["findings"]
    assert not any("Replacement" in labels for labels in page.figure_texts())
    assert "<i>=Cod $" in page.text
    assert "s.csv" in page.text


def test_a_brood_table_forecasts_its_own_last_years(fit, example, tmp_path):
    frame = example.to_frame()
    frame.loc[frame["year"] > 2018, "recruits"] = np.nan
    frame.to_csv(tmp_path / "s.csv", index=False)
    printed = fit(f"s.csv {QUICK} --model ricker --forecast")
    assert "The 2019 brood" in printed
    assert printed.count("2019, 2020") == 1


def test_covariates_move_the_results_as_stated(fit, tmp_path):
    fit(
        f"example {QUICK} --model ricker --covariate temperature --at temperature=9.5 "
        "--forecast 20000 20000 --forecast-covariate temperature=8,10 --out out"
    )
    stored = results(tmp_path / "out")
    posterior = srgp.load(tmp_path / "out" / "ricker.nc")["posterior"]
    effect, centre = posterior["effect_temperature"], pd.read_csv("out/data.csv")["temperature"]
    expected = (posterior["ln_alpha"] + effect * (9.5 - centre.mean())).median()
    assert stored["reproductive_rate"][0]["median"] == pytest.approx(float(expected))
    cold, warm = (row["median"] for row in stored["forecast"])
    assert np.log(warm / cold) == pytest.approx(2 * float(effect.mean()), abs=0.08)


def test_priors_reach_the_models_that_have_them(fit):
    printed = fit(
        f"example {QUICK} --model 'conditional_gp:mean=constant,ln_alpha=Normal(2, 0.001)' "
        "--model ricker --priors sugeno2012_tables --priors sigma2=Uniform(0.25,0.2501)"
    )
    assert "lifetime 2.00 (2.00 to 2.00)" in printed
    assert printed.count("sigma 0.500 0.500 0.500") == 2
    assert "sugeno2012_tables applies only to conditional_gp:mean=constant" in printed


@pytest.fixture
def streaky(tmp_path):
    stock = srgp.simulate("sugeno_ricker", n=60, sigma2=0.3, rho=0.85, seed=1)
    stock.to_frame().to_csv(tmp_path / "streaky.csv", index=False)
    return "streaky.csv --spr0 1"


def test_autocorrelated_residuals_are_warned_of_once(fit, streaky):
    printed = fit(f"{streaky} {QUICK} --model ricker --model conditional_gp")
    assert printed.count("residuals are autocorrelated") == 1
    assert "--noise ar1" in printed
    assert "autocorrelated" not in fit(f"example {QUICK} --model ricker")


def test_nuts_shows_progress_takes_ar1_and_owns_up_to_a_short_run(streaky, tmp_path, capsys):
    arguments = f"fit {tmp_path}/{streaky} --model ricker --noise ar1 --seed 1"
    assert main(arguments.split()) == 0
    printed = capsys.readouterr()
    assert "ricker: sampling" in printed.err
    assert "rho" in printed.out
    assert "autocorrelated" not in printed.out
    assert "Do not rely" not in printed.out
    assert main([*arguments.split(), "--draws", "20"]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    assert "Findings - Do not rely on these results" in printed
    assert "Raise --draws" in printed


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--model ricker --model rickr", "beverton_holt"),
        ("--model hartmann", "single-stock"),
        ("--model ricker --model Ricker:noise=iid", "repeats"),
        ("--model munch_gp:rough=1", "roughness"),
        ("--model munch_gp:linear_kernel=maybe", "true or false"),
        ("--model ricker:ar1", "NAME=VALUE"),
        ("--model ricker --productivity recent", "--noise drift"),
        ("--priors tau2=HalfFlat() --method quadrature", "--method nuts"),
        ("--method quadrature --tune 10", "--tune"),
        ("--priors munch2005", "sugeno2012_tables"),
        ("--model ricker --model cushing --priors phi=1", "ln_alpha"),
        ("--priors phi=Gamma(2", "Cannot read"),
        ("--priors phi=1 --priors phi=2", "twice"),
        ("--covariate flow", "temperature"),
        ("--covariate temperature --model ricker:covariates=none", "No model uses"),
        ("--at temperature=9", "--covariate temperature"),
        ("--covariate temperature --at temperature=warm", "needs a number"),
        ("--weights evidence", "--model twice"),
        ("--leave-future-out 1986", "--leave-future-out a year"),
        ("--forecast", "no spawners to use"),
        ("--forecast 20.000", "may be 20 or 20000"),
        ("--forecast 0.5", "far below this stock"),
        ("--forecast 0", "above zero"),
        ("--forecast 2001=5", "after 2020"),
        ("--forecast 2022=5 6", "every brood"),
        ("--forecast-covariate temperature=9", "Add --forecast"),
        (
            "--covariate temperature --forecast 20,000 --forecast-covariate temperature=8,9",
            "2 values",
        ),
    ],
)
def test_a_wrong_call_gives_one_message_before_any_fit(
    arguments, message, tmp_path, capsys, monkeypatch
):
    monkeypatch.setattr(import_module("srgp_pymc.inference.fit"), "fit", pytest.fail)
    assert main(["fit", "example", "--out", str(tmp_path / "out"), *arguments.split()]) == 2
    printed = capsys.readouterr()
    assert message in printed.err
    assert (printed.out, printed.err.count("\n")) == ("", 1)
    assert not list(tmp_path.iterdir())


def test_help_names_every_model_and_loads_nothing_heavy():
    code = (
        "import sys, contextlib; from srgp_pymc.cli.main import main\n"
        "with contextlib.suppress(SystemExit): main(['fit', '--help'])\n"
        "sys.exit(any(name in sys.modules for name in ('pymc', 'numba', 'matplotlib')))"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert all(name in done.stdout for name in SINGLE_STOCK)


def test_leave_future_out_gives_the_librarys_scores(fit, example):
    models = ["ricker", "conditional_gp"]
    printed = fit(f"example {QUICK} --model ricker --model conditional_gp --leave-future-out 2018")
    table = srgp.leave_future_out(
        example, models, first_year=2018, method="quadrature", draws=250, seed=1
    ).table
    assert "over 2018 to 2020" in printed
    assert "of the 3 outcomes" in printed
    assert all(f"{name} {table.loc[name, 'elpd']:.1f}" in printed for name in models)
