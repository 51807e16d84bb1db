"""The stock when it is small: the Allee index π, and the reproductive rate."""

from functools import partial

import numpy as np
import pandas as pd

from srgp_pymc.analysis.allee import allee_index, reproductive_rate
from srgp_pymc.analysis.results import summarize
from srgp_pymc.errors import collecting
from srgp_pymc.report.document import Figure, Part, Section, Table
from srgp_pymc.report.plots.allee import allee_profile_table, draw_allee_profile
from srgp_pymc.report.sections.points import interval
from srgp_pymc.report.stock.fits import PROB, Fits
from srgp_pymc.report.text import estimate, log_estimate, number, percent, series

_OTHER_GP = "Add {} for the π that Sugeno's thesis (2012) uses."
_TOO_WIDE, _NEGLIGIBLE = 100, 0.05
_SPANS = {"ln_alpha": "lifetime", "ln_alpha_annual": "annual"}
_MEANING = (
    "The Allee index π is the probability that a very small stock fails to replace itself and "
    "does better as it grows. It depends on the model. For the GPs it is 0.25 before any data, "
    "and Sugeno's thesis (2012) flags a stock above that; a flag is a reason to look closer, not "
    "proof, and no flag does not rule an effect out."
)


def allee_part(fits: Fits, *, profile: bool = True) -> Part:
    """π from each model that can show an Allee effect, and with `profile` the GPs' profiles."""
    forms = {name: plan.form for name, plan in fits.plans.items() if not plan.form.no_origin}
    gps = [name for name, form in forms.items() if form.process and fits.data.spr0 is not None]
    gps.sort(key=lambda name: fits.plans[name].curve != "unconditional_gp")
    powers = [name for name, form in forms.items() if form.exponent]
    if not gps and not powers:
        silent = (
            f"{series(fits.labels[name] for name in fits.traces)} cannot show an Allee effect. "
            f"Add {fits.flag('unconditional_gp')} to look for one."
        )
        return Part(findings=[] if fits.data.spr0 is None else [silent])

    with collecting():  # The section and the caveats below say the same, once.
        found = {n: allee_index(fits.traces[n], covariates=fits.stated[n]) for n in gps + powers}
        profiles = {
            n: allee_profile_table(fits.traces[n], covariates=fits.stated[n])
            for n in gps
            if profile
        }
    table = pd.DataFrame(
        [(i.pi, *i.interval, i.variance, i.threshold, i.detected) for i in found.values()],
        columns=["pi", "lower", "upper", "variance", "threshold", "detected"],
        index=pd.Index(list(found), name="model"),
    )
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
    tables = {"allee_index": table}
    if profiles:
        tables["allee_profile"] = pd.concat(profiles, names=["model"])
    listed = [Table("Allee index", shown, console=len(found) > 1)]
    return Part(
        findings=[_allee_finding(fits, table)],
        caveats=[fits.data.origin_caveat or ""],
        sections=[Section("Allee effect", text, figures, listed)],
        results={"allee_index": table},
        tables=tables,
    )


def _allee_finding(fits: Fits, table: pd.DataFrame) -> str:
    name, first = table.index[0], table.iloc[0]
    verdict = "There are signs" if first["pi"] > 0.5 else "There are weak signs"
    verdict = verdict if first["detected"] else "These data show no sign"
    finding = (
        f"{verdict} of an Allee effect: π = {first['pi']:.3f} from the {fits.labels[name]} model"
        f"{fits.level}, {'above' if first['detected'] else 'not above'} the flag of "
        f"{first['threshold']:g}."
    )
    if not first["detected"] and (caveat := fits.plans[name].form.pi_caveat):
        finding += f" {caveat}"
    others = table[table["detected"] != first["detected"]]
    if len(others):
        named = (f"{fits.labels[model]} (π = {pi:.3f})" for model, pi in others["pi"].items())
        finding += f" The verdict differs under {series(named)}."
    if fits.data.spr0 is not None and fits.plans[name].curve != "unconditional_gp":
        finding += " " + _OTHER_GP.format(fits.flag("unconditional_gp"))
    return finding


def rate_part(fits: Fits) -> Part:
    """The reproductive rate from each model that has one."""
    names = [n for n, p in fits.plans.items() if not p.form.no_origin and not p.form.exponent]
    if fits.data.spr0 is None or not names:
        return Part()
    names.sort(key=lambda name: fits.plans[name].curve != "conditional_gp")
    draws = {n: reproductive_rate(fits.traces[n], covariates=fits.stated[n]) for n in names}
    rates = {name: summarize(found, prob=PROB) for name, found in draws.items()}
    table = pd.concat(rates, names=["model", "quantity"]).drop(columns="undefined")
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

    declines = float((draws[names[0]]["ln_alpha"] < 0).mean())
    label = fits.labels[names[0]] + fits.level * ("productivity" in draws[names[0]].attrs)
    finding = _rate_finding(ends.loc[(names[0], "ln_alpha")], declines, label)
    text = (
        "α is the spawners that one spawner yields in a very small, unfished stock, in a median "
        "year."
    )
    text += " The annual rate counts those of one spawning season." * (len(shown) > len(names))
    listed = [Table("Reproductive rate: median (95% interval)", shown, console=True)]
    return Part(
        findings=[finding],
        sections=[Section("Reproductive rate", text, tables=listed)],
        results={"reproductive_rate": table},
        tables={"reproductive_rate": table},
    )


def _rate_finding(ln_alpha: pd.Series, declines: float, label: str) -> str:
    """α in words. `declines` is the probability that it is below 1."""
    alpha = np.exp(ln_alpha)
    finding = (
        f"When the stock is very small, each spawner yields {number(alpha['median'])} spawners "
        f"over its life (95% interval {interval(alpha, below=10)}; ln α = "
        f"{ln_alpha['median']:.2f}, {label})."
    )
    if alpha["upper"] > _TOO_WIDE * alpha["lower"]:
        finding += " So wide an interval means that the data say little of it."
    if alpha["lower"] < 1:
        finding += (
            f" The probability is {percent(declines)} that such a stock would not replace itself, "
            "even unfished."
        )
    return finding
