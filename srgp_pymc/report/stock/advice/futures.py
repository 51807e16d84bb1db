"""Projections under each rule."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from srgp_pymc.analysis.advice.risks import NOTABLE
from srgp_pymc.analysis.points import DOUBTFUL_SHARE
from srgp_pymc.assessment.fits import Fits
from srgp_pymc.assessment.questions.projections import Projections, supported
from srgp_pymc.assessment.study import Study
from srgp_pymc.report.document import Figure, Part, Section, Table
from srgp_pymc.report.plots.futures import draw_projection, projection_table
from srgp_pymc.report.sections.points import units_note
from srgp_pymc.report.stock.phrases import Phrases
from srgp_pymc.report.text import number, percent

_TEXT = (
    "Each future takes one plausible curve, with good and poor years from the model's noise. The "
    "table gives medians and chances in the last year, except that catch and time outside the "
    "observed spawners are over all years. A catch that rests mostly on years outside them is "
    "left out. The limit is {limit}. {beyond}"
)


def projections_part(found: Projections, study: Study) -> Part:
    """The rules side by side."""
    fits, summary = found.fits, found.summary
    tables = {rule: projection_table(own) for rule, own in found.futures.items()}
    leads = {rule: own[fits.lead] for rule, own in found.futures.items()}
    findings = [_finding(fits, leads[rule], row) for rule, row in found.outcomes.iterrows()]
    first = next(iter(leads.values()))
    shown = summary[["below_limit", "below_threshold", "rebuilt", "outside"]].map(percent)
    shown.columns = ["below limit", "below Allee threshold", "rebuilt", "outside data"]
    shown.insert(0, "catch", supported(summary)["catch"].map(number))
    shown.insert(0, "spawners", summary["spawners"].map(partial(_level, fits)))

    table = projection_table(leads)
    captions = {"spawners": "Spawners", "catch": "The catch", "below_limit": "The risk"}
    figures = [
        Figure(f"{text}, from {Phrases(fits).source}.", partial(draw_projection, table, quantity))
        for quantity, text in captions.items()
        if table[quantity].any()
    ]
    figures += [
        Figure(
            f"Rebuilding under {name}.",
            partial(draw_projection, own.rename(index=fits.labels, level=0), "rebuilt"),
        )
        for name, own in tables.items()
        if own["rebuilt"].min() < 0.5
    ]
    listed = Table(
        f"Projections to {_when(first)}", shown, console=True, preface=units_note(fits.data)
    )
    return Part(
        [" ".join(findings)] if study.checked else findings,
        sections=[Section("Projections", _TEXT.format(**first.attrs).strip(), figures, [listed])],
        results={"projections": summary},
        tables={
            "projection_summary": summary,
            "projections": pd.concat(tables, names=["rule"]).rename_axis(["rule", "model", "year"]),
        },
        heading="Projections",
    )


def _level(fits: Fits, spawners: float) -> str:
    """Spawners, or the edge of the data if they lie beyond it."""
    seen = float(np.clip(spawners, fits.data.spawners.min(), fits.data.spawners.max()))
    if spawners == seen:
        return number(seen)
    return f"{'over' if spawners > seen else 'under'} {number(seen)}"


def _when(futures: xr.Dataset) -> str:
    last = int(futures["year"][-1])
    return str(last) if futures.attrs["step"] == "year" else f"generation {last}"


def _finding(fits: Fits, futures: xr.Dataset, row: Mapping[str, float]) -> str:
    period, step, when = futures.attrs["yield_per"], futures.attrs["step"], _when(futures)
    level = Phrases(fits).amount(_level(fits, row["spawners"]))
    if not fits.data.spawners.min() <= row["spawners"] <= fits.data.spawners.max():
        level += " (outside the range seen)"
    rule = futures.attrs["rule"] if futures["catch"].any() else "no fishing"
    sentences = [
        f"Under {rule}, the median spawners in {when} are {level}, with a chance of "
        f"{percent(row['below_limit'])} of being below the limit."
    ]
    if row["catch"] > 0:
        sentences.append(
            f"The catch averages about {Phrases(fits).amount(number(row['catch']))} a {period}."
        )
    if row["below_threshold"] >= 0.01:
        sentences.append(
            f"By then {percent(row['below_threshold'])} of futures are below the Allee threshold."
        )
    if (barren := futures.attrs["barren"]) > DOUBTFUL_SHARE:
        sentences.append(f"In {percent(barren)} of curves the stock cannot replace itself.")
    if row["years_to_rebuild"] != 0:
        target, wait = futures.attrs["target"], row["years_to_rebuild"]
        target = target if isinstance(target, str) else Phrases(fits).amount(number(target))
        half = (
            ""
            if np.isnan(wait)
            else f", and half do so within {wait:g} {step}{'s' if wait > 1 else ''}"
        )
        sentences.append(f"In all, {percent(row['rebuilt'])} of futures rebuild to {target}{half}.")
    if row["outside"] > NOTABLE:
        sentences.append(
            f"This rests on the model's form: {percent(row['outside'])} of the projected {step}s "
            "lie outside the spawners seen."
        )
    return " ".join(sentences)
