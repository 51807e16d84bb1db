"""What an assessment says of a step."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import lambertw

import srgp_pymc as srgp
from srgp_pymc.assessment.questions.ices import ICES
from srgp_pymc.assessment.questions.productivity import PRODUCTIVITY
from srgp_pymc.assessment.questions.regime import REGIME
from srgp_pymc.assessment.questions.target import TARGET
from srgp_pymc.assessment.recommended import recommended_study
from srgp_pymc.data.biology.units import with_biology
from srgp_pymc.errors import collecting
from srgp_pymc.report.stock.build import part_of
from srgp_pymc.report.text import number
from tests.advice.stocks import LIFE
from tests.assess.quick import fewer_refits
from tests.regimes.stocks import START, stepped

DATA = stepped(sigma=0.15)
S_MSY = 600 * (1 - lambertw(np.exp(1 - 1.3)).real)
"""Of the last regime."""


def asked(data, *biology):
    with collecting(), pytest.MonkeyPatch.context() as patch:
        fewer_refits(patch)
        study = recommended_study(data, *biology, seed=1)
        if biology:
            study.request = replace(study.request, ices=study.request.ices | {"draws": 100})
        return study, study.finding(REGIME), part_of(REGIME, study)


def test_a_clear_step_gets_a_target_both_ways(ax):
    study, found, part = asked(DATA)
    now, usual = found.last_regime, found.long_run
    assert (found.clear, found.year) == (True, START)
    assert now.spawners == pytest.approx(S_MSY, rel=0.2)
    assert usual.spawners == study.finding(TARGET).target
    assert now.catch < usual.catch
    assert part.heading == "Regime"
    assert f"If that lasts, the target is {number(now.spawners)}" in part.findings[0]
    assert f"as above, the target is {number(usual.spawners)}" in part.findings[0]
    assert "If that lasts" not in part_of(PRODUCTIVITY, study).findings[0]
    part.sections[0].figures[0].draw(ax)
    assert "1995 to 2009" in ax.get_legend_handles_labels()[1]


def test_a_stock_with_a_biology_gets_icess_points_both_ways():
    biology = srgp.read_biology(LIFE)
    pairs = srgp.StockData(DATA.spawners, DATA.recruits / biology.spr0, DATA.year)
    study, found, part = asked(with_biology(pairs, biology), biology)
    assert found.long_run.rate == study.finding(ICES).points["f_msy"]
    assert 0 < found.last_regime.rate < found.long_run.rate
    assert "If that lasts, F_MSY is" in part.findings[0]


def test_other_stocks_get_the_equilibrium_unless_their_yield_is_withheld():
    pairs = srgp.StockData(DATA.spawners, DATA.recruits / 2, DATA.year, spr0=2)
    _, found, part = asked(pairs)
    assert found.last_regime.spawners == pytest.approx(S_MSY, rel=0.25)
    assert found.last_regime.catch < found.long_run.catch
    assert "If that lasts, MSY is" in part.findings[0]

    _, found, part = asked(pairs.replace(natural_mortality=0.1))
    assert (found.clear, found.last_regime) == (True, None)
    assert "If that lasts" not in part.findings[0]


def test_an_unclear_step_is_not_reported():
    _, found, part = asked(stepped(0.0))
    assert found.probability < 0.5
    assert not (part.heading or part.findings or part.sections)
