"""The one runner of every study that fits many times: keyed jobs, with progress and a checkpoint.

A job takes no arguments and carries its own seed, so its result does not depend on where or when it
runs. For more than one worker it must pickle: a `functools.partial` of a module's function does.
"""

from collections.abc import Callable, Mapping
from concurrent.futures import BrokenExecutor, Executor
from contextlib import closing
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Protocol

from threadpoolctl import ThreadpoolController

from srgp_pymc.errors import SrgpError, collecting, listing
from srgp_pymc.inference.batch import run_on_cores, run_on_executor
from srgp_pymc.inference.fit import reporting, whole
from srgp_pymc.inference.nuts import Progress
from srgp_pymc.notes import Note


class Kept[K, R](Protocol):
    """Results that outlive a run, by their job's key."""

    @property
    def held(self) -> Mapping[K, R]:
        """Those from earlier runs."""

    def keep(self, key: K, result: R) -> None:
        """Add one."""


@dataclass
class Finished[K, R]:
    """What a run gave, in the order of its jobs, whatever the order in which they ended."""

    results: dict[K, R] = field(default_factory=dict)
    notes: dict[K, list[Note]] = field(default_factory=dict)
    """The caveats that each job of this run raised. None reaches the user unless passed on."""
    stopped: bool = False
    """Whether Ctrl-C ended a `stoppable` run."""


def run_jobs[K, R](
    jobs: Mapping[K, Callable[[], R]],
    *,
    title: str = "",
    stage: str = "refitting",
    progress: bool | Progress | None = False,
    workers: int = 1,
    executor: Executor | None = None,
    checkpoint: Kept[K, R] | None = None,
    on_failure: Callable[[K, BaseException], None] | None = None,
    stoppable: bool = False,
) -> Finished[K, R]:
    """Run each job that the `checkpoint` lacks: here, on `workers` processes or on an `executor`.

    `progress` is as for `fit`, and is told the `stage` at the start and after each job. A job that
    fails ends the run, unless `on_failure` takes its key and error. It then has no result.
    """
    workers = whole("workers", workers, 1)
    results = dict(checkpoint.held) if checkpoint else {}
    notes: dict[K, list[Note]] = {}
    waiting = {key: partial(_noted, job) for key, job in jobs.items() if key not in results}
    if executor is None:
        outcomes = run_on_cores(waiting, min(workers, len(waiting)))
    else:
        outcomes = run_on_executor(waiting, executor)
    resumed, stopped = len(jobs) - len(waiting), False
    # Threads share the limit that each job sets, so it must already hold when one ends.
    with reporting(progress, title) as report, _blas().limit(limits=1), closing(outcomes):
        try:
            if report:
                report(stage, resumed, len(jobs))
            for done, (key, outcome) in enumerate(outcomes, start=resumed + 1):
                if isinstance(outcome, BaseException):
                    (on_failure or _give_up)(key, outcome)
                else:
                    results[key], notes[key] = outcome
                    if checkpoint:
                        checkpoint.keep(key, results[key])
                if report:
                    report(stage, done, len(jobs))
        except KeyboardInterrupt:
            if not stoppable:
                raise
            stopped = True
    return Finished(
        {key: results[key] for key in jobs if key in results},
        {key: notes[key] for key in jobs if key in notes},
        stopped,
    )


def _noted[R](job: Callable[[], R]) -> tuple[R, list[Note]]:
    # One BLAS thread is faster at these sizes, and rounds alike on every worker.
    with collecting() as notes, _blas().limit(limits=1):
        return job(), notes


def _give_up(key: object, error: BaseException) -> None:
    job = listing(key) if isinstance(key, tuple) else str(key)
    if isinstance(error, SrgpError):
        raise error.about(job) from error
    if isinstance(error, BrokenExecutor):
        raise SrgpError(f"{job}: its worker died twice, perhaps for lack of memory.") from error
    raise error


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")
