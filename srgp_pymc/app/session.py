"""Ties a `Visit` to its Shiny session: the page's acts go in, and its parts are drawn again."""

import asyncio
from collections import defaultdict
from collections.abc import Callable, Coroutine, Mapping
from pathlib import Path
from typing import Any

from shiny import Session, reactive, render, ui

from srgp_pymc.app import screens
from srgp_pymc.app.files import EXAMPLES
from srgp_pymc.app.sliders import asked_by, sliders_of
from srgp_pymc.app.visit import Crew, Visit
from srgp_pymc.errors import SrgpError, collecting
from srgp_pymc.notes import Note
from srgp_pymc.report.what_if import described

_MOST_KEPT = 200


class Connection:
    """Shiny holds one lock for all visitors while it reacts, so nothing slow is done under it."""

    def __init__(self, session: Session, root: Path, crew: Crew, token: str) -> None:
        self._session, self._token = session, token
        self.visit = Visit(root, crew, self._changed)
        self._versions: dict[str, reactive.Value[object]] = defaultdict(lambda: reactive.Value(0))
        self._moved: Mapping[str, Any] = {}
        self._acts: set[asyncio.Task[None]] = set()
        self._open = True
        visit = self.visit
        self._part("notice", lambda: screens.notice(visit), "notice")
        self._part("reading", lambda: screens.reading(visit), "reading")
        self._part("answers", lambda: screens.answers(visit), "progress", "outcome")
        self._part("sliders", lambda: screens.sliders(visit), "outcome")
        self._part("option", lambda: screens.option(visit, self._tried()), "outcome", "moved")
        self._part("kept", lambda: screens.kept(visit, token), "kept")
        self._part("years", lambda: screens.years(visit), "outcome", "reading")
        self._part("report", lambda: screens.report(visit, token), "outcome")
        self._part("take", lambda: screens.take_away(visit, token), "outcome", "kept")

        @reactive.effect
        @reactive.event(session.input.act)
        def _() -> None:
            if work := self._act(session.input.act()):
                self._acts.add(task := asyncio.create_task(work))
                task.add_done_callback(self._acts.discard)

        @reactive.effect
        async def _() -> None:
            for name in ("form", "reading", "busy", "running", "outcome"):
                self._versions[name]()
            await session.send_custom_message("state", screens.state(visit) | {"token": token})

    async def end(self) -> None:
        self._open = False
        for task in self._acts:
            task.cancel()
        await self.visit.end()

    def _part(self, name: str, drawn: Callable[[], str], *follows: str) -> None:
        @self._session.output(id=name, suspend_when_hidden=False)
        @render.ui
        def _() -> ui.HTML:
            for attribute in follows:
                self._versions[attribute]()
            return ui.HTML(drawn())

    async def _changed(self, *names: str, screen: str | None = None, focus: str = "") -> None:
        if not self._open:
            return
        if "outcome" in names:
            self._moved = {}

        async def redraw() -> None:
            async with reactive.lock():
                for name in names:
                    self._versions[name].set(object())
                await reactive.flush()
                if screen or focus:
                    await self._session.send_custom_message("go", {"screen": screen, "to": focus})

        await asyncio.shield(redraw())  # A flush serves every visitor, and must not be cut short.

    def _act(self, act: Any) -> Coroutine[Any, Any, None] | None:
        """The work that the page asks for. What it would never send is passed over."""
        visit = self.visit
        match act:
            case {"what": "set", "values": dict(values)}:
                return visit.set(values)
            case {"what": "toggle", "year": int(year)}:
                return visit.toggle(year)
            case {"what": "example", "name": str(name)} if name in EXAMPLES:
                return visit.example(name)
            case {"what": "run"}:
                return visit.run()
            case {"what": "cancel"}:
                return visit.cancel()
            case {"what": "move", "moved": dict(moved)}:
                self._moved = moved
                return self._changed("moved")
            case {"what": "keep", "moved": dict(moved)} if len(visit.kept) < _MOST_KEPT:
                self._moved = moved
                if isinstance(tried := self._tried(), screens.Tried) and visit.outcome:
                    entry = tried.words.row, tried.asked, visit.outcome.job
                    visit.kept += [] if entry in visit.kept else [entry]
                return self._changed("kept")
            case {"what": "forget", "row": int(row)}:
                del visit.kept[row : row + 1]
                return self._changed("kept")
        return None

    def _tried(self) -> screens.Tried | Note | None:
        outcome = self.visit.outcome
        if outcome is None or isinstance(draws := outcome.draws, Note):
            return None
        try:
            with collecting() as doubts:
                option = draws.option(**(asked := asked_by(self._moved, sliders_of(draws))))
        except SrgpError as error:
            return error.note
        return screens.Tried(asked, option, described(option, draws.data, doubts))
