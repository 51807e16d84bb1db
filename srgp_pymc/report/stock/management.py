"""Reference points and yield."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from srgp_pymc.analysis.averaging import AVERAGE, mixture
from srgp_pymc.analysis.curves import CurveDraws
from srgp_pymc.analysis.points import DOUBTFUL_SHARE, yield_period
from srgp_pymc.analysis.reference import profile_of, profile_spawners, solved, with_shares
from srgp_pymc.errors import collecting
from srgp_pymc.report.document import Figure, Part, Section, Table
from srgp_pymc.report.plots.reference import draw_points, points_size
from srgp_pymc.report.plots.yields import draw_profile, draw_yield, tabulate_profile, tabulate_yield
from srgp_pymc.report.sections.points import (
    BEYOND_BELIEF,
    SHARES_EXPLAINED,
    described,
    levels_of,
    msy_table,
    points_table,
    stating,
    units_note,
)
from srgp_pymc.report.stock.fits import PROB, Fits
from srgp_pymc.report.stock.tails import steady_table
from srgp_pymc.report.text import number, percent

_SUSPECT_RATE = 0.9


def management_parts(fits: Fits, *, allee: bool, by_age: bool = False) -> list[Part]:
    """Each model's points and yields, led by their average if there are several.

    `allee` is whether the report finds an Allee effect. Without one it names no threshold.
    With `by_age` the report has yields from a biology, and these give way to them.
    """
    if fits.data.spr0 is None:
        return []
    draws = _drawn(fits, 0, profile_spawners(None, fits.data))
    with collecting():  # The findings and tables say the same.
        draws = {name: with_shares(found, fits.data) for name, found in draws.items()}
    points = _reference_part(fits, draws, allee, by_age)
    return [points] if by_age else [points, _yield_part(fits, draws)]


def _drawn(fits: Fits, seed: int, at: np.ndarray | None = None) -> dict[str, xr.Dataset]:
    """The points of one curve for each draw of each model, and of their average."""
    draws = {
        name: solved(idata, CurveDraws(idata, fits.stated[name], fits.bias_correct), seed, at)
        for name, idata in fits.traces.items()
    }
    return draws | ({AVERAGE: mixture(draws, fits.weights[1], seed)} if fits.several else {})


def _reference_part(fits: Fits, draws: dict[str, xr.Dataset], allee: bool, by_age: bool) -> Part:
    lead = AVERAGE if fits.several else next(iter(draws))
    found = {name: own.drop_dims("spawners") for name, own in draws.items()}
    flexible = any(plan.form.process for plan in fits.plans.values())
    table = steady_table(found, lead, partial(_drawn, fits) if flexible else None, PROB)
    labelled = table.rename(index=fits.labels, level="model")
    points, shown = table.loc[lead], not by_age
    figure = Figure(
        "Reference points in spawners: medians and 95% intervals. An arrow marks an open end, and "
        "a hollow marker a median that is only a bound.",
        partial(draw_points, labelled, fits.data, None),
        points_size(len(draws), 4),
    )
    units = (
        f"{units_note(fits.data)} Yields and rates are a {yield_period(fits.data)}'s. "
        "Catch over spawners is a ratio, not an instantaneous F."
    )
    if by_age:
        units += " These ignore age and selectivity: for advice, use the points by age."
    rows = described(points_table(points), fits.data)
    caption = f"Reference points from {fits.basis}"
    listed = [Table(caption, rows, shown, preface=units, page_only=("unit", "meaning"))]
    if fits.several:
        caption = "Spawners and harvest rate at MSY, by model"
        listed.append(Table(caption, msy_table(table), shown, preface=units_note(fits.data)))
        for name in fits.traces:
            rows = described(points_table(table.loc[name]), fits.data).drop(columns="meaning")
            listed.append(Table(f"All reference points of {fits.labels[name]}", rows, folded=True))
    figures = [figure] if shown and points.loc["b_msy", "undefined"] < 0.5 else []
    title = "Reference points" + " without ages" * by_age
    findings = [f"{_yield_finding(fits, points)} That is from {fits.basis}."] if shown else []
    threshold = points.loc["allee_threshold"]
    if allee and threshold["undefined"] < 0.5:
        findings.append(
            f"In {percent(1 - threshold['undefined'])} of the plausible curves the stock cannot "
            f"recover, even unfished, once its spawners fall below {fits.point(threshold)}."
        )
    caveats = [
        f"An end of {name}'s interval lies in a gap between two groups of curves, so is rough."
        for name in table.attrs.pop("loose", ())
        if shown
    ]
    return Part(
        findings,
        caveats,
        sections=[Section(title, SHARES_EXPLAINED, figures, listed, folded=by_age)],
        results={"reference_points": stating(table)},
        tables={"reference_points": stating(table)},
    )


def _yield_finding(fits: Fits, points: pd.DataFrame) -> str:
    msy, b_msy, seen = points.loc["msy"], points.loc["b_msy"], fits.data.spawners
    barren, peakless, period = b_msy["undefined"], b_msy["censored"], yield_period(fits.data)
    if barren >= 0.5:
        return (
            f"No catch is likely to be sustainable: in {percent(barren)} of the plausible curves "
            "the stock cannot replace itself at any size seen, even unfished. If that is "
            "unexpected, check spr0 and the units."
        )
    if msy["median"] > 0.95 * BEYOND_BELIEF * seen.max():
        return (
            f"No yield is given: the curves imply a catch in one {period} of about {BEYOND_BELIEF} "
            "times the most spawners ever seen, or more. Check spr0 and the units of both columns."
        )
    edge = f"the most spawners seen ({number(seen.max())})"
    if b_msy["median_censored"] < 0:
        edge = f"the fewest spawners seen ({number(seen.min())})"
    if peakless >= 0.5:
        sentences = [
            f"The maximum sustainable yield is at least {fits.amount(number(msy['median']))} a "
            f"{period}. The data do not show a peak in {percent(peakless)} of curves, where yield "
            f"still rises at {edge}, so they give no target for spawners or the harvest rate."
        ]
    else:
        u_msy = points.loc["u_msy"]
        rate = "at most " * int(u_msy["median_censored"] < 0) + percent(u_msy["median"])
        sentences = [
            f"The maximum sustainable yield is {fits.point(msy, f' a {period}')}, from spawners "
            f"of {fits.point(b_msy)} and a harvest rate of {rate} a {period}."
        ]
        if u_msy["median"] > _SUSPECT_RATE and period == "year":
            sentences.append(
                "So high a rate more often comes from undercounted spawners than from the stock, "
                "and is no target."
            )
        if msy["upper_censored"] or peakless > DOUBTFUL_SHARE:
            sentences.append(f"The data do not show a peak in {percent(peakless)} of curves.")
    if barren > DOUBTFUL_SHARE or msy["lower"] == 0:
        sentences.append(
            f"In {percent(barren)} of curves the stock cannot replace itself, and yields nothing."
        )
    if b_msy["median"] < seen.min():
        sentences.append(
            f"The stock has never been seen that small (its fewest spawners were "
            f"{number(seen.min())}), so this rests on the model's form and is no target."
        )
    if period == "year" and not fits.data.semelparous and msy["median"] > seen.max():
        sentences.append(
            "That catch is more than the largest spawning stock seen. It counts each recruit at "
            "all that it would spawn unfished, so hold it against the fishery's own catches."
        )
    return " ".join(sentences)


def _yield_part(fits: Fits, draws: dict[str, xr.Dataset]) -> Part:
    yields, profiles = {}, {}
    for name in sorted(draws, key=lambda name: name != AVERAGE):
        found = profile_of(draws[name])
        yields[name], profiles[name] = tabulate_yield(found, PROB), tabulate_profile(found)
    lead = next(iter(yields))
    figures = [
        Figure(f"{what}, from {fits.source}.", partial(draw, table[lead], fits.data))
        for what, draw, table in [
            ("Sustainable yield", draw_yield, yields),
            ("Yield profiles", draw_profile, profiles),
        ]
    ]
    some_yield = yields[lead]["median"].max() > 0
    text = (
        f"The sustainable yield is the catch in a {yield_period(fits.data)} that leaves the "
        "spawners unchanged, in the spawners' units.",
        "A yield profile is the probability that "
        "holding spawners at a given level brings at least 90%, 80% or 70% of the maximum. A curve "
        "whose maximum the data do not show counts as a miss; the shading is how much higher the "
        "probability would be if no greater yield lay beyond the data.",
    )
    tables = {"yield": yields, "yield_profile": profiles}
    return Part(
        sections=[Section("Yield", text, figures)] if some_yield else [],
        tables={
            name: pd.concat({k: stating(v) for k, v in parts.items()}, names=["model"])
            for name, parts in tables.items()
        },
    )


def curve_marks(fits: Fits, parts: Sequence[Part]) -> dict[str, float]:
    """The levels of spawners to mark on the curve, from the parts that found them."""
    results = {name: value for part in parts for name, value in part.results.items()}
    lead = AVERAGE if fits.several else next(iter(fits.traces))
    if "age_reference_points" in results:
        return levels_of(results["age_reference_points"].loc[lead], ["b_msy"])
    if "reference_points" in results:
        return levels_of(results["reference_points"].loc[lead], ["s_gen", "b_msy", "b0"])
    return {}
