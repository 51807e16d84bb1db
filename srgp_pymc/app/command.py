"""`srgp app`: start the server, and open the browser on it."""

import argparse
import os
import socket
from importlib.util import find_spec

from srgp_pymc.cli.options import whole_number
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note, Remedy

LOOPBACK, EVERY_ADDRESS = "127.0.0.1", "0.0.0.0"
_USUAL_PORT = 8765
_NO_SHINY = Note(
    "no_app_extra",
    "The app needs Shiny for Python, which is not installed. Install srgp-pymc with its extra "
    '"app", or run: python -m pip install shiny',
)


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--port", type=whole_number(0), metavar="N", help=f"default: {_USUAL_PORT}, if it is free")
    add("--no-browser", action="store_true", help="only print the address")
    add(
        "--share",
        action="append",
        default=[],
        metavar="NAME",
        help="also serve other computers, which reach this one by this name or address; there is "
        "no login; repeatable",
    )


def run(args: argparse.Namespace) -> int:
    if find_spec("shiny") is None:
        raise SrgpError(_NO_SHINY)
    os.environ["SHINY_OTEL_COLLECT"] = "none"  # Whatever this computer is set up to collect.
    with _listening(EVERY_ADDRESS if args.share else LOOPBACK, args.port) as listener:
        from srgp_pymc.app.server import serve

        port = listener.getsockname()[1]
        address = f"http://{LOOPBACK}:{port}/"

        def announce() -> None:
            import webbrowser

            print(f"The app is at {address}\nKeep this window open. Ctrl+C stops it.", flush=True)
            for name in args.share:
                print(f"Anyone who can reach http://{name}:{port}/ can use it: it has no login.")
            if not args.no_browser:
                webbrowser.open(address)

        serve(listener, args.share, announce)
    return 0


def _listening(address: str, port: int | None) -> socket.socket:
    try:
        return socket.create_server((address, _USUAL_PORT if port is None else port))
    except (OSError, OverflowError) as error:
        if port is None:
            return _listening(address, 0)
        cause = os.strerror(error.errno or 0) if isinstance(error, OSError) else "it is too high"
        mend = Remedy("Give {} another, or leave it out.", "port")
        raise SrgpError(Note("port_taken", f"Cannot use port {port}: {cause}.", mend)) from None
