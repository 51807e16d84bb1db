"""The flags for counts with error, and the run table that they describe."""

import argparse
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal

from srgp_pymc.cli.inputs import (
    given_options,
    is_built_in,
    listed,
    load_stock,
    number_or_column,
    source_of,
)
from srgp_pymc.errors import SrgpError, collecting, warn
from srgp_pymc.notes import Note, Remedy, Setting

if TYPE_CHECKING:
    from srgp_pymc.data import StockData
    from srgp_pymc.data.run import RunData

MODEL = "state_space"


def add_run_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the flags that state a run table's errors."""
    add = parser.add_argument_group("a run table's errors, for the state-space model").add_argument
    add("--escapement", metavar="COLUMN", help="the count of all the spawners")
    add("--escapement-cv", type=number_or_column, metavar="CV", help="a number or a column")
    add("--harvest-cv", type=_cvs, metavar="CV", help="the same, or A,B for each of --harvest")
    add("--run-cv", type=number_or_column, metavar="CV", help="a number or a column")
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
    from srgp_pymc.data.run.choice import COUNTS_EXACT

    with collecting():  # The report gives the data's own notes.
        run = run_or_pairs(args, lambda: load_stock(args, quiet=True))
    if not is_built_in(args.data):
        print(f"Read {run.source}", file=sys.stderr)
    if isinstance(run, StockData):
        return run
    args.models = args.models or [MODEL]
    kinds = {model_name(spec) == MODEL for spec in args.models}
    if len(kinds) > 1:
        raise SrgpError(
            f"{MODEL} is fitted to the counts, and the other models to pairs, so one report cannot "
            f"hold both. For another curve, give --model {MODEL}:curve=NAME."
        )
    if kinds == {False}:
        mend = Remedy("{} uses their CVs.", Setting("model", f"{MODEL}:curve=NAME"))
        warn(Note(COUNTS_EXACT.code, COUNTS_EXACT.fact, mend))
        return run.brood_table()
    if args.leave_future_out is not None:
        raise SrgpError(f"--leave-future-out refits pairs, so not {MODEL}. Leave it out.")
    args.forecast = args.forecast or None  # The next run is forecast unasked.
    return run


def run_or_pairs[T](args: argparse.Namespace, pairs: Callable[[], T]) -> "RunData | T":
    """`read_run_or_pairs` under the flags. `pairs` reads the stock or stocks, if pairs it is."""
    from srgp_pymc.data.run.choice import read_run_or_pairs

    models = [model_name(spec) for spec in getattr(args, "models", None) or ()]
    want: Literal["run", "pairs"] | None = "run" if MODEL in models else "pairs" if models else None
    spawner_cv, options = getattr(args, "spawner_cv", None), given_options(args) | run_errors(args)
    return read_run_or_pairs(
        source_of(args), want=want, spawner_cv=spawner_cv, pairs=pairs, **options
    )


def run_errors(args: argparse.Namespace) -> dict[str, Any]:
    """Those of `add_run_arguments`' flags that were given, as `read_run`'s keywords."""
    from srgp_pymc.data.run.choice import RUN_OPTIONS

    errors = {key: value for key in RUN_OPTIONS if (value := getattr(args, key)) is not None}
    if args.indices:
        entries = (entry.partition("=") for entry in args.indices)
        errors["indices"] = {name: number_or_column(cv) if cv else None for name, _, cv in entries}
    return errors


def model_name(spec: str) -> str:
    """The model that a --model names."""
    return spec.partition(":")[0].strip().lower().replace("-", "_")


def _cvs(text: str) -> float | str | list[float | str]:
    """One CV, or one for each harvest. 0,1 is a decimal comma, which must not pass for two."""
    each = [number_or_column(entry) for entry in listed(text)]
    several = len(each) > 1 and not all(isinstance(cv, int) for cv in each)
    return each if several else number_or_column(text)
