"""Fitting several variants: recovery, the choice among them, and runs that do not finish."""

import _thread
import json

import matplotlib.figure
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import srgp_pymc as srgp
from srgp_pymc import plots
from srgp_pymc.cli.main import main
from srgp_pymc.errors import SrgpError, collecting
from srgp_pymc.inference.hartmann import variants as multispecies
from srgp_pymc.models.hartmann import VARIANTS, plan_hartmann
from srgp_pymc.report.hartmann.build import multispecies_report
from srgp_pymc.report.html import render
from tests.hartmann.stocks import from_prior, ragged, trace

YEARS = np.arange(1965, 2016)
QUICK = {"draws": 200, "tune": 200, "chains": 2, "cores": 1}
STOCKS = ragged()


def simulated(sd, rho, seed=0):
    """Three stocks over 51 years, one every other year, and their true productivity."""
    rng, stocks = np.random.default_rng(seed), {}
    between = np.linalg.cholesky(np.where(np.eye(3), 1, rho))
    in_time = np.linalg.cholesky(np.exp(-np.abs(YEARS[:, None] - YEARS) / 4))
    a = 2 + sd * between @ rng.standard_normal((3, 51)) @ in_time.T
    for name, step, path in zip(STOCKS, (1, 2, 1), a, strict=True):
        s = rng.lognormal(0, 0.6, 51)
        recruits = s * np.exp(rng.normal(path - 0.6 * s, 0.2))
        stocks[name] = srgp.StockData(s[::step], recruits[::step], YEARS[::step], spr0=1)
    return stocks, a


def fit(stocks, variants, **options):
    with collecting():
        return srgp.fit_multispecies(stocks, variants, **QUICK | {"seed": 1} | options)


@pytest.fixture
def instant(monkeypatch):
    """Draws from the prior stand in for the sampler. A variant can be made to raise an error."""

    class Sampler:
        def __init__(self):
            self.calls, self.draws, self.errors = [], [], {}

        def __call__(self, stocks, model, *, priors, seed, variant, absent, draws, **_):
            self.calls.append(variant)
            self.draws.append(draws)
            if variant in self.errors:
                raise self.errors[variant]
            plan = plan_hartmann(stocks, priors, variant=variant, absent=absent)
            return trace(plan, from_prior(plan, seed, draws=200))

    monkeypatch.setattr(multispecies, "fit", sampler := Sampler())
    return sampler


@pytest.fixture
def table_file(tmp_path):
    frames = [stock.to_frame().assign(stock=name) for name, stock in STOCKS.items()]
    pd.concat(frames).replace("pink", "=<b>$pink$").to_csv(tmp_path / "stocks.csv", index=False)
    return str(tmp_path / "stocks.csv")


@pytest.mark.parametrize(("sd", "rho", "truth"), [(0, 0, "M0"), (0.7, 0, "M1"), (0.7, 0.85, "M2")])
def test_the_true_form_is_chosen(sd, rho, truth):
    fits = fit(simulated(sd, rho)[0], ["M0", "M1", "M2"], draws=500)
    assert fits.best == truth
    assert fits.table["probability"].sum() == pytest.approx(1)


def test_paths_and_correlations_are_recovered_with_honest_coverage():
    """A path's errors are correlated, so coverage means something only over several data sets."""
    paths, widths, pairs = [], [], []
    for seed in range(10):
        stocks, a = simulated(0.7, 0.6, seed)
        with collecting():
            idata = srgp.fit(stocks, "hartmann", variant="M2", seed=seed, **QUICK)
        table = plots.productivity_table(idata, prob=0.9)
        paths.append((table["lower"] < a.ravel()) & (a.ravel() < table["upper"]))
        widths.append(table["upper"] - table["lower"])
        table = plots.correlations_table(idata, prob=0.9)
        pairs.append((table["lower"] < 0.6) & (table["upper"] > 0.6))
    assert 0.85 < np.mean(paths) < 0.95
    assert np.mean(widths) < 0.5 * (2 * 1.645 * 0.7)  # half of knowing only the true mean
    assert np.mean(pairs) > 0.7


