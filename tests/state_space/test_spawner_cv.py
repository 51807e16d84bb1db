"""Error in the spawners of a table of pairs."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import srgp_pymc as srgp
from srgp_pymc.errors import collecting
from srgp_pymc.models.registry import plan_for


def test_the_error_model_undoes_the_flattening_of_a_power_curve(quick):
    rng = np.random.default_rng(0)
    true = rng.lognormal(0, 0.6, 200)
    seen = true * rng.lognormal(0, np.sqrt(np.log1p(0.4**2)), 200)
    data = srgp.StockData(seen, true**0.9 * rng.lognormal(0, 0.4, 200), spr0=1)
    slope = np.polyfit(np.log(seen), np.log(data.recruits), 1)[0]
    corrected = slope / (1 - np.log1p(0.4**2) / np.log(seen).var(ddof=1))  # by moments
    idata = quick(data, "cushing", spawner_cv=0.4)
    assert corrected - slope > 0.2
    assert float(idata["posterior"]["gamma"].median()) == pytest.approx(corrected, abs=0.04)
    estimated = srgp.plots.pairs_table(idata)["spawners"]
    assert np.log(estimated / true).std() < 0.85 * np.log(seen / true).std()


def test_a_cv_is_a_number_a_list_a_column_or_two_bounds(example):
    cv = np.linspace(0.1, 0.4, len(example))
    sd = np.sqrt(np.log1p(cv**2))
    table = example.to_frame()[["year", "spawners", "recruits"]].assign(
        error=cv,
        Low_StockSize=example.spawners * np.exp(-1.959964 * sd),
        High_StockSize=example.spawners * np.exp(1.959964 * sd),
    )
    for given in (cv, "error", "bounds", ("Low_StockSize", "High_StockSize")):
        plan = plan_for("ricker", table.iloc[::-1], spawner_cv=given)
        assert_allclose(plan.counts.sd, sd)
        assert not plan.effects
    with pytest.raises(srgp.SrgpError, match="Name the lower bound first"):
        plan_for("ricker", table, spawner_cv=("High_StockSize", "Low_StockSize"))
    table.loc[0, "error"] = pd.NA
    assert "missing in" in plan_for("ricker", table, spawner_cv="error").notes[0]


@pytest.mark.parametrize(
    ("cv", "message"),
    [(-0.1, "negative in"), (30, "percentage"), ([0.1, 0.2], "2 values"), ("cv", "covariates=")],
)
def test_an_unusable_cv_is_named(example, cv, message):
    with pytest.raises(srgp.SrgpError, match=message):
        srgp.fit(example, "ricker", spawner_cv=cv)


def test_the_factory_gives_the_model_and_warns_of_overwhelming_error(example):
    with collecting() as notes:
        model = srgp.make_ricker(example, spawner_cv=1.9)
    assert [rv.name for rv in model.observed_RVs] == ["spawners", "ln_recruits"]
    assert "spawner_sd" in srgp.priors_of(model)
    assert "Check the CV" in notes[0]
