"""Which model the data support."""

from dataclasses import replace

import pandas as pd

from srgp_pymc.assessment.questions.comparison import Comparison, Forecasting
from srgp_pymc.assessment.study import Role, Study
from srgp_pymc.inference.future import LEVELS
from srgp_pymc.report.document import Part, Section, Table
from srgp_pymc.report.sections.comparison import comparison_finding, comparison_section, ranked
from srgp_pymc.report.text import decimals, percent


def comparison_part(found: Comparison, study: Study) -> Part:
    """Leave-one-out prediction and evidence."""
    return Part(
        findings=[comparison_finding(found.table, found.fits.labels)],
        sections=[replace(comparison_section(found.table), folded=not found.averaged_by)],
        results={"comparison": found.table},
        tables={"comparison": found.table},
    )


def forecasting_part(found: Forecasting, study: Study) -> Part:
    """How well each model would have forecast."""
    table, years = found.scores.table, found.scores.pointwise["year"]
    span, labels = f"{years.min()} to {years.max()}", study.made(Role.COMPARED).labels
    verdict = f"the {labels[found.ranking.best]} model's"
    if found.ranking.others:
        verdict = f"{ranked(found.ranking, labels, 'forecasts')} Its"
    finding = (
        f"Tried one brood ahead over {span}, {verdict} 95% intervals held "
        f"{percent(found.coverage)} of the {years.nunique()} outcomes."
    )
    scored = {"elpd": "log score", "elpd_diff": "behind best", "dse": "its se"}
    scores_shown = table.assign(elpd_diff=table["elpd_diff"].abs())
    shown = pd.DataFrame(
        {name: scores_shown[column].map(decimals) for column, name in scored.items()}
        | {f"inside {level}%": table[f"coverage_{level}"].map(percent) for level in LEVELS}
    )
    text = (
        "Each model was fitted again to the broods before each year, and scored on its forecast of "
        "that year; a higher log score is better. LOO sees later years too, so this is the fairer "
        "test of forecasting. Honest intervals hold about their stated share of the outcomes."
    )
    listed = [Table(f"One-step-ahead forecasts, {span}", shown, console=True)]
    return Part(
        findings=[finding],
        sections=[Section("Leave-future-out", text, tables=listed)],
        results={"leave_future_out": table},
        tables={"leave_future_out": table, "leave_future_out_years": found.scores.pointwise},
    )