def test_a_competing_variant_converges_on_the_skeena(real_data, monkeypatch):
    monkeypatch.setenv("SRGP_DATA_DIR", str(real_data / "sources"))
    skeena = srgp.datasets.bc_salmon(subset="skeena")
    del skeena["Area 04 pink (even)"]
    absent = dict.fromkeys(skeena, "unknown") | {"Area 04 pink (odd)": "zero"}
    with collecting():
        idata = srgp.fit(skeena, "hartmann", variant="M2+dd", absent=absent, seed=1, cores=1)
    assert srgp.diagnose(idata).ok


def test_a_failure_costs_only_its_own_variant(instant):
    instant.errors["M1"] = RuntimeError("no luck")
    fits = fit(STOCKS, ["M0", "M1", "M2"])
    assert list(fits.table.index) == list(fits.traces) == ["M0", "M2"]
    assert fits.unfinished == {"M1": "RuntimeError: no luck"}
    assert "M1 failed" in repr(fits)
    with pytest.raises(SrgpError, match=r"No variant could be fitted.*no luck"):
        fit(STOCKS, "M1")


def test_an_unconverged_fit_is_made_longer_unless_draws_are_given(instant):
    fits = fit(STOCKS, "M0", draws=None)  # the stand-in's draws are always too few
    fit(STOCKS, "M0", draws=500)
    assert instant.draws == [1000, 3000, 500]
    assert not fits.table["converged"].any()
    assert sum("worth only" in note for note in fits.notes) == 1


def test_a_stopped_run_goes_on_with_nothing_done_twice(instant, tmp_path):
    instant.errors["M1"] = KeyboardInterrupt()
    stopped = fit(STOCKS, ["M0", "M1", "M2"], checkpoint=tmp_path, seed=None)
    assert stopped.stopped
    assert (list(stopped.traces), list(stopped.unfinished)) == (["M0"], ["M1", "M2"])
    instant.errors.clear()
    resumed = fit(STOCKS, ["M0", "M1", "M2"], checkpoint=tmp_path, seed=None)
    assert instant.calls == ["M0", "M1", "M1", "M2"]
    assert_allclose(
        resumed.table["elpd"], fit(STOCKS, list(resumed.traces), seed=stopped.seed).table["elpd"]
    )


def test_other_work_is_not_mistaken_for_a_kept_fit(instant, tmp_path):
    fit(STOCKS, "M0", checkpoint=tmp_path)
    next(tmp_path.glob("*.nc")).write_bytes(b"cut short")
    changes = [{}, {"seed": 2}, {"draws": 300}, {"priors": {"sigma2": 1}}]
    for change in changes:
        fit(STOCKS, "M0", checkpoint=tmp_path, **change)
    fit(ragged(seed=1), "M0", checkpoint=tmp_path)
    assert len(instant.calls) == 2 + len(changes)


def test_ctrl_c_while_sampling_keeps_no_half_finished_fit(tmp_path):
    sent = []

    def interrupt(stage, done, total):
        if stage.startswith("M1") and done and not sent:
            sent.append(_thread.interrupt_main())

    fits = fit(STOCKS, ["M0", "M1"], tune=30_000, checkpoint=tmp_path, progress=interrupt)
    assert fits.stopped
    assert list(fits.traces) == ["M0"]
    assert len(list(tmp_path.glob("*.nc"))) == 1


def test_everything_is_checked_before_anything_is_fitted(instant):
    for options, message in [
        ({"variants": None}, "Competition"),
        ({"variants": ["M0", "M4"]}, "The sixteen are"),
        ({"variants": ["M0", "m0"]}, "each once"),
        ({"variants": ["M0", "M1"], "priors": {"rho": 0}}, "None of these variants"),
        ({"variants": "M0", "evidence": "bic"}, "Unknown evidence"),
    ]:
        with pytest.raises(SrgpError, match=message):
            fit(STOCKS, **options)
    assert not instant.calls


def test_priors_reach_the_variants_that_have_them(instant):
    fits = fit(STOCKS, ["M0", "M1"], priors={"tau2": 0.2, "sigma2": 0.1})
    assert [list(srgp.priors_of(t).fixed) for t in fits.traces.values()] == [
        ["sigma2"],
        ["sigma2", "tau2"],
    ]


