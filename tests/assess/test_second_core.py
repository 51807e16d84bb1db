"""An assessment that shares its questions with another process."""

import pickle
from concurrent.futures import BrokenExecutor, Executor, Future
from functools import partial
from threading import Lock

import pandas as pd
import pytest

import srgp_pymc as srgp
from srgp_pymc.assessment.ahead import _found, shared_study
from srgp_pymc.assessment.questions.comparison import COMPARISON
from srgp_pymc.assessment.recommended import recommended_study
from srgp_pymc.errors import collecting
from srgp_pymc.inference.batch import spare_process
from srgp_pymc.report.document import Figure, Report, Section
from srgp_pymc.report.files import Files
from srgp_pymc.report.layout import laid_out
from srgp_pymc.report.stock.build import stock_report
from tests.assess.quick import fewer_refits


class Elsewhere(Executor):
    """Stands in for a process that shares this one's fewer refits: all goes through a pickle."""

    def __init__(self, dies):
        self.dies, self.jobs = dies, 0

    def submit(self, function, *arguments):
        self.jobs += 1
        if self.dies and self.jobs > 1:
            raise BrokenExecutor
        future = Future()
        if self.dies:
            future.set_exception(BrokenExecutor())
        else:
            found = function(*pickle.loads(pickle.dumps(arguments)))
            future.set_result(pickle.loads(pickle.dumps(found)))
        return future


def locked(lock, ax):
    """A drawing that cannot be sent to another process."""
    ax.plot([0, 1])


@pytest.fixture
def recipe(file):
    with collecting():
        data = srgp.read_stock(file, spr0=1, semelparous=True, spawner_units="fish")
    return partial(recommended_study, data, seed=1)


@pytest.mark.parametrize("dies", [False, True])
def test_the_results_are_those_of_one_process(result, recipe, monkeypatch, dies):
    fewer_refits(monkeypatch)
    with collecting() as notes:
        report = stock_report(shared_study(recipe, spare := Elsewhere(dies)))
    assert spare.jobs == 3
    assert report.answers == result._report.answers
    assert report.with_caveats(notes).caveats == result.caveats
    for name, table in result.tables.items():
        pd.testing.assert_frame_equal(report.tables[name], table, check_exact=True)


def test_a_real_process_finds_the_same_and_is_gone_afterwards(result, recipe):
    first = laid_out(result._report).figures[0]
    sections = [Section("S", figures=[first, Figure("Stays here", partial(locked, Lock()))])]
    report = Report("T", [], sections=sections)
    with collecting(), spare_process(2) as spare:
        coming = spare.submit(_found, recipe, COMPARISON.name)
        (process,) = spare._processes.values()
        here, (there, _) = recipe().finding(COMPARISON), coming.result()
        shared = Files(report, spare)
        assert list(shared.listed()) == list(Files(report).listed())
        assert [job.exception() is None for job in shared._coming.values()] == [True, False]
    assert there.table.equals(here.table)
    assert not process.is_alive()
