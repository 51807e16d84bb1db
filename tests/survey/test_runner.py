from concurrent.futures import ThreadPoolExecutor
from functools import partial
from threading import Event
from types import SimpleNamespace

import pytest

from srgp_pymc.errors import SrgpError, collecting, warn
from srgp_pymc.inference.runner import run_jobs
from srgp_pymc.notes import Note
from tests.survey import jobs

SQUARES = {number: partial(jobs.square, number) for number in range(4)}


def raising(error):
    raise error


def test_results_and_notes_keep_the_jobs_order_and_no_note_leaks():
    gate = Event()

    def slow():
        gate.wait()
        warn(Note("late", "It ended last."))

    def open_the_gate(stage, done, total):
        if done == len(SQUARES):
            gate.set()

    with ThreadPoolExecutor(2) as pool, collecting() as leaked:
        found = run_jobs({"slow": slow} | SQUARES, executor=pool, progress=open_the_gate)
        here = run_jobs({"slow": slow} | SQUARES)
    assert list(found.results.items()) == [("slow", None), (0, 0), (1, 1), (2, 4), (3, 9)]
    assert [note.code for note in found.notes["slow"]] == ["late"]
    assert found == here and not leaked


def test_only_what_a_checkpoint_lacks_is_run_and_kept():
    kept, counts = {}, []
    checkpoint = SimpleNamespace(held={1: "held"}, keep=kept.__setitem__)
    found = run_jobs(SQUARES, checkpoint=checkpoint, progress=lambda *told: counts.append(told[1:]))
    assert list(found.results.values()) == [0, "held", 4, 9]
    assert kept == {0: 0, 2: 4, 3: 9}
    assert counts == [(1, 4), (2, 4), (3, 4), (4, 4)]


def test_a_failure_names_its_job_unless_the_caller_takes_it():
    work = {("ricker", 1990): partial(raising, SrgpError(Note("bad", "No.")))} | SQUARES
    with pytest.raises(SrgpError, match="ricker, 1990: No") as caught:
        run_jobs(work)
    assert caught.value.note.code == "bad"
    failures = {}
    assert list(run_jobs(work, on_failure=failures.__setitem__).results) == list(SQUARES)
    assert list(failures) == [("ricker", 1990)]


def test_a_stoppable_run_returns_what_it_had_finished():
    work = SQUARES | {2: partial(raising, KeyboardInterrupt())}
    found = run_jobs(work, stoppable=True)
    assert found.stopped and found.results == {0: 0, 1: 1}
    with pytest.raises(KeyboardInterrupt):
        run_jobs(work)
