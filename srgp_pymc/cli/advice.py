"""The flags that ask for advice: a goal, status, and projections."""

import argparse
from typing import TYPE_CHECKING, Any

from srgp_pymc.cli import options
from srgp_pymc.cli.biology import load_biology
from srgp_pymc.cli.rules import projection_options, rules_of
from srgp_pymc.errors import SrgpError, collecting

if TYPE_CHECKING:
    from srgp_pymc.data import StockData
    from srgp_pymc.report.stock.advice import Advice

_FOR = {
    ("goal",): ("goal_probability",),
    ("status",): ("recent",),
    ("status", "project"): ("limit",),
    ("project",): ("horizon", "return_ages", "rebuild_to", "rule_error"),
}


def add_advice_arguments(parser: argparse.ArgumentParser) -> None:
    """Add --goal, --status, --project and their settings."""
    add = parser.add_argument_group("advice").add_argument
    add(
        "--goal",
        nargs="?",
        const=0.9,
        type=options.fraction,
        metavar="SHARE",
        help="the escapement goal for this share of MSY (default: 0.9)",
    )
    add("--goal-probability", type=options.fraction, metavar="P", help="default: 0.8")
    add("--status", action="store_true", default=None, help="recent spawners against benchmarks")
    add(
        "--recent",
        type=options.whole_number(1),
        metavar="YEARS",
        help="the last years that status averages (default: 1, or 4 for fish that spawn once)",
    )
    add(
        "--limit",
        metavar="SPAWNERS|SHARE%",
        help="the limit, in spawners or as a share of the greatest recruitment (default: a hockey "
        "stick's break, or 50%%)",
    )
    add(
        "--project",
        action="append",
        metavar="RULE",
        help="none, rate=0.4, escapement=900000, f=0.3 or f=0.3,trigger=200000; f=range or "
        "rate=range gives F_MSY, its range and F_p05; repeatable",
    )
    add("--horizon", type=options.whole_number(1), metavar="YEARS", help="default: 50")
    add("--return-ages", metavar="AGES", help="the recruits' age, or shares as in 4=0.3,5=0.7")
    add("--rebuild-to", metavar="SPAWNERS", help="what counts as rebuilt (default: the limit)")
    add(
        "--rule-error",
        metavar="SD[,RHO]",
        help="the yearly error in ln F when a rule is carried out, and its autocorrelation",
    )


def asked_advice(args: argparse.Namespace, data: "StockData") -> "Advice":
    """What the flags ask for, checked against the data before anything is fitted."""
    from srgp_pymc.report.stock.advice import Advice

    for needed, settings in _FOR.items():
        if (flags := options.given_flags(args, *settings)) and not options.given_flags(
            args, *needed
        ):
            raise SrgpError(f"{flags} needs {' or '.join(f'--{flag}' for flag in needed)}. Add it.")
    if (flags := options.given_flags(args, "goal", "status", "project")) and data.spr0 is None:
        raise SrgpError(
            f"{flags} needs the replacement line. Add --spr0 1 if spawners and recruits count the "
            "same fish, or else --biology FILE."
        )
    with collecting():  # The stock holds its notes.
        biology = load_biology(args)
    if biology and args.goal:
        raise SrgpError("--goal is not for a stock with a biology. Use --project f=range.")
    if biology and not biology.fished and flags:
        raise SrgpError(f"{flags} needs selectivity, or F by age, in the biology. Add that column.")
    goal = {"fraction": args.goal, "probability": args.goal_probability or 0.8}
    return Advice(
        goal=goal if args.goal else None,
        status={"recent": args.recent} if args.status else None,
        biology=biology,
        limit=limit_option(args.limit),
        rules=rules_of(args.project or (), biology),
        projection=projection_options(args, data, biology),
    )


def limit_option(text: str | None) -> dict[str, Any]:
    """--limit as the keyword `limit` or `limit_share`."""
    if text is None:
        return {}
    value = options.finite(text.removesuffix("%"), "--limit")
    if value <= 0 or (text.endswith("%") and value >= 100):
        raise SrgpError(f"--limit needs spawners above zero, or a share such as 50%, not {text!r}.")
    return {"limit_share": value / 100} if text.endswith("%") else {"limit": value}
