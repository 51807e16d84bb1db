"""Reference points against closed forms and brute force."""

import numpy as np
import pytest
from scipy.special import lambertw

import srgp_pymc as srgp
from srgp_pymc.analysis.curves import CurveDraws
from srgp_pymc.numerics import equilibria
from tests.core.fits import fitted, quietly, trace_of

RNG = np.random.default_rng(0)
LN_ALPHA, SHAPE = RNG.uniform(-0.5, 5, 1000), np.exp(RNG.uniform(-7, 5, 1000))


def points(data, model, draws, **options):
    found = quietly(
        srgp.reference_points, trace_of(data, model, draws | {"sigma2": 0.4}), **options
    )
    return {name: values.values.ravel() for name, values in found.items()}, found


def check(found, expected, viable):
    no_yield = {"msy": 0, "u_msy": 0, "f_msy": 0, "spr_msy": 1}
    for name, values in expected.items():
        wanted = values if name == "s_max" else np.where(viable, values, no_yield.get(name, np.nan))
        np.testing.assert_allclose(found[name], wanted, rtol=1e-4, atol=1e-12, err_msg=name)


def solve(f, low=0.1):
    nodes = equilibria.search_grid(low, wide=False)
    return equilibria.solve(lambda x, _: f(x), nodes, f(nodes)[None], low, formula=False)


@pytest.mark.parametrize(
    ("life", "m", "period"),
    [
        ({"natural_mortality": 0.2}, 1 - np.exp(-0.2), "year"),
        ({"natural_mortality": None, "semelparous": True}, 1, "year"),
        ({"natural_mortality": None}, 1, "generation"),
    ],
)
@pytest.mark.parametrize("bias_correct", [False, True])
def test_ricker_closed_forms(example, bias_correct, life, m, period):
    draws = {"ln_alpha": LN_ALPHA, "beta": -SHAPE}
    found, labelled = points(example.replace(**life), "ricker", draws, bias_correct=bias_correct)
    a, b = LN_ALPHA + 0.2 * bias_correct, SHAPE / example.spawners.max()
    u = 1 - lambertw(np.exp(1 - a)).real
    catch = m * (u / b) * u / (1 - u)
    expected = {
        "b0": a / b,
        "r0": a / b / example.spr0,
        "steepness": 0.2 * np.exp(0.8 * a),
        "b_msy": u / b,
        "msy": catch,
        "u_msy": catch / (u / b + catch),
        "f_msy": catch / (u / b),
        "spr_msy": 1 - u,
        "s_max": 1 / b,
        "s_gen": -lambertw(-u * np.exp(-a)).real / b,
        "allee_threshold": np.nan * a,
    }
    check(found, expected, a > 0)
    assert labelled.attrs["yield_per"] == period
    assert ("a generation's, not a year's" in labelled.attrs["notes"]) == (period == "generation")


def test_the_yearly_catch_holds_the_stock_at_b_msy(example):
    """Next year's spawners are this year's survivors and recruits, less the catch."""
    top, m = example.spawners.max(), 1 - np.exp(-example.natural_mortality)
    found, _ = points(example, "ricker", {"ln_alpha": [1.5, 1.5], "beta": -2})
    s = top
    for _ in range(2000):
        before = (1 - m) * s + m * s * np.exp(1.5 - 2 * s / top)
        catch = found["u_msy"][0] * before
        s = before - catch
    assert (s, catch) == pytest.approx((found["b_msy"][0], found["msy"][0]), rel=1e-4)


def test_rickers_formulas_agree_with_the_search():
    level, slope = np.r_[LN_ALPHA, 1.0], np.r_[SHAPE, 0.0]
    nodes = equilibria.search_grid(0.1, wide=True)
    values = level[:, None] - slope[:, None] * nodes
    found = equilibria.solve(lambda x, i: level[i] - slope[i] * x, nodes, values, 0.1, formula=True)
    for name, exact in equilibria.solve_ricker(level, slope)._asdict().items():
        np.testing.assert_allclose(getattr(found, name), exact, rtol=1e-4, err_msg=name)


def test_the_worked_ricker_example(example):
    draws = {"ln_alpha": [1.5, 1.5], "beta": -example.spawners.max() / 5000}
    found, _ = points(example.replace(semelparous=True), "ricker", draws)
    assert (found["b_msy"][0], found["u_msy"][0]) == pytest.approx((2976.631, 0.5953262), rel=1e-5)


