"""π, the Allee profile, the reproductive rate and predictions."""

import numpy as np
import pytest
from scipy import stats

import srgp_pymc as srgp
from tests.core.fits import fitted, quietly, trace_of

DEPENSATORY = srgp.simulate("sugeno_mild", sigma2=0.4, seed=3)
DRAWS = {"ln_alpha": np.linspace(0.5, 1.5, 200), "beta": 2.0, "gamma": 1.3, "sigma2": 0.3}


@pytest.mark.parametrize("model", ["conditional_gp", "unconditional_gp"])
def test_the_closed_form_matches_counting_drawn_curves(model):
    idata = fitted(DEPENSATORY, model)
    at, step = np.array([0, 0.03, 0.08]), 0.002
    f = srgp.predict(idata, np.r_[at, at + step])["f"].values.reshape(-1, 2, 3)
    counted = ((f[:, 0] <= 0) & (f[:, 1] > f[:, 0])).mean(axis=0)
    profile = srgp.allee_profile(idata, at)["probability"].mean(("chain", "draw"))
    np.testing.assert_allclose(profile, counted, atol=0.03)
    index = srgp.allee_index(idata)
    assert 0.05 < index.pi < 0.95
    assert index.pi == pytest.approx(float(profile[0])) == pytest.approx(float(index.draws.mean()))
    assert index.detected == (index.pi > 0.25)


def test_the_rate_is_f_at_zero(example):
    pinned, free = fitted(example, "conditional_gp"), fitted(example, "unconditional_gp")
    rate = srgp.reproductive_rate(pinned)
    np.testing.assert_allclose(rate["ln_alpha"], pinned.posterior["ln_alpha"], atol=1e-12)
    yearly = np.log(1 - np.exp(-example.natural_mortality))
    np.testing.assert_allclose(rate["ln_alpha_annual"] - rate["ln_alpha"], yearly)
    assert srgp.reproductive_rate(free)["ln_alpha"].std() < 0.6 * free.posterior["ln_alpha"].std()


def test_fish_that_spawn_once_have_one_rate(example):
    rate = srgp.reproductive_rate(
        trace_of(example.replace(semelparous=True), "beverton_holt", DRAWS)
    )
    np.testing.assert_array_equal(rate["ln_alpha_annual"], rate["ln_alpha"])


@pytest.mark.parametrize("analysis", ["allee_index", "allee_profile", "reproductive_rate"])
def test_caveats_and_refusals(example, analysis):
    analyse = getattr(srgp, analysis)
    draws = {"ln_alpha": np.zeros(4), "beta": -1, "phi": 4, "tau2": 1, "sigma2": 0.3}
    with pytest.warns(srgp.SrgpWarning, match="spr0 is not declared"):
        analyse(trace_of(example.replace(spr0=None), "conditional_gp", draws))
    with pytest.warns(srgp.SrgpWarning, match="far from the origin"):
        analyse(trace_of(srgp.simulate(s_min=2, seed=1), "conditional_gp", draws))
    with pytest.raises(srgp.SrgpError, match=r"no value at S = 0.*unconditional_gp"):
        analyse(trace_of(example, "munch_gp", draws | {"beta0": 1, "beta1": 1}))
    with pytest.raises(srgp.SrgpError, match="does not say which model"):
        analyse(trace_of(example, "conditional_gp", draws).drop_nodes("constant_data"))


def test_a_power_law_has_an_index_and_no_rate(example):
    idata = trace_of(example, "saila_lorda", DRAWS | {"gamma": np.linspace(0.75, 1.75, 200)})
    index = quietly(srgp.allee_index, idata)
    assert (index.pi, index.detected) == (0.75, False)
    with pytest.raises(srgp.SrgpError, match="no reproductive rate"):
        srgp.reproductive_rate(idata)


FORMULAS = {
    "ricker": lambda s, p: p.alpha * s * np.exp(-p.b * s),
    "beverton_holt": lambda s, p: p.alpha * s / (1 + p.b * s),
    "shepherd": lambda s, p: p.alpha * s / (1 + (p.b * s) ** p.gamma),
    "cushing": lambda s, p: p.alpha * s**p.gamma,
    "saila_lorda": lambda s, p: p.alpha * s**p.gamma * np.exp(-p.b * s),
    "sigmoid_beverton_holt": lambda s, p: p.alpha * s**p.gamma / (1 + p.b * s**p.gamma),
    "hockey_stick": lambda s, p: p.alpha * np.minimum(s, p.breakpoint),
    "munch_gp": lambda s, p: p.alpha * s**p.gamma,
    "conditional_gp": lambda s, p: p.alpha * s * np.exp(-p.b * s),
}


@pytest.mark.parametrize("model", FORMULAS)
def test_the_printed_equation_gives_the_predicted_curve(example, model):
    flat = {"beta0": 2.0, "beta1": 0.7, "phi": 1.0, "tau2": 1e-20, "breakpoint": 0.4}
    idata = trace_of(example, model, DRAWS | flat)
    curve = srgp.predict(idata)["curve"]
    expected = FORMULAS[model](curve.spawners, srgp.equation(idata).draws)
    np.testing.assert_allclose(curve, expected.transpose(*curve.dims), rtol=1e-7)
    assert srgp.predict(idata, 0)["curve"].max() == 0


def test_new_recruitment_and_the_bias_correction(example):
    idata = trace_of(example, "beverton_holt", DRAWS)
    median, mean = srgp.predict(idata), srgp.predict(idata, bias_correct=True)
    noise = np.log(median["recruits"] / median["curve"]).values.ravel()
    assert stats.kstest(noise / np.sqrt(0.3), "norm").pvalue > 1e-3
    np.testing.assert_allclose(mean["curve"] / median["curve"], np.exp(0.15))
    np.testing.assert_allclose(mean["recruits"], median["recruits"])
    assert (median.attrs["curve"], mean.attrs["curve"]) == ("median", "mean")


def test_predictions_mark_extrapolation_and_refuse_nonsense(example):
    idata, top = trace_of(example, "beverton_holt", DRAWS), example.spawners.max()
    with pytest.warns(srgp.SrgpWarning, match="1 of the 2"):
        assert srgp.predict(idata, [top, 2 * top]).extrapolated.values.tolist() == [False, True]
    for bad in (-1, [1, np.nan], [], "many", [[1, 2]]):
        with pytest.raises(srgp.SrgpError, match="spawners must be"):
            srgp.predict(idata, bad)
