"""`allee_power`: its curves, its rates against a direct simulation, and what it tells the user."""

import numpy as np
import pytest

import srgp_pymc as srgp
from srgp_pymc.errors import collecting
from srgp_pymc.inference.power.truth import Truth
from srgp_pymc.inference.quadrature import integrate
from srgp_pymc.models.registry import plan_for

SPAWNERS = np.random.default_rng(0).permutation(np.linspace(0.1, 1.12, 30))


def ricker_exactly(sigma2):
    """A stock whose Ricker fit is the thesis's curve, with exactly this residual variance."""
    design = np.column_stack([np.ones(30), SPAWNERS])
    noise = np.random.default_rng(1).normal(size=30)
    noise -= design @ np.linalg.lstsq(design, noise)[0]
    noise *= np.sqrt(28 * sigma2 / (noise @ noise))
    recruits = srgp.true_curve("sugeno_ricker", SPAWNERS) * np.exp(noise)
    return srgp.StockData(SPAWNERS, recruits, np.arange(30), name="<b>cod</b>", spr0=1)


def quickly(data, **options):
    with collecting() as caveats:
        found = srgp.allee_power(data, **{"replicates": 19, "seed": 1} | options)
    assert set(caveats) <= set(found.notes)
    return found


@pytest.fixture(scope="module")
def power():
    return srgp.allee_power(ricker_exactly(0.5), replicates=99, seed=1)


def test_the_curves_are_the_thesis_table_1(power):
    truth = Truth.of(ricker_exactly(0.5))
    for gamma, name in {1: "sugeno_ricker", 1.5: "sugeno_mild", 2: "sugeno_strong"}.items():
        printed = np.log(srgp.true_curve(name, SPAWNERS) / SPAWNERS)
        assert truth.f(truth.stock.x, gamma) == pytest.approx(printed, abs=1e-3)
    thresholds = power.table["allee_threshold"].to_numpy()
    assert thresholds == pytest.approx([np.nan, 0.0238, 0.1163], abs=2e-4, nan_ok=True)
    assert power.sigma2 == pytest.approx(0.5)


def test_simulated_pi_matches_a_direct_simulation(power):
    for effect, generator in {"none": "sugeno_ricker", "strong": "sugeno_strong"}.items():
        series = [srgp.simulate(generator, spawners=SPAWNERS, seed=i) for i in range(99)]
        direct = np.array([integrate(plan_for("unconditional_gp", s)).pi for s in series])
        own = power.simulated[effect]
        error = np.sqrt((own.var() + direct.var()) / 99)
        assert own.mean() == pytest.approx(direct.mean(), abs=3.5 * error)
    assert power.false_alarm < power.power["mild"] < power.power["strong"]
    assert power.table["significant"]["none"] == pytest.approx(4 / 99)
    assert (power.p_value <= 0.05) == (power.pi > power.critical_pi)


def test_plain_depensation_gets_the_least_p_value_and_plain_compensation_gets_one():
    assert quickly(srgp.simulate("sugeno_strong", sigma2=0.05, seed=2)).p_value == 1 / 20
    assert quickly(ricker_exactly(0.01)).p_value == 1


def test_a_seed_repeats_in_any_units():
    data, stages = ricker_exactly(0.5), []
    other = data.replace(spawners=1e4 * data.spawners, recruits=data.recruits / 3, spr0=3e4)
    first, second = quickly(data), quickly(other, progress=lambda *stage: stages.append(stage))
    assert first.simulated.to_numpy() == pytest.approx(second.simulated.to_numpy(), abs=1e-6)
    assert second.table["allee_threshold"]["strong"] == pytest.approx(1163, abs=2)
    assert stages[-1] == ("simulating", 57, 57)


def test_a_rising_stock_is_compared_with_a_flat_curve():
    found = quickly(srgp.simulate(lambda s: s**2 / 2, spawners=SPAWNERS, sigma2=0.1, seed=1))
    assert "is flat" in " ".join(found.notes)
    assert "below replacement" in " ".join(found.notes)
    assert found.table["allee_threshold"].isna().all()


def test_correlated_residuals_and_a_missing_spr0_are_warned_of():
    data = srgp.simulate(n=60, rho=0.85, seed=1).replace(spr0=None)
    with pytest.warns(srgp.SrgpWarning) as caught:
        srgp.allee_power(data, replicates=19, seed=1)
    assert ["spr0" in str(w.message) for w in caught] == [True, False]
    assert "Try rho=0." in str(caught[1].message)
    found = quickly(data, rho=0.8)
    assert "Try rho" not in repr(found)
    assert not np.allclose(found.simulated, quickly(data).simulated)


def test_the_displays_give_the_findings_and_keep_the_name_as_text(power):
    assert f"p = {power.p_value:.3f}" in repr(power)
    assert f"{power.power['strong']:.0%} of strong" in power._repr_html_()
    assert "&lt;b&gt;cod" in power._repr_html_()


@pytest.mark.parametrize(
    "options", [{"replicates": 5}, {"replicates": 50.5}, {"seed": -1}, {"rho": 1}, {"priors": "x"}]
)
def test_bad_options_are_refused_by_name(options):
    with pytest.raises(srgp.SrgpError, match=next(iter(options))):
        srgp.allee_power(ricker_exactly(0.5), **options)


def test_fitted_values_are_refused():
    with pytest.raises(srgp.SrgpError, match="exactly on a Ricker curve"):
        srgp.allee_power(srgp.simulate(sigma2=0, seed=1))


def test_a_simulated_series_caveats_are_not_the_stocks(example, monkeypatch):
    def projected(*args, **options):
        """Its last recruitments are the same, as now and then by chance."""
        series = srgp.simulate(*args, **options)
        recruits = np.r_[series.recruits[:-2], series.recruits[-2], series.recruits[-2]]
        return srgp.StockData(series.spawners, recruits, series.year, spr0=1)

    with pytest.warns(srgp.SrgpWarning, match="may be projected"):
        projected(seed=0)
    monkeypatch.setattr("srgp_pymc.inference.power.truth.simulate", projected)
    with collecting() as raised:
        found = srgp.allee_power(example, replicates=19, effect_replicates=1, seed=0)
    assert set(raised) <= set(found.notes)
