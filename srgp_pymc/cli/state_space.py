"""The flags for counts with error, and the run table that they describe."""

import argparse
import os
import sys
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from srgp_pymc.cli.inputs import given_options, is_built_in, load_stock, number_or_column
from srgp_pymc.errors import SrgpError, collecting, listing, warn

if TYPE_CHECKING:
    from srgp_pymc.data import StockData
    from srgp_pymc.data.run import RunData

MODEL = "state_space"
_FLAGS = ("escapement", "escapement_cv", "harvest_cv", "run_cv", "indices", "sample_size")
_RENAMED = {"spawners": "escapement", "spawner_units": "units", "recruit_units": "units"}
_TRUE_OF_A_RUN = {"spr0": 1, "semelparous": True}


def add_run_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the flags that state a run table's errors."""
    add = parser.add_argument_group("a run table's errors, for the state-space model").add_argument
    add("--escapement", metavar="COLUMN", help="the count of all the spawners")
    for series in ("escapement", "harvest", "run"):
        add(f"--{series}-cv", type=number_or_column, metavar="CV", help="a number or a column")
    add(
        "--index",
        action="append",
        dest="indices",
        metavar="COLUMN[=CV]",
        help="measures the escapement but for a constant; repeatable",
    )
    add(
        "--sample-size",
        type=number_or_column,
        metavar="N",
        help="the effective number of fish aged a year; a number or a column",
    )


def data_to_fit(args: argparse.Namespace) -> "StockData | RunData":
    """What the models take: a run with its errors, or pairs. A run's default model is set here."""
    from srgp_pymc.data import StockData

    with collecting():  # The report gives the data's own notes.
        run = run_or_pairs(args, lambda: load_stock(args, quiet=True))
    if not is_built_in(args.data):
        print(f"Read {run.source}", file=sys.stderr)
    if isinstance(run, StockData):
        if built_by_age(run) and args.spawner_cv is None:
            warn(f"The counts were taken as exact. --model {MODEL} allows for their error.")
        return run
    args.models = args.models or [MODEL]
    kinds = {model_name(spec) == MODEL for spec in args.models}
    if len(kinds) > 1:
        raise SrgpError(
            f"{MODEL} is fitted to the counts, and the other models to pairs, so one report cannot "
            f"hold both. For another curve, give --model {MODEL}:curve=NAME."
        )
    if kinds == {False}:
        warn(f"The counts were taken as exact. --model {MODEL}:curve=NAME uses their CVs.")
        return run.brood_table()
    if args.leave_future_out is not None:
        raise SrgpError(f"--leave-future-out refits pairs, so not {MODEL}. Leave it out.")
    args.forecast = args.forecast or None  # The next run is forecast unasked.
    return run


def run_or_pairs[T](args: argparse.Namespace, pairs: Callable[[], T]) -> "RunData | T":
    """The run if a flag or --model asks for one, or if a run table has the escapement's CV."""
    models = [model_name(spec) for spec in getattr(args, "models", None) or ()]
    if MODEL in models or any(getattr(args, flag) is not None for flag in _FLAGS):
        return _read(args)
    if models or getattr(args, "spawner_cv", None) is not None or not os.path.isfile(args.data):
        return pairs()
    try:
        found = pairs()
    except SrgpError as error:
        if "--spawners" in str(error):
            _tried(args, told_by="--index")
        raise
    stocks = list(found.values()) if isinstance(found, Mapping) else [found]
    run = _tried(args, told_by="CV") if len(stocks) == 1 and built_by_age(stocks[0]) else None
    return found if run is None or any("--escapement-cv" in note for note in run.notes) else run


def _tried(args: argparse.Namespace, told_by: str) -> "RunData | None":
    """The run, or None if it cannot be read. An error that shows it to be one is raised."""
    try:
        return _read(args)
    except SrgpError as error:
        if told_by in str(error):
            raise error from None
        return None


def built_by_age(stock: Any) -> bool:
    """Whether the pairs were worked out from a run table."""
    return "broods built by age" in (stock.source or "")


def model_name(spec: str) -> str:
    """The model that a --model names."""
    return spec.partition(":")[0].strip().lower().replace("-", "_")


def _read(args: argparse.Namespace) -> "RunData":
    import inspect

    from srgp_pymc.data.run import read_run

    if is_built_in(args.data):
        raise SrgpError(
            f"{args.data} holds pairs, and {MODEL} needs a file of runs by calendar year. For "
            "error in the spawners of pairs, give --spawner-cv."
        )
    if args.escapement is not None and args.spawners is not None:
        raise SrgpError("--escapement and --spawners name the same column. Give one of them.")
    given: dict[str, Any] = {_RENAMED.get(k, k): v for k, v in given_options(args).items()}
    given = {key: value for key, value in given.items() if _TRUE_OF_A_RUN.get(key) != value}
    if unused := [key for key in given if key not in inspect.signature(read_run).parameters]:
        flags = listing("--" + key.replace("_", "-") for key in unused)
        raise SrgpError(
            f"A run table with errors has no use for {flags}: its fish spawn once, and its ages "
            "give its recruits, with spr0 = 1. Leave that out."
        )
    given |= {key: value for key in _FLAGS if (value := getattr(args, key)) is not None}
    if args.indices:
        entries = (entry.partition("=") for entry in args.indices)
        given["indices"] = {name: number_or_column(cv) if cv else None for name, _, cv in entries}
    return read_run(args.data, **given)