def test_beverton_holt_closed_forms(example):
    example = example.replace(semelparous=True)
    found, labelled = points(example, "beverton_holt", {"ln_alpha": LN_ALPHA, "beta": SHAPE})
    alpha, b = np.exp(LN_ALPHA), SHAPE / example.spawners.max()
    b_msy = (np.sqrt(alpha) - 1) / b
    expected = {
        "b0": (alpha - 1) / b,
        "steepness": alpha / (4 + alpha),
        "b_msy": b_msy,
        "u_msy": 1 - alpha**-0.5,
        "msy": (np.sqrt(alpha) - 1) ** 2 / b,
        "s_gen": b_msy / (alpha - b * b_msy),
        "s_max": np.nan * alpha,
    }
    check(found, expected, alpha > 1)
    table = srgp.summarize(labelled)
    outside = (b_msy < example.spawners.min()) | (b_msy > example.spawners.max())
    assert table.loc["b_msy", "undefined"] == pytest.approx(np.mean(alpha <= 1))
    assert table.loc["b_msy", "extrapolated"] == pytest.approx(np.mean(outside & (alpha > 1)))
    seen = np.minimum(b_msy, example.spawners.max())[alpha > 1]
    assert table.loc["b_msy", "median"] == pytest.approx(np.median(seen), rel=1e-4)
    assert table.loc["s_max", ["censored", "median_censored"]].tolist() == [1, 1]


def test_a_kink_and_an_allee_threshold(example):
    top, corner = example.spawners.max(), RNG.uniform(0.02, 1, 1000)
    found, _ = points(example, "hockey_stick", {"ln_alpha": LN_ALPHA, "breakpoint": corner})
    expected = {"b_msy": corner * top, "s_max": corner * top, "b0": np.exp(LN_ALPHA) * corner * top}
    check(found, expected, LN_ALPHA > 0)
    # With γ = 2 the equilibria solve β x² − α x + 1 = 0.
    alpha = RNG.uniform(4.5, 30, 1000)
    found, _ = points(
        example, "sigmoid_beverton_holt", {"ln_alpha": np.log(alpha), "beta": 4, "gamma": 2}
    )
    root = np.sqrt(alpha**2 - 16)
    check(
        found, {"b0": top * (alpha + root) / 8, "allee_threshold": top * (alpha - root) / 8}, True
    )


def test_false_optima_outside_the_data_do_not_win():
    def f(x):
        spikes = 9 * np.exp(-(np.log(x / 0.01) ** 2) * 4) + 8 * np.exp(-((x - 3) ** 2) * 9)
        return 1.5 - 2 * x + spikes

    found = solve(f)
    assert (found.b0[0], found.b_msy[0]) == pytest.approx((0.75, 0.5953262 / 2), rel=1e-5)


@pytest.mark.parametrize(
    ("roots", "sign", "b0", "threshold"),
    [
        ([0.3, 0.5, 0.8], -1, 0.8, np.nan),  # the largest of several; a dip is no collapse
        ([0.2, 0.3, 0.5, 0.8], -1, 0.8, 0.2),  # the first of two upward crossings
        ([0.4, 0.7], 1, np.nan, np.nan),  # above replacement from 0.7 on
        ([0.4, 1.7], -1, 1.7, 0.4),
        ([1.2, 1.7], -1, np.nan, np.nan),  # a hump beyond the data is only the prior's
        ([0.01, 0.02], 1, np.nan, np.nan),  # it grows at the origin
        ([2e-4, 0.9], -1, 0.9, 2e-4),
    ],
)
def test_which_equilibria_are_b0_and_the_threshold(roots, sign, b0, threshold):
    found = solve(lambda x: sign * np.tanh(np.prod([x - root for root in roots], axis=0)))
    np.testing.assert_allclose([*found.b0, *found.allee_threshold], [b0, threshold], rtol=1e-5)
    assert np.isnan(b0) or found.b_msy[0] < b0


def test_only_a_curve_that_shrinks_at_the_origin_has_a_threshold(myers):
    idata = fitted(myers["HERRIspr"], "conditional_gp", method="quadrature")
    found = quietly(srgp.reference_points, idata)
    collapses = (idata.posterior["ln_alpha"] < 0) & (found["msy"] > 0)
    assert 0.5 < collapses.mean() < 0.9
    np.testing.assert_array_equal(found["allee_threshold"].notnull(), collapses)


def test_draws_without_a_peak_are_censored_and_barren_ones_yield_nothing(example):
    """A tenth have no surplus, a third no optimum or a far one, and the rest a peak in the data."""
    example, top = example.replace(semelparous=True), example.spawners.max()
    level = np.repeat([-1.0, 1.0, 1.0, 1.0], [10, 20, 10, 60])
    slope = np.repeat([-1.0, 0.5, -0.01, -2.0], [10, 20, 10, 60])
    found, labelled = points(example, "ricker", {"ln_alpha": level, "beta": slope})
    assert not np.isnan(found["msy"]).any()
    table, u = srgp.summarize(labelled), 1 - lambertw(1).real
    expected = {
        "median": top * u / 2 * u / (1 - u),
        "lower": 0,
        "upper": top * np.expm1(1.5),
        "undefined": 0,
        "censored": 0.3,
        "median_censored": 0,
        "upper_censored": 1,
    }
    assert table.loc["msy", list(expected)].to_dict() == pytest.approx(expected, rel=1e-4)
    assert table.loc["b_msy", ["upper", "undefined"]].tolist() == pytest.approx([top, 0.1])
    assert np.isnan(table.loc["msy", "mean"])
    with pytest.warns(srgp.SrgpWarning, match="msy has been changed"):
        srgp.summarize(labelled[["msy"]] / 1000)


