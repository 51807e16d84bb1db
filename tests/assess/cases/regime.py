from dataclasses import replace

import numpy as np

from srgp_pymc.assessment.questions.regime import REGIME
from srgp_pymc.errors import collecting
from srgp_pymc.notes import Note
from tests.assess.cases import Case, changed


def last(study, broods):
    return changed(study, REGIME, clear=True, year=study.data.year[-broods])


def with_data(study, **columns):
    with collecting():
        return replace(last(study, 10), data=study.data.replace(**columns))


def sharing(study, broods):
    """So many of the last ten broods' spawners lie just within those of the earlier ones."""
    later = np.r_[np.full(broods, 99.0), np.full(10 - broods, 200.0)]
    return with_data(study, spawners=np.r_[np.linspace(10, 100, len(study.data) - 10), later])


def noted(study, code):
    return with_data(study, notes=[Note(code, "Noted.")])


CASES = {
    "short_regime": Case(last, 10, 9, says="only 9 broods"),
    "spawners_differ": Case(sharing, 2, 1),
    "doubtful_recruits": Case(noted, "other", "fixed_ages"),
}
