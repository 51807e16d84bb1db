"""Sensitivity and the retrospective, in a report."""

import numpy as np
import pandas as pd

from srgp_pymc.assessment.questions.robustness import NOTABLE, Cases, Peels
from srgp_pymc.assessment.study import Study
from srgp_pymc.data import StockData
from srgp_pymc.inference.robustness.sensitivity import Sensitivity
from srgp_pymc.report.document import Figure, Part, Section, Table
from srgp_pymc.report.plots.retrospective import plot_retrospective
from srgp_pymc.report.sections.headline import key, medians, names_for
from srgp_pymc.report.sections.points import stating
from srgp_pymc.report.text import MISSING, decimals, series

_SENSITIVITY = (
    "The model was fitted again with one thing changed at a time: a prior, the unfished spawners "
    "per recruit (spr0), or one of the years that pull hardest on the curve. Changes of a few per "
    "cent are within the noise of the draws. 'Over' and 'under' mark a median that the data only "
    "bound."
)
_RETROSPECTIVE = (
    "The model was fitted again without the last brood, the last two, and so on. Mohn's ρ is the "
    "mean relative difference of those fits from the whole one: +0.2 means that they ran 20% "
    "high. For productivity it sets each fit's last year against that year in the whole fit. A "
    "median that is only a bound has no ρ. The earlier pairs keep today's values, so revisions of "
    "the data do not show."
)


def pi_range(found: Sensitivity) -> str:
    """π's range over all the cases, and which kinds of case were tried."""
    low, high = (decimals(end, 2) for end in found.range("pi"))
    words = {"prior": "priors", "spr0": "spr0", "year": "years"}
    kinds = series(words[k] for k in found.medians.index.unique("kind") if k in words)
    return f"{low if low == high else f'{low} to {high}'} with other {kinds}"


def sensitivity_part(found: Cases, study: Study) -> Part:
    """Each case's medians, and the greatest change in words."""
    refits, names = found.refits, names_for(study.data)
    part, model = cases_part(refits, study.data, "sensitivity"), refits.table.attrs["model"]
    if found.notable is not None:
        moves = (
            f"{names[m.quantity]} is {abs(m.change):.0%} {m.way} {m.when}" for m in found.notable
        )
        steady = f"no case tried moves a reference point by over {NOTABLE:.0%}"
        part.findings.append(f"Under {model}, {'; '.join(moves) or steady}.")
    if "pi" in refits.medians and len(refits.medians) > 1:
        part.findings.append(f"Under {model}, π is {pi_range(refits)}.")
    return part


def cases_part(found: Sensitivity, data: StockData, name: str) -> Part:
    """The table of cases, under this `name` in the files."""
    table, model = found.table, found.table.attrs["model"]
    shown = medians(table, data).rename_axis("case")
    preface = key(table, data, table.attrs["yield_per"])
    listed = Table(f"Sensitivity of {model}: medians", shown, console=True, preface=preface)
    pulls = {name.replace("sensitivity", "influence"): found.influence.to_frame()}
    return Part(
        sections=[Section("Sensitivity", _SENSITIVITY, tables=[listed])],
        results={name: stating(table)},
        tables={name: stating(table)} | pulls,
    )


def retrospective_part(peeled: Peels, study: Study) -> Part:
    """Each shorter fit's medians, with Mohn's ρ."""
    found, data = peeled.refits, study.data
    table, rho = found.table, found.rho.rename(names_for(data) | {"ln_alpha": "α"})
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
        [finding] if finding else [],
        sections=[Section("Retrospective", _RETROSPECTIVE, figures if paths else [], listed)],
        results=dict(results),
        tables=results | paths,
    )
