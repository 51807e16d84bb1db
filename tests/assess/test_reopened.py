"""An assessment answers alike before it is saved and after it is opened again."""

import pandas as pd

from srgp_pymc.errors import collecting
from srgp_pymc.report.saved import load_assessment


def test_a_saved_assessment_gives_the_same_answers_and_options(result, tmp_path):
    (tmp_path / "ricker.nc").write_text("the user's own, so that ours is numbered")
    saved = load_assessment(result.save(tmp_path).parent)
    pd.testing.assert_frame_equal(saved.answers, result.answers)
    assert saved.notes == result.notes and repr(saved) == repr(result)
    assert list(saved.traces) == list(result.traces) and saved.tables.keys() == result.tables.keys()
    with collecting():
        for asked in ({}, {"harvest_rate": 0.5, "limit": 9000}):
            assert saved.what_if(**asked).numbers == result.what_if(**asked).numbers
        assert result.what_if().numbers["target"] == result.findings["escapement_target"]["target"]
