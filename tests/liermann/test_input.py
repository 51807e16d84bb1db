"""What is left out, what is doubted and what is refused. Nothing here samples."""

import numpy as np
import pytest

import srgp_pymc as srgp
from srgp_pymc.errors import collecting
from srgp_pymc.models.liermann.plan import plan_liermann
from tests.liermann.fits import STOCKS
from tests.liermann.reference import simulated


def notes(stocks, **options):
    return "\n".join(plan_liermann(stocks, **options).notes)


def test_short_and_ungrouped_stocks_are_listed_with_the_reason():
    stocks = STOCKS | {"short": simulated(0.9, n=14, group="low"), "loose": simulated(0.9)}
    with pytest.warns(srgp.SrgpWarning) as caught:
        model = srgp.make_liermann(stocks)
    assert [str(warning.message) for warning in caught] == [
        "Left out for having under 15 usable years: short.",
        "Left out for having no group: loose.",
    ]
    assert model.coords["stock"] == tuple(STOCKS)
    assert plan_liermann(stocks).left_out["short"] == "14 usable years, fewer than 15"
    assert not plan_liermann(stocks, min_years=14, pooled=True).left_out


def test_stocks_without_groups_form_one():
    assert plan_liermann([simulated(0.9, seed=seed) for seed in range(3)]).groups == ["all"]


def test_small_groups_and_flat_likelihoods_say_what_they_rest_on():
    blank = simulated(0.9, low=0.9, sigma=1.0, group="lone")
    text = notes(STOCKS | {"blank": blank})
    assert "Only one or two stocks in lone (1)" in text and "hyperprior" in text
    assert "flat for blank." in text and "No stock in lone says anything" in text
    assert not notes(STOCKS)


def test_other_doubts_about_a_stock_name_it():
    with collecting():
        base = STOCKS["low0"]
        failed = base.replace(recruits=np.where(base.x == base.x.min(), 0, base.recruits))
    assert "dropped from failed. That hides" in notes(STOCKS | {"failed": failed})
    exact = simulated(0.6, sigma=0, group="low")
    assert "narrower than its grid" in notes(STOCKS | {"exact": exact})
    steep = simulated(1e-4, low=0.22, group="low")
    assert "favoured for steep" in notes(STOCKS | {"steep": steep})


@pytest.mark.parametrize("likelihood", ["profile", "beta", "marginal"])
@pytest.mark.parametrize("recruits", [np.ones(15), np.arange(1.0, 16), np.arange(1.0, 16) ** 9])
def test_degenerate_series_still_have_a_likelihood(likelihood, recruits):
    plan = plan_liermann(srgp.StockData(np.arange(1.0, 16), recruits), likelihood=likelihood)
    assert np.isfinite(plan.joint({"mu": np.array([[0.5]]), "spread": np.array([[0.5]])})).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"likelihood": "exact"}, "profile, beta, marginal"),
        ({"min_years": 26}, "the longest has 25"),
        ({"min_years": 1.5}, "whole number"),
        ({"pooled": "yes"}, "True or False"),
        ({"priors": {"alpha": 2}}, "mu, spread"),
        ({"priors": {"mu": "Normal(0.5, 1)"}}, "between 0 and 1"),
        ({"priors": {"mu": 1}}, "cannot be fixed at 1"),
        ({"priors": {"mu": [0.2, 0.3, 0.4]}}, "high, low"),
        ({"priors": {"spread": "HalfFlat()"}}, "improper"),
        ({"priors": {"mu": 0.5, "spread": 0.5}}, "nothing to fit"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(srgp.SrgpError, match=message):
        srgp.make_liermann(STOCKS, **options)


def test_the_public_map_takes_units_and_guards_its_domain():
    plain = srgp.abd_to_rzq(120, 200, 1, s_star=1000)
    assert plain == pytest.approx((100, 6 / 7, 1))
    assert srgp.rzq_to_abd(*plain, s_star=1000) == pytest.approx((120, 200, 1))
    assert srgp.rzq_to_abd(1, 0.5, 1, s_star=10) == pytest.approx((np.inf, np.inf, 1))
    with pytest.warns(srgp.SrgpWarning, match="below 0.5"):
        assert np.isnan(srgp.abd_to_rzq(1, 5, 3, s_star=1).q)
    for z, q, message in [(0.6, 1.5, "at most 1.28"), (1, 1, "below 1"), (0.7, 0, "positive")]:
        with pytest.raises(srgp.SrgpError, match=message):
            srgp.rzq_to_abd(1, z, q, s_star=1)
