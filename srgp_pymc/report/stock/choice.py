"""Which model the data support."""

import pandas as pd

from srgp_pymc.inference.future import LEVELS, FutureScores
from srgp_pymc.report.document import Part, Section, Table
from srgp_pymc.report.sections.comparison import comparison_finding, comparison_section, ranking
from srgp_pymc.report.stock.fits import Fits
from srgp_pymc.report.text import decimals, percent

_LOO_SEES_AHEAD = (
    "A left-out year is predicted from the years after it too, which flatters AR(1) noise. To "
    "choose a model for forecasting, go by --leave-future-out."
)
_UNRANKED = (
    "Neither LOO nor the evidence is reliable where counts have error, so the models are not "
    "ranked, and their average weighs them equally."
)


def comparison_part(fits: Fits) -> Part:
    """Leave-one-out prediction and evidence, if there are models to compare."""
    if not fits.several:
        return Part()
    if fits.unranked:
        return Part(caveats=[_UNRANKED])
    table = fits.comparison.rename_axis("model")
    mixed = len({plan.options["noise"] for plan in fits.plans.values()}) > 1
    return Part(
        findings=[comparison_finding(table, fits.labels)],
        caveats=[_LOO_SEES_AHEAD] if mixed else [],
        sections=[comparison_section(table)],
        results={"comparison": table},
        tables={"comparison": table},
    )


def future_part(fits: Fits, scores: FutureScores | None) -> Part:
    """How well each model would have forecast, if that was asked."""
    if scores is None:
        return Part()
    table, years = scores.table, scores.pointwise["year"]
    span = f"{years.min()} to {years.max()}"
    verdict = (
        f"{ranking(table, fits.labels, 'forecasts')} Its"
        if fits.several
        else f"the {fits.labels[table.index[0]]} model's"
    )
    finding = (
        f"Tried one brood ahead over {span}, {verdict} 95% intervals held "
        f"{percent(table['coverage_95'].iloc[0])} of the {years.nunique()} outcomes."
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
        tables={"leave_future_out": table, "leave_future_out_years": scores.pointwise},
    )
