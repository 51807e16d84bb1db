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
    for name, values in expected.items():
        wanted = values if name == "s_max" else np.where(viable, values, np.nan)
        np.testing.assert_allclose(found[name], wanted, rtol=1e-4, err_msg=name)


@pytest.mark.parametrize("bias_correct", [False, True])
def test_ricker_closed_forms(example, bias_correct):
    draws = {"ln_alpha": LN_ALPHA, "beta": -SHAPE}
    found, _ = points(example, "ricker", draws, bias_correct=bias_correct)
    a, b = LN_ALPHA + 0.2 * bias_correct, SHAPE / example.spawners.max()
    u = 1 - lambertw(np.exp(1 - a)).real
    expected = {
        "b0": a / b,
        "r0": a / b / example.spr0,
        "steepness": 0.2 * np.exp(0.8 * a),
        "u_msy": u,
        "b_msy": u / b,
        "msy": u / b * u / (1 - u),
        "f_msy": (1 - np.exp(-example.natural_mortality)) * u / (1 - u),
        "s_max": 1 / b,
        "s_gen": -lambertw(-u * np.exp(-a)).real / b,
        "allee_threshold": np.nan * a,
    }
    check(found, expected, a > 0)


def test_the_worked_ricker_example(example):
    draws = {"ln_alpha": [1.5, 1.5], "beta": -example.spawners.max() / 5000}
    found, _ = points(example, "ricker", draws)
    assert (found["b_msy"][0], found["u_msy"][0]) == pytest.approx((2976.631, 0.5953262), rel=1e-5)


def test_beverton_holt_closed_forms(example):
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
    assert table.loc["b_msy", "median"] == pytest.approx(np.median(b_msy[alpha > 1]), rel=1e-4)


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
    def f(x, which=None):
        spikes = 9 * np.exp(-(np.log(x / 0.01) ** 2) * 4) + 8 * np.exp(-((x - 3) ** 2) * 9)
        return 1.5 - 2 * x + spikes

    nodes = equilibria.search_grid(0.1, wide=False)
    found = equilibria.reference_points(f, nodes, f(nodes)[None], 0.1)
    assert (found["b0"][0], found["b_msy"][0]) == pytest.approx((0.75, 0.5953262 / 2), rel=1e-5)


@pytest.mark.parametrize(
    ("roots", "sign", "b0", "threshold"),
    [
        ([0.3, 0.5, 0.8], -1, 0.8, 0.5),  # the largest of several
        ([0.4, 0.7], 1, 0.4, np.nan),  # above replacement from 0.7 on
        ([1.5, 3.0], -1, 3.0, 1.5),  # a hump beyond the data
        ([0.01, 0.02], 1, np.nan, 0.02),  # a dip below the data is no unfished state
    ],
)
def test_which_equilibrium_is_b0(roots, sign, b0, threshold):
    def f(x, which=None):
        return sign * np.tanh(np.prod([x - root for root in roots], axis=0))

    nodes = equilibria.search_grid(0.1, wide=False)
    found = equilibria.reference_points(f, nodes, f(nodes)[None], 0.1)
    np.testing.assert_allclose(
        [*found["b0"], *found["allee_threshold"]], [b0, threshold], rtol=1e-5
    )
    assert np.isnan(b0) or found["b_msy"][0] < b0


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
        best = np.max((x * np.expm1(values))[:stable])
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
    for fraction in (0.9, 0.8, 0.7):
        expected = np.mean((share >= fraction) & (u > 0), axis=0)
        np.testing.assert_allclose(
            profile["probability"].sel(fraction=fraction), expected, atol=0.003
        )


def test_large_undefined_shares_and_missing_spr0_are_warned_of(example):
    draws = {"ln_alpha": [1.0, -1.0], "beta": -2, "sigma2": 0.3}
    with pytest.warns(srgp.SrgpWarning) as caught:
        found = srgp.reference_points(trace_of(example.replace(spr0=None), "ricker", draws))
    assert "b_msy has no value in 50% of draws" in found.attrs["notes"]
    assert "spr0 is not declared" in str(caught[0].message)
