"""What is recovered from a trace, on traces with known parameters."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import optimize

import srgp_pymc as srgp
from srgp_pymc.errors import SrgpError, SrgpWarning, collecting
from srgp_pymc.models.hartmann import plan_hartmann
from srgp_pymc.models.registry import plan_for
from tests.hartmann.dense import Dense, correlation
from tests.hartmann.stocks import from_prior, one, ragged, repeated, trace

STOCKS = ragged()
MEANS = np.array([stock.spawners.mean() for stock in STOCKS.values()])
SAMPLE = ("chain", "draw")


def fitted(variant, draws=20, stocks=STOCKS, priors=None):
    """A trace whose parameters are all the same plausible draw."""
    plan = plan_hartmann(stocks, priors, variant=variant, absent="zero")
    params = repeated(from_prior(plan, seed=0), draws)
    params |= {"beta": np.full((draws, 3), 0.7), "sigma2": np.full((draws, 3), 0.09)}
    return trace(plan, params), one(params)


def points(idata, **options):
    with collecting():
        return srgp.reference_points(idata, **options)


def test_productivity_fills_gaps_and_returns_to_its_mean():
    idata, params = fitted("M2", draws=2000)
    found = srgp.productivity(idata)
    assert found["a"].dims == (*SAMPLE, "stock", "year")
    assert list(found["year"].values) == list(range(1980, 2001))
    assert found["observed"].sum("year").values.tolist() == [17, 10, 20]
    far = srgp.productivity(idata, [9000])
    drift = (far["a"] - far["ln_alpha"]).values.reshape(-1, 3)
    assert_allclose(drift.var(axis=0), params["tau2"], rtol=0.15)
    assert_allclose(np.corrcoef(drift.T), correlation(params["rho_sticks"], 3), atol=0.08)


def test_correlations_are_labelled_and_may_be_fixed():
    idata, params = fitted("M2+dd+df(c)", priors={"rho": 0.4})
    found = srgp.correlations(idata).isel(chain=0, draw=0)
    assert found["rho"].sel(stock="pink", other_stock="chum") == pytest.approx(0.4)
    assert_allclose(found["rho_g"], correlation(params["rho_g_sticks"], 3))
    assert found["shared_years"].sel(stock="pink", other_stock="chum") == 8


def test_a_planted_competitor_is_found_in_the_right_cell():
    pink = dict(zip(STOCKS["pink"].year, STOCKS["pink"].spawners, strict=True))
    chum = STOCKS["chum"]
    harm = np.exp([-1.5 * pink.get(year, 0) / MEANS[1] for year in chum.year])
    idata, _ = fitted("M1+dd", 200, STOCKS | {"chum": chum.replace(recruits=chum.recruits * harm)})
    found = srgp.interactions(idata).mean(SAMPLE)
    assert found["B"].sel(stock="chum", competitor="pink") == pytest.approx(1.5, abs=0.3)
    assert_allclose(np.diag(found["per_spawner"]), 0.7 / MEANS)
    assert found["per_spawner"][0, 1] == pytest.approx(found["B"][0, 1] / MEANS[1])


@pytest.mark.parametrize("variant", ["M0", "M1+df", "M3+dd+df(c)"])
def test_forecast_matches_dense_conditioning(variant):
    idata, params = fitted(variant, draws=1000)
    years, s = np.array([2001, 2004]), np.array([[0.5, 1.2], [0.9, 0.6], [1.1, 0.7]])
    with collecting():
        found = srgp.forecast(
            idata, dict(zip(STOCKS, s * MEANS[:, None], strict=True)), years=years
        )
    for j, t in np.ndindex(3, 2):
        mean, cov = Dense(STOCKS, variant, params).latent(years[[t]], s[[j], t])
        weights = np.zeros(12)
        weights[[j, 3 + j]] = 1
        weights[6 + 2 * j : 8 + 2 * j] = -np.delete(s[:, t], j)
        sd, draws = np.sqrt(weights @ cov @ weights), found["f"][..., j, t].values
        assert draws.mean() == pytest.approx(weights @ mean - 0.7 * s[j, t], abs=0.15 * sd)
        assert draws.std() == pytest.approx(sd, rel=0.1)
    assert_allclose(found["sd"], 0.3)


def test_a_forecast_under_competition_needs_every_stock():
    with pytest.raises(SrgpError, match="pink, sockeye too"):
        srgp.forecast(fitted("M1+dd")[0], {"chum": [100.0]})


@pytest.mark.parametrize("variant", ["M2+dd", "M2+dd+df(c)"])
def test_reference_points_solve_the_curve_that_the_other_functions_give(variant):
    idata, _ = fitted(variant)
    found = points(idata, years=[1987, 1990], competitors="observed", bias_correct=True)
    at = {"chain": 1, "draw": 3, "stock": "sockeye"}
    found, b = found.sel(year=1987, **at), srgp.interactions(idata)["per_spawner"].sel(at).values
    others = [STOCKS[name].known_spawners[1987] for name in ("chum", "pink")]
    level = srgp.productivity(idata)["a"].sel(year=1987, **at).item() + 0.045 - b[:2] @ others
    grid = np.linspace(0, 4 * STOCKS["sockeye"].spawners.max(), 2000)
    g = srgp.discrepancy(idata, {"sockeye": grid})["g"].sel(at) if "df" in variant else 0 * grid

    def recruits(spawners):
        return spawners * np.exp(level - b[2] * spawners + np.interp(spawners, grid, g))

    b0 = optimize.brentq(lambda x: recruits(x) - x, 1, grid[-1])
    b_msy = optimize.fminbound(lambda x: x - recruits(x), 1, b0)
    expected = {
        "b0": b0,
        "r0": b0,
        "steepness": recruits(0.2 * b0) / b0,
        "b_msy": b_msy,
        "msy": recruits(b_msy) - b_msy,
        "u_msy": 1 - b_msy / recruits(b_msy),
        "s_max": optimize.fminbound(lambda x: -recruits(x), 1, grid[-1]),
        "s_gen": optimize.brentq(lambda x: recruits(x) - b_msy, 1, b_msy),
    }
    assert {name: found[name].item() for name in expected} == pytest.approx(expected, rel=2e-3)


def test_ricker_closed_forms_in_the_tables_units():
    salmon = {name: stock.replace(semelparous=True) for name, stock in STOCKS.items()}
    plan = plan_hartmann(salmon, {"ln_alpha": [1.5, 1.5, -0.1]}, variant="M0")
    idata = trace(plan, {"beta": np.tile(MEANS / 5000, (4, 1)), "sigma2": np.ones((4, 3))})
    with pytest.warns(SrgpWarning) as caught:
        found = srgp.reference_points(idata, years=1990)
    assert_allclose(found["b_msy"][..., :2, 0], 2976.631, rtol=1e-6)
    assert_allclose(found["u_msy"][..., :2, 0], 0.5953262, rtol=1e-6)
    assert found["b_msy_undefined"].values.ravel().tolist() == [0, 0, 1]
    assert found["b_msy_extrapolated"].values.ravel().tolist() == [1, 1, 0]
    assert str(caught[0].message).endswith("of draws for sockeye.")
    table = srgp.summarize(found)
    assert table.loc["b_msy[sockeye, 1990]", "undefined"] == 1
    assert table.loc["msy[sockeye, 1990]", ["median", "upper"]].tolist() == [0, 0]
    most = STOCKS["chum"].spawners.max()
    assert table.loc["b_msy[chum, 1990]", ["median", "median_censored"]].tolist() == [most, 1]


def test_competitors_at_their_mean_and_chosen_stocks():
    idata, _ = fitted("M0+dd")
    observed = points(idata, competitors="observed", years=STOCKS["pink"].year)
    usual = points(idata, stocks="pink", years=1990)
    # b0 is linear in the competitors' spawners.
    expected = observed["b0"].sel(stock="pink").mean("year", skipna=False)
    assert expected.count() > 5
    assert_allclose(usual["b0"].squeeze().where(expected.notnull()), expected)


def test_reference_points_say_when_spr0_is_undeclared():
    idata, _ = fitted("M1", stocks=STOCKS | {"pink": STOCKS["pink"].replace(spr0=None)})
    assert "spr0 is undeclared for pink" in points(idata).attrs["notes"]
    assert "spr0" not in points(idata, stocks=["chum"]).attrs["notes"]
    assert "pink is in the table's own units" in srgp.productivity(idata).attrs["notes"]


@pytest.mark.parametrize(
    ("variant", "function", "options", "message"),
    [
        ("M1", srgp.correlations, {}, "no correlations. Fit M2"),
        ("M1", srgp.discrepancy, {}, "no discrepancy"),
        ("M1", srgp.productivity, {"years": ["1990"]}, "finite numbers"),
        ("M1", srgp.productivity, {"years": [1990, np.nan]}, "finite numbers"),
        ("M1", srgp.productivity, {"years": [1990, 1990]}, "repeat"),
        ("M1", srgp.reference_points, {"competitors": "mean"}, "no competition"),
        ("M1", srgp.reference_points, {"stocks": "coho"}, "one or more of chum"),
        ("M1", srgp.reference_points, {"year": 1990}, "Unknown option year"),
        ("M1+dd", srgp.reference_points, {"competitors": "observed", "years": 2001}, "for 2001"),
        ("M1+df", srgp.discrepancy, {"spawners": [1.0]}, "must map stocks"),
        ("M1+df", srgp.discrepancy, {"spawners": {"chum": -1}}, "zero or more"),
        ("M1+df", srgp.discrepancy, {"spawners": {"chum": 1, "pink": [1, 2]}}, "equally many"),
    ],
)
def test_wrong_calls(variant, function, options, message):
    with pytest.raises(SrgpError, match=message):
        function(fitted(variant)[0], **options)


def test_another_models_trace_is_refused():
    plan = plan_for("ricker", STOCKS["chum"])
    idata = xr.DataTree.from_dict(
        {"constant_data": xr.Dataset({"srgp_format": ("srgp_description", [1])})}
    )
    idata["constant_data"].coords["srgp_description"] = [plan.description]
    with pytest.raises(SrgpError, match="this is of ricker"):
        srgp.interactions(idata)
