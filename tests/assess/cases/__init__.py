"""For each check, a study on either side of its threshold. A module here is named for a question.

Its `CASES` are by the check's name. test_checks.py runs them, and fails for a check with none.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from srgp_pymc.assessment.questions.robustness import RETROSPECTIVE


@dataclass
class Case:
    """``make(study, value)`` changes the tests' study. Give `fails`, `grave` or both."""

    make: Callable[..., Any]
    passes: Any
    fails: Any = None
    grave: Any = None
    says: str = ""
    """Part of the clause for `fails`, or else for `grave`."""


def changed(study, question, **fields):
    """The study with some fields of one finding changed."""
    found = replace(study.finding(question), **fields)
    return replace(study, findings=study.findings | {question: found})


def edited(table, row, **values):
    """A copy of a table with new values in one row."""
    table = table.copy()
    for column, value in values.items():
        table.loc[row, column] = value
    return table


def with_rho(quantity):
    def make(study, rho):
        every = 0 * study.finding(RETROSPECTIVE).rho
        return changed(study, RETROSPECTIVE, rho=every.mask(every.index == quantity, rho))

    return make


def _first(study, pairs):
    return replace(study, data=study.data.until(study.data.year[pairs - 1]))


FEW_PAIRS = Case(_first, 20, 19, 9, "only 19 pairs")
