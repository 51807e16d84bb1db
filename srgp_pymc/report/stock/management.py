"""Reference points and yield."""

from functools import partial

import pandas as pd
import xarray as xr

from srgp_pymc.analysis.averaging import AVERAGE
from srgp_pymc.analysis.points import DOUBTFUL_SHARE, yield_period
from srgp_pymc.analysis.reference import profile_of
from srgp_pymc.assessment.catches import Catches
from srgp_pymc.assessment.fits import PROB, Fits
from srgp_pymc.assessment.points import BEYOND_BELIEF, Outlook, lacking
from srgp_pymc.assessment.questions.allee import ALLEE
from srgp_pymc.assessment.questions.yields import SurplusYield, Yield
from srgp_pymc.assessment.study import Study
from srgp_pymc.notes import Note, Remedy, Setting
from srgp_pymc.report.document import Figure, Part, Section, Table
from srgp_pymc.report.names import points_for
from srgp_pymc.report.plots.reference import draw_points, points_size
from srgp_pymc.report.plots.yields import draw_profile, draw_yield, tabulate_profile, tabulate_yield
from srgp_pymc.report.sections.points import (
    SHARES_EXPLAINED,
    described,
    msy_table,
    points_table,
    stating,
    units_note,
)
from srgp_pymc.report.stock.phrases import Phrases
from srgp_pymc.report.text import number, percent

_FOR_THE_RECORD = (
    "What follows is for the record, and is no advice: it counts each recruit at all that it would "
    "spawn if never fished, and so overstates the catch."
)
_WHAT_GIVES_A_YIELD = Remedy(
    "Give a biology with {}, or assess an FLStock, a TAF folder or a Stock Synthesis report.",
    Setting("biology", flag="--biology FILE"),
)


def against_catches(found: Yield) -> list[str]:
    """The sentence that holds a yield against the catches, if they are known."""
    if not (found.catches and found.yearly_yield):
        return []
    share = found.yearly_yield / found.catches.mean
    return [f"{_catches(found.catches, Phrases(found.fits))} MSY is {share:.1f} times that mean."]


def _catches(catches: Catches, say: Phrases) -> str:
    return (
        f"From {catches.years[0]} to {catches.years[1]} the catch averaged "
        f"{say.amount(catches.mean)} a year, and was at most {number(catches.most)}."
    )


def _withheld(found: SurplusYield) -> Note:
    sentences = [
        "No yield is given, since for a long-lived stock it needs a biology: the weight, maturity, "
        "natural mortality and fishing at each age."
    ]
    if found.outlook is Outlook.NO_YIELD:
        sentences.insert(0, _sentences(found)[0])
    if found.catches:
        sentences.append(_catches(found.catches, Phrases(found.fits)))
    return Note("yield_needs_biology", " ".join(sentences), _WHAT_GIVES_A_YIELD)


def yield_part(found: SurplusYield, study: Study) -> Part:
    """Each model's points and yields, led by their average if there are several."""
    fits, say, names = found.fits, Phrases(found.fits), points_for(study.data)
    tables = {"reference_points": stating(found.table)}
    part = Part(sections=[_points_section(found, study)], results=dict(tables), tables=tables)
    if found.advises:
        yields = _yield_curves(fits, found.draws)
        part.sections[:0], part.heading = yields.sections, "Yield"
        part.tables |= yields.tables
        stated = say.sourced(_sentences(found), study)
        if found.quoted:
            part.findings += [stated, *against_catches(found)]
        else:
            part.findings += [
                _withheld(found),
                f"{_FOR_THE_RECORD} {stated}",
                *against_catches(found),
            ]
        fact = "An end of {}'s interval lies in a gap between two groups of curves, so is rough."
        part.caveats += found.model_caveats
        part.caveats += [
            Note("rough_end", fact.format(names[k]), point=k) for k in found.rough_ends
        ]
    threshold = found.points.loc["allee_threshold"]
    # The Allee test is slow, so it is waited for only if there is a threshold to quote.
    if not lacking(threshold) and (allee := study.finding(ALLEE)) and allee.flagged:
        part.findings.append(
            f"In {percent(1 - threshold['undefined'])} of the plausible curves the stock cannot "
            f"recover, even unfished, once its spawners fall below {say.point(threshold)}."
        )
    return part


