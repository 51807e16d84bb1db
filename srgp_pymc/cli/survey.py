"""``srgp survey``: many stocks, fitted one by one."""

import argparse
import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from srgp_pymc.cli.inputs import add_input_arguments
from srgp_pymc.cli.many import load_many
from srgp_pymc.cli.options import (
    add_noise_argument,
    add_output_arguments,
    add_prior_arguments,
    add_sampling_arguments,
    chosen_priors,
    noise_option,
    note_unused,
    note_unused_mortality,
    sampling_options,
    whole_number,
)
from srgp_pymc.errors import SrgpError, collecting

if TYPE_CHECKING:
    from srgp_pymc.data.stocks import Stocks

CHECKPOINT = Path("checkpoint", "rows.jsonl")
_SECONDS_TO_CONNECT = 15


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.epilog = "If it is stopped, the same command with the same --out goes on from there."
    add_input_arguments(parser, many=True)
    group = parser.add_argument_group("model")
    add = group.add_argument
    add(
        "--model",
        metavar="NAME",
        help="one GP for all the results, such as schnute_gp (default: π from unconditional_gp, "
        "and the rest from conditional_gp)",
    )
    add("--method", default="quadrature", metavar="NAME", help="quadrature (default) or nuts")
    add_noise_argument(group)
    add("--bias-correct", action="store_true", help="reference points from mean recruitment")
    add_prior_arguments(parser)
    add_sampling_arguments(parser, cores=False)
    # A new seed on each run would make a stopped survey start afresh.
    parser.conflict_handler = "resolve"
    running = parser.add_argument_group("running")
    running.add_argument(
        "--seed", type=whole_number(0), default=0, metavar="N", help="random seed (default: 0)"
    )
    add = running.add_mutually_exclusive_group().add_argument
    add("--workers", type=whole_number(1), metavar="N", help="processes (default: one a core)")
    add("--scheduler", metavar="ADDRESS", help="a Dask scheduler, such as tcp://HOST:8786")
    add_output_arguments(parser)


def run(args: argparse.Namespace) -> int:
    """Survey the stocks, and report. The status is 1 if no stock got its results."""
    from srgp_pymc.cli.console import finish, progress
    from srgp_pymc.cli.provenance import claimed

    priors = chosen_priors(args)
    with claimed(args) as out, collecting() as caveats:
        stocks = load_many(args, skip_invalid=True, quiet=True)
        _announce(stocks)
        note_unused_mortality(args, stocks.values())
        if args.bias_correct and all(stock.spr0 is None for stock in stocks.values()):
            note_unused(
                args, "bias_correct", because="the points that it moves need a declared spr0"
            )
        with _cluster(args.scheduler) as client, progress("Starting") as update:
            from srgp_pymc.inference.survey.run import OVERALL, survey
            from srgp_pymc.report.survey.build import survey_report

            table = survey(
                stocks,
                client,
                method=args.method,
                priors=priors,
                checkpoint=None if out is None else out.path / CHECKPOINT,
                workers=args.workers,
                bias_correct=args.bias_correct,
                model=args.model,
                covariates=args.covariates,
                progress=lambda stage, done, total: update(
                    stage.capitalize(), completed=done, total=total
                ),
                **sampling_options(args) | noise_option(args),
            )
        # The report has its own words for these, which allow for the results that it leaves out.
        rest = [note for note in caveats if note.code not in (*OVERALL, "stocks_left_out")]
        finish(survey_report(table, stocks, Path(args.data).name), out, rest)
    return 0 if table["ok"].any() else 1


def _announce(stocks: "Stocks") -> None:
    """Say how the stocks were read, without passing off one stock's lag as that of all."""
    from srgp_pymc.report.survey.reading import readings

    shared, own = readings(stocks)
    if shared:
        rest = "; the rest differs by stock, as the caveats will say" if own else ""
        print(f"Read {shared}{rest}", file=sys.stderr)


@contextmanager
def _cluster(address: str | None) -> Iterator[Any]:
    """A client of the Dask scheduler at `address`, or None for no address."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client
        from distributed.comm import resolve_address
    except ImportError:
        raise SrgpError("--scheduler needs Dask. Install the extra: srgp-pymc[dask].") from None
    # Dask logs a lost scheduler with tracebacks, and the survey says so in one line.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        resolve_address(address)  # A client that fails on a malformed one hangs at exit.
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise SrgpError(
            f"Cannot reach a Dask scheduler at {address}: {error}. Check that one is running "
            "there, and write its address as tcp://HOST:PORT."
        ) from None
    with client:
        if not client.nthreads():
            print("The cluster has no workers yet. Waiting for them.", file=sys.stderr)
        yield client
