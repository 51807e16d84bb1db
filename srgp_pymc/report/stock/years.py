"""The stock through time: residuals, and the forecast."""

from functools import partial

import pandas as pd

from srgp_pymc.analysis.residuals import SMOOTHING_EXPLAINS
from srgp_pymc.assessment.fits import PROB
from srgp_pymc.assessment.questions.forecast import Forecast
from srgp_pymc.assessment.questions.residuals import Residuals
from srgp_pymc.assessment.study import Study
from srgp_pymc.models.noise import INDEPENDENT, noise_of, richer_noise
from srgp_pymc.notes import Note
from srgp_pymc.report.document import Figure, Part, Section, Table
from srgp_pymc.report.plots.years import (
    draw_forecast,
    draw_residuals,
    tabulate_forecast,
    tabulate_residuals,
)
from srgp_pymc.report.sections.points import units_note
from srgp_pymc.report.stock.phrases import Phrases
from srgp_pymc.report.text import series


def residuals_part(found: Residuals, study: Study) -> Part:
    """Residuals by year, and one warning for all the models that leave them autocorrelated."""
    fits, tests = found.fits, found.tests
    tables = {k: tabulate_residuals(draws, fits.data, PROB) for k, draws in found.draws.items()}
    first = next(iter(tables))
    draw = partial(draw_residuals, tables[first], fits.data)
    figures = [Figure(f"Residuals of {fits.labels[first]}.", draw)]
    text = (
        "A residual of 0.7 is about twice the recruits that the curve expects, and −0.7 half. Long "
        "runs of one sign mean that the years are not independent. The test is one-sided, on "
        "successive broods; with AR(1) noise it tests what that noise leaves."
    )
    shown = tests.set_axis(["lag-one correlation", "p", "autocorrelated"], axis=1).round(3)
    return Part(
        caveats=_autocorrelation_caveats(found, study),
        sections=[Section("Residuals", text, figures, [Table("Autocorrelation", shown)], True)],
        results={"autocorrelation": tests},
        tables={"residuals": pd.concat(tables, names=["model"])},
    )


def _autocorrelation_caveats(residuals: Residuals, study: Study) -> list[str]:
    fits, tests = residuals.fits, residuals.tests
    if residuals.smoothed and study.request.target:  # The target allows for it, and says so.
        return []
    with_runs = [name for name, plan in fits.plans.items() if noise_of(plan).has_runs]
    caveats: list[str] = []
    streaky = tests[tests["autocorrelated"]]
    for modelled, found in streaky.groupby(streaky.index.isin(with_runs)):
        each = (
            f"{fits.labels[row.Index]} (lag-one correlation {row.autocorrelation:.2f}, "
            f"p = {row.p_value:.2g})"
            for row in found.itertuples()
        )
        fact = (
            f"The residuals are autocorrelated under {series(each)}. A run of poor years can pass "
            "for an Allee effect, and the intervals are too narrow."
        )
        if residuals.smoothed:
            fact += f" {SMOOTHING_EXPLAINS}"
        elif modelled:
            fact += (
                " This remains although the noise allows for runs: productivity may be shifting."
            )
        elif with_runs:
            fact += f" Prefer {series(with_runs)}."
        mends = (
            () if with_runs or residuals.smoothed or study.checked else richer_noise(INDEPENDENT)
        )
        caveats.append(Note("autocorrelated", fact, *mends, models=list(found.index)))
    return caveats


def forecast_part(found: Forecast, study: Study) -> Part:
    """Each model's forecast, with the best predictor's in words."""
    fits, lead, say = found.fits, found.model, Phrases(found.fits)
    tables = {name: tabulate_forecast(draws, PROB) for name, draws in found.draws.items()}
    table = pd.concat(tables, names=["model"])
    finding = (
        f"The {found.year if fits.data.has_years else 'next'} brood, from spawners of "
        f"{say.amount(found.spawners)}, is forecast to give recruits of "
        f"{say.estimate(found.recruits, recruits=True)}, by the {fits.labels[lead]} model."
    )
    draw = partial(draw_forecast, tables[lead], fits.data)
    figures = [Figure(f"Forecast of {fits.labels[lead]}.", draw)]
    shown = table[["spawners", "median", "lower", "upper"]]
    shown = shown.set_axis(["spawners", "median recruits", "2.5%", "97.5%"], axis=1)
    text = (
        "The recruits that each coming brood will produce, allowing for doubt about the curve and "
        "for the noise of a new year. Under AR(1) or drifting noise the last years carry on."
    )
    listed = Table("Forecast", shown, console=True, preface=units_note(fits.data))
    return Part(
        findings=[finding],
        sections=[Section("Forecast", text, figures, [listed])],
        results={"forecast": table},
        tables={"forecast": table},
    )
