"""The web server: Shiny's page, each visitor's uploads and downloads, and the guard before all."""

import asyncio
import os
import secrets
import socket
import tempfile
from collections.abc import AsyncIterator, Callable, Coroutine, Iterable
from contextlib import asynccontextmanager, suppress
from pathlib import Path
from typing import Any

import uvicorn
from shiny import App, Inputs, Outputs, Session, ui
from starlette.applications import Starlette
from starlette.datastructures import UploadFile
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, PlainTextResponse, Response
from starlette.routing import Mount, Route

from srgp_pymc.app import screens, tasks
from srgp_pymc.app.files import new_root, remove
from srgp_pymc.app.guard import UPLOADS, Guard
from srgp_pymc.app.session import Connection
from srgp_pymc.app.visit import Crew
from srgp_pymc.app.workers import Workers
from srgp_pymc.data import limits
from srgp_pymc.errors import SrgpError
from srgp_pymc.report.text import csv_bytes, file_stem

MOST_VISITORS, MOST_WAITING, READERS = 20, 4, 2
FITTERS = min(max((os.cpu_count() or 2) // 2, 1), 4)
"""Fits at once: one for every two cores, so that the pages still answer."""
_LONGEST_MESSAGE = 1_000_000
_GONE = "This page has lost its connection. Reload it."
_SHUT_IN = "sandbox; default-src 'none'; img-src data:; style-src 'unsafe-inline'"
"""A reopened report may hold anything, so it may run nothing and fetch nothing."""


class Server:
    """Visitors are known by a secret that only their own page is told."""

    def __init__(self, ready: Callable[[], None]) -> None:
        self._ready, self._connections = ready, dict[str, Connection]()
        self._uploading: set[str] = set()
        self._endings: set[asyncio.Task[None]] = set()

    def app(self) -> Starlette:
        head = ui.head_content(
            ui.tags.title("srgp: assess a stock"),
            ui.tags.meta(name="viewport", content="width=device-width, initial-scale=1"),
            ui.tags.link(rel="icon", href="data:,"),
            ui.tags.link(rel="stylesheet", href="app.css"),
            ui.tags.script(src="app.js", type="module"),
        )
        page = ui.TagList(head, ui.HTML(screens.page()))
        shiny = App(page, self._connect, static_assets=Path(__file__).with_name("static"))
        shiny.sanitize_errors = True
        routes = [
            Route(UPLOADS + "{token}/{what}", self._upload, methods=["POST"]),
            Route("/file/{token}/{name}", self._download),
            Mount("/", shiny),
        ]
        return Starlette(routes=routes, lifespan=self._lifespan)

    @asynccontextmanager
    async def _lifespan(self, app: Starlette) -> AsyncIterator[None]:
        self._root = new_root()
        tempfile.tempdir = str(self._root)  # so that Shiny's own folders go with it
        readers = Workers(READERS, MOST_VISITORS, tasks.__name__)
        self._crew = Crew(readers, Workers(FITTERS, MOST_WAITING, tasks.__name__))
        try:
            asyncio.get_running_loop().run_in_executor(None, self._ready)
            yield
        finally:
            for workers in self._crew:
                workers.close()
            remove(self._root)

    def _connect(self, input: Inputs, output: Outputs, session: Session) -> None:
        if len(self._connections) >= MOST_VISITORS:
            self._soon(_turn_away(session))
            return
        token = secrets.token_urlsafe(24)
        self._connections[token] = Connection(session, self._root, self._crew, token)
        session.on_ended(lambda: self._soon(self._connections.pop(token).end()))

    def _soon(self, work: Coroutine[Any, Any, None]) -> None:
        self._endings.add(task := asyncio.create_task(work))
        task.add_done_callback(self._endings.discard)

    async def _upload(self, request: Request) -> Response:
        token, biology = request.path_params["token"], request.path_params["what"] == "biology"
        if token not in self._connections:
            return PlainTextResponse(_GONE, 404)
        if token in self._uploading:
            return PlainTextResponse("Wait until the last upload has arrived.", 409)
        self._uploading.add(token)
        try:
            async with request.form(max_files=limits.MAX_FILES, max_fields=1) as form:
                files = [file for file in form.getlist("file") if isinstance(file, UploadFile)]
                uploads = [(file.filename or "", file.file) for file in files]
                if connection := self._connections.get(token):
                    await connection.visit.upload(uploads, biology=biology)
        except SrgpError as error:
            return PlainTextResponse(error.note.worded("page"), 422)
        except ClientDisconnect:
            return PlainTextResponse(_GONE, 400)
        finally:
            self._uploading.discard(token)
        return Response(status_code=204)

    async def _download(self, request: Request) -> Response:
        connection, name = (
            self._connections.get(request.path_params["token"]),
            request.path_params["name"],
        )
        if connection is None or (outcome := connection.visit.outcome) is None:
            return PlainTextResponse(_GONE, 404)
        if name == screens.OPTIONS:
            return Response(csv_bytes(screens.kept_table(connection.visit)), media_type="text/csv")
        if name not in screens.DOWNLOADS or (path := outcome.file(name)) is None:
            return PlainTextResponse("This result has no such file.", 404)
        return FileResponse(
            path,
            headers={"Content-Security-Policy": _SHUT_IN},
            filename=f"{file_stem(outcome.stock.name or 'stock')}-{name}",
            content_disposition_type="inline" if "shown" in request.query_params else "attachment",
        )


async def _turn_away(session: Session) -> None:
    says = f"The app is open in {MOST_VISITORS} tabs already. Close one, and reload this page."
    await session.send_custom_message("ended", {"says": says})
    await session.close()


def serve(listener: socket.socket, shared_as: Iterable[str], ready: Callable[[], None]) -> None:
    """Serve until the process is interrupted. `ready` is called once the page can be opened."""
    config = uvicorn.Config(
        Guard(Server(ready).app(), shared_as),
        log_level="warning",
        proxy_headers=False,
        ws_max_size=_LONGEST_MESSAGE,
        ws_ping_timeout=120,
        timeout_graceful_shutdown=3,
    )
    with suppress(KeyboardInterrupt):
        uvicorn.Server(config).run([listener])
