"""What a survey says of depensation: π, the two tests, and the stocks in order of evidence."""

import numpy as np
import pandas as pd

from srgp_pymc.analysis.allee import THRESHOLD
from srgp_pymc.inference.survey.columns import AT_LIMIT
from srgp_pymc.notes import Note, Remedy
from srgp_pymc.report.document import Part, Section, Table
from srgp_pymc.report.survey.plots import MOST_NAMES, forest_figures
from srgp_pymc.report.survey.words import FEW, counted, gp_of, having, named, out_of
from srgp_pymc.report.text import decimals

_TESTS = {"saila_lorda": "Saila-Lorda", "sigmoid_beverton_holt": "sigmoid Beverton-Holt"}
_SHORT = {"allee": "π", "saila_lorda": "SL", "sigmoid_beverton_holt": "SBH"}
_DOUBTS = {
    "far_from_origin": "the data lie far from the origin",
    "autocorrelated": "the residuals are autocorrelated",
}


def depensation_part(table: pd.DataFrame) -> Part:
    """The findings, caveats and section, or nothing if no stock has a result."""
    rows = strongest_first(table)
    return Part(_findings(rows), _caveats(rows), [_section(rows)]) if len(rows) else Part()


def strongest_first(table: pd.DataFrame) -> pd.DataFrame:
    """The stocks that have a result: the flagged first, then by π, then by the tests.

    A test's p is two-sided, so a small one with γ < 1 is evidence against depensation.
    """
    halves = {model: table[f"{model}_p_value"] / 2 for model in _TESTS}
    one_sided = [p.where(table[f"{model}_gamma"] > 1, 1 - p) for model, p in halves.items()]
    keys = pd.DataFrame(
        {"unflagged": _flagged_by(table) == "", "pi": -table["pi"], "p": np.fmin(*one_sided)}
    )
    return table.loc[keys.dropna(subset=["pi", "p"], how="all").sort_values(list(keys)).index]


def _flagged_by(table: pd.DataFrame) -> pd.Series:
    flags = table[[f"{name}_detected" for name in _SHORT]].fillna(False).to_numpy(bool)
    names = np.array(list(_SHORT.values()))
    return pd.Series([", ".join(names[row]) for row in flags], table.index, object)


def _findings(rows: pd.DataFrame) -> list[str]:
    findings = []
    if judged := rows["pi"].count():
        flagged = out_of(having(rows, "allee_detected"), judged)
        findings.append(f"The Allee index π is above {THRESHOLD} in {flagged}.")
    for model, title in _TESTS.items():
        if tested := rows[f"{model}_p_value"].count():
            flagged = out_of(having(rows, f"{model}_detected"), tested)
            findings.append(
                f"By likelihood ratio, the {title} test flags depensation in {flagged}."
            )
    return findings


def _caveats(rows: pd.DataFrame) -> list[str]:
    flagged, caveats = rows[_flagged_by(rows) != ""], list[str]()
    if len(
        cliffs := having(flagged[flagged["sigmoid_beverton_holt_detected"].fillna(False)], AT_LIMIT)
    ):
        fact = (
            f"The sigmoid Beverton-Holt test flags {named(cliffs)} with γ at the limit of its "
            "search. Such a curve has a cliff that may rest on one or two years, and its p-value "
            "is only a rough guide."
        )
        caveats.append(Note("gamma_at_limit", fact, stocks=list(cliffs)))
    if len(flagged):
        doubts = [
            f"{doubt} in {named(names, most=3)}"
            for flag, doubt in _DOUBTS.items()
            if len(names := having(flagged, flag))
        ]
        rates = "about 1 in 40 by each test"
        if rows["pi"].count():
            rates += " and 1 in 10 by π (allee_power gives a stock's own rate)"
        fact = f"Some stocks are flagged by chance: of those with no depensation, {rates}."
        if doubts:
            fact += f" Among the flagged, {', and '.join(doubts)}."
        caveats.append(
            Note("flagged_by_chance", fact, Remedy("Look at a flagged stock with `srgp fit`."))
        )
    return caveats


def _shown(rows: pd.DataFrame) -> pd.DataFrame:
    shown = rows[["n"]].copy()
    if rows["pi"].count():
        shown["π"] = rows["pi"].apply(decimals, places=3)
        shown["ln α"] = rows["ln_alpha"].apply(decimals, places=2)
    for model in _TESTS:
        p_values = rows[f"{model}_p_value"].apply(decimals, places=3)
        shown[f"γ {_SHORT[model]}"] = rows[f"{model}_gamma"].apply(decimals, places=2)
        shown[f"p {_SHORT[model]}"] = p_values.replace("0.000", "<0.001")
    for name in having(rows, AT_LIMIT):
        gamma = rows.loc[name, "sigmoid_beverton_holt_gamma"]
        shown.loc[name, "γ SBH"] = f"{'>' if gamma > 1 else '<'}{gamma:g}"
    return shown.assign(
        **{"flagged by": _flagged_by(rows), "far from origin": rows["far_from_origin"]}
    )


def _section(rows: pd.DataFrame) -> Section:
    shown, judged = _shown(rows), rows[rows["pi"].notna()]
    key = (
        "SL is Saila-Lorda, SBH sigmoid Beverton-Holt. γ > 1 is depensation; γ < 1 is its opposite."
    )
    if rows[AT_LIMIT].any():
        key += "\nA γ written with < or > is at the limit of its search, and is not estimated."
    tables = [Table("Depensation, strongest first", shown, console=True, preface=key)]
    if len(rows) > FEW:
        tables = [
            Table(f"Depensation: the {FEW} strongest", shown.head(FEW), console=True, preface=key),
            Table(f"Depensation in all {counted(len(rows))}", shown, folded=True),
        ]
    figures = forest_figures(rows, "pi", "The Allee index of each stock.")
    if len(judged) > MOST_NAMES:
        highest = judged.nlargest(FEW, "pi")
        figures += forest_figures(highest, "pi", f"The {FEW} stocks with the highest π.")
    index = (
        f"π, from the {gp_of(rows, 'unconditional_gp')}, is the probability that a very small "
        "stock fails to replace itself and does better as it grows."
    )
    tests = (
        "The likelihood-ratio tests set Saila-Lorda against Ricker and sigmoid Beverton-Holt "
        "against Beverton-Holt, and flag depensation when γ > 1 and p < 0.05."
    )
    order = "by π, and without it " if len(judged) else ""
    order = f"Flagged stocks come first. Then the order is {order}by the evidence that γ > 1."
    text = [index, tests, order] if len(judged) else [tests, order]
    return Section("Allee effects", text, figures, tables)
