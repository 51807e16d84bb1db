"""Every check, on each side of its threshold. Switching one off, or moving it, fails here."""

import pkgutil
from importlib import import_module

import pytest

from srgp_pymc.assessment.checks import Outcome, trust_in
from srgp_pymc.assessment.lists import ASSESS
from srgp_pymc.report.stock.trust import judged
from tests.assess import cases

QUESTIONS = {question.name: question for question in ASSESS}
CASES = {
    (module.name, name): case
    for module in pkgutil.iter_modules(cases.__path__)
    for name, case in import_module(f"{cases.__name__}.{module.name}").CASES.items()
}


def test_every_check_has_its_case_and_its_reason():
    checks = {(q.name, check.name): check for q in ASSESS for check in q.checks}
    assert checks.keys() == CASES.keys()
    assert all(check.measure.__doc__ for check in checks.values())


@pytest.mark.parametrize(("question", "name"), CASES)
def test_a_check_fails_only_beyond_its_threshold(result, question, name):
    case = CASES[question, name]

    def failures(value):
        outcomes = case.make(result._study, value).outcomes(QUESTIONS[question])
        return [outcome for outcome in outcomes if outcome.check == name and outcome.failed]

    assert failures(case.passes) == []
    sides = [(v, grave) for v, grave in [(case.fails, False), (case.grave, True)] if v is not None]
    for value, grave in sides:
        assert [failure.grave for failure in failures(value)] == [grave]
    answer = judged("", "", failures(sides[0][0]), result._study.data)
    assert answer.trust == ("low" if sides[0][1] else "medium")
    assert case.says.lower() in answer.why.lower()


@pytest.mark.parametrize(("doubts", "trust"), [(0, "high"), (2, "medium"), (3, "low")])
def test_trust_counts_the_failed_checks(doubts, trust):
    assert trust_in(Outcome("", 0, 0, i < doubts, False, {}, "", "") for i in range(5)) == trust
