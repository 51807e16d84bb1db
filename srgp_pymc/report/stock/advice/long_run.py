"""Yield and risk in the long run, over a range of fishing."""

import numpy as np
import pandas as pd

from srgp_pymc.assessment.questions.projections import AS_EQSIM, LongRunYield
from srgp_pymc.assessment.study import Study
from srgp_pymc.report.document import Figure, Part, Section, Table
from srgp_pymc.report.plots.futures import plot_long_run
from srgp_pymc.report.sections.points import units_note
from srgp_pymc.report.stock.phrases import Phrases
from srgp_pymc.report.text import number, percent

_FIELDS = ("f_msy", "f_lower", "f_upper", "f_p05", "msy", "b_msy", "extrapolated")
_TEXT = (
    "Each level of fishing is held for {years} {step}s in up to {draws:,} futures, and the "
    "last quarter is kept. Unlike an equilibrium, this allows for good and poor years. The limit "
    "is {limit}. {beyond}"
)


def long_run_part(finding: LongRunYield, study: Study) -> Part:
    """F_MSY, its range and F_p05 for a rule with many levels."""
    fits, found, rule = finding.fits, finding.points, finding.rule
    points = pd.DataFrame([{"rule": str(rule)} | {key: getattr(found, key) for key in _FIELDS}])
    table = found.table
    shown = table[["median", "spawners"]].rename(columns={"median": "median catch"})
    shown["below limit"] = table["below_limit"].map(percent)
    shown["outside data"] = (table["above_observed"] + table["below_observed"]).map(percent)
    caption = f"The long-run catch, from {Phrases(fits).source}."
    figure = Figure(caption, lambda ax: plot_long_run(found, ax=ax))
    listed = Table("The long run at each level", shown, folded=True, preface=units_note(fits.data))
    text = _TEXT.format(**finding.futures.attrs, **AS_EQSIM).strip()
    return Part(
        [_finding(finding)],
        sections=[Section("The long run", text, [figure], [listed])],
        results={"long_run": points},
        tables={"long_run_points": points, "long_run": table},
        heading="Long run",
    )


def _finding(finding: LongRunYield) -> str:
    found, rule, say = finding.points, finding.rule, Phrases(finding.fits)
    table, name = found.table, "an F" if rule.along == "f" else "a harvest rate"
    trigger = getattr(rule, "trigger", None)
    opening = "In the long run" + (f" with a trigger of {number(trigger)}" if trigger else "")
    if np.isnan(found.f_msy):
        text = f"{opening}, the catch has no peak within the levels of fishing tried."
    elif not finding.peak_seen:
        text = (
            f"{opening}, the catch peaks where {percent(found.extrapolated)} of years lie outside "
            "the spawners seen, so the data give no best level of fishing."
        )
    else:
        low, high = (number(end) for end in (found.f_lower, found.f_upper))
        ends = f"from {low}" + ("" if np.isnan(found.f_upper) else f" to {high}")
        text = (
            f"{opening}, with good and poor years, {name} of {number(found.f_msy)} gives the "
            f"greatest median catch, {say.amount(found.msy)} a {table.attrs['yield_per']}"
            f"; 95% of that comes {ends}."
        )
    if np.isnan(found.f_p05):
        risk = table["below_limit"].iloc[0]
        if risk > table.attrs["risk"]:
            return f"{text} Even unfished, {percent(risk)} of years are below the limit."
        return f"{text} At every level, under 5% of years are below the limit."
    safe = f"{name} of {number(found.f_p05)} (F_p05)"
    return f"{text} Above {safe}, over 5% of years are below the limit."
