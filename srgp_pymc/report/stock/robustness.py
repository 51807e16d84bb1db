"""Sensitivity and the retrospective, in a report."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from srgp_pymc.analysis.allee import THRESHOLD
from srgp_pymc.data import StockData
from srgp_pymc.inference.power.study import AlleePower
from srgp_pymc.inference.robustness.retrospective import Retrospective
from srgp_pymc.inference.robustness.sensitivity import BASE, Sensitivity
from srgp_pymc.report.document import Figure, Part, Section, Table
from srgp_pymc.report.plots.retrospective import plot_retrospective
from srgp_pymc.report.sections.headline import NAMES, key, medians
from srgp_pymc.report.sections.points import stating
from srgp_pymc.report.text import MISSING, decimals, percent, series

NOTABLE = 0.2
"""A relative change, or a Mohn's ρ, that is worth a reader's doubt."""
_KINDS = {"prior": "other priors", "spr0": "another spr0", "year": "leaving out one year"}
_SENSITIVITY = (
    "The model was fitted again with one thing changed at a time: a prior, the unfished spawners "
    "per recruit (spr0), or one of the years that pull hardest on the curve. Changes of a few per "
    "cent are within the noise of the draws. A sign of ≥ or ≤ marks a median that is only a bound."
)
_RETROSPECTIVE = (
    "The model was fitted again without the last brood, the last two, and so on. Mohn's ρ is the "
    "mean relative difference of those fits from the whole one: +0.2 means that they ran 20% "
    "high. For productivity it sets each fit's last year against that year in the whole fit. A "
    "median that is only a bound has no ρ. The earlier pairs keep today's values, so revisions of "
    "the data do not show."
)


def largest_move(found: Sensitivity, names: Iterable[str], *kinds: str) -> tuple[str, str, float]:
    """The case and quantity that differ most from the fit, and by what share of it."""
    table = found.medians[[name for name in names if name in found.medians]]
    change = (table / table.loc[BASE].where(lambda base: base > 0) - 1).fillna(0)
    change = change[change.index.isin([BASE[0], *kinds], level="kind")].droplevel("kind").stack()
    case, name = change.abs().idxmax()
    return case, name, float(change[case, name])


def move_in_words(case: str, name: str, change: float) -> str:
    """``MSY is 25% lower without 1987``."""
    link = "" if case.startswith("without") else "with "
    return f"{NAMES[name]} is {abs(change):.0%} {'lower' if change < 0 else 'higher'} {link}{case}"


def pi_range(found: Sensitivity) -> str:
    """π's range over all the cases, and which kinds of case were tried."""
    low, high = (decimals(end, 2) for end in found.range("pi"))
    words = {"prior": "priors", "spr0": "spr0", "year": "years"}
    kinds = series(words[k] for k in found.medians.index.unique("kind") if k in words)
    return f"{low if low == high else f'{low} to {high}'} with other {kinds}"


def flipping(found: Sensitivity) -> list[str]:
    """The kinds of case in which π falls on the other side of its flag."""
    flagged = found.medians["pi"] > THRESHOLD
    return [_KINDS[k] for k in flagged[flagged != flagged[BASE]].index.unique("kind")]


def sensitivity_part(found: Sensitivity | None, data: StockData, name: str = "sensitivity") -> Part:
    """Each case's medians, and the greatest change in words. `name` is the table's in the files."""
    if found is None:
        return Part()
    table, findings = found.table, []
    model, amounts = table.attrs["model"], set(found.medians) - {"pi", "ln_alpha"}
    if amounts and len(found.medians) > 1:
        ordered = [name for name in found.medians if name in amounts]
        moves = (largest_move(found, ordered, kind) for kind in _KINDS)
        said = [move_in_words(*move) for move in moves if abs(move[2]) > NOTABLE]
        steady = f"no case tried moves a reference point by over {NOTABLE:.0%}"
        findings.append(f"Under {model}, {'; '.join(said) or steady}.")
    if "pi" in found.medians and len(found.medians) > 1:
        findings.append(f"Under {model}, π is {pi_range(found)}.")
    shown = medians(table, data).rename_axis("case")
    preface = key(table, data, table.attrs["yield_per"])
    listed = Table(f"Sensitivity of {model}: medians", shown, console=True, preface=preface)
    return Part(
        findings,
        list(found.notes),
        [Section("Sensitivity", _SENSITIVITY, tables=[listed])],
        {name: stating(table)},
        {
            name: stating(table),
            name.replace("sensitivity", "influence"): found.influence.to_frame(),
        },
    )


def retrospective_part(found: Retrospective | None, data: StockData) -> Part:
    """Each shorter fit's medians, with Mohn's ρ."""
    if found is None:
        return Part()
    table, rho = found.table, found.rho.rename(NAMES | {"ln_alpha": "α"})
    shown = medians(table, data).rename(index=str).rename_axis("last brood")
    signed = rho.map(lambda value: MISSING if np.isnan(value) else f"{value:+z.2f}")
    peels, known = len(shown) - 1, signed[rho.notna()]
    finding = (
        f"With up to {peels} of the last broods removed, Mohn's ρ is "
        f"{series(f'{value} for {name}' for name, value in known.items())}."
        if len(known)
        else ""
    )
    model, preface = table.attrs["model"], key(table, data, table.attrs["yield_per"])
    listed = [
        Table(f"Retrospective of {model}: medians", shown, console=True, preface=preface),
        Table("Mohn's ρ, a relative difference", pd.DataFrame([signed.to_dict()])),
    ]
    caption = "Productivity by brood year, as each shorter series would have had it."
    figures = [Figure(caption, lambda ax: plot_retrospective(found, ax=ax))]
    results = {"retrospective": stating(table), "mohn_rho": found.rho.to_frame()}
    paths = {} if found.productivity is None else {"retrospective_paths": found.productivity}
    return Part(
        [finding] * bool(finding),
        list(found.notes),
        [Section("Retrospective", _RETROSPECTIVE, figures * bool(paths), listed)],
        results,
        results | paths,
    )


def p_value(power: AlleePower) -> str:
    """``p = 0.03``, or the bound that so few simulations allow."""
    least = 1 / (1 + len(power.simulated))
    return f"p ≤ {least:.3f}" if power.p_value <= least else f"p = {power.p_value:.2f}"


def power_part(power: AlleePower | None) -> Part:
    """What π's flag is worth for this stock."""
    if power is None:
        return Part()
    table = power.table.assign(series=power.simulated.count())
    shown = pd.DataFrame(
        {
            "Allee effect": table.index,
            "series simulated": table["series"].to_numpy(),
            f"flagged by π > {THRESHOLD}": table["flagged"].map(percent).to_numpy(),
        }
    )
    text = (
        "Series were simulated at this stock's spawners from its best Ricker curve, with noise "
        f"of variance {power.sigma2:.2f} in ln R and a lag-one correlation of {power.rho:.2f}. "
        "A mild and a strong effect make recruits rise at first as spawners to the power of 1.5 "
        "and of 2. The p-value is the chance of a π as high as this stock's with no effect."
    )
    finding = (
        f"For the unconditional GP's π of {power.pi:.3f}, {p_value(power)}. In stocks like this "
        f"the flag is a false alarm {percent(power.false_alarm)} of the time, and finds "
        f"{percent(power.power['strong'])} of strong effects."
    )
    listed = Table("How often the flag is raised in simulated stocks like this one", shown)
    return Part(
        [finding],
        sections=[Section("False alarms and power", [finding, text], tables=[listed])],
        results={"allee_p_value": power.p_value, "allee_power": table},
        tables={"allee_power": table},
    )
