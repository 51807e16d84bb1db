"""Are the recent spawners below the limit, or the other benchmarks?"""

from dataclasses import dataclass, field

import pandas as pd

from srgp_pymc.analysis.advice.ices.limits import BLim
from srgp_pymc.analysis.advice.ices.table import BEYOND_DATA, DECIDES, NAMES
from srgp_pymc.analysis.advice.status import stock_status
from srgp_pymc.assessment.checks import Measure, check
from srgp_pymc.assessment.fits import Fits
from srgp_pymc.assessment.questions.ices import ICES
from srgp_pymc.assessment.questions.limit import B_LIM, limit_options
from srgp_pymc.assessment.questions.series import few_pairs
from srgp_pymc.assessment.questions.yields import YIELD
from srgp_pymc.assessment.questions.yields.checks import biology_disagrees
from srgp_pymc.assessment.study import Question, Role, Study

_CHANCES_APART = 0.25


@dataclass(frozen=True)
class Fishing:
    """The last F on record, on the scale of ICES's points."""

    f: float
    year: int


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
    b_lim: BLim | None = None
    """The limit, if it is ICES's. No benchmark from the equilibrium yield is then judged by."""
    fishing: Fishing | None = None


def find(study: Study, fits: Fits, compared: Fits) -> Status | None:
    request, data = study.request, study.data
    if request.status is None:
        return None
    options = {"biology": request.fished_biology, "bias_correct": fits.bias_correct}
    options |= {**limit_options(study), **request.status}
    tables = fits.by_model(stock_status, **options)
    others = [name for name in compared.traces if name not in tables]
    by_curve = tables | {k: compared.only(k).together(stock_status, **options) for k in others}
    if data.spr0 is None:  # The other benchmarks need the replacement line.
        by_curve = {name: table.loc[["limit"]] for name, table in by_curve.items()}
        tables = {name: by_curve[name] for name in tables}
    table = tables[fits.lead]
    seen = "limit" in options or bool(table["median"]["limit"] >= data.spawners.min())
    benchmarks = table if seen else table.drop("limit")
    if b_lim := study.finding(B_LIM):
        benchmarks = table.filter(["limit", "b0_share"], axis=0)
    level, years = table.attrs["spawners"], table.attrs["years"]
    return Status(level, years, benchmarks, seen, tables, by_curve, fits, b_lim, _fishing(study))


def _fishing(study: Study) -> Fishing | None:
    ices = study.finding(ICES)
    if ices is None or (known := ices.record["f"].dropna()).empty:
        return None
    return Fishing(float(known.iloc[-1]), int(known.index[-1]))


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
    return None if best is None or found.b_lim else Measure(best.peak_below_data, point="b_msy")


@check("the spawners are within the doubt about B_lim")
def near_an_unsure_limit(found: Status, study: Study) -> Measure | None:
    """They lie within the break's 95% interval, so the data do not say on which side they are."""
    if found.b_lim is None or found.b_lim.source != "break":
        return None
    return Measure(found.b_lim.lower < found.spawners < found.b_lim.upper)


@check("the limit is only the lowest that the stock has been")
def limit_is_the_lowest_seen(found: Status, study: Study) -> Measure | None:
    """A stock is then almost bound to be above it, however depleted it is."""
    return Measure(found.b_lim.source == "b_loss") if found.b_lim else None


@check("another assumption puts {what} on the other side of {name}", over=DECIDES, grave=True)
def verdict_turns(found: Status, study: Study) -> Measure | None:
    """The factor by which the stock is on the other side of a point, at the worst."""
    if (ices := study.finding(ICES)) is None:
        return None
    judged = {"b_lim": ("the spawners", found.spawners)}
    if found.fishing and found.fishing.f:
        judged["f_msy"] = ("F", found.fishing.f)
    measures, others = [], ices.behind.points.alternatives
    for point, (what, level) in judged.items():
        if point in others.index:
            ratios = others.loc[point] / level
            turned = ratios if level > ices.points[point] else 1 / ratios
            measures.append(Measure(turned.max(), what=what, name=NAMES[point]))
    return max(measures, key=lambda measure: measure.value, default=None)


@check("B0 is {value:.1f} times the most spawners seen", over=BEYOND_DATA)
def b0_never_seen(found: Status, study: Study) -> Measure | None:
    """The unfished stock then rests on the curve's form, and on growth staying as it is."""
    if "b0_share" not in found.benchmarks.index:
        return None
    b0 = found.benchmarks["median"]["b0_share"] / found.benchmarks.attrs["b0_share"]
    return Measure(b0 / study.data.spawners.max())


CHECKS = [
    few_pairs,
    chances_differ,
    benchmark_only_bounded,
    no_limit,
    no_benchmark,
    benchmarks_below_data,
    near_an_unsure_limit,
    limit_is_the_lowest_seen,
    verdict_turns,
    biology_disagrees,
    b0_never_seen,
]
STATUS = Question("status", [Role.ADVICE, Role.COMPARED], find, CHECKS)
