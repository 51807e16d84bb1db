"""The report on stocks pooled by the hierarchical GP."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from srgp_pymc.analysis.allee import THRESHOLD, allee_index
from srgp_pymc.analysis.hierarchical import pooled_plan, select_stock
from srgp_pymc.analysis.points import not_for_advice
from srgp_pymc.analysis.reference import reference_points
from srgp_pymc.analysis.residuals import residuals
from srgp_pymc.analysis.results import summarize
from srgp_pymc.data import StockData
from srgp_pymc.errors import collecting
from srgp_pymc.models.noise import noise_of, richer_noise
from srgp_pymc.notes import Note, coded
from srgp_pymc.report import by_stock
from srgp_pymc.report.document import Figure, Part, Report, Section, Table, assemble
from srgp_pymc.report.hierarchical.plots import (
    NEW,
    draw_pooled_rates,
    pooled_rates_table,
    rates_size,
)
from srgp_pymc.report.plots.curve import curve_table, draw_curve
from srgp_pymc.report.sections import trace
from srgp_pymc.report.sections.points import (
    BY_STOCK_EXPLAINED,
    by_generation,
    msy_by_stock,
    stating,
    without_ages,
    yield_findings,
)
from srgp_pymc.report.text import decimals, estimate, log_estimate, number, series

_FEW_NOTES = 5


def pooling_report(
    idata: xr.DataTree,
    *,
    skipped: Mapping[str, str],
    bias_correct: bool = False,
    seed: int | None = None,
    progress: Callable[[int], object] | None = None,
) -> Report:
    """The report, naming the stocks `skipped` and why. `progress` is told the stocks done."""
    plan = pooled_plan(idata)
    traces = {plan.name: idata}
    closing = Part(
        sections=trace.trace_sections(traces, seed=seed),
        results=trace.trace_results(traces, seed=seed),
    )
    each_stock, doubts = _stocks_part(idata, bias_correct, progress)
    parts = [
        Part(trace.convergence_findings(traces), trace.trace_caveats(traces)),
        _rates_part(idata),
        each_stock,
        _notes_part(plan.stocks, doubts),
        _skipped_part(skipped),
        closing,
    ]
    return assemble(f"{plan.title}: {len(plan.stocks)} stocks pooled", parts, traces)


def _rates_part(idata: xr.DataTree) -> Part:
    table = pooled_rates_table(idata)
    groups = table.index.unique("group")
    findings, figures = [], []
    for group in groups:
        own = table.loc[[group]]
        alpha = np.exp(own[["median", "lower", "upper"]].iloc[-1])
        kind = f"the group {group}" if len(groups) > 1 else "this group"
        findings.append(
            f"In a new stock of {kind}, when it is very small, each spawner is expected to yield "
            f"{number(alpha['median'])} spawners over its life (95% interval "
            f"{number(alpha['lower'])} to {number(alpha['upper'])}; from {len(own) - 1} stocks)."
        )
        caption = f"ln α in {kind}: medians and 95% intervals, and the density for a new stock."
        figures.append(Figure(caption, partial(draw_pooled_rates, own, idata), rates_size(own)))
    stocks = table.drop(NEW, level="stock").droplevel("group")
    if len(low := stocks.index[stocks["lower"] < 0]):
        findings.append(
            f"When very small, {series(low)} may fail to recover even unfished: the 95% interval "
            "of α reaches below 1."
        )

    ends = table[["median", "lower", "upper"]].to_numpy()
    shown = pd.DataFrame(
        {
            "pairs": table["pairs"],
            "ln α, pooled": [log_estimate(*row) for row in ends],
            "alone": table["alone"].apply(decimals, places=2),
            "α, pooled": [estimate(*np.exp(row)) for row in ends],
        }
    )
    text = (
        "α is the spawners that one spawner yields over its life in a very small, unfished stock. "
        "Pooling draws each stock's ln α toward its group's, the more so the less its data say. "
        "Flexibility is partly shared too, so a stock of unusual shape can move far. Pooling "
        "assumes that the stocks of a group are alike and their series independent. 'Alone' is "
        "the posterior mean of the stock's own conditional GP, with default priors."
    )
    shown = shown if len(groups) > 1 else shown.droplevel("group")
    listed = [Table("Reproductive rate: median (95% interval)", shown, console=True)]
    return Part(
        findings,
        sections=[Section("Reproductive rate", text, figures, listed)],
        results={"reproductive_rate": table},
        tables={"reproductive_rate": table},
    )


def _stocks_part(
    idata: xr.DataTree, bias_correct: bool, progress: Callable[[int], object] | None
) -> tuple[Part, dict[str, list[Note]]]:
    """Each stock's π, reference points and curve, and by stock the caveats that those raised."""
    plan = pooled_plan(idata)
    pi, points, curves, doubts = {}, {}, {}, {}
    for done, name in enumerate(plan.stocks, start=1):
        with collecting() as notes:
            own = select_stock(idata, name)
            pi[name] = allee_index(own).pi
            points[name] = stating(summarize(reference_points(own, bias_correct=bias_correct)))
            curves[name] = stating(curve_table(own, bias_correct=bias_correct))
            residuals(own)
        doubts[name] = notes
        if progress:
            progress(done)
    allee = pd.DataFrame({"pi": pi}).rename_axis("stock")
    allee["detected"] = allee["pi"] > THRESHOLD
    table = pd.concat(points, names=["stock", "quantity"])

    flagged = [f"{name} (π = {pi[name]:.2f})" for name in allee.index[allee["detected"]]]
    finding = (
        f"There are signs of an Allee effect in {series(flagged)}"
        if flagged
        else "No stock shows an Allee effect"
    ) + f", by the flag π > {THRESHOLD}. This π is from the hierarchical GP, which is conditional."
    aged = [name for name, s in plan.stocks.items() if s.natural_mortality and not s.semelparous]
    caveats = by_generation(plan.stocks) + without_ages(aged)
    if streaky := [name for name, notes in doubts.items() if coded(notes, "autocorrelated")]:
        fact = (
            f"The residuals of {series(streaky)} are autocorrelated, so the intervals are too "
            "narrow."
        )
        mends = richer_noise(noise_of(plan), can_drift=False)
        if not mends:
            fact += " Productivity may be drifting."
        caveats.append(Note("autocorrelated", fact, *mends, stocks=streaky))

    shown = msy_by_stock(table, {name: s.spawner_units for name, s in plan.stocks.items()})
    shown.insert(0, "π", allee["pi"].apply(decimals, places=3))
    curve = "mean" if bias_correct else "median"
    text = (
        "π is the probability that a very small stock fails to replace itself and does better as "
        "it grows.",
        BY_STOCK_EXPLAINED,
    )
    figures = [
        Figure(f"{name}: recruits against spawners.", partial(draw_curve, curves[name], stock))
        for name, stock in plan.stocks.items()
    ]
    listed = [Table(f"Allee index and reference points ({curve} recruitment)", shown, console=True)]
    results = {"allee_index": allee, "reference_points": table}
    part = Part(
        [finding, *yield_findings(table.xs("b_msy", level="quantity"))],
        [*caveats, not_for_advice([plan.name])],
        [Section("Each stock", text, tables=listed), Section("Curves", (), figures, folded=True)],
        results,
        results | {"curves": pd.concat(curves, names=["stock"])},
    )
    return part, doubts


