"""The slowest questions, answered on a second core while the first gives the advice.

The other process makes its own study from the same recipe. Every fit is fixed by the seed, so it
finds the same numbers.
"""

from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor
from contextlib import suppress
from typing import Any

from srgp_pymc.assessment.lists import ASSESS
from srgp_pymc.assessment.questions.allee import ALLEE
from srgp_pymc.assessment.questions.comparison import COMPARISON
from srgp_pymc.assessment.questions.robustness import RETROSPECTIVE, SENSITIVITY
from srgp_pymc.assessment.study import Study
from srgp_pymc.errors import collecting
from srgp_pymc.notes import Note


def shared_study(recipe: Callable[[], Study], spare: Executor | None) -> Study:
    """The study that `recipe` makes, with some of its questions handed to any `spare` process."""
    study = recipe()
    if spare is not None and study.request.seed is not None:
        # To compare curves that took NUTS, the other process would have to sample them again.
        # It has time for the retrospective then, which is otherwise wanted too soon.
        for question in (ALLEE, SENSITIVITY, RETROSPECTIVE if study.sampled else COMPARISON):
            with suppress(BrokenExecutor):  # It has died already, so all is found here.
                study.ahead[question] = spare.submit(_found, recipe, question.name)
    return study


def _found(recipe: Callable[[], Study], name: str) -> tuple[Any, list[Note]]:
    with collecting():  # The first process has said all this.
        study = recipe()
    with collecting() as notes:
        return study.finding(next(q for q in ASSESS if q.name == name)), notes
