"""Priors: defaults, presets, overrides from other libraries, and each family's density."""

import warnings

import numpy as np
import preliz as pz
import pymc as pm
import pytest
from scipy import integrate, stats

import srgp_pymc as srgp
from srgp_pymc import Prior
from srgp_pymc.models.families import FAMILIES
from srgp_pymc.models.registry import plan_for, rebuild
from tests.core.fits import quietly, trace_of

with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
    from pymc_extras.prior import Prior as ExtrasPrior


def in_force(data, priors, model="conditional_gp"):
    return plan_for(model, data, priors).priors


def test_defaults_and_presets_are_the_papers(example):
    r, v = np.ptp(example.y), example.y.var(ddof=1)
    defaults = {
        "ln_alpha": Prior("Normal", 0, 10),
        "beta": Prior("Normal", 0, 10),
        "phi": Prior("Gamma", 2, 0.25),
        "tau2": Prior("Gamma", 2, 2 / r),
        "sigma2": Prior("LogUniform", 1e-4 * v, 100 * v),
    }
    assert dict(srgp.priors_of(srgp.make_conditional_gp(example))) == defaults
    tables = defaults | {"phi": Prior("Gamma", 1, 0.25), "tau2": Prior("Gamma", 1, 2 / r)}
    assert dict(in_force(example, "sugeno2012_tables")) == tables
    mixed = in_force(example, {"preset": "sugeno2012_tables", "phi": 4})
    assert dict(mixed) == tables | {"phi": 4}
    assert "phi      = 4 (fixed)" in repr(mixed)


@pytest.mark.parametrize(
    "given",
    [
        "Gamma(4, 0.5)",
        "Gamma(beta=0.5, alpha=4)",
        pz.Gamma(4, 0.5),
        pz.Gamma(mu=8, sigma=4),
        ExtrasPrior("Gamma", alpha=4, beta=0.5),
        pm.Gamma.dist(4, 0.5),
    ],
    ids=["text", "keywords", "preliz", "preliz-moments", "extras", "pymc"],
)
def test_every_style_gives_the_same_prior(example, given):
    assert in_force(example, {"phi": given})["phi"] == Prior("Gamma", 4, 0.5)


@pytest.mark.parametrize("family", [f for f in FAMILIES if hasattr(pm, f)])
def test_pymc_distributions_are_recorded_with_their_parameters(example, family):
    params = {name: VALUES.get(name, 0.8) for name in FAMILIES[family].parameters}
    recorded = in_force(example, {"beta": getattr(pm, family).dist(**params)})["beta"]
    assert (recorded.family, recorded.params) == (family, pytest.approx(params))


@pytest.mark.parametrize(
    "given",
    [pz.Wald(2, 3), ExtrasPrior("Wald", mu=2, lam=3), pm.Wald.dist(2, 3)],
    ids=["preliz", "extras", "pymc"],
)
def test_any_other_distribution_is_used_as_it_is(example, given):
    model = srgp.make_conditional_gp(example, {"phi": given})
    density = pm.logp(model["phi"], 1.5).eval(mode="FAST_COMPILE")
    assert density == pytest.approx(pz.Wald(2, 3).logpdf(1.5))
    assert srgp.priors_of(model)["phi"].family == "Custom"


@pytest.mark.parametrize(
    ("priors", "message"),
    [
        ({"alpha": 1}, "ln_alpha, beta, phi, tau2, sigma2"),
        ("munch2005", "default, sugeno2012_tables"),
        ({"phi": -1}, "above 0"),
        ({"phi": np.nan}, "finite"),
        ({"phi": "Normal(0, 1)"}, "reaches beyond"),
        ({"phi": "Gamma(2)"}, "takes alpha, beta"),
        ({"phi": "Gamma(2, -1)"}, "positive"),
        ({"phi": "Gamma(2, x)"}, "Cannot read"),
        ({"phi": pz.Gamma()}, "no parameter values"),
        ({"phi": [1, 2]}, "one number"),
        ({"beta": pm.Normal.dist(pm.Normal.dist(), 1)}, "random parameter"),
        ({"phi": None}, "must be a number"),
        (3, "preset's name or a mapping"),
    ],
)
def test_bad_priors_name_the_cause(example, priors, message):
    with pytest.raises(srgp.SrgpError, match=message):
        in_force(example, priors)


