"""Which model do the data support, and which would have forecast best?"""

from dataclasses import dataclass, field
from typing import Self

import pandas as pd

from srgp_pymc.assessment.fits import Fits
from srgp_pymc.assessment.study import Question, Role, Study
from srgp_pymc.errors import collecting, warn
from srgp_pymc.inference.future import FutureScores, leave_future_out
from srgp_pymc.notes import Note, Remedy

# A difference in elpd under 4, or under two standard errors, is commonly held to be no difference.
_SMALL_ELPD, _STANDARD_ERRORS = 4, 2
_LOO_SEES_AHEAD = Note(
    "loo_sees_ahead",
    "A left-out year is predicted from the years after it too, which flatters AR(1) noise.",
    Remedy("To choose a model for forecasting, go by {}.", "leave_future_out"),
)
_UNRANKED = Note(
    "unranked",
    "Neither LOO nor the evidence is reliable where counts have error, so the models are not "
    "ranked, and their average weighs them equally.",
)


@dataclass(frozen=True)
class Ranking:
    """The `best` predictor, and those of the `others` that it does not clearly beat."""

    best: str
    as_good: list[str]
    others: int

    @classmethod
    def of(cls, scores: pd.DataFrame) -> Self:
        """From a table with the best model first, and the columns `elpd_diff` and `dse`."""
        gap = scores["elpd_diff"].abs()
        clear = (gap >= _SMALL_ELPD) & (gap >= _STANDARD_ERRORS * scores["dse"])
        return cls(scores.index[0], list(scores.index[~clear][1:]), len(scores) - 1)


@dataclass(frozen=True)
class Comparison:
    ranking: Ranking
    averaged_by: bool
    """Whether the advice takes its weights from this comparison."""
    table: pd.DataFrame = field(repr=False)
    fits: Fits = field(repr=False)


@dataclass(frozen=True)
class Forecasting:
    ranking: Ranking
    coverage: float
    """The share of the outcomes that the best model's 95% intervals held."""
    scores: FutureScores = field(repr=False)


def find(study: Study, compared: Fits, advice: Fits) -> Comparison | None:
    if not compared.several:
        return None
    averaged_by = compared is advice
    with collecting() as notes:
        table = None if compared.unranked else compared.comparison.rename_axis("model")
    if table is None:
        notes.append(_UNRANKED)
    elif len({plan.options["noise"] for plan in compared.plans.values()}) > 1:
        notes.append(_LOO_SEES_AHEAD)
    if averaged_by:  # Otherwise no answer rests on the ranking, and its table shows its own faults.
        warn(*notes)
    return None if table is None else Comparison(Ranking.of(table), averaged_by, table, compared)


def find_forecasting(study: Study) -> Forecasting | None:
    if (options := study.request.leave_future_out) is None:
        return None
    scores = leave_future_out(study.data, progress=study.stage("Leave-future-out"), **options)
    return Forecasting(Ranking.of(scores.table), scores.table["coverage_95"].iloc[0], scores)


COMPARISON = Question("comparison", [Role.COMPARED, Role.ADVICE], find)
LEAVE_FUTURE_OUT = Question("leave_future_out", [], find_forecasting)
