"""Projections under each rule."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from srgp_pymc.analysis.advice.projection import project
from srgp_pymc.analysis.advice.risks import NOTABLE, outside_caveat
from srgp_pymc.analysis.advice.rules import Rule
from srgp_pymc.analysis.points import DOUBTFUL_SHARE
from srgp_pymc.report.document import Figure, Part, Section, Table
from srgp_pymc.report.plots.futures import draw_projection, projection_table
from srgp_pymc.report.sections.points import units_note
from srgp_pymc.report.stock.advice.asked import Advice, by_model
from srgp_pymc.report.stock.advice.long_run import long_run_part
from srgp_pymc.report.stock.fits import Fits
from srgp_pymc.report.text import number, percent

_TEXT = (
    "Each future takes one plausible curve, with good and poor years from the model's noise. The "
    "table gives medians and chances in the last year, except that catch and time outside the "
    "observed spawners are over all years. A catch that rests mostly on years outside them is "
    "left out. The limit is {limit}. {beyond}"
)


def futures_parts(fits: Fits, advice: Advice) -> list[Part]:
    """The single rules side by side, and then the long run over a range of F."""
    options = {"biology": advice.biology, **advice.limit, **advice.projection}
    single = [rule for rule in advice.rules if not rule.several]
    parts = [_by_year(fits, single, options)] if single else []
    return parts + [long_run_part(fits, rule, options) for rule in advice.rules if rule.several]


def _by_year(fits: Fits, rules: list[Rule], options: Mapping[str, Any]) -> Part:
    rows: dict[tuple[str, str], dict[str, float]] = {}
    findings, caveats, tables, leads = [], [], {}, {}
    for rule in rules:
        found = by_model(fits, project, rule=rule, **options)
        rows |= {(str(rule), model): _summary(futures) for model, futures in found.items()}
        tables[str(rule)], (model, first) = projection_table(found), next(iter(found.items()))
        leads[str(rule)] = first
        findings.append(_finding(fits, first, rows[str(rule), model]))
        caveats += [n for n in first.attrs["notes"].splitlines() if n != outside_caveat(first)]
    summary = pd.DataFrame(
        list(rows.values()), pd.MultiIndex.from_tuples(rows, names=["rule", "model"])
    )
    shown = summary[["below_limit", "below_threshold", "rebuilt", "outside"]].map(percent)
    shown.columns = ["below limit", "below Allee threshold", "rebuilt", "outside data"]
    unseen = (summary["outside"] > 0.5) & (summary["catch"] > 0)
    shown.insert(0, "catch", summary["catch"].mask(unseen).map(number))
    shown.insert(0, "spawners", summary["spawners"].map(partial(_level, fits)))

    table = projection_table(leads)
    captions = {"spawners": "Spawners", "catch": "The catch", "below_limit": "The risk"}
    figures = [
        Figure(f"{text}, from {fits.source}.", partial(draw_projection, table, quantity))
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
        findings,
        caveats,
        [Section("Projections", _TEXT.format(**first.attrs).strip(), figures, [listed])],
        results={"projections": summary},
        tables={
            "projection_summary": summary,
            "projections": pd.concat(tables, names=["rule"]).rename_axis(["rule", "model", "year"]),
        },
    )


def _summary(futures: xr.Dataset) -> dict[str, float]:
    end, wait = futures.isel(year=-1), futures["years_to_rebuild"].fillna(np.inf).values
    half = float(np.quantile(wait, 0.5, method="higher"))
    return {
        "spawners": float(end["spawners"].median()),
        "catch": float(futures["catch"].mean("year").median()),
        **{name: float(end[name]) for name in ("below_limit", "below_threshold", "rebuilt")},
        "years_to_rebuild": half if np.isfinite(half) else np.nan,
        "outside": float(futures["outside"].mean()),
    }


def _level(fits: Fits, spawners: float) -> str:
    """Spawners, or the edge of the data if they lie beyond it."""
    seen = float(np.clip(spawners, fits.data.spawners.min(), fits.data.spawners.max()))
    return "over " * (spawners > seen) + "under " * (spawners < seen) + number(seen)


def _when(futures: xr.Dataset) -> str:
    last = int(futures["year"][-1])
    return str(last) if futures.attrs["step"] == "year" else f"generation {last}"


def _finding(fits: Fits, futures: xr.Dataset, row: Mapping[str, float]) -> str:
    period, step, when = futures.attrs["yield_per"], futures.attrs["step"], _when(futures)
    level = fits.amount(_level(fits, row["spawners"]))
    if not fits.data.spawners.min() <= row["spawners"] <= fits.data.spawners.max():
        level += " (outside the range seen)"
    rule = futures.attrs["rule"] if futures["catch"].any() else "no fishing"
    sentences = [
        f"Under {rule}, the median spawners in {when} are {level}, with a chance of "
        f"{percent(row['below_limit'])} of being below the limit."
    ]
    if row["catch"] and row["outside"] <= 0.5:
        sentences.append(
            f"The catch averages about {fits.amount(number(row['catch']))} a {period}."
        )
    if row["below_threshold"] >= 0.01:
        sentences.append(
            f"By then {percent(row['below_threshold'])} of futures are below the Allee threshold."
        )
    if (barren := futures.attrs["barren"]) > DOUBTFUL_SHARE:
        sentences.append(f"In {percent(barren)} of curves the stock cannot replace itself.")
    if row["years_to_rebuild"] != 0:
        target, wait = futures.attrs["target"], row["years_to_rebuild"]
        target = target if isinstance(target, str) else fits.amount(number(target))
        half = (
            "" if np.isnan(wait) else f", and half do so within {wait:g} {step}{'s' * (wait > 1)}"
        )
        sentences.append(f"In all, {percent(row['rebuilt'])} of futures rebuild to {target}{half}.")
    if row["outside"] > NOTABLE:
        sentences.append(
            f"This rests on the model's form: {percent(row['outside'])} of the projected {step}s "
            "lie outside the spawners seen."
        )
    return " ".join(sentences)
