"""The check that holds against every answer."""

from typing import Any

from srgp_pymc.assessment.checks import Measure, check
from srgp_pymc.assessment.study import Study


@check("there are only {value:.0f} pairs", under=20, grave=10)
def few_pairs(found: Any, study: Study) -> Measure:
    """A short series cannot tell a curve's shape from a run of good or poor years."""
    return Measure(len(study.data))
