"""The fitted curves: their plots, their equations, and the effects of covariates."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
import pandas as pd

from srgp_pymc.analysis.averaging import AVERAGE, mixture
from srgp_pymc.analysis.equation import FittedEquation, equation
from srgp_pymc.analysis.prediction import predict
from srgp_pymc.report.document import Figure, Part, Section, Table
from srgp_pymc.report.plots.bands import band
from srgp_pymc.report.plots.curve import draw_curve, draw_models, tabulate_models
from srgp_pymc.report.sections.points import stating
from srgp_pymc.report.stock.fits import PROB, Fits
from srgp_pymc.report.text import number, series


def curves_part(fits: Fits, marks: Mapping[str, float], *, lead: str | None = None) -> Part:
    """The data with the curves and these `marks`, over the band of their average or of `lead`."""
    draws = {
        name: predict(idata, bias_correct=fits.bias_correct, covariates=fits.stated[name])
        for name, idata in fits.traces.items()
    }
    if fits.several and lead is None:
        draws[AVERAGE] = mixture(draws, fits.weights[1])
    recruits, log = (tabulate_models(draws, fits.data, s, PROB) for s in ("recruits", "log"))

    first = next(iter(fits.traces))

    def draw(table: pd.DataFrame) -> Callable[..., object]:
        if not fits.several:
            return partial(draw_curve, table.loc[first], fits.data, marks=marks)
        banded = fits.labels[lead] if lead else ""
        labelled = table.rename(index=fits.labels)
        return partial(draw_models, labelled, fits.data, banded=banded, marks=marks)

    whose = fits.labels[lead or first]
    if fits.several:
        whose = f"each model, over the band of {whose if lead else 'their average'}"
    lines = " Upright lines are the medians of the reference points." * bool(marks)
    figures = [
        Figure(f"Recruits against spawners by brood year, with {whose}.{lines}", draw(recruits)),
        Figure(
            "The curves as the log of recruits per spawner, which shows how they start.", draw(log)
        ),
    ]
    section = Section("Stock and recruitment", _explanation(fits), figures)
    return Part(
        findings=[_density_dependence(fits)] if fits.data.spr0 is None else [],
        sections=[section],
        tables={"curves": stating(recruits), "curves_log": stating(log)},
    )


def _density_dependence(fits: Fits) -> str:
    """What can be said of the first model's curve without a replacement line."""
    name, ends = next(iter(fits.traces)), np.quantile(fits.data.spawners, [0, 1])
    f = predict(fits.traces[name], ends, covariates=fits.stated[name])["f"]
    change = band(f.diff("spawners"), PROB)
    ratio = {end: float(np.exp(value[0])) for end, value in change.items()}
    return (
        f"At the most spawners observed ({fits.amount(number(ends[1]))}), each gives "
        f"{number(ratio['median'], digits=2)} times the recruits that it does at the fewest "
        f"({number(ends[0])}), with a 95% interval of {number(ratio['lower'], digits=2)} to "
        f"{number(ratio['upper'], digits=2)} ({fits.labels[name]})."
    )


def _explanation(fits: Fits) -> list[str]:
    if fits.bias_correct:
        text = "Curves give mean recruitment, which lies above the median by a factor exp(σ²/2)."
    else:
        text = "Curves give median recruitment. The mean is higher, by a factor exp(σ²/2)."
    if fits.data.spr0 is not None:
        text += " Above the replacement line, spawners more than replace themselves if unfished."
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


def equations_part(fits: Fits) -> Part:
    """Each fit's equation and parameters, in the table's own units."""
    equations = {name: equation(idata) for name, idata in fits.traces.items()}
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
        findings=_effects(fits, equations),
        sections=[Section("Equations", text, tables=tables, folded=True)],
        results={"equations": texts, "parameters": parameters},
        tables={"parameters": parameters},
    )


def _effects(fits: Fits, equations: dict[str, FittedEquation]) -> list[str]:
    """A sentence on each covariate, from the first model that has it."""
    findings: dict[str, str] = {}
    for name, plan in fits.plans.items():
        for covariate, effect in plan.effects.items():
            step = float(f"{fits.data.covariates[covariate].std(ddof=1):.1g}")
            change = np.expm1(step * equations[name].parameters.loc[effect])
            findings.setdefault(
                covariate,
                f"A rise of {step:g} in {covariate} changes recruitment by {change['median']:+.0%} "
                f"(95% interval {change['lower']:+.0%} to {change['upper']:+.0%}; "
                f"{fits.labels[name]}).",
            )
    return list(findings.values())
