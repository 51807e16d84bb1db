"""Flags that the fitting commands share."""

import argparse
import math
import re
import secrets
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from srgp_pymc.errors import SrgpError

if TYPE_CHECKING:
    from srgp_pymc.models.priors import Prior

_SAMPLER_FLAGS = ("draws", "tune", "chains", "cores")
_DISTRIBUTION = re.compile(r"(\w+)\s*\((.*)\)")


def whole_number(least: int) -> Callable[[str], int]:
    """An argparse type for an integer of `least` or more."""

    def parse(text: str) -> int:
        if not re.fullmatch(r"\d+", text) or int(text) < least:
            raise argparse.ArgumentTypeError(f"needs a whole number from {least} up, not {text!r}")
        return int(text)

    return parse


def add_output_arguments(parser: argparse.ArgumentParser) -> None:
    """Add --out and --overwrite, for `report.output.claim`."""
    group = parser.add_argument_group("output")
    group.add_argument("--out", metavar="DIR", help="folder for the HTML report and the results")
    group.add_argument("--overwrite", action="store_true", help="replace earlier results in DIR")


def add_sampling_arguments(parser: argparse.ArgumentParser, *, cores: bool = True) -> None:
    """Add --seed, --draws, --tune, --chains and --cores, for `sampling_options`.

    `args.seed` is always a number, so that every report can say how to repeat it.
    """
    group = parser.add_argument_group("sampling")
    group.add_argument(
        "--seed",
        type=whole_number(0),
        default=secrets.randbelow(1_000_000),
        metavar="N",
        help="random seed (default: a new one, given in the report)",
    )
    group.add_argument("--draws", type=whole_number(10), metavar="N", help="draws in each chain")
    group.add_argument("--tune", type=whole_number(1), metavar="N", help="tuning steps a chain")
    group.add_argument("--chains", type=whole_number(1), metavar="N", help="number of chains")
    if cores:
        group.add_argument("--cores", type=whole_number(1), metavar="N", help="chains run at once")


def sampling_options(args: argparse.Namespace) -> dict[str, Any]:
    """Keywords for `fit`: the seed, and those of the other sampling flags that were given."""
    given = {name: getattr(args, name, None) for name in ("seed", *_SAMPLER_FLAGS)}
    return {name: value for name, value in given.items() if value is not None}


def add_prior_arguments(parser: argparse.ArgumentParser) -> None:
    """Add --priors, for `chosen_priors`."""
    parser.add_argument_group("priors").add_argument(
        "--priors",
        "--prior",
        action="append",
        default=[],
        metavar="PRESET|NAME=VALUE",
        help="a preset's name; or, repeatable, NAME=NUMBER to fix a parameter and "
        "'NAME=Normal(mu=1, sigma=0.5)' to replace its prior",
    )


def chosen_priors(args: argparse.Namespace) -> str | dict[str, Any] | None:
    """The `priors` argument of a factory or of `fit`."""
    return parse_priors(args.priors)


def parse_priors(entries: list[str]) -> str | dict[str, Any] | None:
    """One preset's name, or overrides from entries of the form ``NAME=VALUE``."""
    presets = [entry for entry in entries if "=" not in entry]
    if presets and len(entries) > 1:
        raise SrgpError(
            f"--priors {presets[0]} names a preset, which stands alone. "
            "Give one preset, or only NAME=VALUE overrides."
        )
    if presets:
        return presets[0]
    overrides = assignments(entries, "--priors")
    return {name: _prior(name, text) for name, text in overrides.items()} or None


def assignments(entries: list[str], flag: str) -> dict[str, str]:
    """Entries of the form ``NAME=VALUE`` as a mapping, each name once."""
    values: dict[str, str] = {}
    for entry in entries:
        name, _, value = (part.strip() for part in entry.partition("="))
        if not name or not value:
            raise SrgpError(f"{flag} cannot read {entry!r}. Write NAME=VALUE.")
        if name in values:
            raise SrgpError(f"{flag} sets {name} twice. Give it once.")
        values[name] = value
    return values


def finite(text: str, flag: str) -> float:
    """The number that `text` holds."""
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise SrgpError(f"{flag} needs a number, not {text!r}.")


def _prior(name: str, text: str) -> "float | Prior":
    from srgp_pymc.models.priors import Prior

    flag = f"--priors {name}"
    distribution = _DISTRIBUTION.fullmatch(text)
    if distribution is None:
        return finite(text, f"{flag}, unless given a distribution such as Normal(mu=0, sigma=1),")
    family, arguments = distribution.groups()
    parameters = assignments(arguments.split(","), flag)
    return Prior(family, **{key: finite(value, flag) for key, value in parameters.items()})