VALUES = {"mu": 0.4, "sigma": 1.3, "nu": 5, "alpha": 2.5, "beta": 1.5, "lower": 0.1, "upper": 3}
MIXTURE = Prior("BetaMixture", [1, 3], [2, 9], [4, 2], 1.5)


@pytest.mark.parametrize("family", [name for name, entry in FAMILIES.items() if entry.quantile])
def test_each_family_has_pymcs_density_and_the_quantiles_of_that(example, family):
    values = [VALUES.get(name, 0.8) for name in FAMILIES[family].parameters]
    prior = MIXTURE if family == "BetaMixture" else Prior(family, *values)
    mass = integrate.quad(lambda x: np.exp(prior.logpdf(x)), *prior.ppf([0.1, 0.7]))[0]
    assert mass == pytest.approx(0.6, abs=1e-4)
    np.testing.assert_allclose(prior.ppf([0, 1]), prior.support, atol=1e-12)
    model = srgp.make_ricker(example, {"beta": prior})
    if family != "Normal":  # which is integrated out
        density = pm.logp(model["beta"], 0.6).eval(mode="FAST_COMPILE")
        assert density == pytest.approx(prior.logpdf(0.6))
    assert srgp.priors_of(model)["beta"] == prior


@pytest.mark.parametrize("ends", [(-1, 2), (40, np.inf), (-60, -50), (0, np.inf)])
def test_a_truncated_normals_quantiles_hold_far_in_its_tails(ends):
    shares = [0.001, 0.5, 0.999]
    theirs = stats.truncnorm(*ends).ppf(shares)
    np.testing.assert_allclose(Prior("TruncatedNormal", 0, 1, *ends).ppf(shares), theirs)


@pytest.mark.parametrize("model", ["ricker", "saila_lorda", "hockey_stick"])
def test_s_max_is_in_the_tables_spawners(example, model):
    goal = 0.4 * example.spawners.max()
    draws = {"ln_alpha": [1.0, 2.0], "gamma": [0.8, 1.3], "sigma2": 0.3}
    found = quietly(srgp.reference_points, trace_of(example, model, draws, {"s_max": goal}))
    np.testing.assert_allclose(found["s_max"], goal, rtol=1e-4)


def test_a_fixed_s_max_is_the_fixed_slope_that_it_implies(example):
    goal = example.spawners.max() / 2
    fits = [
        srgp.fit(example, "ricker", "quadrature", p, 1) for p in ({"s_max": goal}, {"beta": -2})
    ]
    assert srgp.log_evidence(fits[0]).value == pytest.approx(srgp.log_evidence(fits[1]).value)
    assert srgp.equation(fits[0]).parameters.loc["b", "median"] == pytest.approx(1 / goal)


@pytest.mark.parametrize(
    ("model", "priors", "message"),
    [
        ("hockey_stick", {"breakpoint": 40000}, "share of the most spawners.*s_max"),
        ("hockey_stick", {"breakpoint": "LogNormal(8, 0.3)"}, "share of the most spawners"),
        ("hockey_stick", {"s_max": 0.3}, "number of spawners in the table's units"),
        ("ricker", {"beta": 2e-5}, "beta has no units.*is a beta of -"),
        ("beverton_holt", {"beta": "LogNormal(-11, 0.5)"}, "beta has no units"),
        ("beverton_holt", {"s_max": 5e4}, "no parameter for the spawners of greatest"),
        ("ricker", {"s_max": 5e4, "beta": -1}, "only one of them"),
    ],
)
def test_priors_in_the_wrong_units_are_refused(example, model, priors, message):
    large = example.replace(spawners=example.x * 1e5)
    with pytest.raises(srgp.SrgpError, match=message):
        plan_for(model, large, priors)


def test_a_trace_saved_with_a_break_in_the_wrong_units_still_opens(example):
    description = plan_for("hockey_stick", example, {"breakpoint": 0.125}).description
    assert rebuild(description.replace("0.125", "6000.0")).priors["breakpoint"] == 6000
