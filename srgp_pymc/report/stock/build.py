"""The whole report on one stock."""

from functools import partial

import pandas as pd

from srgp_pymc.analysis.points import yield_period
from srgp_pymc.data import StockData
from srgp_pymc.inference.future import FutureScores
from srgp_pymc.report.document import Figure, Part, Report, Section, Table, assemble
from srgp_pymc.report.plots.parameters import (
    comparable_priors,
    draw_prior_posterior,
    prior_posterior_table,
)
from srgp_pymc.report.sections import trace
from srgp_pymc.report.stock.advice import Advice, advice_parts
from srgp_pymc.report.stock.choice import comparison_part, future_part
from srgp_pymc.report.stock.curves import curves_part, equations_part
from srgp_pymc.report.stock.fits import Fits
from srgp_pymc.report.stock.management import management_parts
from srgp_pymc.report.stock.origin import allee_part, rate_part
from srgp_pymc.report.stock.productivity import productivity_part
from srgp_pymc.report.stock.years import Broods, forecast_part, residuals_part
from srgp_pymc.report.text import number

NO_SPR0 = (
    "spr0 is not declared, so there is no replacement line, and the GPs' Allee index, the "
    "reproductive rate, reference points and yield are left out. Add --spr0 1 if spawners and "
    "recruits count the same fish; otherwise give --spr0 the spawners that one recruit yields "
    "over its life, unfished, in the table's units."
)


def stock_report(
    fits: Fits,
    *,
    broods: Broods | None = None,
    future: FutureScores | None = None,
    advice: Advice | None = None,
    seed: int | None = None,
) -> Report:
    """The report, with a forecast for `broods`, `leave_future_out`'s result and `advice`."""
    data, advice = fits.data, advice or Advice()
    by_age = advice.biology is not None and advice.biology.fished
    allee = allee_part(fits)
    indices = allee.results.get("allee_index")
    detected = indices is not None and indices["detected"].iloc[0]
    parts = [
        _opening(fits),
        curves_part(fits),
        comparison_part(fits),
        future_part(fits, future),
        allee,
        rate_part(fits),
        *management_parts(fits, allee=detected, by_age=by_age),
        *advice_parts(fits, advice),
        productivity_part(fits),
        forecast_part(fits, broods),
        residuals_part(fits),
        equations_part(fits),
        _data_part(data),
        _closing(fits, seed),
    ]
    span = f", brood years {data.year[0]} to {data.year[-1]}" if data.has_years else ""
    title = f"{data.name or 'Stock and recruitment'}: {len(data)} pairs{span}"
    return assemble(title, parts, fits.traces)


def _opening(fits: Fits) -> Part:
    """What the reader must know before any finding."""
    caveats = [*trace.trace_caveats(fits.traces), *fits.data.notes]
    if fits.data.spr0 is None:
        caveats.append(NO_SPR0)
    settings = {"curve": fits.curve, "covariates": fits.covariates}
    settings["yield_per"] = yield_period(fits.data)
    if fits.several:
        settings["weights"] = fits.weights[0]
    findings = trace.convergence_findings(fits.traces)
    return Part(findings, caveats, results={"models": list(fits.traces), "settings": settings})


def _data_part(data: StockData) -> Part:
    facts = {
        "source": data.source,
        "species": data.species,
        "spr0": data.spr0,
        "natural_mortality": data.natural_mortality,
        "spawner_units": data.spawner_units,
        "recruit_units": data.recruit_units,
    }
    text = (
        f"Spawners range from {number(data.spawners.min())} to {number(data.spawners.max())}, a "
        f"factor of {number(data.contrast, digits=2)}."
    )
    given = [(key.replace("_", " "), str(value)) for key, value in facts.items() if value]
    frame = data.to_frame()
    exact = frame.map(lambda value: f"{value:.10g}")
    tables = [Table(f"The {len(data)} pairs that were fitted", exact, folded=True)]
    if given:
        tables.insert(0, Table("The stock", pd.DataFrame(given, columns=["item", "value"])))
    left_out = pd.DataFrame(data.left_out)
    if data.left_out:
        tables.append(Table("Rows left out", left_out, folded=True))
    stock = {"name": data.name, "pairs": len(data), **facts, "left_out": left_out}
    return Part(
        sections=[Section("Data", text, tables=tables)],
        results={"stock": stock},
        tables={"data": frame},
    )


def _closing(fits: Fits, seed: int | None) -> Part:
    """Diagnostics, priors and versions, with the first model's priors against its posterior."""
    first, idata = next(iter(fits.traces.items()))
    tables = {name: prior_posterior_table(idata, name) for name in comparable_priors(idata)}
    figures = [
        Figure(
            f"{name} in {fits.labels[first]}. Where the two agree, the data say little.",
            partial(draw_prior_posterior, table),
            size=(6.0, 2.7),
        )
        for name, table in tables.items()
    ]
    return Part(
        sections=[
            trace.diagnostics_section(fits.traces),
            trace.priors_section(fits.traces, figures),
            trace.versions_section(seed),
        ],
        results=trace.trace_results(fits.traces, seed=seed),
        tables={"prior_posterior": pd.concat(tables, names=["parameter"])} if tables else {},
    )
