"""Harvest rules and a projection's settings, as they are typed."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from srgp_pymc.analysis.advice.basis import count
from srgp_pymc.analysis.advice.life import checked_ages
from srgp_pymc.analysis.advice.projection import check_error
from srgp_pymc.analysis.advice.rules import Escapement, FishingMortality, HarvestRate, Rule, as_rule
from srgp_pymc.data import StockData
from srgp_pymc.data.amounts import spawner_amount
from srgp_pymc.data.biology import Biology
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note, Remedy, Setting

_LEVELS, _MOST_RATE, _MOST_F = 40, 0.95, 3.0
_BEFORE_A_NAME = re.compile(r",(?=\s*[a-z]+=)")  # and not a comma between thousands


def rules_of(given: Any, data: StockData, biology: Biology | None) -> list[Rule]:
    """One rule or several, each as `project` takes it or as text such as ``"rate=0.4"``."""
    several = isinstance(given, Iterable) and not isinstance(given, str)
    rules = [
        as_rule(
            _typed(rule, data, biology) if isinstance(rule, str) else rule, by_age=bool(biology)
        )
        for rule in (given if several else [] if given is None else [given])
    ]
    rules = list({str(rule): rule for rule in rules}.values())
    if sum(rule.several for rule in rules) > 1:
        raise SrgpError("A projection takes one range at a time. Run the other apart.")
    return rules


def _typed(text: str, data: StockData, biology: Biology | None) -> Rule | float:
    entries = [entry.strip().partition("=") for entry in _BEFORE_A_NAME.split(text.lower())]
    given = {name: value for name, _, value in entries}

    def fishing(name: str, most: float) -> Any:
        if given[name] == "range":
            return most * np.linspace(0, 1, _LEVELS) ** 1.5
        return _number(given[name], "project")

    def spawners(name: str) -> float:
        return spawner_amount(given[name], data.spawners, Setting("project"), allow_zero=True)

    match sorted(name for name, _, _ in entries):
        case ["none"]:
            return 0.0
        case ["f"] | ["f", "trigger"]:
            levels = fishing("f", biology.f_span if biology else _MOST_F)
            trigger = spawners("trigger") if "trigger" in given else 0
            return FishingMortality(levels, trigger=trigger or None)
        case ["rate"]:
            return HarvestRate(fishing("rate", _MOST_RATE))
        case ["escapement"]:
            return Escapement(spawners("escapement"))
    advice = "Give {} none, rate=0.4, escapement=900000, f=0.3, f=0.3,trigger=200000 or f=range."
    raise SrgpError(Note("unknown_rule", f"{text!r} is no rule.", Remedy(advice, "project")))


def projection_options(
    data: StockData,
    biology: Biology | None,
    *,
    horizon: int | None = None,
    return_ages: Any = None,
    rebuild_to: float | str | None = None,
    rule_error: Any = None,
    resample: bool | None = None,
) -> dict[str, Any]:
    """Keywords for `project`, from those of these settings that were given."""
    options: dict[str, Any] = {"resample": True} if resample else {}
    if horizon is not None:
        options["years"] = count("horizon", horizon)
    if rebuild_to is not None:
        options["target"] = spawner_amount(rebuild_to, data.spawners, Setting("rebuild_to"))
    if rule_error is not None:
        parts = rule_error.split(",", 1) if isinstance(rule_error, str) else np.ravel(rule_error)
        sd, rho = (_number(part, "rule_error") for part in [*parts, 0][:2])
        check_error(sd, rho)
        options |= {"error": sd, "error_rho": rho}
    if isinstance(return_ages, str):
        entries = (entry.partition("=") for entry in return_ages.split(","))
        return_ages = {
            int(age) if age.strip().isdecimal() else age: _number(part or 1, "return_ages")
            for age, _, part in entries
        }
    if return_ages is not None:
        options["ages"] = checked_ages(return_ages, data, biology)
    return options


def _number(given: Any, keyword: str) -> float:
    try:
        return float(np.asarray_chkfinite(given, float))
    except (TypeError, ValueError):
        note = Note("not_a_number", f"{given!r} is not a number.", Remedy("Correct {}.", keyword))
        raise SrgpError(note) from None
