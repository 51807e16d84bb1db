"""`srgp fit`'s study of given traces, and what its report says."""

from srgp_pymc.assessment.fits import Fits
from srgp_pymc.assessment.lists import FIT
from srgp_pymc.assessment.request import Request
from srgp_pymc.assessment.study import Study
from srgp_pymc.errors import collecting
from srgp_pymc.report.stock.build import part_of


def parts_of(traces, questions=FIT, **asked):
    study = Study.of(questions, Fits(traces), Request(**asked))
    with collecting():
        return [part_of(question, study) for question in study.answered()]


def words_of(parts):
    return " ".join(finding for part in parts for finding in part.findings)