def _points_section(found: SurplusYield, study: Study) -> Section:
    fits, table, data, shown = found.fits, found.table, study.data, found.advises
    figure = Figure(
        "Reference points in spawners: medians and 95% intervals. An arrow marks an open end, and "
        "a hollow marker a median that is only a bound.",
        partial(draw_points, table.rename(index=fits.labels, level="model"), data, None),
        points_size(len(found.draws), 4),
    )
    units = (
        f"{units_note(data)} Yields and rates are a {found.period}'s. "
        "Catch over spawners is a ratio, not an instantaneous F."
    )
    if not found.advises:
        units += " These ignore age and selectivity: for advice, use the points by age."
    rows = described(points_table(found.points), data)
    caption = f"Reference points from {Phrases(fits).basis}"
    listed = [Table(caption, rows, shown, preface=units, page_only=("unit", "meaning"))]
    if fits.several:
        caption = "Spawners and harvest rate at MSY, by model"
        listed.append(Table(caption, msy_table(table), shown, preface=units_note(data)))
        for name in fits.traces:
            rows = described(points_table(table.loc[name]), data).drop(columns="meaning")
            listed.append(Table(f"All reference points of {fits.labels[name]}", rows, folded=True))
    in_detail = study.checked or not found.advises
    figures = [] if in_detail or found.outlook is Outlook.NO_YIELD else [figure]
    title = "Reference points" if found.advises else "Reference points without ages"
    return Section(title, SHARES_EXPLAINED, figures, listed, folded=in_detail)


def _sentences(found: SurplusYield) -> list[str]:
    say, data, period = Phrases(found.fits), found.fits.data, found.period
    msy, b_msy, u_msy = (found.points.loc[name] for name in ("msy", "b_msy", "u_msy"))
    barren, peakless, seen = b_msy["undefined"], b_msy["censored"], data.spawners
    if found.outlook is Outlook.NO_YIELD:
        return [
            f"No catch is likely to be sustainable: in {percent(barren)} of the plausible curves "
            "the stock cannot replace itself at any size seen, even unfished. If that is "
            "unexpected, check spr0 and the units."
        ]
    if found.outlook is Outlook.BEYOND_BELIEF:
        return [
            f"No yield is given: the curves imply a catch in one {period} of about {BEYOND_BELIEF} "
            "times the most spawners ever seen, or more. Check spr0 and the units of both columns."
        ]
    if found.outlook is Outlook.NO_PEAK:
        edge = f"the most spawners seen ({number(seen.max())})"
        if b_msy["median_censored"] < 0:
            edge = f"the fewest spawners seen ({number(seen.min())})"
        sentences = [
            f"The maximum sustainable yield is probably over {say.amount(msy['median'])} a "
            f"{period}. The data do not show a peak in {percent(peakless)} of curves, where yield "
            f"still rises at {edge}, so they do not settle the spawners or the harvest rate that "
            "give it."
        ]
    else:
        rate = percent(u_msy["median"])
        rate = f"probably under {rate}" if u_msy["median_censored"] < 0 else rate
        sentences = [
            f"The maximum sustainable yield is {say.point(msy, f' a {period}')}, from spawners "
            f"of {say.point(b_msy)} and a harvest rate of {rate} a {period}."
        ]
        if found.suspect_rate:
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
    if found.peak_below_data:
        sentences.append(
            f"The stock has never been seen that small (its fewest spawners were "
            f"{number(seen.min())}), so this rests on the model's form and is no target."
        )
    if period == "year" and not data.semelparous and msy["median"] > seen.max():
        sentences.append(
            "That catch is more than the largest spawning stock seen. It counts each recruit at "
            "all that it would spawn unfished, so hold it against the fishery's own catches."
        )
    return sentences


def _yield_curves(fits: Fits, draws: dict[str, xr.Dataset]) -> Part:
    yields, profiles = {}, {}
    for name in sorted(draws, key=lambda name: name != AVERAGE):
        found = profile_of(draws[name])
        yields[name], profiles[name] = tabulate_yield(found, PROB), tabulate_profile(found)
    lead = next(iter(yields))
    figures = [
        Figure(f"{what}, from {Phrases(fits).source}.", partial(draw, table[lead], fits.data))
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
