"""A named check on a finding, and the word for how far to trust one that fails some."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, SupportsFloat

MOST_DOUBTS = 2
"""The failed checks that an answer of medium trust may have, if none is grave."""


class Trust(StrEnum):
    HIGH = "high"
    MEDIUM = "medium"
    LOW = "low"


class Measure:
    """What a check measured, with any `details` that its clause quotes. True counts as 1."""

    def __init__(self, value: SupportsFloat, **details: Any) -> None:
        self.value, self.details = float(value), details


@dataclass(frozen=True)
class Outcome:
    """One check on one finding. A `grave` failure is enough to make the answer's trust low."""

    check: str
    value: float
    threshold: float
    failed: bool
    grave: bool
    details: dict[str, Any]
    says: str = field(repr=False)
    reason: str = field(repr=False)
    fails_under: bool = False


@dataclass(frozen=True)
class Check:
    """See `check`."""

    measure: Callable[..., Measure | None]
    says: str
    threshold: float
    fails_under: bool
    grave: bool | float

    @property
    def name(self) -> str:
        return self.measure.__name__

    def outcome(self, *measured: Any) -> Outcome | None:
        """The check on a finding and its study; None where it does not apply."""
        if (found := self.measure(*measured)) is None:
            return None

        def beyond(threshold: float) -> bool:
            return found.value < threshold if self.fails_under else found.value > threshold

        failed = beyond(self.threshold)
        grave = failed and (self.grave if isinstance(self.grave, bool) else beyond(self.grave))
        measured = self.name, found.value, self.threshold
        reason = " ".join((self.measure.__doc__ or "").split())
        return Outcome(*measured, failed, grave, found.details, self.says, reason, self.fails_under)


def check(
    says: str, *, over: float = 0, under: float | None = None, grave: bool | float = False
) -> Callable[[Callable[..., Measure | None]], Check]:
    """Make a check of ``measure(finding, study)``, whose docstring gives the reason for it.

    It fails if the measure is `over` a threshold, or `under` one. A measure of None is no check.
    `grave` is True if any failure is grave, or else the threshold beyond which one is. `says` is
    the clause for a failure, with the measure's ``{value}`` and details in braces. Besides Python's
    formats they may take ``:amount``, ``:percent``, ``:point`` (as in B_MSY), ``:series`` and
    ``:fold``.
    """
    threshold = over if under is None else under
    return lambda measure: Check(measure, says, threshold, under is not None, grave)


def trust_in(outcomes: Iterable[Outcome]) -> Trust:
    """High with no failed check, and low with a grave one or with over `MOST_DOUBTS`."""
    doubts = [outcome for outcome in outcomes if outcome.failed]
    if len(doubts) > MOST_DOUBTS or any(doubt.grave for doubt in doubts):
        return Trust.LOW
    return Trust.MEDIUM if doubts else Trust.HIGH
