"""The stock when it is small: the Allee index π, and the reproductive rate."""

from functools import partial

import numpy as np
import pandas as pd

from srgp_pymc.assessment.questions.allee import THESIS_MODEL, Allee, Verdict
from srgp_pymc.assessment.questions.rate import Rate
from srgp_pymc.assessment.study import Study
from srgp_pymc.errors import collecting
from srgp_pymc.inference.power.study import AlleePower
from srgp_pymc.notes import Note, Remedy
from srgp_pymc.report.document import Figure, Part, Section, Table
from srgp_pymc.report.plots.allee import allee_profile_table, draw_allee_profile
from srgp_pymc.report.sections.points import interval
from srgp_pymc.report.stock.phrases import Phrases
from srgp_pymc.report.stock.robustness import cases_part, pi_range
from srgp_pymc.report.text import estimate, log_estimate, number, percent, series

_NEGLIGIBLE = 0.05
_VERDICTS = {
    Verdict.NO_SIGN: "These data show no sign of",
    Verdict.CANNOT_TELL: "These data cannot tell whether there is",
    Verdict.NOT_ESTABLISHED: "These data do not establish",
    Verdict.WEAK_SIGNS: "There are weak signs of",
    Verdict.SIGNS: "There are signs of",
}
_SPANS = {"ln_alpha": "lifetime", "ln_alpha_annual": "annual"}
_MEANING = (
    "The Allee index π is the probability that a very small stock fails to replace itself and "
    "does better as it grows. It depends on the model. For the GPs it is 0.25 before any data, "
    "and Sugeno's thesis (2012) flags a stock above that; a flag is a reason to look closer, not "
    "proof, and no flag does not rule an effect out."
)


def allee_part(found: Allee, study: Study) -> Part:
    """π from each model that can show an Allee effect, with the GPs' profiles and π's tests."""
    fits, table = found.fits, found.table
    if found.verdict is Verdict.NOT_MODELLED:
        fact = f"{series(fits.labels[name] for name in fits.traces)} cannot show an Allee effect."
        mend = Remedy("Add {} to look for one.", Phrases(fits).adding(THESIS_MODEL))
        return Part([Note("allee_not_modelled", fact, mend)])
    powers = [name for name in table.index if fits.plans[name].form.exponent]
    with collecting():
        profiles = {
            name: allee_profile_table(fits.traces[name], covariates=fits.stated[name])
            for name in table.index
            if name not in powers
        }
    shown = pd.DataFrame(
        {
            "π": table["pi"].map("{:.3f}".format),
            "flagged above": table["threshold"].map("{:g}".format),
            "flagged": table["detected"],
        }
    )
    text = [_MEANING]
    if powers:
        text.append(
            f"For {series(fits.labels[name] for name in powers)}, π is the probability that the "
            "exponent exceeds 1. That is near one half before any data, so its flag is higher."
        )
    figures = [
        Figure(
            f"Allee profile, {fits.labels[name]}: the probability that the stock is below "
            "replacement and improving with size. At zero spawners it is π.",
            partial(draw_allee_profile, along, fits.data),
        )
        for name, along in list(profiles.items())[:1]
        if along["probability"].max() > _NEGLIGIBLE
    ]
    part = Part([_finding(found, study)], results={"allee_index": table}, heading="Allee effect")
    part.tables = dict(part.results)
    if profiles:
        part.tables["allee_profile"] = pd.concat(profiles, names=["model"])
    listed = [Table("Allee index", shown, console=len(table) > 1)]
    if found.cases:
        cases = cases_part(found.cases, study.data, "allee_sensitivity")
        listed += cases.sections[0].tables
        part.results |= cases.results
        part.tables |= cases.tables
    if power := found.power:
        flags = power.table.assign(series=power.simulated.count())
        text.append(_simulation(power))
        listed.append(_flags_table(flags))
        part.results |= {"allee_p_value": power.p_value, "allee_power": flags}
        part.tables["allee_power"] = flags
    part.sections = [Section("Allee effect", text, figures, listed)]
    return part


