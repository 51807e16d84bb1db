"""The fitted curves: their plots, their equations, and the effects of covariates."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from srgp_pymc.analysis.averaging import AVERAGE
from srgp_pymc.analysis.equation import step_year
from srgp_pymc.assessment.fits import PROB, Fits
from srgp_pymc.assessment.questions.curve import Curve
from srgp_pymc.assessment.questions.equations import Equations
from srgp_pymc.assessment.questions.status import STATUS
from srgp_pymc.assessment.questions.target import TARGET
from srgp_pymc.assessment.questions.yields import YIELD, YieldByAge
from srgp_pymc.assessment.request import GIVE_SPR0
from srgp_pymc.assessment.study import Role, Study
from srgp_pymc.errors import collecting
from srgp_pymc.models.regimes import STEP, STEP_YEAR
from srgp_pymc.notes import Note
from srgp_pymc.report.document import Figure, Part, Section, Table
from srgp_pymc.report.plots.curve import curve_table, draw_curve, draw_models, tabulate_models
from srgp_pymc.report.plots.regimes import regimes_in
from srgp_pymc.report.sections.points import levels_of, stating
from srgp_pymc.report.stock.phrases import Phrases
from srgp_pymc.report.text import number, series

_SCALES = ("recruits", "log")
_NO_SPR0 = Note(
    "no_spr0",
    "The unfished spawners per recruit (spr0) are not declared, so there is no replacement line, "
    "and the GPs' Allee index, the reproductive rate, reference points and yield are left out.",
    GIVE_SPR0,
)


def curve_part(found: Curve, study: Study) -> Part:
    """The data with each curve, over the band of the one that advises."""
    fits, marks, by_regime = found.fits, _marks(study), _by_regime(found.fits)
    recruits, log = (tabulate_models(found.draws, fits.data, s, PROB) for s in _SCALES)
    labels = fits.labels | {AVERAGE: AVERAGE}

    def draw(table: pd.DataFrame) -> Callable[..., object]:
        if not fits.several:
            own = by_regime.get(found.lead, {}).get(table.attrs["scale"], table.loc[found.lead])
            return partial(draw_curve, own, fits.data, marks=marks)
        labelled, banded = table.rename(index=labels), labels[found.lead]
        return partial(draw_models, labelled, fits.data, banded=banded, marks=marks)

    whose = labels[found.lead]
    if fits.several:
        whose = f"each model, over the band of {Phrases(study.made(Role.ADVICE)).source}"
    lines = " Upright lines are the medians of the reference points." if marks else ""
    figures = [
        Figure(f"Recruits against spawners by brood year, with {whose}.{lines}", draw(recruits)),
        Figure(
            "The curves as the log of recruits per spawner, which shows how they start.", draw(log)
        ),
    ]
    for name, own in by_regime.items() if fits.several else ():
        caption = f"Each regime's broods and curve, with {labels[name]}."
        figures.append(Figure(caption, partial(draw_curve, own["recruits"], fits.data)))
    tables = {"curves": stating(recruits), "curves_log": stating(log)}
    if by_regime:
        each = {name: regimes_in(own["recruits"]).stack() for name, own in by_regime.items()}
        tables["regime_curves"] = pd.concat(each, names=["model"]).to_frame("median")
    in_front = 1 if study.checked and not study.finding(TARGET) else 0
    return Part(
        findings=[_crowding(found)] if found.crowding else [],
        caveats=[_NO_SPR0] if fits.data.spr0 is None and not study.checked else [],
        sections=[Section("Stock and recruitment", _explanation(fits), figures[in_front:])],
        tables=tables,
        summary=Section("", figures=figures[:in_front]),
    )


def _by_regime(fits: Fits) -> dict[str, dict[str, pd.DataFrame]]:
    """The curves of each fit that has regimes, on each scale."""
    table = partial(curve_table, bias_correct=fits.bias_correct)
    with collecting():
        return {
            name: {s: table(idata, scale=s, covariates=fits.stated[name]) for s in _SCALES}
            for name, idata in fits.traces.items()
            if fits.plans[name].regimes
        }


def _marks(study: Study) -> dict[str, float]:
    """The levels of spawners that other findings quote."""
    marks: dict[str, float] = {}
    if best := study.finding(YIELD):
        names = ["b_msy"] if isinstance(best, YieldByAge) else ["s_gen", "b_msy", "b0"]
        marks |= levels_of(best.points, names, study.data)
    if (target := study.finding(TARGET)) and target.advice.found:
        marks["Target"] = target.target
    if (status := study.finding(STATUS)) and status.limit_seen:
        marks["Limit"] = status.benchmarks["median"]["limit"]
    return marks


def _crowding(found: Curve) -> str:
    """What can be said of the first model's curve without a replacement line."""
    fits, seen = found.fits, found.fits.data.spawners
    median, lower, upper = (number(value, digits=2) for value in vars(found.crowding).values())
    return (
        f"At the most spawners observed ({Phrases(fits).amount(seen.max())}), each gives {median} "
        f"times the recruits that it does at the fewest ({number(seen.min())}), with a 95% "
        f"interval of {lower} to {upper} ({fits.labels[fits.first]})."
    )