def test_one_stock_gets_the_four_variants_that_differ(instant):
    fits = fit(STOCKS["chum"], None)
    assert instant.calls == ["M0", "M0+df", "M1", "M1+df"]
    assert "correlations" not in multispecies_report(fits).tables


def test_all_sixteen_in_one_report(instant):
    fits = fit(STOCKS | {"pink": STOCKS["pink"].replace(spr0=None)}, None, absent="zero")
    assert tuple(fits.table.index) == VARIANTS
    (unreliable,) = [note for note in fits.notes if "Pareto k" in note]
    assert all(point in unreliable for point in ", ".join(fits.table["bad_pareto_k"]).split(", "))
    report = multispecies_report(fits)
    evidence = np.exp(fits.table["log_evidence"])
    odds = evidence[4:].mean() / evidence[:4].mean()
    assert report.results["claims"]["productivity changes with time"] == pytest.approx(
        odds / (1 + odds)
    )
    assert set(report.tables["reference_points"].index.unique("stock")) == {"chum", "sockeye"}
    assert any("no reference points for pink" in caveat for caveat in report.caveats)
    assert any("M3 depends on the order" in caveat for caveat in report.caveats)
    assert render(report, files=[]).count("<img") == 3


def test_the_command_writes_its_report(table_file, tmp_path, capsys):
    out = tmp_path / "out"
    flags = f"--variant M0,M2+dd --absent zero --spr0 1 --draws 200 --cores 1 --out {out}"
    assert main(["multispecies", table_file, *flags.split()]) == 0
    assert "log evidence" in capsys.readouterr().out
    results = json.loads((out / "results.json").read_text())
    assert {path.name for path in out.iterdir()} == {
        *results["files"],
        "results.json",
        "report.html",
    }
    assert [row["variant"] for row in results["comparison"]] == ["M0", "M2+dd"]
    paths = pd.read_csv(out / "productivity.csv")
    expected = plots.productivity_table(srgp.load(out / "M2+dd.nc"))
    assert_allclose(paths["median"], expected["median"])
    assert "'=<b>$pink$" in set(paths["stock"])
    assert "<b>$pink" not in (out / "report.html").read_text()


def test_the_command_stops_goes_on_and_reports_a_failure(instant, table_file, tmp_path, capsys):
    command = ["multispecies", table_file, "--variant", "M0,M1", "--out", str(tmp_path / "out")]
    command += ["--draws", "200"]
    instant.errors["M1"] = KeyboardInterrupt()
    assert main(command) == 130
    assert "Run the same command to go on" in capsys.readouterr().out
    instant.errors["M1"] = RuntimeError("no luck")
    assert main(command) == 1
    assert "M1 failed" in capsys.readouterr().out
    assert instant.calls == ["M0", "M1", "M1"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "--absent chum=unknown"),
        ("--absent chum", "cannot be 'chum'"),
        ("--absent zero --absent unknown", "given twice"),
        ("--order coho", "--order must name"),
        ("--variant M1 --covariate year", "no --covariate"),
    ],
)
def test_wrong_commands(table_file, capsys, flags, message):
    assert main(["multispecies", table_file, *flags.split()]) == 2
    assert message in capsys.readouterr().err


def test_plots_draw_their_tables():
    plan = plan_hartmann(STOCKS, variant="M2+dd+df(c)", absent="zero")
    idata = trace(plan, from_prior(plan, seed=0, draws=40))
    first, second, third = matplotlib.figure.Figure().subplots(3)
    assert plots.plot_productivity(idata, stocks="pink", years=[2005, 1981], ax=first) is first
    table = plots.productivity_table(idata, years=[1981, 2005]).loc["pink"]
    assert_allclose(first.lines[0].get_xydata(), np.c_[table.index, table["median"]])
    cells = plots.plot_correlations(idata, matrix="rho_g", ax=second).images[0].get_array()
    assert_allclose(cells.compressed(), plots.correlations_table(idata, matrix="rho_g")["median"])
    line = plots.plot_discrepancy(idata, ax=third).lines[2]
    assert_allclose(line.get_ydata(), plots.discrepancy_table(idata).loc["sockeye", "median"])
