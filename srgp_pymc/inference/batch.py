"""Independent jobs, run in this process, on local cores or on the user's executor.

Each `run_on_` function yields (key, result) as jobs finish. A job that could not be finished yields
its exception as the result; trouble with the executor itself is raised.
"""

import gc
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    wait,
)
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

import psutil

from srgp_pymc.errors import SrgpError

type Job = Callable[[], Any]
type Outcomes[K] = Generator[tuple[K, Any]]

_IN_FLIGHT = 2048  # Enough to fill a large cluster without handing it every job at once.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def as_executor(executor: Any) -> Executor:
    """A `concurrent.futures` executor from itself or from a Dask client."""
    if hasattr(executor, "get_executor"):
        return executor.get_executor(pure=False)
    if isinstance(executor, type) or not hasattr(executor, "submit"):
        raise SrgpError(
            f"executor is {executor!r}. Give a concurrent.futures executor, such as "
            "ProcessPoolExecutor(4), or a Dask client; for a number of cores use workers=."
        )
    return executor


def run_on_executor[K](jobs: Mapping[K, Job], executor: Executor) -> Outcomes[K]:
    """Run jobs on an executor that belongs to the user, and is left running."""
    try:
        yield from _drain(jobs, deque(jobs), executor, _IN_FLIGHT)
    except (BrokenExecutor, CancelledError) as error:
        message = (
            f"The executor stopped before the work was done ({error!r}). Start it and run again: "
            "a checkpoint keeps the finished work."
        )
        if isinstance(error, BrokenProcessPool):
            message += ' In a script, a process pool needs the guard `if __name__ == "__main__":`.'
        raise SrgpError(message) from error


def run_on_cores[K](jobs: Mapping[K, Job], workers: int) -> Outcomes[K]:
    """Run jobs in worker processes, replacing any that dies; with one worker, in this process.

    After a death the jobs that were under way run one at a time, and only a job that then kills
    its worker again is given up. Loky's workers do not import the user's script, so this works
    from a notebook, and from a script without a ``__main__`` guard.
    """
    if workers <= 1:
        yield from ((key, _outcome(job)) for key, job in jobs.items())
        return
    waiting: deque[K] = deque(jobs)
    suspects: deque[K] = deque()
    while waiting or suspects:
        pool = _pool(workers)
        finished, alone = False, bool(suspects)
        try:
            yield from _drain(jobs, suspects, pool, 1)
            alone = False
            yield from _drain(jobs, waiting, pool, 2 * workers)
            finished = True
        except BrokenExecutor as error:
            if alone:
                yield suspects.popleft(), error
            else:
                suspects.extend(waiting.popleft() for _ in range(min(2 * workers, len(waiting))))
        finally:
            pool.shutdown(kill_workers=not finished)


def usable_cores() -> int:
    """The cores that this process may use."""
    from joblib import cpu_count  # It heeds a container's limit, which os.cpu_count does not.

    return cpu_count()


@contextmanager
def spare_process(workers: int | None) -> Iterator[Executor | None]:
    """One more process; or None, if `workers` is one.

    By default there is one if the machine has a second core.
    """
    if (usable_cores() if workers is None else workers) < 2:
        yield None
        return
    pool = _pool(1)
    try:
        yield pool
    finally:
        pool.shutdown(kill_workers=True)


def preload(spare: Executor, module: str) -> None:
    """Have the `spare` process import a module once it is free, ahead of the jobs that need it."""
    with suppress(BrokenExecutor):
        spare.submit(_load, module)


def _load(module: str) -> None:
    import_module(module)


def _pool(workers: int) -> Any:
    from joblib.externals.loky import ProcessPoolExecutor

    return ProcessPoolExecutor(
        workers, initializer=_die_with, initargs=(os.getpid(),), env=_ONE_THREAD
    )


def _outcome(job: Job) -> Any:
    try:
        return job()
    except Exception as error:
        return error


def _drain[K](
    jobs: Mapping[K, Job], waiting: deque[K], executor: Executor, most: int
) -> Outcomes[K]:
    """Keep `most` jobs under way. However this ends, unfinished ones are back in `waiting`."""
    running: dict[Future[Any], K] = {}
    try:
        while waiting or running:
            while waiting and len(running) < most:
                running[_submit(executor, jobs[waiting[0]])] = waiting[0]
                waiting.popleft()
            done = wait(running, return_when=FIRST_COMPLETED).done
            # Results first, so that none is lost when the executor has broken meanwhile.
            for future in sorted(done, key=lambda f: f.cancelled() or f.exception() is not None):
                error = future.exception()
                if isinstance(error, BrokenExecutor | CancelledError):
                    raise error
                yield running.pop(future), future.result() if error is None else error
    finally:
        waiting.extendleft(reversed(running.values()))
        for future in running:
            future.cancel()


def _submit(executor: Executor, job: Job) -> Future[Any]:
    try:
        return executor.submit(job)
    except RuntimeError as error:  # How an executor says that it has been shut down.
        raise BrokenExecutor(str(error)) from error


def _die_with(parent: int) -> None:
    """Have a worker leave Ctrl-C to the process that started it, and go when that has gone."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(200_000)  # Collecting garbage is otherwise a sixth of its start-up.

    def watch() -> None:
        # os.getppid would not do: on Windows it goes on naming a parent that has died.
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
