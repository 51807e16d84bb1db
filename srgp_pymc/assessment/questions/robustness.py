"""Do the answers hold under other assumptions, and with fewer years?"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from srgp_pymc.assessment.checks import Measure
from srgp_pymc.assessment.fits import Fits
from srgp_pymc.assessment.points import spawns_once
from srgp_pymc.assessment.study import Question, Role, Study
from srgp_pymc.data import StockData
from srgp_pymc.inference.robustness.retrospective import Retrospective, retrospective
from srgp_pymc.inference.robustness.sensitivity import BASE, Sensitivity, sensitivity

NOTABLE = 0.2
"""A relative change, or a Mohn's ρ, that is worth a reader's doubt."""
_KINDS = ("prior", "spr0", "year")
_NOT_AMOUNTS = ("pi", "ln_alpha")


@dataclass(frozen=True)
class Move:
    """The share by which a quantity's median changes in one case."""

    case: str
    kind: str
    quantity: str
    change: float

    @property
    def way(self) -> str:
        return "lower" if self.change < 0 else "higher"

    @property
    def when(self) -> str:
        """The case, to follow a verb. One that leaves out a year is named "without" it."""
        return self.case if self.kind == "year" else f"with {self.case}"


@dataclass(frozen=True)
class Cases:
    notable: list[Move] | None
    """Each kind of case's largest move, if that is `NOTABLE`. None if no amount was refitted."""
    refits: Sensitivity = field(repr=False)

    def largest_move(self, quantities: Iterable[str], *kinds: str) -> Move:
        return _largest_move(self.refits, quantities, *kinds)


@dataclass(frozen=True)
class Peels:
    rho: pd.Series
    refits: Retrospective = field(repr=False)


def find_cases(study: Study, fits: Fits) -> Cases | None:
    if study.request.sensitivity is None:
        return None
    options = (
        _options(study, fits, "Sensitivity")
        | spr0_cases(study.data)
        | dict(study.request.sensitivity)
    )
    refits = sensitivity(fits.traces[fits.first], **options)
    amounts = [name for name in refits.medians if name not in _NOT_AMOUNTS]
    if not amounts or len(refits.medians) == 1:
        return Cases(None, refits)
    moves = (_largest_move(refits, amounts, kind) for kind in _KINDS)
    return Cases([move for move in moves if abs(move.change) > NOTABLE], refits)


def find_peels(study: Study, fits: Fits) -> Peels | None:
    if study.request.retrospective is None:
        return None
    options = _options(study, fits, "Retrospective") | dict(study.request.retrospective)
    refits = retrospective(fits.traces[fits.first], **options)
    return Peels(refits.rho, refits)


def spr0_cases(data: StockData) -> dict[str, Any]:
    """What stops `sensitivity` from varying an spr0 that is 1 by definition."""
    return {"spr0_change": 0} if data.spr0 == 1 and spawns_once(data) else {}


def _options(study: Study, fits: Fits, title: str) -> dict[str, Any]:
    return {
        "biology": study.request.fished_biology,
        "bias_correct": fits.bias_correct,
        "progress": study.stage(title),
    }


def _largest_move(refits: Sensitivity, quantities: Iterable[str], *kinds: str) -> Move:
    medians = refits.medians.filter(list(quantities))
    change = (medians / medians.loc[BASE].where(lambda base: base > 0) - 1).fillna(0)
    change = change[change.index.isin([BASE[0], *kinds], level="kind")].stack()
    kind, case, quantity = change.abs().idxmax()
    return Move(case, kind, quantity, float(change[kind, case, quantity]))


def worst_rho(study: Study, quantities: list[str]) -> Measure | None:
    """The greatest Mohn's ρ of these quantities, either way, for another question's check."""
    if not (peels := study.finding(RETROSPECTIVE)):
        return None
    if (rho := peels.rho.filter(quantities).dropna()).empty:
        return None
    point = rho.abs().idxmax()
    return Measure(abs(rho[point]), point=point, way="high" if rho[point] > 0 else "low")


SENSITIVITY = Question("sensitivity", [Role.REFITTED], find_cases)
RETROSPECTIVE = Question("retrospective", [Role.REFITTED], find_peels)
