"""Fits of the state-space model, and every analysis of them."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import srgp_pymc as srgp
from srgp_pymc.analysis.curves import CurveDraws
from srgp_pymc.errors import collecting


def ends(draws, levels=(0.5, 0.05, 0.95)):
    return np.nanquantile(draws, levels)


def test_chilkat_matches_the_agencys_medians_and_intervals(real_data):
    file = real_data / "assessment" / "chilkat_sockeye.csv"
    run = srgp.read_run(file, escapement="sonar", indices=["weir", "mark_recapture"])
    with collecting():
        idata = srgp.fit(run, "state_space", priors="adfg", seed=1, cores=1, chains=2, tune=300)
        b_msy = srgp.reference_points(idata)["b_msy"]
    p = idata["posterior"]
    published = [
        (p["ln_alpha"], (1.051, 0.632, 1.496)),
        (p["rho"], (0.412, 0.144, 0.675)),
        (np.sqrt(p["sigma2"] * (1 - p["rho"] ** 2)), (0.572, 0.475, 0.708)),
        (p["age_concentration"], (24.5, 17.7, 33.7)),
        (1 / b_msy, 1e-3 / np.array([83.4, 156.3, 60.2])),
    ]
    for draws, theirs in published:  # Four standard errors of a 5% quantile of 2,000 draws.
        assert_allclose(ends(draws), theirs, atol=0.06 * (theirs[2] - theirs[1]))
    assert float(p["multiplier_weir"].median()) == pytest.approx(0.742, abs=0.006)
    assert float(p["multiplier_mark_recapture"].median()) == pytest.approx(1.602, abs=0.008)
    assert int(idata["sample_stats"]["diverging"].sum()) < 15


def test_exact_counts_give_the_ordinary_fit(quick):
    run, _ = srgp.simulate_run(years=30, ages={3: 1}, cv=0, harvest_cv=0, seed=2)
    options = {"noise": "iid", "draws": 1000}
    latent = quick(run, curve="conditional_gp", **options)
    pairs = quick(run.brood_table(), "conditional_gp", spawner_cv=0, **options)
    exact = quick(
        run.brood_table(), "conditional_gp", method="quadrature", tune=None, cores=None, draws=4000
    )
    at = run.brood_table().spawners.max() * np.array([0, 0.3, 0.9])
    with collecting():
        wanted, *found = (srgp.predict(i, at)["f"].values for i in (exact, latent, pairs))
    for f in found:
        assert np.all(np.abs(f.mean((0, 1)) - wanted.mean((0, 1))) < 0.12 * wanted.std((0, 1)))
        assert_allclose(f.std((0, 1)), wanted.std((0, 1)), rtol=0.12)


def test_the_brood_table_holds_the_truth(simulated, ricker):
    table, truth = srgp.plots.pairs_table(ricker), simulated[1]
    for name, rows in (("spawners", 30), ("recruits", 26)):
        inside = truth[name].between(table[f"{name}_lower"], table[f"{name}_upper"])
        assert table[name].count() == rows
        assert inside.sum() >= 0.8 * rows
    assert table["finished"].tolist() == [True] * 24 + [False] * 6
    broods = srgp.estimated_broods(ricker).isel(year=slice(26))
    assert_allclose(broods["returns"].sum("age"), broods["recruits"])
    runs = sum(broods["returns"].sel(year=2000 - age, age=age) for age in (4, 5, 6))
    assert_allclose(runs, ricker["posterior"]["run"].sel(calendar_year=2000))


def test_residuals_are_those_of_the_true_pairs(ricker):
    broods, p = srgp.estimated_broods(ricker).isel(year=slice(26)), ricker["posterior"]
    f = p["ln_alpha"] + p["beta"] * broods["spawners"] / CurveDraws(ricker).top
    with collecting():
        found = srgp.residuals(ricker)["residual"]
    assert_allclose(found, np.log(broods["recruits_per_spawner"]) - f, atol=1e-9)


def test_the_next_run_joins_returning_broods_to_a_new_one(ricker):
    ahead, p = srgp.forecast_run(ricker, 2), ricker["posterior"]
    assert ahead["year"].values.tolist() == [2011, 2012]
    assert_allclose(ahead["by_age"].sum("age"), ahead["run"])
    older = (p["recruits"] * p["age_shares"]).sel(brood_year=2006, age=6)
    assert_allclose(ahead["by_age"].sel(year=2012, age=6), older)
    # The brood of 2007 is new: about the curve, with the last residual fading.
    spawners = p["spawners"].sel(calendar_year=2007)
    with collecting():
        last = srgp.residuals(ricker)["residual"].sel(year=2006)
    f = p["ln_alpha"] + p["beta"] * spawners / CurveDraws(ricker).top + p["rho"] * last
    mean = spawners * np.exp(f + p["sigma2"] * (1 - p["rho"] ** 2) / 2) * p["maturity"].sel(age=4)
    assert float((ahead["by_age"].sel(year=2011, age=4) / mean).mean()) == pytest.approx(1, abs=0.1)
    with pytest.raises(srgp.SrgpError, match="from 1 to 4"):
        srgp.forecast_run(ricker, 5)


def test_goals_status_and_projections_start_from_the_estimated_past(ricker):
    past = CurveDraws(ricker).history
    assert (past.year[-1], past.spawners.shape) == (2010, (500, 30))
    assert_allclose(list(past.ages.values()), [0.2, 0.5, 0.3], atol=0.05)
    with collecting():
        goal, status = srgp.escapement_goal(ricker), srgp.stock_status(ricker)
        futures = srgp.project(ricker, srgp.HarvestRate(0.0), years=3)
    spawners = np.r_[goal.best, np.linspace(0, 1e5, 101)]
    true_yield = 5 * spawners * np.exp(-spawners / 50_000) - spawners
    assert true_yield[0] > 0.9 * true_yield.max()
    assert status.attrs["years"] == "2006-2010"
    first = futures["spawners"].sel(year=2011).median()
    assert float(first / srgp.forecast_run(ricker)["run"].median()) == pytest.approx(1, abs=0.15)


def test_a_drifting_gp_is_read_like_any_other(simulated, quick):
    idata = quick(simulated[0], curve="schnute_gp", noise="drift", draws=100)
    with collecting():
        assert srgp.allee_index(idata).pi < 0.1
        assert srgp.productivity(idata)["a"].sizes["year"] == 26
        recent = srgp.reference_points(srgp.at_productivity(idata))
        assert recent.attrs["productivity"] == "2002 to 2006"
        assert abs(float(srgp.residuals(idata)["residual"].mean())) < 0.2
        assert srgp.forecast(idata, [3e4])["year"].item() == 2007
        assert 3e4 < float(srgp.forecast_run(idata)["run"].median()) < 3e5


def test_scores_are_refused_and_own_weights_serve(ricker, simulated):
    assert "log_likelihood" not in ricker.children
    for refused in (srgp.log_evidence, srgp.loo_predictive, lambda i: srgp.compare({"a": i})):
        with pytest.raises(srgp.SrgpError, match=r"neither LOO nor evidence.*forecast_run"):
            refused(ricker)
    mixed = srgp.average_curves({"a": ricker, "b": ricker}, weights={"a": 3, "b": 1})
    assert float((mixed["model"] == "a").mean()) == 0.75
    with pytest.raises(srgp.SrgpError, match="Quadrature needs counts with no error"):
        srgp.fit(simulated[0], "state_space", "quadrature")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"curve": "hartmann"}, "no curve 'hartmann'"),
        ({"mean": "constant"}, "ricker has no option mean"),
        ({"curve": "munch_gp", "roughness": 1.0}, "needs exact spawners"),
        ({"curve": "schnute", "priors": "adfg"}, "no preset"),
        ({"priors": {"maturing_4": 1.5}}, "between 0 and 1"),
        ({"covariates": "flow"}, r"read_run\("),
        ({"spawner_cv": 0.2}, "its own CVs"),
    ],
)
def test_unusable_options_are_named(simulated, options, message):
    with pytest.raises(srgp.SrgpError, match=message):
        srgp.fit(simulated[0], "state_space", **options)


def test_runs_and_pairs_are_not_mistaken_for_each_other(simulated, example):
    with pytest.raises(srgp.SrgpError, match="brood_table"):
        srgp.fit(simulated[0], "ricker")
    with pytest.raises(srgp.SrgpError, match="spawner_cv"):
        srgp.fit(example, "state_space")


def test_a_trace_survives_saving(ricker, tmp_path):
    again = srgp.load(srgp.save(ricker, tmp_path / "run.nc"))
    xr.testing.assert_identical(srgp.forecast_run(again), srgp.forecast_run(ricker))


@pytest.mark.parametrize(("name", "b_msy"), [("state_space", 43606.763), ("spawner_cv", 23559.789)])
def test_a_released_file_opens_and_means_the_same(name, b_msy):
    idata = srgp.load(Path(__file__).with_name("saved") / f"format1-{name}.nc")
    with collecting():
        assert float(srgp.reference_points(idata)["b_msy"].median()) == pytest.approx(b_msy)