def _finding(found: Allee, study: Study) -> str:
    fits, table, model, power = found.fits, found.table, str(found.model), found.power
    say, threshold = Phrases(fits), table["threshold"].iloc[0]
    source = "" if study.checked else f" from the {fits.labels[model]} model{say.level}"
    spread = f" ({pi_range(found.cases)})" if found.cases else ""
    sentences = [
        f"{_VERDICTS[found.verdict]} an Allee effect, in which a very small stock fails to replace "
        f"itself. Its index π = {found.pi:.3f}{source}{spread}, "
        f"{'above' if found.flagged else 'not above'} the flag of {threshold:g}."
    ]
    if power and found.flagged:
        sentences.append(f"The chance of so high a π with no effect is {_p_value(power)}.")
    elif power:
        mild, strong = map(percent, power.power.values())
        sentences.append(f"Here it would find {mild} of mild effects and {strong} of strong ones.")
    if not found.flagged and (caveat := fits.plans[model].form.pi_caveat):
        sentences.append(caveat)
    others = table["pi"][table["detected"] != found.flagged]
    if len(others):
        named = (f"{fits.labels[name]} (π = {pi:.3f})" for name, pi in others.items())
        sentences.append(f"The verdict differs under {series(named)}.")
    mends = []
    if fits.data.spr0 is not None and fits.plans[model].curve != THESIS_MODEL:
        advice = "Add {} for the π that Sugeno's thesis (2012) uses."
        mends.append(Remedy(advice, say.adding(THESIS_MODEL)))
    return Note("allee_effect", " ".join(sentences), *mends)


def _p_value(power: AlleePower) -> str:
    """``p = 0.03``, or the bound that so few simulations allow."""
    least = 1 / (1 + len(power.simulated))
    return f"p ≤ {least:.3f}" if power.p_value <= least else f"p = {power.p_value:.2f}"


def _simulation(power: AlleePower) -> str:
    return (
        "To test the flag, series were simulated at this stock's spawners from its best Ricker "
        f"curve, with noise of variance {power.sigma2:.2f} in ln R and a lag-one correlation of "
        f"{power.rho:.2f}. A mild and a strong effect make recruits rise at first as spawners to "
        f"the power of 1.5 and of 2. With no effect, the flag is a false alarm "
        f"{percent(power.false_alarm)} of the time, and the chance of a π as high as this stock's "
        f"is {_p_value(power)}."
    )


def _flags_table(flags: pd.DataFrame) -> Table:
    shown = {
        "Allee effect": flags.index,
        "series simulated": flags["series"].to_numpy(),
        "flagged": flags["flagged"].map(percent).to_numpy(),
    }
    caption = "How often the flag is raised in simulated stocks like this one"
    return Table(caption, pd.DataFrame(shown))


def rate_part(found: Rate, study: Study) -> Part:
    """The reproductive rate from each model that has one."""
    fits, table = found.fits, found.table
    ends = table[["median", "lower", "upper"]]
    shown = pd.DataFrame(
        [
            (
                name,
                _SPANS[quantity],
                log_estimate(*row),
                estimate(*np.exp(row)),
            )
            for (name, quantity), row in zip(ends.index, ends.to_numpy(), strict=True)
            if quantity == "ln_alpha" or not fits.data.semelparous
        ],
        columns=["model", "rate", "ln α", "α"],
    )
    text = (
        "α is the spawners that one spawner yields in a very small, unfished stock, in a median "
        "year."
    )
    if "annual" in set(shown["rate"]):
        text += " The annual rate counts those of one spawning season."
    listed = [Table("Reproductive rate: median (95% interval)", shown, console=True)]
    return Part(
        findings=[_rate_finding(found)],
        sections=[Section("Reproductive rate", text, tables=listed)],
        results={"reproductive_rate": table},
        tables={"reproductive_rate": table},
    )


def _rate_finding(found: Rate) -> str:
    alpha, fits = found.ln_alpha.exp(), found.fits.only(found.model)
    finding = (
        f"When the stock is very small, each spawner yields {number(alpha.median)} spawners "
        f"over its life (95% interval {interval(pd.Series(vars(alpha)), below=10)}; ln α = "
        f"{found.ln_alpha.median:.2f}, {found.fits.labels[found.model]}{Phrases(fits).level})."
    )
    if found.vague:
        finding += " So wide an interval means that the data say little of it."
    if alpha.lower < 1:
        finding += (
            f" The probability is {percent(found.declines)} that such a stock would not replace "
            "itself, even unfished."
        )
    return finding
