"""An answer's trust in words, and the table of the checks behind it."""

import math
import string
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from srgp_pymc.assessment.checks import MOST_DOUBTS, Outcome, trust_in
from srgp_pymc.data import StockData
from srgp_pymc.report.document import Answer, Section, Table
from srgp_pymc.report.sections.headline import names_for
from srgp_pymc.report.text import amount, number, percent, series

_RULE = (
    "Each answer is put to the checks below. Trust is high if it fails none, medium if it fails up "
    f"to {MOST_DOUBTS}, and low if it fails more or a grave one. No check can find a fault in the "
    "data that all the fits share."
)
_WIDELY = 100


class _Clause(string.Formatter):
    """Fills in what a check says, with the formats that `check` lists."""

    def __init__(self, data: StockData) -> None:
        self.formats: dict[str, Any] = {
            "amount": lambda value: amount(number(value), data.spawner_units),
            "percent": percent,
            "point": names_for(data).__getitem__,
            "series": series,
            "fold": lambda ratio: f"{ratio:.2g}-fold" if ratio < _WIDELY else "widely",
        }

    def format_field(self, value: Any, format_spec: str) -> str:
        own = self.formats.get(format_spec)
        return own(value) if own else format(value, format_spec)


def judged(heading: str, text: str, outcomes: Sequence[Outcome], data: StockData) -> Answer:
    """The answer, with its trust and the checks that it fails."""
    doubts = [
        _Clause(data).format(o.says, value=o.value, **o.details) for o in outcomes if o.failed
    ]
    why = "; ".join(doubts) or "it passes every check"
    return Answer(heading, text, trust_in(outcomes).value, f"{why[0].upper()}{why[1:]}.")


def checks_section(outcomes: Mapping[str, Sequence[Outcome]]) -> Section:
    """Every check of each answer, by the answer's heading."""
    rows = [
        {
            "answer": heading,
            "check": outcome.check.replace("_", " "),
            "measure": _measure(outcome),
            "result": "grave" if outcome.grave else "failed" if outcome.failed else "passed",
            "why it matters": outcome.reason,
        }
        for heading, own in outcomes.items()
        for outcome in own
    ]
    return Section(
        "Checks of trust", _RULE, tables=[Table("Checks", pd.DataFrame(rows))], folded=True
    )


def _measure(outcome: Outcome) -> str:
    """The value against its threshold. A check that is only a yes or a no has none to show."""
    if not outcome.threshold:
        return ""
    side = "under" if outcome.fails_under else "over"
    value = f"{outcome.value:.3g}" if math.isfinite(outcome.value) else "unbounded"
    return f"{value} (fails {side} {outcome.threshold:g})"
