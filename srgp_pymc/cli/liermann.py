"""`srgp depensation`: Liermann and Hilborn's distribution of q in groups of stocks."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

from srgp_pymc.cli import options
from srgp_pymc.cli.inputs import add_input_arguments, load_stocks
from srgp_pymc.cli.many import refuse_covariates
from srgp_pymc.errors import SrgpError, collecting

if TYPE_CHECKING:
    from collections.abc import Mapping

    from srgp_pymc.data import StockData
    from srgp_pymc.data.stocks import Stocks
    from srgp_pymc.report.document import Report

_MODEL_FLAGS = ("likelihood", "min_years", "pooled")
_FITTING_FLAGS = (*_MODEL_FLAGS, "priors", "draws", "tune", "chains", "cores", "target_accept")


def configure(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    add = parser.add_argument_group("model").add_argument
    add(
        "--likelihood",
        metavar="NAME",
        help="of each stock's q: profile (maximised over the other parameters; the default), beta "
        "(the paper's fit to that) or marginal (integrated over them)",
    )
    add(
        "--min-years",
        type=options.whole_number(0),
        metavar="N",
        help="leave out stocks with fewer usable years (default: 15)",
    )
    add(
        "--pooled",
        action="store_true",
        default=None,
        help="treat all stocks as one group; otherwise that model is fitted for comparison",
    )
    add = parser.add_argument_group("new stocks").add_argument
    add(
        "--prior-from",
        metavar="TRACE",
        help="fit nothing: give each stock of FILE its q with an earlier run's .nc file as prior",
    )
    add("--prior-group", metavar="NAME", help="the group in TRACE (default: each stock's own)")
    add_input_arguments(parser, many=True)
    options.add_prior_arguments(parser)
    options.add_sampling_arguments(parser)
    options.add_output_arguments(parser)


def run(args: argparse.Namespace) -> int:
    """Fit or apply the model, print the findings, and write the report."""
    from srgp_pymc.cli.console import finish
    from srgp_pymc.cli.provenance import claimed

    with collecting() as caveats:
        _check_flags(args)
        with claimed(args) as out:
            stocks = load_stocks(args)
            finish((_apply if args.prior_from else _fit)(args, stocks), out, caveats)
    return 0


def _check_flags(args: argparse.Namespace) -> None:
    refuse_covariates(args, "The hierarchical depensation model")
    if args.prior_group and not args.prior_from:
        raise SrgpError("--prior-group names a group of an earlier fit. Add --prior-from TRACE.")
    if args.prior_from and (flags := options.given_flags(args, *_FITTING_FLAGS)):
        raise SrgpError(f"--prior-from takes the earlier fit as it is. Leave out {flags}.")
    scales = ("spr0", "natural_mortality", "semelparous", "spawner_units", "recruit_units")
    options.note_unused(args, *scales, because="q depends only on the shape of the curve")
    if args.pooled or args.prior_group:
        options.note_unused(args, "group", because="every stock is put in one group")


def _fit(args: argparse.Namespace, stocks: Stocks) -> Report:
    from srgp_pymc.cli.console import fit_progress, progress
    from srgp_pymc.inference.fit import fit
    from srgp_pymc.models.liermann.plan import plan_liermann
    from srgp_pymc.report.liermann.build import depensation_report

    chosen = {key: value for key in _MODEL_FLAGS if (value := getattr(args, key)) is not None}
    priors = options.chosen_priors(args)
    plan = plan_liermann(stocks, priors, **chosen)
    runs: dict[str, tuple[Mapping[str, StockData], bool]] = {"pooled": (stocks, True)}
    if len(plan.groups) > 1:
        runs = {"grouped": (stocks, False), "pooled": (plan.used, True)}
    elif not args.pooled:
        runs = {"liermann": (stocks, False)}
    traces = {}
    with progress(f"Working out the likelihoods of {len(plan.used)} stocks") as update:
        for name, (data, pooled) in runs.items():
            settings: dict[str, Any] = options.sampling_options(args) | chosen | {"pooled": pooled}
            show = fit_progress(update, name)
            with collecting():  # the report takes its caveats from the traces
                traces[name] = fit(data, "liermann", priors=priors, progress=show, **settings)
        update("Recovering each stock's q")
        return depensation_report(traces, seed=args.seed, skipped=stocks.skipped)


def _apply(args: argparse.Namespace, stocks: Stocks) -> Report:
    from srgp_pymc.report.liermann.build import update_report
    from srgp_pymc.storage import load

    return update_report(
        load(args.prior_from),
        stocks,
        group=args.prior_group,
        seed=args.seed,
        skipped=stocks.skipped,
    )