def _notes_part(stocks: Mapping[str, StockData], doubts: Mapping[str, list[Note]]) -> Part:
    """A table of all the stocks' caveats. Those on their data head the page too, if few."""
    every = {name: [*stock.notes, *doubts[name]] for name, stock in stocks.items()}
    part = Part(sections=by_stock.notes_sections(every))
    on_data = by_stock.notes_table({name: stock.notes for name, stock in stocks.items()})
    if len(on_data) <= _FEW_NOTES:
        part.caveats += [Note.of(note).about(name) for name, note in on_data.to_numpy()]
    else:
        count = on_data["stock"].nunique()
        fact = f"The data of {count} stocks have caveats, which the HTML report lists."
        part.caveats.append(Note("more_caveats", fact))
        part.results["data_notes"] = on_data
    return part


def _skipped_part(skipped: Mapping[str, str]) -> Part:
    if not skipped:
        return Part()
    table = pd.DataFrame(list(skipped.items()), columns=["stock", "reason"])
    fact = f"{len(table)} of the stocks could not be pooled: see 'Stocks left out'."
    return Part(
        caveats=[Note("stocks_left_out", fact, stocks=list(skipped))],
        sections=[Section("Left out", tables=[Table("Stocks left out", table, console=True)])],
        results={"left_out": table},
    )
