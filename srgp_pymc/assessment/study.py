"""One stock's study: a list of questions, put to fits that are made as they are needed."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field, fields, is_dataclass
from enum import Enum, auto
from typing import Any, Literal, Self

from srgp_pymc.analysis.memory import Memory, remembering
from srgp_pymc.assessment.checks import Check, Outcome, trust_in
from srgp_pymc.assessment.fits import Fits
from srgp_pymc.assessment.request import Request
from srgp_pymc.data import StockData
from srgp_pymc.errors import warn
from srgp_pymc.inference.nuts import Progress
from srgp_pymc.notes import Note


class Role(Enum):
    """What a question needs fits for. `assess` has models for each, and `fit` uses the user's."""

    ADVICE = auto()
    """Those that answer, as their average if there are several."""
    COMPARED = auto()
    """Those to set side by side."""
    CLASSICAL = auto()
    """The Ricker curve as agencies fit it, to exact counts and independent years."""
    REFITTED = auto()
    """The first of these is the one to fit again with something changed."""
    ALLEE = auto()
    """Those that give the Allee index, π."""
    RATE = auto()
    """Those that give the reproductive rate, ln α."""
    EVERY = auto()
    """All the fits that the report describes."""


@dataclass(frozen=True, eq=False)
class Question[F]:
    """``find(study, *fits)`` gives the finding, from a `Fits` for each role that it `needs`.

    It gives None if the question was not asked, or does not apply to the stock. A finding is a
    dataclass. Its fields go into results.json under `name`, but for those with ``repr=False``,
    which hold what lies behind it, such as its fits and its draws.
    """

    name: str
    needs: Sequence[Role]
    find: Callable[..., F | None]
    checks: Sequence[Check] = ()


@dataclass
class Study:
    """The `questions`, put to the pairs `data` as the user's `request` has it."""

    questions: Sequence[Question[Any]]
    data: StockData
    request: Request
    models: Mapping[Role, Callable[[], Fits | None]]
    """What makes each role's fits."""
    checked: bool = False
    """Whether each finding is to be put to its checks, which may cost refits."""
    progress: Progress | None = None
    findings: dict[Question[Any], Any] = field(default_factory=dict)
    sampled: bool = False
    """Whether the curves allow for error in the counts, and so take NUTS."""
    ahead: dict[Question[Any], Future[tuple[Any, list[Note]]]] = field(default_factory=dict)
    """The findings, with their notes, that another process is working out."""
    memory: Memory = field(default_factory=dict, init=False)
    """What several questions need, such as the solved curves of each fit."""
    _fits: dict[Role, Fits | None] = field(default_factory=dict)
    _outcomes: dict[Question[Any], list[Outcome]] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, questions: Sequence[Question[Any]], fits: Fits, request: Request) -> Self:
        """A study of fits that are made already, and take every role."""
        return cls(questions, fits.data, request, dict.fromkeys(Role, lambda: fits))

    def fits(self, role: Role) -> Fits | None:
        """The fits in a role; None if this study has none for it."""
        if role not in self._fits:
            self._fits[role] = self.models[role]() if role in self.models else None
        return self._fits[role]

    def made(self, role: Role) -> Fits:
        """The fits in a role that every study has."""
        fits = self.fits(role)
        assert fits is not None
        return fits

    def alternatives(self) -> dict[str, Fits]:
        """Each curve alone, to show what the choice of curve decides. Empty unless `checked`."""
        roles = [self.fits(role) for role in (Role.COMPARED, Role.CLASSICAL) if self.checked]
        return {name: fits.only(name) for fits in roles if fits for name in fits.traces}

    def finding[F](self, question: Question[F]) -> F | None:
        """A question's finding, worked out once. One question may ask for another's."""
        if question not in self.findings and not self._collected(question):
            fits = [self.fits(role) for role in question.needs]
            with remembering(self.memory):
                self.findings[question] = question.find(self, *fits) if all(fits) else None
        return self.findings[question]

    def _collected(self, question: Question[Any]) -> bool:
        """Take the finding from another process. If that failed in any way, it is found here."""
        if (coming := self.ahead.pop(question, None)) is None:
            return False
        if self.progress:
            self.progress("checking", None, None)
        if coming.exception() is not None:
            return False
        self.findings[question], notes = coming.result()
        warn(*notes)
        return True

    def stage(self, title: str) -> Progress | Literal[False]:
        """The `progress` argument for a long step of a question."""
        if (shown := self.progress) is None:
            return False
        return lambda stage, done, total: shown(f"{title}: {stage}", done, total)

    def in_turn(self) -> Iterator[Question[Any]]:
        """The listed questions that have a finding, in order, each as soon as it is found."""
        # Those that need no fit go first, so that a wrong request fails before any sampling.
        for question in self.questions:
            if not question.needs:
                self.finding(question)
        return (question for question in self.questions if self.finding(question) is not None)

    def answered(self) -> dict[Question[Any], Any]:
        """The findings of the listed questions that have one, in the list's order."""
        return {question: self.findings[question] for question in self.in_turn()}

    def outcomes(self, question: Question[Any]) -> list[Outcome]:
        """Those of a question's checks that apply, the grave failures first."""
        if question not in self._outcomes:
            found = self.finding(question)
            checks = question.checks if self.checked and found is not None else ()
            made = filter(None, (check.outcome(found, self) for check in checks))
            self._outcomes[question] = sorted(made, key=lambda outcome: not outcome.grave)
        return self._outcomes[question]

    def numbers(self) -> dict[str, dict[str, Any]]:
        """Each finding by its question's name, with its trust and checks if it has any."""
        every = {}
        for question, found in self.answered().items():
            every[question.name] = numbers_of(found)
            if outcomes := self.outcomes(question):
                checks = [numbers_of(outcome) for outcome in outcomes]
                every[question.name] |= {"trust": trust_in(outcomes), "checks": checks}
        return every


def numbers_of(found: Any) -> Any:
    """A finding as a dict of its fields, less those that lie behind it."""
    if isinstance(found, list):
        return [numbers_of(item) for item in found]
    if not is_dataclass(found):
        return found
    return {own.name: numbers_of(getattr(found, own.name)) for own in fields(found) if own.repr}