def test_kenais_yield_is_only_bounded(real_data):
    path = real_data / "tables" / "Kenai_Sockeye_BroodTable.xlsx"
    kenai = quietly(srgp.read_stock, path, spr0=1)
    with pytest.warns(srgp.SrgpWarning) as caught:
        found = srgp.reference_points(fitted(kenai, "conditional_gp", method="quadrature"))
    assert any("do not show a peak" in str(warning.message) for warning in caught)
    msy = srgp.summarize(found).loc["msy"]
    assert msy["median_censored"] == 1 and 0.6 < msy["censored"] < 0.8
    assert float(found["msy"].max()) < 20 * kenai.spawners.max()


def test_gp_points_match_brute_force_on_the_same_curves(example):
    idata, top = fitted(example, "conditional_gp"), example.spawners.max()
    found = quietly(srgp.reference_points, idata).stack(sample=("chain", "draw"))
    f, _, _ = CurveDraws(idata).realise(np.random.default_rng(0))
    x = np.linspace(example.reach, 1, 20_001)
    inside = np.flatnonzero((found["b0"] < top) & (found["b_msy"] > example.spawners.min()))
    assert len(inside) > 200
    for i in inside[:200]:
        values = f(x, np.full(len(x), i))
        stable = np.flatnonzero((values[:-1] > 0) & (values[1:] <= 0))[-1]
        assert float(found["b0"][i]) == pytest.approx(top * x[stable], rel=1e-3)
        best = np.max(x * np.expm1(values)) * (1 - np.exp(-example.natural_mortality))
        assert float(found["msy"][i]) == pytest.approx(top * best, rel=2e-3)


@pytest.mark.parametrize(("model", "phi"), [("conditional_gp", 40.0), ("munch_gp", 3.0)])
def test_interpolation_between_nodes_follows_the_drawn_curve(example, model, phi):
    draws = {"ln_alpha": np.ones(20), "beta": -1, "beta0": 1, "beta1": 1, "tau2": 1, "sigma2": 0.2}
    curves = CurveDraws(trace_of(example, model, draws | {"phi": phi}))
    nodes = equilibria.search_grid(example.reach, wide=False)
    between = np.linspace(example.reach, 1, 50)
    drawn = curves.at(np.r_[nodes, between], np.random.default_rng(1))
    for i, row in enumerate(drawn):
        guess = equilibria.interpolate(nodes, drawn[:, : len(nodes)], between, np.full(50, i))
        np.testing.assert_allclose(guess, row[len(nodes) :], atol=0.01)


def test_yield_profile_against_rickers_formula(example):
    a, top = np.linspace(-0.2, 2, 400), example.spawners.max()
    idata = trace_of(example, "ricker", {"ln_alpha": a, "beta": -2, "sigma2": 0.3})
    profile = quietly(srgp.yield_profile, idata)
    s, b = profile.spawners.values, 2 / top
    u = 1 - lambertw(np.exp(1 - a)).real[:, None]
    share = s * np.expm1(a[:, None] - b * s) / (u * u / (1 - u) / b)
    m = 1 - np.exp(-example.natural_mortality)
    yields = profile["sustainable_yield"].values.reshape(400, -1)
    np.testing.assert_allclose(yields, m * s * np.expm1(a[:, None] - b * s))
    for fraction in (0.9, 0.8, 0.7):
        expected = np.mean((share >= fraction) & (u > 0), axis=0)
        np.testing.assert_allclose(
            profile["probability"].sel(fraction=fraction), expected, atol=0.003
        )


def test_large_undefined_shares_and_missing_spr0_are_warned_of(example):
    draws = {"ln_alpha": [1.0, -1.0], "beta": -2, "sigma2": 0.3}
    with pytest.warns(srgp.SrgpWarning) as caught:
        found = srgp.reference_points(trace_of(example.replace(spr0=None), "ricker", draws))
    assert "cannot replace itself in 50% of draws" in found.attrs["notes"]
    assert "spr0 is not declared" in str(caught[0].message)


def test_an_unknown_msy_is_a_miss_in_the_profile_and_a_bound_in_its_upper_edge(example):
    draws = {"ln_alpha": 1.0, "beta": [0.0, 0.0], "sigma2": 0.3}
    profile = quietly(srgp.yield_profile, trace_of(example, "ricker", draws), fractions=[0.75])
    assert not profile["probability"].any()
    share = profile["spawners"] / example.spawners.max()
    reached = profile["probability_upper"].squeeze()
    assert reached[share > 0.755].all() and not reached[share < 0.745].any()
