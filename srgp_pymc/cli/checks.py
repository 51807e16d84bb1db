"""--sensitivity and --retrospective, which refit the first model of `srgp fit`."""

import argparse
from typing import TYPE_CHECKING

from srgp_pymc.cli import options
from srgp_pymc.errors import SrgpError

if TYPE_CHECKING:
    from srgp_pymc.models.single import SingleStockPlan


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
