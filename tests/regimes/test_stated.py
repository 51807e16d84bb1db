"""Regimes whose years are given."""

import json

import numpy as np
import pytest
from scipy import integrate, stats

import srgp_pymc as srgp
from srgp_pymc.analysis.curves import CurveDraws
from srgp_pymc.cli.main import main
from srgp_pymc.errors import collecting
from srgp_pymc.models.regimes import within
from srgp_pymc.models.registry import SINGLE_STOCK, options_of, plan_for
from srgp_pymc.notes import coded
from tests.core import dense
from tests.core.fits import fitted, quietly, trace_of
from tests.regimes.stocks import START, column, stepped

DATA = stepped()
LATE = (DATA.year >= START).mean()
VALUES = {"ln_alpha": 2.0, "beta": -1.5, "sigma2": np.full(2, 1e-10), "step_1995": -1.0}


@pytest.fixture(scope="module")
def ricker():
    return fitted(DATA, "ricker", method="quadrature", draws=100, regimes=START)


def test_the_evidence_is_that_of_dense_algebra(ricker):
    columns = np.column_stack([10 + 0 * DATA.x, 10 * DATA.x, column(DATA, START)])
    low, high = np.log(DATA.y.var(ddof=1) * np.array([1e-4, 1e2]))

    def density(u):
        return np.exp(
            dense.log_density(DATA.y, columns @ columns.T + np.exp(u) * np.eye(len(DATA)))
        )

    whole = integrate.quad(density, low, high, points=[-3], epsabs=0)[0] / (high - low)
    assert srgp.log_evidence(ricker).value == pytest.approx(np.log(whole), abs=1e-3)


@pytest.mark.parametrize("model", SINGLE_STOCK)
@pytest.mark.parametrize("counted", [{}, {"spawner_cv": 0.2}])
def test_steps_are_covariates_under_every_model(model, counted):
    assert "regimes" in options_of(model)
    since = {str(year): (DATA.year >= year).astype(float) for year in (1987, START)}
    priors = {f"effect_{year}": "Normal(0, 1)" for year in since}
    options = {"noise": "drift", **counted}
    twin = plan_for(model, DATA.replace(covariates=since), priors, covariates=[*since], **options)
    plan = plan_for(model, DATA, regimes=[START, 1987], **options)
    points = plan.start() + np.random.default_rng(0).normal(0, 0.3, (3, len(plan.start())))
    assert plan.log_density(points) == pytest.approx(twin.log_density(points), rel=1e-12)


def test_the_plain_form_adds_the_step():
    fixed = {"ln_alpha": 2.0, "beta": -1.5, "sigma2": 0.1}
    model = srgp.make_ricker(DATA, fixed, regimes=[START], collapsed=False)
    found = model.compile_logp(mode="FAST_COMPILE")({"step_1995": -0.7})
    mean = 2 - 1.5 * DATA.x - 0.7 * column(DATA, START)
    expected = stats.norm.logpdf(DATA.y, mean, 0.1**0.5).sum() + stats.norm.logpdf(-0.7)
    assert found == pytest.approx(expected)


def test_the_state_space_model_steps_by_brood_year():
    run, _ = srgp.simulate_run(seed=0)
    start = int(run.year[10])
    plan = plan_for("state_space", run, regimes=[start])
    assert plan.options["regimes"] == [start]
    assert plan.columns[f"step_{start}"] == pytest.approx(column(plan.data, start))


@pytest.mark.parametrize("none", [None, [], ()])
def test_a_model_without_regimes_does_not_mention_them(none):
    description = plan_for("ricker", DATA, regimes=none).description
    assert json.loads(description)["options"] == {"noise": "iid", "covariates": []}


@pytest.mark.parametrize(
    ("year", "level", "name"),
    [
        (None, 1 + LATE, "the 1995 to 2009 regime"),
        (1994, 2 + LATE, "the 1980 to 1994 regime"),
        (1995, 1 + LATE, "the 1995 to 2009 regime"),
        ("long-run", 2, "long-run"),
    ],
)
def test_results_hold_in_one_regime_and_name_it(year, level, name):
    idata = trace_of(DATA, "ricker", VALUES, regimes=[START])
    idata = idata if year is None else srgp.in_regime(idata, year)
    top = DATA.spawners.max()
    points, ahead = quietly(srgp.reference_points, idata), srgp.forecast(idata, [top / 2])
    assert points["b0"].values == pytest.approx(top * level / 1.5)
    assert ahead["f"].values == pytest.approx(level - 0.75)
    assert srgp.equation(idata).parameters["median"]["alpha"] == pytest.approx(np.exp(level))
    futures = quietly(srgp.project, idata, srgp.Escapement(top / 2), ages=1, years=4)
    assert futures["catch"].values[..., -1] == pytest.approx(top / 2 * np.expm1(level - 0.75), 1e-3)
    assert {found.attrs["productivity"] for found in (points, ahead, futures)} == {name}
    residuals = CurveDraws(idata).with_residuals([], np.random.default_rng(0))[0]
    assert residuals[0] == pytest.approx(DATA.y - 2 + 1.5 * DATA.x + column(DATA, START))


def test_the_path_of_productivity_has_the_step_in_it():
    values = VALUES | {"sigma2": np.full(2, 0.1), "rho": 0.5, "drift_share": 1e-12}
    idata = trace_of(DATA, "ricker", values, noise="drift", regimes=[START])
    for trace in (idata, srgp.in_regime(idata, 1990)):
        path = srgp.productivity(trace, [1994, 1995]).isel(chain=0, draw=0)
        assert path["a"].values == pytest.approx([2 + LATE, 1 + LATE], abs=1e-4)
        assert path["ln_alpha"] == pytest.approx(2)
        assert srgp.productivity_change(trace).ratio == pytest.approx(np.exp(LATE - 1), 1e-4)


