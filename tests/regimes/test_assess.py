"""What an assessment says of a step."""

import numpy as np
import pytest
from scipy.special import lambertw

from srgp_pymc.assessment.questions.productivity import PRODUCTIVITY
from srgp_pymc.assessment.questions.regime import REGIME
from srgp_pymc.assessment.questions.target import TARGET
from srgp_pymc.assessment.recommended import recommended_study
from srgp_pymc.errors import collecting
from srgp_pymc.report.stock.build import part_of
from srgp_pymc.report.text import number
from tests.assess.quick import fewer_refits
from tests.regimes.stocks import START, stepped


def test_a_clear_step_gets_advice_both_ways(monkeypatch, ax):
    fewer_refits(monkeypatch)
    with collecting():
        study = recommended_study(stepped(sigma=0.15), seed=1)
        found, part = study.finding(REGIME), part_of(REGIME, study)
    now, usual = found.last_regime, found.long_run
    assert (found.clear, found.year) == (True, START)
    assert now.spawners == pytest.approx(600 * (1 - lambertw(np.exp(1 - 1.3)).real), rel=0.2)
    assert usual.spawners == study.finding(TARGET).target
    assert now.catch < usual.catch
    assert part.heading == "Regime"
    assert f"If that lasts, the target is {number(now.spawners)}" in part.findings[0]
    assert f"as above, the target is {number(usual.spawners)}" in part.findings[0]
    assert "If that lasts" not in part_of(PRODUCTIVITY, study).findings[0]
    part.sections[0].figures[0].draw(ax)
    assert "1995 to 2009" in ax.get_legend_handles_labels()[1]
