"""The checks on an escapement target."""

from srgp_pymc.assessment.questions.series import few_pairs

CHECKS = [few_pairs]
