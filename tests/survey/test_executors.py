import logging
import multiprocessing
import os
import signal
import socket
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from srgp_pymc import survey
from srgp_pymc.cli.main import main
from srgp_pymc.errors import SrgpWarning
from tests.survey import jobs
from tests.survey.conftest import DRAWS


def test_threads_give_the_same_table(stocks, table):
    with ThreadPoolExecutor(3) as pool:
        assert_frame_equal(survey(stocks, pool, draws=DRAWS), table, check_exact=True)


def test_a_worker_with_another_version_gives_no_results(stocks, monkeypatch):
    monkeypatch.setattr("srgp_pymc.inference.survey.row.VERSION", "0.0.1")
    with ThreadPoolExecutor(1) as pool, pytest.warns(SrgpWarning, match="missing"):
        assert "0.0.1" in survey(stocks["stock 0"], pool)["reason"].item()


def test_a_process_pool_gives_the_same_table_without_importing_pymc(stocks, table):
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        assert_frame_equal(survey(stocks, pool, draws=DRAWS), table, check_exact=True)
        assert not pool.submit(jobs.has_imported, "pymc").result()


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        silence_logs=logging.CRITICAL,
    )
    with cluster, distributed.Client(cluster, set_as_default=False) as client:
        yield client


def test_dask_gives_the_same_table_with_a_worker_killed_mid_run(stocks, table, client):
    pids, killed = client.run(os.getpid), []

    def kill_a_busy_worker(stage, done, total):
        if done == 1:
            busy = next(worker for worker, tasks in client.processing().items() if tasks)
            os.kill(pids[busy], signal.SIGKILL)
            killed.append(busy)

    found = survey(stocks, client, draws=DRAWS, progress=kill_a_busy_worker)
    assert_frame_equal(found, table, check_exact=True)
    assert killed[0] not in client.nthreads()


def test_the_command_runs_on_a_scheduler(client, tmp_path, stocks, table):
    frame = pd.concat(stocks[name].to_frame().assign(stock=name) for name in table.index[:2])
    frame.to_csv(tmp_path / "two.csv", index=False)
    words = [str(tmp_path / "two.csv"), "--spr0", "1", "--draws", str(DRAWS)]
    before = client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)
    assert main(["survey", *words, "--scheduler", client.scheduler.address]) == 0
    assert client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks) == before + 2


def test_the_command_without_dask_names_the_extra(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert main(["survey", "example", "--scheduler", "unused"]) == 2
    assert "srgp-pymc[dask]" in capsys.readouterr().err


def test_a_scheduler_that_is_not_there_is_one_message(monkeypatch, capsys):
    pytest.importorskip("distributed")
    monkeypatch.setattr("srgp_pymc.cli.survey._SECONDS_TO_CONNECT", 0.2)
    with socket.socket() as ours:  # Bound, so that the port is no one else's, but not listening.
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        assert main(["survey", "example", "--scheduler", address]) == 2
    assert "Cannot reach a Dask scheduler" in capsys.readouterr().err


def test_a_malformed_address_is_one_message(capsys):
    pytest.importorskip("distributed")
    assert main(["survey", "example", "--scheduler", "foo://"]) == 2
    assert "tcp://HOST:PORT" in capsys.readouterr().err
