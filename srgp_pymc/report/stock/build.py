"""The whole report on one stock."""

from collections.abc import Sequence

from srgp_pymc.analysis.points import yield_period
from srgp_pymc.inference.future import FutureScores
from srgp_pymc.report.document import Part, Report, assemble
from srgp_pymc.report.sections import trace
from srgp_pymc.report.sections.methods import methods_section
from srgp_pymc.report.state_space.parts import broods_part, counts_part, run_forecast_part
from srgp_pymc.report.stock.advice import Advice, advice_parts
from srgp_pymc.report.stock.choice import comparison_part, future_part
from srgp_pymc.report.stock.closing import closing_part, data_part, title_of
from srgp_pymc.report.stock.curves import curves_part, equations_part
from srgp_pymc.report.stock.fits import Fits
from srgp_pymc.report.stock.management import curve_marks, management_parts
from srgp_pymc.report.stock.methods import derivation
from srgp_pymc.report.stock.origin import allee_part, rate_part
from srgp_pymc.report.stock.productivity import productivity_part
from srgp_pymc.report.stock.years import Broods, forecast_part, residuals_part

NO_SPR0 = (
    "The unfished spawners per recruit (spr0) are not declared, so there is no replacement line, "
    "and the GPs' Allee index, the reproductive rate, reference points and yield are left out. Add "
    "--spr0 1 if spawners and recruits count the same fish; otherwise give --spr0 the spawners "
    "that one recruit yields over its life, unfished, in the table's units."
)


def stock_report(
    fits: Fits,
    *,
    broods: Broods | None = None,
    future: FutureScores | None = None,
    advice: Advice | None = None,
    checks: Sequence[Part] = (),
    seed: int | None = None,
) -> Report:
    """The report, with a forecast for `broods`, `future`'s scores, `advice` and `checks`."""
    data, advice = fits.data, advice or Advice()
    by_age = advice.biology is not None and advice.biology.fished
    allee = allee_part(fits)
    indices = allee.results.get("allee_index")
    detected = indices is not None and indices["detected"].iloc[0]
    points = [
        *management_parts(fits, allee=detected, by_age=by_age),
        *advice_parts(fits, advice),
    ]
    parts = [
        _opening(fits),
        curves_part(fits, curve_marks(fits, points)),
        broods_part(fits),
        comparison_part(fits),
        future_part(fits, future),
        allee,
        rate_part(fits),
        *points,
        productivity_part(fits),
        forecast_part(fits, broods),
        run_forecast_part(fits),
        counts_part(fits),
        *checks,
        residuals_part(fits),
        equations_part(fits),
        Part(sections=[methods_section(fits.traces, derivation(fits, by_age=by_age))]),
        data_part(data),
        closing_part(fits, seed),
    ]
    return assemble(title_of(data), parts, fits.traces, models=fits.labels)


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
