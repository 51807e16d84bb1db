"""Work in processes of its own, which can be stopped at once and cannot bring the server down."""

import asyncio
import multiprocessing
import os
import signal
import threading
import traceback
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib import import_module
from typing import Any

import psutil

from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note

type Tell = Callable[[Any], None]
"""A task's first argument, by which it sends news while it works."""

WAITING = Note("waiting", "Waiting for another run to finish")
BUSY = Note("queue_full", "The app is busy with other runs. Try again in a minute or two.")
DIED = Note(
    "worker_died",
    "The work was stopped from outside, perhaps because memory ran out. Your data and settings are "
    "as they were: try again.",
)
_NEWS, _RESULT, _ERROR = range(3)


class Workers:
    """Up to `at_once` tasks run, and `most_waiting` more wait their turn.

    A process that finishes its task is kept for the next. The first starts before any task
    comes, and each imports the module `preload` as it starts.
    """

    def __init__(self, at_once: int, most_waiting: int, preload: str) -> None:
        self._turn, self._room = asyncio.Semaphore(at_once), at_once + most_waiting
        self._listeners, self._preload = ThreadPoolExecutor(2 * at_once), preload
        self._idle, self._busy = [_Worker(preload)], set[_Worker]()

    async def run[T](
        self,
        task: Callable[..., T],
        *arguments: Any,
        hear: Callable[[Any], Awaitable[None]] | None = None,
    ) -> T:
        """What ``task(tell, *arguments)`` gives. Cancelling this call kills its process."""
        if not self._room:
            raise SrgpError(BUSY)
        self._room -= 1
        try:
            if hear and self._turn.locked():
                await hear(WAITING)
            async with self._turn:
                kind, value = await self._outcome(task, arguments, hear)
        finally:
            self._room += 1
        if kind == _ERROR:
            raise SrgpError(value)
        return value

    async def _outcome(self, task: Any, arguments: Any, hear: Any) -> tuple[int, Any]:
        self._idle = [worker for worker in self._idle if worker.process.is_alive()]
        worker = self._idle.pop() if self._idle else _Worker(self._preload)
        self._busy.add(worker)
        try:
            worker.pipe.send((task, arguments))
            while True:
                heard = self._listeners.submit(worker.pipe.recv)
                kind, value = await asyncio.wrap_future(heard)
                if kind != _NEWS:
                    self._idle.append(worker)
                    return kind, value
                if hear:
                    await hear(value)
        except BaseException as error:
            worker.kill()
            if worker in self._busy and not self._idle:
                self._idle.append(_Worker(self._preload))
            if isinstance(error, EOFError | OSError):
                return _ERROR, DIED
            raise
        finally:
            self._busy.discard(worker)

    def close(self) -> None:
        """Stop every process."""
        self._room, stopped = 0, [*self._idle, *self._busy]
        self._idle, self._busy = [], set()
        for worker in stopped:
            worker.kill()
        self._listeners.shutdown(wait=False)


class _Worker:
    def __init__(self, preload: str) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_work, args=(theirs, preload))
        self.process.start()
        theirs.close()

    def kill(self) -> None:
        if self.process.is_alive():
            _kill_children(self.process.pid)
            self.process.kill()
        self.process.join()


def _kill_children(pid: int | None) -> None:
    with suppress(psutil.Error):
        for child in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.Error):
                child.kill()


def _work(pipe: Any, preload: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the server, which stops this.
    threading.Thread(target=_end_with_the_server, daemon=True).start()
    import_module(preload)
    sending = threading.Lock()

    def send(kind: int, value: Any) -> None:
        with sending:  # A sampler reports from threads of its own.
            pipe.send((kind, value))

    with suppress(EOFError, ConnectionError):
        while True:
            task, arguments = pipe.recv()
            try:
                send(_RESULT, task(lambda news: send(_NEWS, news), *arguments))
            except SrgpError as error:
                send(_ERROR, error.note)
            except Exception as error:
                send(_ERROR, fault(error))


def fault(error: Exception) -> Note:
    """The note for an error that nothing foresaw. Its details go to the server's window."""
    traceback.print_exception(error)
    fact = (
        f"Something unexpected went wrong ({type(error).__name__}). This is a fault in srgp: the "
        "window in which the app was started has the details."
    )
    return Note("fault", fact)


def _end_with_the_server() -> None:
    server = multiprocessing.parent_process()
    assert server is not None
    server.join()
    _kill_children(os.getpid())
    os._exit(1)
