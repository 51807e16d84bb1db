"""--sensitivity and --retrospective, which refit the first model of `srgp fit`."""

import argparse
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from srgp_pymc.cli import options
from srgp_pymc.errors import SrgpError

if TYPE_CHECKING:
    import xarray as xr

    from srgp_pymc.data.biology import Biology
    from srgp_pymc.models.single import SingleStockPlan
    from srgp_pymc.report.document import Part


def add_check_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the two flags."""
    add = parser.add_argument_group("checks of the first model").add_argument
    add(
        "--sensitivity",
        action="store_true",
        default=None,
        help="refit with other priors, another spr0, and without influential years",
    )
    add(
        "--retrospective",
        nargs="?",
        const=5,
        type=options.whole_number(1),
        metavar="BROODS",
        help="refit without the last broods, one by one, for Mohn's rho (default: 5)",
    )


def refuse_impossible(args: argparse.Namespace, plan: "SingleStockPlan") -> None:
    """End a run whose checks could not be made, before anything is fitted."""
    flags = options.given_flags(args, "sensitivity", "retrospective")
    if flags and (held := options.given_flags(args, "at", "productivity")):
        raise SrgpError(
            f"{flags} compares fits at mean covariates and long-run productivity. Leave out {held}."
        )
    if not flags:
        return
    from srgp_pymc.inference.robustness.refits import ONLY_PAIRS
    from srgp_pymc.inference.robustness.retrospective import check_peels
    from srgp_pymc.models.latent import LatentPlan

    if isinstance(plan, LatentPlan):
        raise SrgpError(ONLY_PAIRS)
    if args.retrospective:
        check_peels(plan.data, args.retrospective)


def check_parts(
    args: argparse.Namespace, traces: "Mapping[str, xr.DataTree]", biology: "Biology | None"
) -> "list[Part]":
    """The checks that were asked for. The unconditional GP's π gets its p-value too."""
    if not (args.sensitivity or args.retrospective):
        return []
    from srgp_pymc.analysis.curves import CurveDraws
    from srgp_pymc.cli.console import fit_progress, progress
    from srgp_pymc.inference.assess import FOR_ALLEE, power_of
    from srgp_pymc.inference.robustness.retrospective import retrospective
    from srgp_pymc.inference.robustness.sensitivity import sensitivity
    from srgp_pymc.models.registry import plan_for
    from srgp_pymc.report.stock import robustness

    name, idata = next(iter(traces.items()))
    plan, parts = CurveDraws(idata).plan, []
    with progress(None) as update:
        settings: dict[str, Any] = {
            "biology": biology if biology and biology.fished else None,
            "bias_correct": args.bias_correct,
            "progress": fit_progress(update, name),
        }
        if args.sensitivity:
            parts.append(robustness.sensitivity_part(sensitivity(idata, **settings), plan.data))
            if plan.data.spr0 and plan.description == plan_for(FOR_ALLEE, plan.data).description:
                update("Simulating stocks like this one")
                parts.append(robustness.power_part(power_of(plan.data, args.seed)))
        if args.retrospective:
            found = retrospective(idata, peels=args.retrospective, **settings)
            parts.append(robustness.retrospective_part(found, plan.data))
    return parts
