"""Harvest rules and a projection's settings, as they are typed."""

import argparse
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from srgp_pymc.cli.options import assignments, finite
from srgp_pymc.errors import SrgpError

if TYPE_CHECKING:
    from srgp_pymc.analysis.advice.rules import Rule
    from srgp_pymc.data import StockData
    from srgp_pymc.data.biology import Biology

_LEVELS, _MOST_RATE, _MOST_F = 40, 0.95, 3.0


def rules_of(texts: Iterable[str], biology: "Biology | None") -> list["Rule"]:
    """The rules of --project."""
    rules = [_rule(text, biology) for text in dict.fromkeys(texts)]
    if sum(rule.several for rule in rules) > 1:
        raise SrgpError("--project takes one range at a time. Run the other apart.")
    return rules


def _rule(text: str, biology: "Biology | None") -> "Rule":
    import numpy as np

    from srgp_pymc.analysis.advice.rules import Escapement, FishingMortality, HarvestRate, as_rule

    if text == "none":
        return as_rule(0, by_age=biology is not None)
    entries = text.lower().split(",")
    given = assignments(entries, "--project") if all("=" in entry for entry in entries) else {}

    def level(key: str, most: float | None = None) -> Any:
        if most and given[key] == "range":
            return most * np.linspace(0, 1, _LEVELS) ** 1.5
        return finite(given[key], f"--project {key}")

    match sorted(given):
        case ["f"] | ["f", "trigger"]:
            levels = level("f", biology.f_span if biology else _MOST_F)
            return FishingMortality(
                levels, trigger=level("trigger") if "trigger" in given else None
            )
        case ["rate"]:
            return HarvestRate(level("rate", _MOST_RATE))
        case ["escapement"]:
            return as_rule(Escapement(level("escapement")), by_age=biology is not None)
    raise SrgpError(
        f"--project cannot read {text!r}. Write none, rate=0.4, escapement=900000, f=0.3, "
        "f=0.3,trigger=200000 or f=range, with no thousands separators."
    )


def projection_options(
    args: argparse.Namespace, data: "StockData", biology: "Biology | None"
) -> dict[str, Any]:
    """Keywords for `project`, from those of its flags that were given."""
    from srgp_pymc.analysis.advice.life import checked_ages
    from srgp_pymc.analysis.advice.projection import check_error
    from srgp_pymc.data.validate import positive_or_none

    given = {"years": args.horizon, "target": positive_or_none(args.rebuild_to, "--rebuild-to")}
    if args.rule_error is not None:
        sd, _, rho = args.rule_error.partition(",")
        given |= {
            "error": finite(sd, "--rule-error"),
            "error_rho": finite(rho or "0", "--rule-error"),
        }
        check_error(given["error"], given["error_rho"])
    if (text := args.return_ages) is not None:
        shares = assignments(text.split(","), "--return-ages") if "=" in text else {text: "1"}
        ages = {
            int(k) if k.isdecimal() else k: finite(v, "--return-ages") for k, v in shares.items()
        }
        given["ages"] = checked_ages(ages, data, biology)
    return {name: value for name, value in given.items() if value is not None}
