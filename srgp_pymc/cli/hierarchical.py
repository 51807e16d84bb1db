"""`srgp pool`: related stocks in one hierarchical GP."""

import argparse
from typing import Any

from srgp_pymc.cli import options
from srgp_pymc.cli.inputs import add_input_arguments
from srgp_pymc.cli.many import load_many, refuse_covariates
from srgp_pymc.errors import collecting


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = "srgp pool FILE [--spr0 VALUE] [--group COLUMN] [--out DIR] [options]"
    group = parser.add_argument_group("model")
    options.add_noise_argument(group, drift=False)
    options.add_bias_argument(group)
    options.add_output_arguments(parser)
    options.add_prior_arguments(parser)
    options.add_sampling_arguments(parser)
    add_input_arguments(parser, many=True)


def run(args: argparse.Namespace) -> int:
    from srgp_pymc.cli.console import finish, fit_progress, progress
    from srgp_pymc.cli.provenance import claimed
    from srgp_pymc.inference.fit import fit
    from srgp_pymc.models.registry import plan_for
    from srgp_pymc.report.hierarchical.build import pooling_report

    refuse_covariates(args, "The hierarchical GP")
    with claimed(args) as out, collecting() as caveats:
        read = load_many(args)
        options.note_unused_mortality(args, read.values())
        stocks = {name: stock for name, stock in read.items() if stock.spr0 is not None}
        if len(stocks) < 2:
            stocks = read  # The model says what they lack.
        skipped = read.skipped | {name: "spr0 is undeclared" for name in read if name not in stocks}
        model: dict[str, Any] = {
            "priors": options.chosen_priors(args),
            **options.noise_option(args),
        }
        plan_for("hierarchical_gp", stocks, **model)  # A wrong call ends here, before any progress.

        with progress(f"Fitting {len(stocks)} stocks together") as update:
            sampling = options.sampling_options(args)
            shown = fit_progress(update, "hierarchical_gp")
            idata = fit(stocks, "hierarchical_gp", progress=shown, **model, **sampling)
        with progress("Working out each stock's results", len(stocks)) as update:
            report = pooling_report(
                idata,
                skipped=skipped,
                bias_correct=args.bias_correct,
                seed=args.seed,
                progress=lambda done: update(completed=done),
            )
        finish(report, out, caveats)
    return 0
