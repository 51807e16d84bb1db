"""A clear step in productivity, and the advice on each side of the question whether it lasts."""

from functools import partial

import pandas as pd

from srgp_pymc.analysis.curves import CurveDraws
from srgp_pymc.assessment.points import Outlook
from srgp_pymc.assessment.questions.regime import Advice, Method, Step
from srgp_pymc.assessment.study import Role, Study
from srgp_pymc.errors import collecting
from srgp_pymc.models.regimes import FEWEST_BROODS
from srgp_pymc.report.document import Figure, Part, Section, Table
from srgp_pymc.report.plots.curve import curve_table, draw_curve
from srgp_pymc.report.plots.regimes import plot_regime_shift, regime_shift_table
from srgp_pymc.report.stock.phrases import Phrases
from srgp_pymc.report.text import MISSING, number, percent

_TEXT = (
    "A regime is a span of years with its own level of productivity. One step to a new level was "
    "tested against none, from even odds, under the Schnute GP with productivity that may drift "
    f"in both, and with the counts taken as exact. Every year with {FEWEST_BROODS} broods or more "
    "on each side was tried, and the advice for the new regime is averaged over them. The other "
    "answers rest on all the years alike, since the data cannot say whether a regime will last. "
    "Look for a cause, such as a dam, a hatchery, the sea, or a new way of counting."
)


def regime_part(found: Step, study: Study) -> Part:
    """Nothing, unless the step is clear."""
    if not found.clear:
        return Part()
    trace = found.shift.trace
    with collecting():
        curves = curve_table(trace)
    figures = [
        Figure(
            "Each regime's broods and median curve. The bands are those of the last regime.",
            partial(draw_curve, curves, CurveDraws(trace).data),
        ),
        Figure("When the new regime began.", lambda ax: plot_regime_shift(found.shift, ax=ax)),
    ]
    sentences, tables = [_step(found)], []
    if found.last_regime and found.long_run:
        both = {"last regime": found.last_regime, "long run": found.long_run}
        now, usual = (_advised(advice, found.method, study) for advice in both.values())
        sentences += [f"If that lasts, {now}.", f"Over the long run, as above, {usual}."]
        shown = pd.DataFrame({k: _row(v, study) for k, v in both.items()}).T.rename_axis("advice")
        tables = [Table("The advice in the last regime, and over the long run", shown)]
    return Part(
        [" ".join(sentences)],
        sections=[Section("A new regime", _TEXT, figures, tables)],
        tables={"regime_years": regime_shift_table(found.shift)},
        heading="Regime",
    )


def _step(found: Step) -> str:
    ratio, (first, last) = found.ratio, found.span
    when = f"in {first}" if first == last else f"about {found.year} ({first} to {last})"
    return (
        f"Productivity stepped {'down' if ratio.median < 1 else 'up'} {when}, with a chance of "
        f"{percent(found.probability)}: the same spawners now give {ratio.median:.0%} of the "
        f"recruits that they did (95% interval {percent(ratio.lower)} to {ratio.upper:.0%})."
    )


def _advised(advice: Advice, method: Method | None, study: Study) -> str:
    say = Phrases(study.made(Role.ADVICE))
    if advice.outlook is Outlook.NO_YIELD:
        return "no catch is likely to be sustainable"
    if advice.outlook is Outlook.BEYOND_BELIEF:
        return "the yield is too large to believe"
    catch, unsettled = say.amount(advice.catch), advice.outlook is Outlook.NO_PEAK
    if method is Method.TARGET:
        target = f"{number(advice.spawners)}{' or more' if unsettled else ''}"
        return f"the target is {target}, for a catch of {catch} ({percent(advice.rate)} of the run)"
    if method is Method.ICES:
        return f"F_MSY is {number(advice.rate, digits=2)}, for a catch of {catch}"
    if unsettled:
        return f"MSY is roughly {catch}, at spawners that the data do not settle"
    return f"MSY is {catch}, at spawners of {number(advice.spawners)}"


def _row(advice: Advice, study: Study) -> dict[str, str]:
    by_age = study.request.fished_biology is not None
    rate = {"F": number(advice.rate)} if by_age else {"harvest rate": percent(advice.rate)}
    row = {"spawners": number(advice.spawners)} | rate | {"catch": number(advice.catch)}
    quoted = advice.outlook in (Outlook.PEAK, Outlook.NO_PEAK)
    return row if quoted else dict.fromkeys(row, MISSING)
