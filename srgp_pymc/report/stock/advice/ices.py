"""ICES's reference points."""

import numpy as np
import pandas as pd

from srgp_pymc.analysis.advice.ices.limits import CLEAR_BREAK, BLim
from srgp_pymc.analysis.advice.ices.points import FITTED_RUNS, RECENT_BROODS, RECENT_POOR
from srgp_pymc.analysis.advice.ices.simulation import KEPT, YEARS
from srgp_pymc.analysis.advice.ices.table import AS_RUN, NAMES, shown
from srgp_pymc.assessment.questions.ices import Ices
from srgp_pymc.assessment.study import Study
from srgp_pymc.data import StockData
from srgp_pymc.notes import Note, Remedy
from srgp_pymc.report.document import Figure, Part, Section, Table
from srgp_pymc.report.plots.kobe import draw_long_run, kobe_table, long_run_profile, plot_kobe
from srgp_pymc.report.sections.points import units_note
from srgp_pymc.report.text import amount, number, series

_TERMS = (
    "These are the points by which ICES, the International Council for the Exploration of the Sea, "
    "advises. F is the fishing mortality a year{ages}. Below B_lim, too few spawners are left for "
    "normal recruitment; B_pa adds a margin for error in the assessment. F_MSY gives the greatest "
    "lasting catch, but may not exceed F_p05, the most that keeps 95% of years above B_lim. Below "
    "MSY B_trigger, ICES's rule cuts F in proportion. At F_lim, half the years fall below B_lim."
)
_EXPLAINED = {
    FITTED_RUNS: "the curves are fitted again with runs of good and poor years in the model. A "
    "long poor spell may then be put down to the environment, and not to a lack of spawners.",
    RECENT_POOR: f"recruits stay as far under the curve as the last {RECENT_BROODS} broods were.",
}
_KOBE = (
    "Each year's spawners and fishing mortality (a Kobe plot). In the green the stock is above MSY "
    "B_trigger and fished under F_MSY; in the red it is neither."
)
_AGREED_LIMIT = Remedy("Give an agreed B_lim with {}.", "limit")


def ices_part(found: Ices, study: Study) -> Part:
    """The points, how each was found, and what the assumptions decide."""
    data, table = study.data, found.behind.table
    ages = found.behind.points.run.biology.f_ages
    text = [_TERMS.format(ages=f", as a mean over ages {ages[0]} to {ages[1]}" if ages else "")]
    if found.behind.doubts:
        text.append(" ".join(note.fact for note in found.behind.doubts))
    values = table["value"].map(shown)
    listed = pd.DataFrame({"value": values, "basis": table["basis"]})
    listed = listed if found.capped else listed.drop("f_msy_uncapped")
    compared = found.behind.points.alternatives
    others = table.loc[compared.index, ["value", *compared]].map(shown)
    others = others.rename(index=NAMES, columns={"value": AS_RUN}).T.rename_axis(columns=None)
    explained = (f"Under '{name}' {text}" for name, text in _EXPLAINED.items() if name in compared)
    preface = " ".join(["Each F is found again, for the B_lim reported.", *explained])
    tables = [
        Table(
            "ICES's reference points", listed.rename(index=NAMES), True, preface=units_note(data)
        ),
        Table("Under other assumptions", others.rename_axis("with"), True, preface=preface),
    ]
    profile = long_run_profile(found.behind.points, data)
    caption = "The long-run catch at each F, with no trigger, pooled over the plausible curves."
    figure = Figure(caption, lambda ax: draw_long_run(profile, table["value"], ax))
    history = kobe_table(table)
    kobe = [Figure(_KOBE, lambda ax: plot_kobe(table, ax=ax), (6.0, 4.6))]
    stored = table.copy()
    stored.attrs = {}
    return Part(
        [_answer(found, data)],
        sections=[Section("ICES's reference points", text, [figure], tables)],
        results={"ices_points": stored},
        tables={"ices_points": stored, "ices_long_run": profile, "kobe": history},
        heading="ICES points",
        summary=Section("", figures=kobe if len(history.dropna(subset=["spawners", "f"])) else []),
    )


def ices_method(found: Ices) -> str:
    """For the paragraph of methods."""
    own, years = found.settings, found.behind.points.run.biology.years
    curves = series(f"{name} ({weight:.0%})" for name, weight in found.weights.items())
    noise = "resampled from the residuals" if own.resample else "log-normal"
    drawn = ""
    if len(years) > 1:
        drawn = f" Each year drew its biology from {years[0]} to {years[-1]}."
    return (
        f"ICES's reference points follow its program EqSim. {curves} curves were fitted with "
        f"independent errors and weighted by pseudo-BMA+. Each of {own.draws:,} posterior draws "
        f"was fished for {YEARS} years and the last {KEPT} were pooled.{drawn} Recruitment's "
        f"deviations were {noise}, with the residuals' autocorrelation; recruits were held level "
        "above the most spawners observed, and fell at least in proportion below the fewest. The "
        f"error in ln F had innovations of sd {own.error:g} and autocorrelation {own.error_rho:g}."
    )


def b_lim_source(b_lim: BLim) -> str:
    """Where B_lim comes from, to stand after its value."""
    if b_lim.source == "break":
        ends = f"{number(b_lim.lower)} to {number(b_lim.upper)}"
        drops = "drops" if b_lim.break_chance >= CLEAR_BREAK else "may drop"
        return f"below which recruitment {drops} (95% interval {ends})"
    if b_lim.source == "b_loss":
        return "the fewest spawners fitted, since the data show no size at which recruitment drops"
    return "as given"


def _answer(found: Ices, data: StockData) -> Note:
    point = {name: shown(value) for name, value in found.points.items()}
    b_lim, catch = (amount(point[name], data.spawner_units) for name in ("b_lim", "msy"))
    margins = f"B_pa is {point['b_pa']}, and F is cut below {point['b_trigger']} (MSY B_trigger)."
    if found.trigger_from == "b_pa":
        margins = f"F is cut below {point['b_pa']} (B_pa and MSY B_trigger)."
    limits = f"The limit B_lim is {b_lim}, {b_lim_source(found.b_lim)}. {margins}"
    if found.points["f_msy"] == 0:
        fact = f"No fishing can be advised: F_MSY is zero. {limits}"
    elif np.isinf(found.points["f_msy"]):
        fact = f"There is no F_MSY: the catch only rises with F, and no F endangers B_lim. {limits}"
    else:
        why = "is the most that is safe" if found.capped else "gives the greatest lasting catch"
        gain = f": about {catch} a year in the long run, from spawners of {point['b_msy']}"
        if found.beyond_data:
            gain = ". How large is unknown, since the stock would outgrow any on record"
        risks = (
            f"Even with that cut, an F over {point['f_p05']} (F_p05) leaves over 5% of years below "
            f"B_lim. F_lim is {point['f_lim']}."
        )
        if np.isinf(found.points["f_p05"]):
            risks = "With that cut, no F leaves over 5% of years below B_lim."
        fact = (
            f"A fishing mortality of {point['f_msy']} (F_MSY; range {point['f_lower']} to "
            f"{point['f_upper']}) {why}{gain}. {limits} {risks}"
        )
    remedies = [] if found.b_lim.source == "given" else [_AGREED_LIMIT]
    return Note("ices_points", fact, *remedies)
