"""`srgp assess`: the recommended analysis of one stock."""

import argparse
import sys
from functools import partial

from srgp_pymc.cli import options
from srgp_pymc.cli.advice import limit_option
from srgp_pymc.cli.biology import load_biology
from srgp_pymc.cli.inputs import add_input_arguments, is_built_in, load_stock
from srgp_pymc.cli.models import add_spawner_cv_argument
from srgp_pymc.cli.state_space import add_run_arguments, built_by_age, run_or_pairs
from srgp_pymc.errors import SrgpError, collecting, warn


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = (
        "srgp assess FILE [--spr0 1 --semelparous | --biology FILE] [--out DIR] [options]"
    )
    options.add_output_arguments(parser)
    group = parser.add_argument_group("advice")
    add = group.add_argument
    add(
        "--goal", type=options.fraction, metavar="SHARE", help="of MSY, for the goal (default: 0.9)"
    )
    add("--goal-probability", type=options.fraction, metavar="P", help="default: 0.8")
    add(
        "--limit",
        metavar="SPAWNERS|SHARE%",
        help="for status: spawners, or a share of the greatest recruitment (default: 50%%)",
    )
    add(
        "--recent",
        type=options.whole_number(1),
        metavar="YEARS",
        help="the last years that status averages (default: 1, or 4 for fish that spawn once)",
    )
    options.add_bias_argument(group)
    options.add_seed_argument(group)
    add("--all", action="store_true", help="print every caveat and table, not one screen")
    add_input_arguments(parser)
    add_spawner_cv_argument(group)
    add_run_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from srgp_pymc.cli.answers import show_answers
    from srgp_pymc.cli.console import finish, progress
    from srgp_pymc.cli.provenance import claimed
    from srgp_pymc.data import StockData

    if args.covariates:
        raise SrgpError("srgp assess takes no covariates. Leave out --covariate, or use srgp fit.")
    asked = {"fraction": args.goal, "probability": args.goal_probability, "recent": args.recent}
    asked |= limit_option(args.limit) | {"spawner_cv": args.spawner_cv}
    with claimed(args) as out, collecting() as caveats:
        with collecting():  # The report gives the stock's own notes.
            data = run_or_pairs(args, lambda: load_stock(args, quiet=True))
            biology = load_biology(args)
        if not is_built_in(args.data):
            print(f"Read {data.source}", file=sys.stderr)
        if isinstance(data, StockData):
            options.note_unused_mortality(args, [data])
            if built_by_age(data) and args.spawner_cv is None:
                warn("The counts were taken as exact. Give --escapement-cv to allow for error.")
        from srgp_pymc.report.assess.assessment import assessed

        with progress("Fitting and checking", quiet=True) as update:
            report, _ = assessed(
                data, biology, asked, args.bias_correct, args.seed, lambda s, *_: update(s)
            )
        finish(report, out, caveats, partial(show_answers, everything=args.all))
    return 0
