"""The entry point: one subcommand a module, and one clear message for any failure."""

import argparse
import atexit
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version
from types import ModuleType
from typing import Any, NoReturn

from srgp_pymc.cli.streams import forgiving_streams
from srgp_pymc.errors import SrgpError

COMMANDS = {
    "assess": "start here: one stock's goal or yield, status, trend and Allee effect",
    "app": "the same in your browser, with no flags to type",
    "check": "show what is read from a file, and what is left out",
    "fit": "your own models: reproductive rate, Allee index, reference points, comparison",
    "survey": "fit many stocks one by one, with a row for each",
    "pool": "fit related stocks together, so that short series borrow strength",
    "multispecies": "time-varying, correlated productivity of several stocks",
    "depensation": "the distribution of depensation in groups of stocks",
}
# A family's command is in the module that bears the family's name.
_MODULES = {"pool": "hierarchical", "multispecies": "hartmann", "depensation": "liermann"}


def _module(command: str) -> ModuleType:
    if command == "app":  # It writes command lines for `assess`, and so stands above this layer.
        return import_module("srgp_pymc.app.command")
    return import_module(f"srgp_pymc.cli.{_MODULES.get(command, command)}")


class _OneValue(argparse.Action):
    """Store a flag's value. By itself argparse would let a second value replace the first."""

    given = False

    def __call__(
        self, parser: Any, namespace: Any, values: Any, option_string: str | None = None
    ) -> None:
        # An empty word is what an unset shell variable leaves. Only a label may be blank.
        if self.nargs is None and values in ("", []) and self.metavar != "TEXT":
            raise argparse.ArgumentError(self, "is empty. Give it a value")
        if self.given and values != getattr(namespace, self.dest):
            raise argparse.ArgumentError(self, "is given twice with different values. Give it once")
        self.given = True
        setattr(namespace, self.dest, values)


class _Parser(argparse.ArgumentParser):
    """A parser for one command line: its flags remember that they were given."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        for action in (None, "store"):
            self.register("action", action, _OneValue)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"srgp: error: {message}. See '{self.prog} --help'.\n")


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    """The parser, with only the chosen command's module imported."""
    parser = _Parser(prog="srgp", description="Bayesian stock-recruitment models.")
    parser.add_argument("--version", action="version", version=f"srgp {version('srgp-pymc')}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        # An abbreviated flag would stop working as soon as a new flag shared its letters.
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name == chosen:
            _module(name).configure(command)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    if argv is None:  # A process of its own, in which collecting garbage is a sixth of start-up.
        gc.set_threshold(200_000)
        atexit.register(gc.freeze)
    with forgiving_streams():
        return _run(list(sys.argv[1:] if argv is None else argv), own_process=argv is None)


def _run(words: list[str], *, own_process: bool) -> int:
    try:
        args = _parser(words[0] if words else None).parse_args(words)
        args.words, args.own_process = words, own_process
        return _module(args.command).run(args)
    except (SrgpError, OSError) as error:
        cause = error.note.worded("terminal") if isinstance(error, SrgpError) else str(error)
        print(f"srgp: error: {cause}", file=sys.stderr)
        return 2
    except MemoryError:
        print(
            "srgp: error: Memory ran out. Lower --draws or --chains, take fewer stocks or years at "
            "a time, or close other programs.",
            file=sys.stderr,
        )
        return 2
    except KeyboardInterrupt:
        print("srgp: stopped.", file=sys.stderr)
        return 130
    except Exception as error:
        if os.environ.get("SRGP_DEBUG"):
            raise
        print(
            f"srgp: unexpected {type(error).__name__}: {error}\n"
            "This is a fault in srgp. Run again with SRGP_DEBUG=1 to see where.",
            file=sys.stderr,
        )
        return 1
