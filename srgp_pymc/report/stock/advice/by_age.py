"""Per-recruit points, and reference points with age structure."""

from functools import partial

import pandas as pd

from srgp_pymc.analysis.points import DOUBTFUL_SHARE
from srgp_pymc.assessment.points import Outlook
from srgp_pymc.assessment.questions.ices import ICES
from srgp_pymc.assessment.questions.yields import YieldByAge
from srgp_pymc.assessment.study import Study
from srgp_pymc.data.biology import Biology
from srgp_pymc.report.document import Figure, Part, Section, Table
from srgp_pymc.report.plots import by_age as plots
from srgp_pymc.report.sections.points import reading, stating, units_note
from srgp_pymc.report.stock.management import against_catches
from srgp_pymc.report.stock.phrases import Phrases
from srgp_pymc.report.text import number, percent, series

_NAMES = {"f_msy": "F_MSY", "b_msy": "B_MSY", "msy": "MSY", "f_crash": "F_crash"}
_TEXT = (
    "These points follow a recruit through the ages of {}. F is the instantaneous fishing "
    "mortality a year, at full selection unless a mean is named. "
    "F40% and F30% leave those shares of the unfished "
    "spawners per recruit. Fmax gives the most yield per recruit, and at F0.1 that yield rises a "
    "tenth as steeply as at first. The curve then adds what fishing does to recruitment: F_MSY "
    "gives the greatest lasting catch, and above F_crash no stock size replaces itself."
)
_EQUILIBRIUM = (
    "Here and in the comparisons of curves and refits, F_MSY is that of an equilibrium, with every "
    "year typical and no regard for risk. It is not ICES's F_MSY, which is the one to advise by."
)


def by_age_part(found: YieldByAge, study: Study) -> Part:
    """What the biology gives alone, and with each model's curve."""
    fits, biology, table, say = found.fits, found.biology, stating(found.table), Phrases(found.fits)
    shown = pd.DataFrame(
        {
            "model": model,
            "point": _NAMES[name],
            "median (95% interval)": reading(row),
            "extrapolated": percent(row["extrapolated"]),
            "censored": percent(row["censored"]),
        }
        for (model, name), row in table.iterrows()
    )
    per_recruit = _per_recruit(biology)
    yields = fits.together(plots.equilibrium_table, biology=biology, bias_correct=fits.bias_correct)
    figures = [
        Figure(
            "Yield and spawners per recruit.", lambda ax: plots.plot_per_recruit(biology, ax=ax)
        ),
        Figure(
            f"The catch at equilibrium, from {say.source}. "
            f"{plots.peaks_caption(yields, found.peaks)} {yields.attrs['beyond']}".strip(),
            partial(plots.draw_by_level, yields, "95% interval", peaks=found.peaks),
        ),
    ]
    units = f"F and MSY are a year's. {units_note(fits.data)}"
    spawners, recruits = fits.data.spawner_units, fits.data.recruit_units
    each = f"{spawners} over {recruits}" if spawners and recruits else "the biology's weights"
    each = f"F is a year's. Amounts per recruit are in {each}."
    tables = [
        Table("Per-recruit points", per_recruit, console=True, preface=each),
        Table("Reference points with age structure", shown, console=True, preface=units),
    ]
    named = series(f"{k} is {number(f)}" for k, f in per_recruit["F"].iloc[1:].dropna().items())
    findings = [say.sourced(_sentences(found), study)]
    if study.finding(ICES) and found.outlook is not Outlook.NO_YIELD:
        findings = [_beside_ices(found), f"{_EQUILIBRIUM} {findings[0]}"]
    return Part(
        [
            *findings,
            *against_catches(found),
            f"From the biology alone, spr0 is {number(biology.spr0)}, {named}.",
        ],
        caveats=[*found.model_caveats],
        sections=[Section("Points by age", _TEXT.format(biology.source), figures, tables)],
        results={"per_recruit_points": per_recruit, "age_reference_points": table},
        tables={
            "per_recruit_points": per_recruit,
            "per_recruit": plots.per_recruit_table(biology),
            "age_reference_points": table,
            "equilibrium": stating(yields),
        },
        heading="Yield",
    )


def _beside_ices(found: YieldByAge) -> str:
    """The equilibrium, worded so that nobody takes its F for ICES's F_MSY."""
    say, (f_msy, msy) = Phrases(found.fits), (found.points.loc[k] for k in ("f_msy", "msy"))
    where = f"at an F of {say.median(f_msy, units=False)}"
    if found.outlook is Outlook.NO_PEAK:
        where = "at an F that the data do not settle"
    flexible = any(plan.form.process for plan in found.fits.plans.values())
    curve = "a more flexible curve" if flexible else "one curve"
    return (
        f"As a cross-check, with {curve} and every year typical, the greatest "
        f"lasting catch is {say.point(msy, ' a year')}, {where}."
    )


def _per_recruit(biology: Biology) -> pd.DataFrame:
    f = pd.Series({"unfished": 0.0} | plots.per_recruit_points(biology)).rename_axis("point")
    known = f.dropna()
    given = {"spawners per recruit": biology.spr(known), "yield per recruit": biology.ypr(known)}
    return f.to_frame("F").join(pd.DataFrame(given, known.index))


def _sentences(found: YieldByAge) -> list[str]:
    f_msy, b_msy, msy, f_crash = (found.points.loc[name] for name in _NAMES)
    barren, peakless, say = b_msy["undefined"], b_msy["censored"], Phrases(found.fits)
    if found.outlook is Outlook.NO_YIELD:
        return [
            f"No F is likely to be sustainable: in {percent(barren)} of the plausible curves the "
            "stock cannot replace itself, even unfished."
        ]
    if found.outlook is Outlook.NO_PEAK:
        why = f"in {percent(peakless)} of curves the catch still rises at the edge of the data"
        if f_msy["median_censored"] > 0:
            why = "the catch goes on rising with F"
        sentences = [f"The data do not settle F_MSY: {why}. MSY is {say.point(msy, ' a year')}."]
    else:
        sentences = [
            f"F_MSY is {say.point(f_msy, units=False)}. MSY is {say.point(msy, ' a year')}, from "
            f"spawners of {say.point(b_msy)}."
        ]
        if peakless > DOUBTFUL_SHARE:
            sentences.append(f"The data do not show a peak in {percent(peakless)} of curves.")
        if found.peak_below_data:
            sentences.append("The stock has never been seen that small, so this is no target.")
    if barren > DOUBTFUL_SHARE:
        sentences.append(f"In {percent(barren)} of curves the stock cannot replace itself.")
    doubt = ", which rests on the curve below the data" if f_crash["extrapolated"] > 0.5 else ""
    return [*sentences, f"F_crash is {say.point(f_crash, units=False)}{doubt}."]
