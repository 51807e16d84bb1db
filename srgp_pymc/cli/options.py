"""Flags that the fitting commands share."""

import argparse
import math
import re
import secrets
from collections.abc import Callable, Collection
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from srgp_pymc.errors import SrgpError, listing, warn
from srgp_pymc.models.noise import DRIFTING, INDEPENDENT, NOISES
from srgp_pymc.notes import Note, Remedy

if TYPE_CHECKING:
    from srgp_pymc.data import StockData

_SAMPLER_FLAGS = ("draws", "tune", "chains", "cores", "target_accept")
_IN_WORDS = {"bias_correct": "mean recruitment", "semelparous": "a single spawning"}


def whole_number(least: int) -> Callable[[str], int]:
    """An argparse type for an integer of `least` or more."""

    def parse(text: str) -> int:
        if not re.fullmatch(r"\d+", text) or int(text) < least:
            raise argparse.ArgumentTypeError(f"needs a whole number from {least} up, not {text!r}")
        return int(text)

    return parse


def fraction(text: str) -> float:
    """An argparse type for a number strictly between 0 and 1."""
    with suppress(ValueError):
        if 0 < float(text) < 1:
            return float(text)
    raise argparse.ArgumentTypeError(f"needs a number between 0 and 1, not {text!r}")


def add_output_arguments(parser: argparse.ArgumentParser) -> None:
    """Add --out and --overwrite, for `report.output.claim`."""
    group = parser.add_argument_group("output")
    group.add_argument("--out", metavar="DIR", help="folder for the HTML report and the results")
    group.add_argument("--overwrite", action="store_true", help="replace earlier results in DIR")


def add_noise_argument(group: argparse._ActionsContainer, *, drift: bool = True) -> None:
    """Add --noise, for `noise_option`."""
    kinds = [kind for kind in NOISES.values() if drift or not kind.drifts]
    effects = "; ".join(f"{kind.name} {kind.effect}" for kind in kinds if kind.has_runs)
    default = (
        f"{INDEPENDENT.name}, but {DRIFTING.name} for schnute_gp" if drift else INDEPENDENT.name
    )
    choices = [kind.name for kind in kinds]
    group.add_argument("--noise", choices=choices, help=f"{effects} (default: {default})")


def noise_option(args: argparse.Namespace) -> dict[str, Any]:
    """The `noise` keyword if the flag was given, so that each model otherwise has its own."""
    return {"noise": args.noise} if args.noise else {}


def add_bias_argument(group: argparse._ActionsContainer) -> None:
    """Add --bias-correct."""
    group.add_argument(
        "--bias-correct",
        action="store_true",
        help="curves and reference points from mean recruitment, not median",
    )


def add_seed_argument(group: argparse._ActionsContainer) -> None:
    """Add --seed. It is always a number, so that every report can say how to repeat it."""
    group.add_argument(
        "--seed",
        type=whole_number(0),
        default=secrets.randbelow(1_000_000),
        metavar="N",
        help="random seed (default: a new one, given in the report)",
    )


def add_sampling_arguments(parser: argparse.ArgumentParser, *, cores: bool = True) -> None:
    """Add --seed, --draws and the flags of NUTS, for `sampling_options`."""
    group = parser.add_argument_group("sampling")
    add_seed_argument(group)
    group.add_argument("--draws", type=whole_number(10), metavar="N", help="draws in each chain")
    group.add_argument("--tune", type=whole_number(1), metavar="N", help="tuning steps a chain")
    group.add_argument("--chains", type=whole_number(1), metavar="N", help="number of chains")
    if cores:
        group.add_argument("--cores", type=whole_number(1), metavar="N", help="chains run at once")
    group.add_argument(
        "--target-accept", type=fraction, metavar="P", help="raise toward 1 if draws diverge"
    )


def sampling_options(args: argparse.Namespace) -> dict[str, Any]:
    """Keywords for `fit`: the seed, and those of the other sampling flags that were given."""
    given = {name: getattr(args, name, None) for name in ("seed", *_SAMPLER_FLAGS)}
    return {name: value for name, value in given.items() if value is not None}


def given_flags(args: argparse.Namespace, *names: str) -> str:
    """Those of the named flags that were given, as they are typed."""
    given = (name for name in names if getattr(args, name, None) not in (None, []))
    return listing("--" + name.replace("_", "-") for name in given)


def note_unused(args: argparse.Namespace, *names: str, because: str) -> None:
    """Raise a caveat for any of the named flags, which do no harm but change nothing here."""
    if given := [name for name in names if given_flags(args, name)]:
        words = listing(_IN_WORDS.get(name, name.replace("_", " ")) for name in given)
        fact = f"The choice of {words} had no effect: {because}."
        mend = Remedy(f"Leave out {listing('{}' for _ in given)}.", *given)
        warn(Note("unused_option", fact, mend, options=given))


def note_unused_mortality(args: argparse.Namespace, stocks: Collection["StockData"]) -> None:
    """Say so if the flags that turn lifetime results into yearly ones have nothing to act on."""
    if all(stock.spr0 is None for stock in stocks):
        note_unused(args, "natural_mortality", "semelparous", because="yearly results need spr0")
    elif all(stock.semelparous for stock in stocks):
        note_unused(args, "natural_mortality", because="the fish spawn once")


def add_prior_arguments(parser: argparse.ArgumentParser) -> None:
    """Add --priors, for `chosen_priors`."""
    parser.add_argument_group("priors").add_argument(
        "--priors",
        "--prior",
        action="append",
        default=[],
        metavar="PRESET|NAME=VALUE",
        help="a preset's name, NAME=NUMBER to fix a parameter, or 'NAME=Normal(1, 0.5)' to "
        "replace its prior; repeatable",
    )


def chosen_priors(args: argparse.Namespace) -> str | dict[str, str] | None:
    """The `priors` argument of a factory or of `fit`: a preset's name alone, or a mapping."""
    entries = [as_assignment(entry) for entry in args.priors]
    priors = assignments(entries, "--priors")
    return priors["preset"] if list(priors) == ["preset"] else priors or None


def as_assignment(entry: str) -> str:
    """An entry of --priors in the form ``NAME=VALUE``, where a preset's NAME is ``preset``."""
    return entry if "=" in entry else f"preset={entry}"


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
    with suppress(ValueError):
        if math.isfinite(value := float(text)):
            return value
    raise SrgpError(f"{flag} needs a number, not {text!r}.")
