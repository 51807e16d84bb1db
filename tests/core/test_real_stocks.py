"""Reference figures for Myers stocks, found by grid integration outside this package."""

import pytest

import srgp_pymc as srgp
from tests.core.fits import fitted, monte_carlo_error, quietly
from tests.core.reference import REFERENCE_PI


def near(draws, printed):
    return abs(float(draws.mean()) - printed) < 0.0005 + 4 * monte_carlo_error(draws)


@pytest.mark.parametrize("stock", REFERENCE_PI)
def test_allee_index(myers, stock):
    for priors, expected in zip(("sugeno2012_tables", None), REFERENCE_PI[stock], strict=True):
        idata = fitted(myers[stock], "unconditional_gp", priors)
        assert quietly(srgp.allee_index, idata).pi == pytest.approx(expected, abs=0.02)
    found = srgp.diagnose(idata)
    assert (found.divergences, found.rhat <= 1.01, found.ess_bulk > 1000) == (0, True, True)


@pytest.mark.parametrize(
    ("stock", "mean", "sd", "sigma2", "evidence"),
    [("HERRIspr", -0.192, 0.366, 0.520, -36.68), ("HERRDOWN", 2.893, 0.240, 0.607, -92.16)],
)
def test_conditional_gp(myers, stock, mean, sd, sigma2, evidence):
    idata = fitted(myers[stock], "conditional_gp")
    rate = srgp.reproductive_rate(idata)["ln_alpha"]
    assert near(rate, mean)
    assert near((rate - mean) ** 2, sd**2)
    assert near(idata.posterior["sigma2"], sigma2)
    assert srgp.log_evidence(idata).value == pytest.approx(evidence, abs=0.03)


@pytest.mark.parametrize(
    ("priors", "beta1", "sigma2", "evidence"),
    [(None, 0.853, 0.497, -38.94), ("munch2005", 0.767, 5.887, -55.97)],
)
def test_munch_gp(myers, priors, beta1, sigma2, evidence):
    idata = fitted(myers["HERRIspr"], "munch_gp", priors)
    assert near(idata.posterior["beta1"], beta1)
    assert near(idata.posterior["sigma2"], sigma2)
    assert srgp.log_evidence(idata).value == pytest.approx(evidence, abs=0.1)
