"""One browser tab's state, and all that its visitor can do to it."""

import asyncio
import secrets
from collections.abc import Awaitable, Callable, Coroutine, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from srgp_pymc.app import tasks
from srgp_pymc.app.controls import BY_AGE, CONTROLS, KIND
from srgp_pymc.app.files import EXAMPLES, Files, Upload, fresh, remove
from srgp_pymc.app.job import Job
from srgp_pymc.app.tasks import Outcome, Reading
from srgp_pymc.app.workers import Workers, fault
from srgp_pymc.data.validate import spans
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note, Remedy
from srgp_pymc.report.document import Answer

DATA, ANSWER = "data", "answer"
"""Screens."""
_LONGEST_SETTING = 5_000
_NO_DATA = Note("no_data", "Give the data first: drop a file, paste a table or pick an example.")
_NO_KIND = Note(
    "no_kind", "The answer depends on what kind of stock this is.", Remedy("Choose {}.", KIND.flag)
)
_NO_BIOLOGY = Note(
    "no_biology",
    "ICES's points need the weights, maturity and mortality by age, which these data lack.",
    Remedy("Add {}, or choose another {}.", "biology", KIND.flag),
)
_CANCELLED = Note("cancelled", "The run was cancelled. Your data and settings are as they were.")


class Crew(NamedTuple):
    """The server's workers. Reading has its own, so that it never waits for a fit."""

    readers: Workers
    fitters: Workers


@dataclass
class Progress:
    stage: str = "Starting"
    answers: dict[str, Answer] = field(default_factory=dict)