def test_held_out_broods_are_predicted_in_their_own_regime():
    """In the last regime alone, the early ones would be out by the whole step of 1.2."""
    models = {"step": {"model": "ricker", "regimes": [START]}, "none": "ricker"}
    scores = quietly(srgp.prediction_test, {"stepped": DATA}, models, draws=200)["crps"]
    assert scores["step"].max() < 0.3 < scores["none"].min()


def test_the_allee_index_is_that_of_the_regime_that_is_held():
    """After this fall a small stock cannot replace itself, though in the long run it can."""
    data = stepped(-3.0)
    idata = fitted(data, "unconditional_gp", method="quadrature", draws=100, regimes=START)
    last, first = (quietly(srgp.allee_index, srgp.in_regime(idata, y)) for y in (2009, 1980))
    assert last.pi == pytest.approx(float(last.draws.mean()))
    assert first.pi < 0.001 < last.pi


def test_a_trace_saves_with_its_regime(ricker, tmp_path):
    early = srgp.in_regime(ricker, 1990)
    srgp.save(early, tmp_path / "early.nc")
    assert srgp.predict(srgp.load(tmp_path / "early.nc")).identical(srgp.predict(early))
    assert not srgp.predict(ricker).equals(srgp.predict(early))


def test_the_plot_shows_each_regime(ax):
    idata = trace_of(DATA, "ricker", VALUES, regimes=[START])
    table = srgp.plots.curve_table(idata)
    assert table["regime_1995"].values == pytest.approx(table["median"].values)
    assert table["regime_1980"].values == pytest.approx(np.e * table["median"].values)
    drawn = {c.get_label(): c for c in srgp.plots.plot_curve(idata, ax=ax).collections}
    late = drawn["1995 to 2009"].get_offsets()[:, 0]
    assert late.tolist() == DATA.spawners[DATA.year >= START].tolist()
    assert len(drawn["1980 to 1994"].get_offsets()) == len(DATA) - len(late)


@pytest.mark.parametrize(
    ("regimes", "code"),
    [
        *((bad, "empty_regime") for bad in ([1980], [2010], [2001, 2002], 89)),
        *((bad, "bad_regimes") for bad in ("1989", [1989.5], [1990, 1990], True, [[1989]], np.nan)),
    ],
)
def test_bad_years_are_refused(regimes, code):
    with pytest.raises(srgp.SrgpError) as error:
        plan_for("ricker", DATA, regimes=regimes)
    assert error.value.note.code == code


def test_other_refusals_and_a_short_regime(ricker):
    with pytest.raises(srgp.SrgpError, match="year column"):
        plan_for("ricker", srgp.StockData(DATA.spawners, DATA.recruits), regimes=[9])
    with pytest.raises(srgp.SrgpError, match="survey takes no regimes"):
        srgp.survey({"stepped": DATA}, regimes=[START])
    with pytest.raises(srgp.SrgpError, match="names no regime"):
        srgp.in_regime(ricker, 2030)
    with pytest.raises(srgp.SrgpError, match="no regimes"):
        srgp.in_regime(trace_of(DATA, "ricker", VALUES), 1990)
    assert [note.code for note in plan_for("ricker", DATA, regimes=2006).notes] == ["short_regime"]
    assert not plan_for("ricker", DATA, regimes=2005).notes


def test_any_part_of_a_series_keeps_a_step_for_each_regime_that_it_has():
    rng = np.random.default_rng(0)
    for _ in range(30):
        starts = np.sort(rng.choice(DATA.year[1:], 4, replace=False)).tolist()
        part = quietly(DATA.without, *rng.choice(DATA.year, 18, replace=False).tolist())
        call = {"regimes": starts, "priors": {f"step_{year}": 0.5 for year in starts}}
        kept = plan_for("ricker", part, **within(part, call)).regimes.starts
        was, now = (np.searchsorted(own, part.year, "right") for own in (starts, kept))
        assert np.array_equal(np.diff(was) > 0, np.diff(now) > 0)


def test_refits_cope_with_a_regime_that_loses_its_years():
    model = {"model": "ricker", "regimes": [2008], "priors": {"step_2008": "Normal(0, 2)"}}
    with collecting():
        past = srgp.retrospective(DATA, peels=2, draws=100, quantities="ln_alpha", seed=1, **model)
        calls = {"step": model, "none": "ricker"}
        settings = {"first_year": 2008, "method": "quadrature", "draws": 50, "seed": 1}
        scores = srgp.leave_future_out(DATA, calls, **settings)
    assert [note.values["cases"] for note in coded(past.notes, "regime_lost")] == [["to 2007"]]
    by_year = scores.pointwise.pivot(index="year", columns="model", values="log_score")
    assert by_year["step"][2008] == by_year["none"][2008]
    assert by_year["step"][2009] != by_year["none"][2009]
    assert [note.subject for note in coded(scores.notes, "regimes_by_hindsight")] == ["step"]


def test_the_command(tmp_path, capsys):
    DATA.to_frame().to_csv(file := tmp_path / "broods.csv", index=False)
    flags = [
        "fit",
        str(file),
        *["--model=ricker", "--method=quadrature", "--draws=100", "--spr0=1"],
    ]
    assert main([*flags, "--regimes", "1995", "--in-regime", "1990", "--seed=1"]) == 0
    said = " ".join(capsys.readouterr().out.split())
    assert "at the productivity of the 1980 to 1994 regime" in said
    assert "From the brood year 1995 the same spawners give" in said
    for wrong, mend in (("--in-regime=1990", "needs --regimes"), ("--regimes=x", "1977,1989")):
        assert main([*flags, wrong]) != 0
        assert mend in " ".join(capsys.readouterr().err.split())
