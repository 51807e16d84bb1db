"""The flags that ask for advice: a goal, status, and projections."""

import argparse
from typing import TYPE_CHECKING, Any

from srgp_pymc.cli import options
from srgp_pymc.cli.biology import load_biology
from srgp_pymc.errors import SrgpError, collecting

if TYPE_CHECKING:
    from srgp_pymc.assessment.request import Request
    from srgp_pymc.data import StockData

_NEEDS = {
    "goal_probability": ("goal",),
    "recent": ("status",),
    "limit": ("status", "project"),
    "b0_share": ("status",),
}
"""Each flag of `srgp fit` that only adjusts others, and those of which it needs one."""
_PASSED_ON = (
    "recent",
    "limit",
    "project",
    "horizon",
    "return_ages",
    "rebuild_to",
    "rule_error",
    "b0_share",
    "resample",
)


def add_advice_arguments(parser: argparse.ArgumentParser, *, unasked: bool = False) -> None:
    """Add --goal, --status, --project and their settings. With `unasked`, there is no --status."""
    add = parser.add_argument_group("advice").add_argument
    add(
        "--goal",
        nargs="?",
        const=0.9,
        type=options.fraction,
        metavar="SHARE",
        help="the range of spawners that is likely to give this share of MSY (default: 0.9)",
    )
    add("--goal-probability", type=options.fraction, metavar="P", help="default: 0.8")
    if not unasked:
        add(
            "--status", action="store_true", default=None, help="recent spawners against benchmarks"
        )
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
        "stick's break, or 50%%; in assess, ICES's B_lim for a long-lived stock)",
    )
    add(
        "--b0-share",
        type=options.fraction,
        metavar="SHARE",
        help="also judge status by this share of the unfished spawners, as in 0.4",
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
    add(
        "--resample",
        action="store_true",
        default=None,
        help="draw good and poor years from the stock's own residuals, not a log-normal",
    )


def advice_settings(args: argparse.Namespace) -> dict[str, Any]:
    """The flags as keywords for `Request.of`."""
    given = {name: getattr(args, name) for name in (*_PASSED_ON, "seed")}
    return given | {"fraction": args.goal, "probability": args.goal_probability}


def asked_advice(args: argparse.Namespace, data: "StockData") -> "Request":
    """What `srgp fit` is asked for, checked against the data before anything is fitted."""
    from srgp_pymc.assessment.request import Request

    for setting, needed in _NEEDS.items():
        flag = options.given_flags(args, setting)
        if flag and not options.given_flags(args, *needed):
            raise SrgpError(f"{flag} needs {' or '.join(f'--{name}' for name in needed)}. Add it.")
    with collecting():  # The stock holds its notes.
        biology = load_biology(args)
    return Request.of(data, biology, status=bool(args.status), **advice_settings(args))