class Visit:
    """`changed` is told which attributes have changed, and of any screen to show."""

    def __init__(self, root: Path, crew: Crew, changed: Callable[..., Awaitable[None]]) -> None:
        self.home, self._crew, self._changed = fresh(root), crew, changed
        self.files: Files | None = None
        self.form: dict[str, str] = {}
        self.reading: Reading | None = None
        self.busy = False
        self.progress: Progress | None = None
        self.outcome: Outcome | None = None
        self.notice: Note | None = None
        self.kept: list[tuple[dict[str, str], dict[str, Any], Job | None]] = []
        """Each option that was kept: its row, its keywords, and the run that it was tried on."""
        self._reader: asyncio.Task[None] | None = None
        self._fitter: asyncio.Task[None] | None = None
        self._one_at_a_time = asyncio.Lock()

    @property
    def job(self) -> Job | None:
        """What the controls now ask for."""
        files = self.files
        if files is None or not files.sources:
            return None
        return Job.of(self.form, files.sources, files.biology, files.edition)

    async def upload(self, uploads: Sequence[Upload], *, biology: bool) -> None:
        """Take new data or a saved result in the place of all else, or a biology for the data."""
        async with self._one_at_a_time:
            if not biology:
                await self._begin(await asyncio.to_thread(Files.uploaded, self.home, uploads), {})
            elif self.files is None or self.job is None:
                raise SrgpError(_NO_DATA)
            else:
                await _stopped(self._reader)
                try:
                    self.files = await asyncio.to_thread(self.files.with_biology, uploads)
                finally:
                    await self.set({})

    async def example(self, name: str) -> None:
        async with self._one_at_a_time:
            example = EXAMPLES[name]
            await self._begin(Files.example(self.home, example), {KIND.flag: example.kind})

    async def set(self, values: Mapping[str, Any]) -> None:
        """Change some controls, and read the data again under them."""
        self.form |= {k: str(v)[:_LONGEST_SETTING] for k, v in values.items() if k in CONTROLS}
        self.form["seed"] = self.form.get("seed", "").strip() or _new_seed()
        self.notice = None
        if self.job and not (self._reader and not self._reader.done()):
            self.busy, self._reader = True, self._started(self._read())
        await self._changed("form", "notice", "busy")

    def left_out(self) -> list[int]:
        """The years that the controls leave out."""
        try:
            return self.job.call()[1].get("exclude_years", []) if self.job else []
        except SrgpError:
            return []

    async def toggle(self, year: int) -> None:
        """Leave a year out, or take it back."""
        years = set(self.left_out()) ^ {year}
        await self.set({"exclude-years": spans(years)})

    async def run(self) -> None:
        """Assess the stock, if it can be read."""
        if self._reader:
            await asyncio.wait([self._reader])
        if self.progress:
            return await self._changed(screen=ANSWER)
        if self.files is None or self.reading is None:
            return await self.tell(self.notice or _NO_DATA, DATA)
        if self.reading.error:
            return await self._changed(screen=DATA, focus="problem")
        if not self.form.get(KIND.flag):
            return await self.tell(_NO_KIND, DATA)
        if self.form[KIND.flag] == BY_AGE and not self.reading.biology:
            return await self.tell(_NO_BIOLOGY, DATA)
        self.progress, self.notice = Progress(), None
        self._fitter = self._started(self._fit(self.files, self.reading.job))
        await self._changed("progress", "running", "notice", screen=ANSWER)

    async def cancel(self) -> None:
        if self.progress:
            await _stopped(self._fitter)
            self.progress, self.notice = None, _CANCELLED
            await self._changed("progress", "running", "notice", screen=self._where())

    async def tell(self, notice: Note, screen: str | None = None) -> None:
        self.notice = notice
        await self._changed("notice", screen=screen, focus="notice")

    async def end(self) -> None:
        """Stop the work, and leave nothing behind."""
        async with self._one_at_a_time:
            await _stopped(self._reader, self._fitter)
            remove(self.home)

    def _where(self) -> str:
        return ANSWER if self.outcome else DATA

    async def _begin(self, files: Files, form: dict[str, str]) -> None:
        await _stopped(self._reader, self._fitter)
        for entry in self.home.iterdir():
            if entry != files.home:
                remove(entry)
        self.reading = self.progress = self.outcome = self.notice = None
        self.form, self.kept = {"seed": _new_seed(), **form}, []
        self.files, self.busy = Files(files.home) if files.saved else files, True
        self._reader = self._started(self._reopen(files) if files.saved else self._read())
        everything = ("form", "reading", "busy", "progress", "running", "outcome", "notice", "kept")
        await self._changed(*everything, screen=DATA)

    def _started(self, work: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
        async def reported() -> None:
            try:
                await work
            except Exception as error:
                await self.tell(error.note if isinstance(error, SrgpError) else fault(error))

        task = asyncio.create_task(reported())
        task.add_done_callback(lambda _: work.close())  # if it was cancelled before it began
        return task

    async def _read(self) -> None:
        """Read until the reading is that of the controls, which may change meanwhile."""
        try:
            while (
                self.files and (job := self.job) and not (self.reading and self.reading.job == job)
            ):
                self.reading = await self._crew.readers.run(tasks.read, self.files.folder, job)
                if self.reading.kind and not self.form.get(KIND.flag):
                    self.form[KIND.flag] = self.reading.kind
        except SrgpError:
            self.reading = None
            raise
        finally:
            self.busy, self._reader = False, None
            await self._changed("form", "reading", "busy")

    async def _reopen(self, files: Files) -> None:
        try:
            self.outcome = await self._crew.readers.run(tasks.reopen, files.folder)
        finally:
            self.busy = False
            await self._changed("outcome", "busy", screen=self._where())

    async def _fit(self, files: Files, job: Job) -> None:
        folder, progress = fresh(self.home), self.progress
        assert progress is not None

        async def hear(news: Answer | str) -> None:
            if isinstance(news, Answer):
                progress.answers[news.question] = news
            else:
                progress.stage = news
            await self._changed("progress")

        try:
            outcome = await self._crew.fitters.run(tasks.run, files.folder, folder, job, hear=hear)
        except BaseException:
            remove(folder)
            raise
        else:
            if self.outcome:  # It is of an earlier run, since new data clear a reopened one.
                remove(self.outcome.folder.parent)
            self.outcome, self.progress = outcome, None
            await self._changed("outcome", "progress", "running")
        finally:
            if self.progress is progress:
                self.progress = None
                await self._changed("progress", "running")


def _new_seed() -> str:
    """There is always one, so that the command that is shown repeats the run."""
    return str(secrets.randbelow(1_000_000))


async def _stopped(*running: asyncio.Task[None] | None) -> None:
    for task in filter(None, running):
        task.cancel()
        await asyncio.wait([task])
