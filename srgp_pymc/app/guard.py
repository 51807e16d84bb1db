"""What every request must pass before Shiny sees it."""

from collections.abc import Iterable

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from srgp_pymc.data import limits

UPLOADS = "/upload/"
TOO_LARGE = (
    f"That is too large: the limit is {limits.MAX_FILE_BYTES / 1e6:g} MB a file, and "
    f"{limits.MAX_UNPACKED_BYTES / 1e6:g} MB and {limits.MAX_FILES:,} files in all. Save only the "
    "stocks and columns that you need."
)
_THIS_MACHINE = ("127.0.0.1", "localhost")
_HEADERS = {
    # The browser itself then refuses any request to another site, and any script in a page.
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; style-src 'self' "
    "'unsafe-inline'; base-uri 'none'; form-action 'none'; frame-ancestors 'self'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guard:
    """Refuses a foreign Host or Origin, and any body but an upload within the readers' limits.

    A page on another site can make the browser call this machine, under that site's Origin; or
    under its own Host, once it has pointed its name here.
    """

    def __init__(self, app: ASGIApp, shared_as: Iterable[str] = ()) -> None:
        self.app, self.names = app, {*_THIS_MACHINE, *map(str.lower, shared_as)}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        if scope["type"] == "lifespan" or (refusal := self._refusal(scope)) is None:
            await self.app(scope, receive, with_headers)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            await refusal(scope, receive, with_headers)

    def _refusal(self, scope: Scope) -> PlainTextResponse | None:
        headers = Headers(scope=scope)
        host, origin = headers.get("host", "").lower(), headers.get("origin")
        if host.partition(":")[0] not in self.names:
            return PlainTextResponse("Open the address that srgp app printed.", 403)
        if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
            return PlainTextResponse("This app answers only its own page.", 403)
        if scope.get("method", "GET") in ("GET", "HEAD"):
            return None
        # Shiny's own uploads have no limit, and a client may say where they are on the disk.
        if scope["method"] != "POST" or not scope["path"].startswith(UPLOADS):
            return PlainTextResponse("Only an upload may be sent here.", 405)
        length = headers.get("content-length", "")
        if not length.isdecimal() or "transfer-encoding" in headers:
            return PlainTextResponse("An upload must state its size.", 411)
        too_large = int(length) > limits.MAX_UNPACKED_BYTES
        return PlainTextResponse(TOO_LARGE, 413) if too_large else None
