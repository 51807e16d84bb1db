"""The correlation prior, the two sets of priors, and overrides."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from srgp_pymc.errors import SrgpError
from srgp_pymc.models.hartmann import plan_hartmann
from srgp_pymc.models.hartmann.latent import correlation_root
from srgp_pymc.models.registry import rebuild
from srgp_pymc.numerics.hartmann.correlation import stick_shapes
from tests.hartmann.dense import correlation
from tests.hartmann.stocks import from_prior, ragged

STOCKS = ragged()


def correlations_from_sticks(size, df, draws=4000):
    shapes = stick_shapes(size, df)
    root = correlation_root(
        np.random.default_rng(0).beta(shapes, shapes, (draws, len(shapes))), size
    )
    return root @ root.swapaxes(1, 2)


@pytest.mark.parametrize("size", [2, 3, 6, 17])
def test_every_correlation_is_uniform(size):
    pairs = correlations_from_sticks(size, size + 1)[:, *np.triu_indices(size, 1)]
    assert stats.kstest(pairs, stats.uniform(-1, 2).cdf).pvalue.min() > 1e-3 / pairs.shape[1]


@pytest.mark.parametrize("df", [5, 12])
def test_the_joint_distribution_is_the_inverse_wisharts(df):
    covariance = stats.invwishart(df, np.eye(4), seed=1).rvs(4000)
    sd = np.sqrt(np.diagonal(covariance, axis1=1, axis2=2))
    expected, found = covariance / sd[:, None] / sd[..., None], correlations_from_sticks(4, df)
    for statistic in (np.linalg.det, lambda rho: rho[:, 0, 1] * rho[:, 1, 3] * rho[:, 0, 3]):
        assert stats.ks_2samp(statistic(found), statistic(expected)).pvalue > 1e-3


@pytest.mark.parametrize("rho", [0.6, [[1, -0.3, 0.7], [-0.3, 1, 0.2], [0.7, 0.2, 1]]])
def test_rho_can_be_fixed(rho):
    plan = plan_hartmann(STOCKS, {"rho": rho}, variant="M2")
    assert_allclose(correlation(plan.priors["rho_sticks"], 3), np.where(np.eye(3), 1, rho))
    assert "rho_sticks" not in plan.sampled()


def test_m2_without_correlation_is_m1_at_one_length_scale():
    m1 = plan_hartmann(STOCKS, {"inverse_length": 0.3}, variant="M1")
    m2 = plan_hartmann(STOCKS, {"inverse_length": 0.3, "rho": 0}, variant="M2")
    params = from_prior(m1, seed=0, draws=3)
    assert_allclose(m2.joint(m2.with_fixed(params, 3)), m1.joint(m1.with_fixed(params, 3)))


def test_the_preset_is_table_one():
    fry = {k: s.replace(recruits=s.recruits * 4e-4, spr0=None) for k, s in STOCKS.items()}
    fry["Weaver"] = fry.pop("sockeye").replace(species="Oncorhynchus nerka")
    plan = plan_hartmann(fry, "hartmann2017", variant="M2+df")
    assert_allclose(plan.priors["ln_alpha"].params["mu"], [-7.04, -7.50, -6.40])
    assert_allclose(plan.priors["ln_alpha"].params["sigma"], [0.51, 0.52, 0.36])
    assert_allclose(
        np.log(plan.priors["sigma2"].ppf([0.5, stats.norm.cdf(1)])), [-0.27, 0.199], 1e-3
    )
    assert plan.priors["tau2"] == plan.priors["tau2_g"]
    assert not plan.notes


def test_the_preset_on_other_units_gets_a_caveat():
    (note,) = plan_hartmann(STOCKS, "hartmann2017", variant="M0").notes
    assert "millions of fry" in note


def test_the_preset_needs_known_species_or_a_prior_on_ln_alpha():
    cod = {"cod": STOCKS["chum"]}
    with pytest.raises(SrgpError, match="cannot tell which 'cod' is"):
        plan_hartmann(cod, "hartmann2017", variant="M1")
    plan = plan_hartmann(cod, {"preset": "hartmann2017", "ln_alpha": "Normal(1, 2)"}, variant="M1")
    assert plan.priors["tau2"].params["mu"] == -0.14


def test_only_normal_linear_terms_are_integrated_out():
    priors = {"interaction": "HalfNormal(0.5)", "rho_df": 9, "sigma2": [0.1, 0.2, 0.3]}
    plan = plan_hartmann(STOCKS, priors, variant="M2+dd", absent="zero")
    assert set(plan.sampled()) == {"beta", "tau2", "inverse_length", "rho_sticks", "interaction"}
    assert plan.coords()["interaction_pair"][:2] == ["pink on chum", "sockeye on chum"]
    assert rebuild(plan.description).description == plan.description


@pytest.mark.parametrize(
    ("variant", "priors", "message"),
    [
        ("M0", {"tau2": 1}, "M0 has no parameter 'tau2'.*ln_alpha, beta, sigma2"),
        ("M2", {"rh": 1}, "rho, rho_df"),
        ("M2", {"rho": -0.6}, "between -0.5 and 1"),
        ("M2", {"rho": [0.1, 0.2]}, "3 by 3"),
        ("M2", {"rho": "Uniform(0, 1)"}, "rho_df"),
        ("M2", {"rho_df": 2}, "above 2"),
        ("M2", {"rho": 0, "rho_df": 8}, "Give one"),
        ("M2", {"inverse_length": [1, 2, 3]}, "one value in this variant"),
        ("M1", {"sigma2": "Gamma([1, 2], 1)"}, "or 3 in the stocks' order"),
        ("M1", {"tau2": 0}, "cannot be fixed"),
        ("M1", "munch2005", "hartmann2017"),
    ],
)
def test_bad_priors(variant, priors, message):
    with pytest.raises(SrgpError, match=message):
        plan_hartmann(STOCKS, priors, variant=variant)
