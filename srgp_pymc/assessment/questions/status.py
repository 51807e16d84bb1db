"""Are the recent spawners below the limit, or the other benchmarks?"""

from dataclasses import dataclass, field

import pandas as pd

from srgp_pymc.analysis.advice.status import stock_status
from srgp_pymc.assessment.checks import Measure, check
from srgp_pymc.assessment.fits import Fits
from srgp_pymc.assessment.questions.series import few_pairs
from srgp_pymc.assessment.questions.yields import YIELD
from srgp_pymc.assessment.study import Question, Role, Study

_CHANCES_APART = 0.25


@dataclass(frozen=True)
class Status:
    spawners: float
    years: str
    benchmarks: pd.DataFrame
    """`stock_status`, less any benchmark that is not one to judge by."""
    limit_seen: bool
    """False if the limit is an estimate that lies under all the data, and so is left out."""
    by_model: dict[str, pd.DataFrame] = field(repr=False)
    """`stock_status` of the advising fits, together and alone."""
    by_curve: dict[str, pd.DataFrame] = field(repr=False)
    """The same, and that of each curve compared."""
    fits: Fits = field(repr=False)


def find(study: Study, fits: Fits, compared: Fits) -> Status | None:
    request, data = study.request, study.data
    if request.status is None:
        return None
    options = {"biology": request.fished_biology, "bias_correct": fits.bias_correct}
    options |= {**request.limit, **request.status}
    tables = fits.by_model(stock_status, **options)
    others = [name for name in compared.traces if name not in tables]
    by_curve = tables | {k: compared.only(k).together(stock_status, **options) for k in others}
    if data.spr0 is None:  # The other benchmarks need the replacement line.
        by_curve = {name: table.loc[["limit"]] for name, table in by_curve.items()}
        tables = {name: by_curve[name] for name in tables}
    table = tables[fits.lead]
    seen = "limit" in request.limit or bool(table["median"]["limit"] >= data.spawners.min())
    benchmarks = table if seen else table.drop("limit")
    level, years = table.attrs["spawners"], table.attrs["years"]
    return Status(level, years, benchmarks, seen, tables, by_curve, fits)


@check("the curves' chances differ by up to {value:percent}", over=_CHANCES_APART, grave=0.5)
def chances_differ(found: Status, study: Study) -> Measure | None:
    """Where the curves differ, the one assumed has decided, and not the data."""
    if found.benchmarks.empty:
        return None
    chances = pd.DataFrame({k: table["probability_below"] for k, table in found.by_curve.items()})
    chances = chances.loc[found.benchmarks.index]
    return Measure((chances.max(axis=1) - chances.min(axis=1)).max())


@check("the data only bound a benchmark", over=_CHANCES_APART)
def benchmark_only_bounded(found: Status, study: Study) -> Measure | None:
    """The share of curves in which the data do not say which side of a benchmark the stock is."""
    unsettled = found.benchmarks["probability_upper"] - found.benchmarks["probability_below"]
    return None if unsettled.empty else Measure(unsettled.max())


@check("there is no limit to judge by")
def no_limit(found: Status, study: Study) -> Measure | None:
    """The data do not show how small a stock is too small."""
    return None if found.benchmarks.empty else Measure(not found.limit_seen)


@check("there is no benchmark to judge by", grave=True)
def no_benchmark(found: Status, study: Study) -> Measure:
    """With no limit and no replacement line, status is only a comparison with the past."""
    return Measure(found.benchmarks.empty)


@check("the benchmarks rest on a {point:point} below all the spawners seen")
def benchmarks_below_data(found: Status, study: Study) -> Measure | None:
    """Such benchmarks flatter the stock."""
    best = study.finding(YIELD)
    return best and Measure(best.peak_below_data, point="b_msy")


CHECKS = [
    few_pairs,
    chances_differ,
    benchmark_only_bounded,
    no_limit,
    no_benchmark,
    benchmarks_below_data,
]
STATUS = Question("status", [Role.ADVICE, Role.COMPARED], find, CHECKS)
