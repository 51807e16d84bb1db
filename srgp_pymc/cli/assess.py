"""`srgp assess`: the recommended analysis of one stock."""

import argparse
import sys
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

from srgp_pymc.cli import options
from srgp_pymc.cli.advice import add_advice_arguments, advice_settings
from srgp_pymc.cli.biology import load_biology
from srgp_pymc.cli.inputs import add_input_arguments, is_built_in, load_stock
from srgp_pymc.cli.models import add_spawner_cv_argument
from srgp_pymc.cli.state_space import add_run_arguments, run_or_pairs
from srgp_pymc.errors import SrgpError, collecting
from srgp_pymc.inference.batch import preload, spare_process


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = (
        "srgp assess FILE [--spr0 1 --semelparous | --biology FILE] [--out DIR] [options]"
    )
    options.add_output_arguments(parser)
    add_advice_arguments(parser, unasked=True)
    group = parser.add_argument_group("results")
    add = group.add_argument
    add("--current-goal", metavar="LOW:HIGH", help="the escapement goal now in force, to review it")
    add(
        "--curve",
        help="lead with one curve: ricker (for salmon, as agencies fit it), beverton_holt or "
        "schnute_gp",
    )
    options.add_bias_argument(group)
    options.add_seed_argument(group)
    add(
        "--workers",
        type=options.whole_number(1),
        metavar="N",
        help="1 to keep to one process (default: 2, given two cores). The results are the same",
    )
    add("--all", action="store_true", help="print every caveat and table, not one screen")
    add_input_arguments(parser)
    add_spawner_cv_argument(group)
    add_run_arguments(parser)


def run(args: argparse.Namespace) -> int:
    if args.covariates:
        raise SrgpError("srgp assess takes no covariates. Leave out --covariate, or use srgp fit.")
    # The second process starts first, so that both load their libraries at once. A program that
    # calls the command has them loaded already, and would only wait for it.
    workers = args.workers or (None if args.own_process else 1)
    with spare_process(workers) as spare:
        if spare:
            preload(spare, "srgp_pymc.assessment.ahead")
        _assess(args, spare)
    return 0


def _assess(args: argparse.Namespace, spare: Executor | None) -> None:
    from srgp_pymc.cli.answers import Screen
    from srgp_pymc.cli.console import finish, fit_progress, progress
    from srgp_pymc.cli.provenance import claimed
    from srgp_pymc.data import StockData

    with claimed(args) as out, collecting() as caveats:
        with collecting():  # The report gives the stock's own notes.
            data = run_or_pairs(args, lambda: load_stock(args, quiet=True))
            biology = load_biology(args)
        if not is_built_in(args.data):
            print(f"Read {data.source}", file=sys.stderr)
        if isinstance(data, StockData):
            options.note_unused_mortality(args, [data])
        from srgp_pymc.assessment.ahead import shared_study
        from srgp_pymc.assessment.recommended import recommended_study
        from srgp_pymc.report.stock.build import stock_report
        from srgp_pymc.report.stock.closing import name_of, size_of

        fitting = {"spawner_cv": args.spawner_cv, "bias_correct": args.bias_correct}
        fitting |= {"curve": args.curve, "current_goal": args.current_goal}
        recipe = partial(recommended_study, data, biology, **fitting, **advice_settings(args))
        study = shared_study(recipe, spare)
        if spare and study.sampled:  # Its memory is freed before the large traces need theirs.
            spare.shutdown(wait=False)
        elif spare and out:
            out = replace(out, spare=spare)
            preload(spare, "srgp_pymc.report.drawing")
        screen = Screen(f"{name_of(study.data)}: {size_of(study.data)}", everything=args.all)
        with progress("Fitting", quiet=True) as update:
            study.progress = fit_progress(update, "Assessing")
            report = stock_report(study, screen.show_answer)
        if out:
            from srgp_pymc.report.saved import reopenable

            report = reopenable(report, study)
        finish(report, out, caveats, screen.show_rest)
