import multiprocessing
import subprocess
import sys
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from threading import Event

import pytest

from srgp_pymc.errors import SrgpError
from srgp_pymc.inference.batch import as_executor, run_on_cores, run_on_executor
from tests.survey import jobs

SQUARES = {str(i): partial(jobs.square, i) for i in range(12)}
ANSWERS = {str(i): i * i for i in range(12)}


def test_only_the_job_that_kills_its_worker_twice_is_given_up(tmp_path):
    work = {"once": partial(jobs.die_once, tmp_path / "died"), "always": jobs.die, **SQUARES}
    outcomes = list(run_on_cores(work, 2))
    assert sorted(key for key, _ in outcomes) == sorted(work)
    results = dict(outcomes)
    assert isinstance(results.pop("always"), BrokenExecutor)
    assert results == {"once": "survived", **ANSWERS}


def test_a_worker_goes_with_its_parent_though_getppid_never_changes():
    waiting = [sys.executable, "-c", "input()"]
    with subprocess.Popen(waiting, stdin=subprocess.PIPE) as parent:
        code = (
            f"import os; os.getppid = lambda: {parent.pid}; import time\n"
            f"from srgp_pymc.inference.batch import _die_with; _die_with({parent.pid})\n"
            "print(input(), flush=True); time.sleep(60)"
        )
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        with subprocess.Popen([sys.executable, "-c", code], **pipes) as worker:
            print("alive", file=worker.stdin, flush=True)
            assert worker.stdout.readline() == "alive\n"
            parent.kill()
            assert worker.wait() == 1


def test_a_job_that_raises_does_not_stop_the_rest():
    with ThreadPoolExecutor(3) as pool:
        results = dict(run_on_executor({"bad": jobs.fail, **SQUARES}, pool))
    assert isinstance(results.pop("bad"), ZeroDivisionError)
    assert results == ANSWERS


def test_stopping_withdraws_the_waiting_jobs_and_leaves_the_executor_running():
    gate, started = Event(), []
    work = {"first": int, "slow": gate.wait, "never": partial(started.append, 1)}
    with ThreadPoolExecutor(1) as pool:
        outcomes = run_on_executor(work, pool)
        assert next(outcomes) == ("first", 0)
        outcomes.close()
        gate.set()
        assert pool.submit(jobs.square, 3).result() == 9
    assert not started


def test_a_users_pool_that_breaks_or_is_closed_gets_a_clear_error():
    pool = ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn"))
    with pool, pytest.raises(SrgpError, match="executor stopped"):
        list(run_on_executor({"always": jobs.die}, pool))
    with ThreadPoolExecutor(1) as closed:
        pass
    with pytest.raises(SrgpError, match="executor stopped"):
        list(run_on_executor(SQUARES, closed))


@pytest.mark.parametrize("wrong", [4, "dask", ThreadPoolExecutor])
def test_other_things_are_not_executors(wrong):
    with pytest.raises(SrgpError, match="workers="):
        as_executor(wrong)
