"""One step in a year that is not known."""

from pathlib import Path

import numpy as np
import pytest
from scipy.special import logsumexp, softmax

import srgp_pymc as srgp
from srgp_pymc.inference import regime_shift as module
from srgp_pymc.models.registry import plan_for
from tests.core import dense
from tests.core.fits import quietly, value_and_gradient
from tests.regimes.stocks import START, column, stepped

DATA = stepped(-0.5, 0.4)
YEARS = DATA.year[5:-4]
LINE = 100 * (1 + np.outer(DATA.x, DATA.x))


def dense_evidence(covariances):
    """With no step and then with each year's, as the mean over these covariances."""
    steps = [0, *(np.outer(column(DATA, year), column(DATA, year)) for year in YEARS)]
    terms = [[dense.log_density(DATA.y, own + step) for own in covariances] for step in steps]
    none, *by_year = logsumexp(terms, axis=1)
    return logsumexp(by_year) - np.log(len(YEARS)) - none, softmax(by_year)


def test_with_known_noise_it_is_dense_algebra_exactly():
    fixed = {"phi": 3.0, "tau2": 0.2, "sigma2": 0.2, "rho": 0.6, "drift_share": 0.4}
    found = quietly(srgp.regime_shift, DATA, "conditional_gp", priors=fixed)
    covariance = LINE + dense.kernel(DATA.x, DATA.x, 3, 0.2, pinned=True)
    covariance += dense.noise(DATA.year, 0.2, 0.6, 0.4)
    log_odds, chances = dense_evidence([covariance])
    assert found.log_bayes_factor == pytest.approx(log_odds, abs=1e-6)
    assert found.probability == pytest.approx(1 / (1 + np.exp(-log_odds)))
    assert found.years.to_dict() == pytest.approx(dict(zip(YEARS, chances, strict=True)), abs=1e-6)

    columns = np.array([column(DATA, year) for year in YEARS])
    means = [c @ np.linalg.solve(covariance + np.outer(c, c), DATA.y) for c in columns]
    posterior = found.trace["posterior"]
    assert posterior["step"].mean() == pytest.approx(chances @ means, abs=0.03)
    assert (posterior["step_year"] == found.year).mean() == pytest.approx(chances.max(), abs=0.03)
    last = srgp.reproductive_rate(found.trace)["ln_alpha"] - posterior["ln_alpha"]
    before = np.searchsorted(DATA.year, posterior["step_year"]) / len(DATA)
    assert last.values == pytest.approx(before * posterior["step"].values)


@pytest.mark.parametrize("by_nuts", [False, True])
def test_with_unknown_noise_it_is_the_dense_integral(by_nuts, monkeypatch):
    if by_nuts:
        monkeypatch.setattr(module, "importance_sample", lambda *args: None)
    priors = {"sigma2": "LogUniform(0.02, 2)", "rho": 0.4}
    found = quietly(srgp.regime_shift, DATA, "ricker", noise="ar1", priors=priors, draws=1200)
    grid = 0.02 * 100 ** ((np.arange(25) + 0.5) / 25)
    log_odds, chances = dense_evidence([LINE + dense.noise(DATA.year, v, 0.4) for v in grid])
    assert found.trace["posterior"].attrs["method"] == ("nuts" if by_nuts else "importance")
    assert found.log_bayes_factor == pytest.approx(log_odds, abs=0.05)
    assert found.years.values == pytest.approx(chances, abs=0.01)


def test_a_sharp_step_agrees_with_a_refit_for_each_year(ax):
    """Here the noise is far less with the step than without, which one sample would miss."""
    data = stepped()
    found = quietly(srgp.regime_shift, data, "ricker", noise="iid", draws=100)
    options = {"method": "quadrature", "draws": 1, "chains": 1}
    none, *by_year = (
        srgp.log_evidence(srgp.fit(data, "ricker", regimes=year, **options)).value
        for year in [None, *YEARS]
    )
    log_odds = logsumexp(by_year) - np.log(len(YEARS)) - none
    assert found.log_bayes_factor == pytest.approx(log_odds, abs=0.1)
    assert (found.clear, found.year, found.span) == (True, START, (START, START))
    assert found.lower < -1.2 < found.upper
    assert "step_without_runs" in [note.code for note in found.notes]
    assert (
        f"brood year {START} (95% interval {START} to {START})" in srgp.equation(found.trace).text
    )
    assert f"most likely began in {START}" in found._repr_html_()
    bars = srgp.plots.plot_regime_shift(found, ax=ax).patches
    assert sum(bar.get_height() for bar in bars) == pytest.approx(found.probability)


@pytest.mark.parametrize(
    ("chance", "smoothed", "clear"),
    [(0.79, False, False), (0.81, False, True), (0.89, True, False), (0.91, True, True)],
)
def test_smoothed_recruits_need_a_higher_chance(chance, smoothed, clear, monkeypatch):
    monkeypatch.setattr(module, "expit", lambda log_odds: chance)
    data = DATA.replace(notes=[srgp.Note("fixed_ages", "Fixed.")]) if smoothed else DATA
    fixed = {"sigma2": 0.2, "rho": 0.6, "drift_share": 0.4}
    assert quietly(srgp.regime_shift, data, "ricker", priors=fixed, draws=100).clear is clear


def test_early_stuart_stepped_as_samest_finds(bc_salmon):
    stock = next(s for name, s in bc_salmon.items() if "Early Stuart" in name).replace(spr0=1)
    found = quietly(srgp.regime_shift, stock, "ricker", noise="iid", draws=400)
    assert (found.clear, found.year) == (True, 1988)
    for year, theirs in ((1950, 2.37), (2006, 1.35)):
        rate = srgp.summarize(srgp.reproductive_rate(srgp.in_regime(found.trace, year)))
        assert rate["lower"]["ln_alpha"] < theirs < rate["upper"]["ln_alpha"]


def test_a_saved_trace_with_a_step_opens_and_means_the_same():
    """It is of the Ricker curve, and marked with the first regime. Never write it again."""
    idata = srgp.load(Path(__file__).with_name("saved") / "format1-estimated_step.nc")
    draws, rate = idata["posterior"], srgp.reproductive_rate(idata)
    later = 1 - np.searchsorted(DATA.year, draws["step_year"]) / len(DATA)
    assert rate.attrs["productivity"] == "the first regime"
    assert rate["ln_alpha"].values == pytest.approx(
        (draws["ln_alpha"] - later * draws["step"]).values
    )


def test_the_year_is_summed_out_of_the_gradient_too():
    plan = plan_for("ricker", DATA, noise="drift", regimes="estimate")
    point, nudges = plan.start(), 1e-6 * np.eye(3)
    slopes = (plan.log_density(point + nudges) - plan.log_density(point - nudges)) / 2e-6
    assert value_and_gradient(plan, point)[1:] == pytest.approx(slopes, rel=1e-5)


@pytest.mark.parametrize(
    ("call", "code"),
    [
        (lambda: srgp.regime_shift(quietly(DATA.until, 1989)), "too_short_for_a_step"),
        (lambda: srgp.regime_shift(DATA, spawner_cv=0.2), "step_year_needs_pairs"),
        (lambda: srgp.regime_shift(DATA, priors={"step": "Normal(-1, 1)"}), "step_prior"),
        (lambda: srgp.make_ricker(DATA, regimes="estimate"), "step_year_needs_fit"),
    ],
)
def test_refusals(call, code):
    with pytest.raises(srgp.SrgpError) as error:
        call()
    assert error.value.note.code == code
