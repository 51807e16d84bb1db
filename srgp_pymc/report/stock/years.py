"""The stock through time: residuals, and the forecast."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import pandas as pd

from srgp_pymc.errors import collecting
from srgp_pymc.report.document import Figure, Part, Section, Table
from srgp_pymc.report.plots.years import (
    draw_forecast,
    draw_residuals,
    forecast_table,
    residuals_table,
)
from srgp_pymc.report.sections.points import units_note
from srgp_pymc.report.stock.fits import Fits
from srgp_pymc.report.text import number, series


@dataclass(frozen=True)
class Broods:
    """The coming broods, as `forecast` takes them."""

    spawners: Sequence[float]
    years: Sequence[int] | None = None
    covariates: Mapping[str, Sequence[float]] = field(default_factory=dict)


def residuals_part(fits: Fits) -> Part:
    """Residuals by year, and one warning for all the models that leave them autocorrelated."""
    with collecting():
        tables = {name: residuals_table(idata) for name, idata in fits.traces.items()}
    tests = pd.DataFrame(
        [
            (t.attrs["autocorrelation"], t.attrs["p_value"], bool(t.attrs["notes"]))
            for t in tables.values()
        ],
        columns=["autocorrelation", "p_value", "autocorrelated"],
        index=pd.Index(list(tables), name="model"),
    )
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
        caveats=_autocorrelation_caveats(fits, tests),
        sections=[Section("Residuals", text, figures, [Table("Autocorrelation", shown)], True)],
        results={"autocorrelation": tests},
        tables={"residuals": pd.concat(tables, names=["model"])},
    )


def _autocorrelation_caveats(fits: Fits, tests: pd.DataFrame) -> list[str]:
    ar1 = [name for name, plan in fits.plans.items() if "rho" in plan.priors]
    mends = {
        False: f"Prefer {series(ar1)}." if ar1 else "Fit again with --noise ar1 or --noise drift.",
        True: "This remains although the noise allows for runs: productivity may be shifting.",
    }
    caveats = []
    for modelled, mend in mends.items():
        found = tests[tests["autocorrelated"] & (tests.index.isin(ar1) == modelled)]
        if len(found):
            each = (
                f"{fits.labels[row.Index]} (lag-one correlation {row.autocorrelation:.2f}, "
                f"p = {row.p_value:.2g})"
                for row in found.itertuples()
            )
            caveats.append(
                f"The residuals are autocorrelated under {series(each)}. A run of poor years can "
                f"pass for an Allee effect, and the intervals are too narrow. {mend}"
            )
    return caveats


def forecast_part(fits: Fits, broods: Broods | None) -> Part:
    """Each model's forecast, with the best predictor's in words."""
    if broods is None:
        return Part()
    tables = {}
    for name, idata in fits.traces.items():
        stated = {k: v for k, v in broods.covariates.items() if k in fits.plans[name].effects}
        tables[name] = forecast_table(idata, broods.spawners, years=broods.years, covariates=stated)
    table = pd.concat(tables, names=["model"])
    lead = fits.comparison.index[0] if fits.several and not fits.unranked else next(iter(tables))
    year, first = tables[lead].index[0], tables[lead].iloc[0]
    finding = (
        f"The {year if fits.data.has_years else 'next'} brood, from spawners of "
        f"{fits.amount(number(first['spawners']))}, is forecast to give recruits of "
        f"{fits.in_words(first, recruits=True)}, by the {fits.labels[lead]} model."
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