def _explanation(fits: Fits) -> list[str]:
    if fits.bias_correct:
        text = "Curves give mean recruitment, which lies above the median by a factor exp(σ²/2)."
    else:
        text = "Curves give median recruitment. The mean is higher, by a factor exp(σ²/2)."
    if fits.data.spr0 is not None:
        text += " Above the replacement line, spawners more than replace themselves if unfished."
    if any(plan.regimes for plan in fits.plans.values()):
        text += (
            " A regime is a span of years with its own productivity. The bands, and all that is "
            f"read from the curves, hold{Phrases(fits).level.removeprefix(',')}."
        )
    used = dict.fromkeys(name for plan in fits.plans.values() for name in plan.effects)
    if not used:
        return [text]
    values = (
        f"{name} = {fits.covariates[name]:g}"
        if name in fits.covariates
        else f"the mean {name} ({number(fits.data.covariates[name].mean())})"
        for name in used
    )
    held = f"Curves, and all that is read from them, hold at {series(values)}."
    return [text, held + " The points are as observed, without adjustment."]


def equations_part(finding: Equations, study: Study) -> Part:
    """Each fit's equation and parameters, in the table's own units."""
    fits, equations = finding.fits, finding.equations
    tables = [
        Table(
            f"Equation: {fits.labels[name]}",
            found.parameters.rename_axis("parameter").set_axis(["median", "2.5%", "97.5%"], axis=1),
            console=True,
            preface=found.text,
        )
        for name, found in equations.items()
    ]
    text = (
        "R and S are recruits and spawners as they stand in the data, with no spr0 and no scaling, "
        "so these parameters are the ones to give another tool. They describe median recruitment. "
        "α is in recruits per spawner, b is per spawner, and σ and τ are on the scale of ln R."
    )
    parameters = pd.concat(
        {name: found.parameters for name, found in equations.items()}, names=["model", "parameter"]
    )
    texts = {name: found.text for name, found in equations.items()}
    return Part(
        findings=[*_effects(finding), *_steps(finding)],
        sections=[Section("Equations", text, tables=tables, folded=True)],
        results={"equations": texts, "parameters": parameters},
        tables={"parameters": parameters},
    )


def _effects(found: Equations) -> list[str]:
    return [
        f"A rise of {row['rise']:g} in {covariate} changes recruitment by {row['median']:+.0%} "
        f"(95% interval {row['lower']:+.0%} to {row['upper']:+.0%}; "
        f"{found.fits.labels[row['model']]})."
        for covariate, row in found.effects.iterrows()
    ]


def _steps(found: Equations) -> list[str]:
    """Each step's size, under the first model that has it."""
    said: dict[str, str] = {}
    for name, plan in found.fits.plans.items():
        fitted = found.equations[name]
        for step, start in plan.regimes.coefficients.items():
            when = f"From the brood year {start}"
            if step == STEP:
                when = f"If there was a step, then from {step_year(fitted.draws[STEP_YEAR])}"
            median, lower, upper = np.exp(fitted.parameters.loc[step])
            said.setdefault(
                step,
                f"{when} the same spawners give {median:.0%} of the recruits that they did (95% "
                f"interval {lower:.0%} to {upper:.0%}; {found.fits.labels[name]}).",
            )
    return list(said.values())
