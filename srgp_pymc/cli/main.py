"""The entry point: one subcommand a module, and one clear message for any failure."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version
from types import ModuleType
from typing import NoReturn

from srgp_pymc.errors import SrgpError

COMMANDS = {
    "check": "show what is read from a file, and what is left out",
    "fit": "fit one stock: reproductive rate, Allee index, reference points, comparison",
    "survey": "fit many stocks one by one, with a row for each",
    "pool": "fit related stocks together, so that short series borrow strength",
    "multispecies": "time-varying, correlated productivity of several stocks",
    "depensation": "the distribution of depensation in groups of stocks",
}
# A family's command is in the module that bears the family's name.
_MODULES = {"pool": "hierarchical", "multispecies": "hartmann", "depensation": "liermann"}


def _module(command: str) -> ModuleType:
    return import_module(f"srgp_pymc.cli.{_MODULES.get(command, command)}")


class _Parser(argparse.ArgumentParser):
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
    words = list(sys.argv[1:] if argv is None else argv)
    try:
        args = _parser(words[0] if words else None).parse_args(words)
        return _module(args.command).run(args)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (SrgpError, OSError) as error:
        print(f"srgp: error: {error}", file=sys.stderr)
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
