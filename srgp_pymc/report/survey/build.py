"""The report of a survey."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from srgp_pymc.analysis.allee import THRESHOLD
from srgp_pymc.analysis.curves import NO_SPR0
from srgp_pymc.data.stock import FAR_FROM_ORIGIN, StockData
from srgp_pymc.errors import listing
from srgp_pymc.inference.survey.columns import NEED_SPR0, SHORT
from srgp_pymc.report.document import Figure, Report, Section, Table
from srgp_pymc.report.sections.trace import versions, versions_section
from srgp_pymc.report.survey.method import method_section
from srgp_pymc.report.survey.plots import MOST_NAMES, forest_size, forest_table, plot_forest
from srgp_pymc.report.text import MISSING, estimate, number, percent, with_flags

_FEW = 25  # Rows that a reader takes in at once; longer tables are folded.
_NO_SPR0 = "spr0 is not declared, so π, ln α and the reference points but s_max are left out."
_TESTS = {"saila_lorda": "Saila-Lorda", "sigmoid_beverton_holt": "sigmoid Beverton-Holt"}
_FLAGS = {
    "no_spr0": "With no spr0, π, ln α and most reference points are left out for {}. Add --spr0 "
    "with a number or a column: 1 if recruits and spawners count the same thing.",
    "far_from_origin": f"The fewest spawners are over {FAR_FROM_ORIGIN:.0%} of the most in {{}}, "
    "so π and ln α there rest mostly on the prior.",
    "short": f"There are fewer than {SHORT} pairs in {{}}.",
    "zero_recruits": "Years with no recruits were left out of {}, which can hide depensation.",
    "autocorrelated": "The residuals are autocorrelated in {}. A run of poor years can pass for "
    "depensation, and the intervals are too narrow.",
}


def survey_report(survey: pd.DataFrame, stocks: Mapping[str, StockData], source: str) -> Report:
    """Findings, caveats, forests and tables, without the results that rest on an assumed spr0."""
    table, settings = _declared_only(survey), survey.attrs
    sections = [_allee(table), _rates(table), _points(table), _quality(table)]
    return Report(
        title=f"Survey of {_stocks(len(table))}: {source}",
        findings=_findings(table),
        caveats=_caveats(table),
        sections=[
            *filter(None, sections),
            method_section(survey, stocks),
            versions_section(settings["seed"]),
        ],
        results={
            "settings": {k: v for k, v in settings.items() if k not in ("notes", "resumed")},
            "stocks": table,
            "versions": versions(),
        },
        tables={"survey": table},
    )


def _declared_only(survey: pd.DataFrame) -> pd.DataFrame:
    table, assumed = survey.copy(), survey["no_spr0"].fillna(False).to_numpy(bool)
    for column in NEED_SPR0:
        table[column] = table[column].mask(assumed)
    table["notes"] = [
        "\n".join(
            with_flags(line.replace(NO_SPR0, _NO_SPR0))
            for line in notes.splitlines()
            if not (blank and any(f": {name} " in line for name in ("b0", "b_msy")))
        )
        for notes, blank in zip(table["notes"], assumed, strict=True)
    ]
    return table


def _stocks(count: int) -> str:
    return f"{count} stock{'' if count == 1 else 's'}"


def _named(names: Sequence[str] | pd.Index, most: int = 6) -> str:
    """``3 stocks (A, B, C)``."""
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return _stocks(len(names)) + (f" ({listing(names[:most])}{more})" if len(names) else "")


def _where(table: pd.DataFrame, flag: str) -> pd.DataFrame:
    return table[table[flag].fillna(False)]


def _findings(table: pd.DataFrame) -> list[str]:
    findings = [f"{table['ok'].sum()} of {_stocks(len(table))} got every fit."]
    flagged = _where(table, "allee_detected").sort_values("pi", ascending=False)
    if judged := table["pi"].count():
        findings.append(
            f"Of {_stocks(judged)} with an Allee index, π is above {THRESHOLD} in "
            f"{_named(flagged.index)}."
        )
    tests = [f"{table[f'{m}_detected'].sum()} ({title})" for m, title in _TESTS.items()]
    findings.append(
        f"Of {_stocks(table['saila_lorda_p_value'].count())} tested by likelihood ratio, "
        f"depensation is flagged in {' and in '.join(tests)}."
    )
    for column, span in (("ln_alpha", "over its life"), ("ln_alpha_annual", "a year")):
        rates = np.exp(table[column].dropna())
        repeated = column != "ln_alpha" and table[column].equals(table["ln_alpha"])
        if len(rates) and not repeated:
            low, middle, high = (number(rate) for rate in rates.quantile([0.25, 0.5, 0.75]))
            findings.append(
                f"When spawners are very few, each yields {middle} new ones {span} in the median "
                f"of {_stocks(len(rates))}; the middle half lie between {low} and {high}."
            )
    return findings


def _caveats(table: pd.DataFrame) -> list[str]:
    caveats = []
    if len(failures := table[~table["ok"]]):
        caveats.append(
            f"Results are missing for {_named(failures.index)}. "
            f"{failures.index[0]}: {failures['reason'].iloc[0]}"
        )
    if len(rough := table[~table["converged"].fillna(True)]):
        caveats.append(f"The fit did not pass its checks for {_named(rough.index)}.")
    if len(flagged := _where(table, "allee_detected")):
        far = flagged["far_from_origin"].sum()
        caveats.append(
            "Among many stocks, some pass the threshold for π, or a test, by chance: check a "
            "flagged stock with allee_power."
            + f" Data lie far from the origin in {far} of the {len(flagged)} flagged by π."
            * bool(far)
        )
    for flag, text in _FLAGS.items():
        if len(rows := _where(table, flag)):
            caveats.append(text.format(_named(rows.index, most=3)))
    doubtful = table["b_msy_undefined"] + table["b_msy_extrapolated"] > 0.5
    if doubtful.any():
        caveats.append(
            "In over half the draws, b_msy has no value or lies outside the observed spawners "
            f"for {_named(table.index[doubtful], most=3)}."
        )
    return caveats


def _forest(table: pd.DataFrame, quantity: str, caption: str) -> list[Figure]:
    if not table[quantity].count():
        return []
    size = forest_size(forest_table(table, quantity))
    return [Figure(caption, lambda ax: plot_forest(table, quantity, ax=ax), size)]


def _interval(table: pd.DataFrame, name: str) -> list[str]:
    parts = table[[name, f"{name}_lower", f"{name}_upper"]].to_numpy()
    return [MISSING if np.isnan(row[0]) else estimate(*row) for row in parts]


def _fixed(values: pd.Series, digits: int) -> pd.Series:
    return values.map(lambda value: MISSING if np.isnan(value) else f"{value:.{digits}f}")


def _allee(table: pd.DataFrame) -> Section:
    ranked = table.sort_values(["pi", "saila_lorda_p_value"], ascending=[False, True])
    shown = pd.DataFrame({"n": ranked["n"], "π": _fixed(ranked["pi"], 3)})
    shown["ln α"] = _fixed(ranked["ln_alpha"], 2)
    for model, short in zip(_TESTS, ("SL", "SBH"), strict=True):
        shown[f"γ {short}"] = _fixed(ranked[f"{model}_gamma"], 2)
        shown[f"p {short}"] = _fixed(ranked[f"{model}_p_value"], 3).replace("0.000", "<0.001")
    shown["far from origin"] = ranked["far_from_origin"]
    if not table["pi"].count():
        shown = shown.drop(columns=["π", "ln α"])
    figures = _forest(table, "pi", "The Allee index of each stock.")
    if table["pi"].count() > MOST_NAMES:
        highest = ranked[ranked["pi"].notna()].head(_FEW)
        figures += _forest(highest, "pi", f"The {_FEW} stocks with the highest π.")
    tables = [Table("Depensation, strongest first", shown, console=True)]
    if len(table) > _FEW:
        tables = [
            Table(f"Depensation: the {_FEW} strongest", shown.head(_FEW), console=True),
            Table("Depensation in every stock", shown, folded=True),
        ]
    text = (
        "π, from the unconditional GP, is the probability that a very small stock fails to "
        "replace itself and does better as it grows. The likelihood-ratio tests set Saila-Lorda "
        "(SL) against Ricker and sigmoid Beverton-Holt (SBH) against Beverton-Holt, and flag "
        "depensation when γ > 1 and p < 0.05."
    )
    return Section("Allee effects", text, figures, tables)


def _rates(table: pd.DataFrame) -> Section | None:
    rows = table[table["ln_alpha"].notna()]
    shown = pd.DataFrame(
        {
            "ln α (95% interval)": _interval(rows, "ln_alpha"),
            "annual": rows["ln_alpha_annual"],
            "Ricker": rows["ricker_ln_alpha"],
            "Beverton-Holt": rows["beverton_holt_ln_alpha"],
        }
    )
    text = (
        "α is the spawners that one spawner yields over its life when the stock is very small, "
        "from the conditional GP. The annual rate needs natural mortality. Ricker's and "
        "Beverton-Holt's are lifetime rates by maximum likelihood; the latter is blank where it "
        "is infinite."
    )
    figures = _forest(table, "ln_alpha", "The reproductive rate of each stock.")
    tables = [Table("ln α by stock", shown, folded=len(rows) > _FEW)]
    return Section("Reproductive rates", text, figures, tables) if len(rows) else None


def _points(table: pd.DataFrame) -> Section | None:
    rows = table[table["b_msy_undefined"].notna()]
    shown = pd.DataFrame({name: _interval(rows, name) for name in ("b_msy", "u_msy")}, rows.index)
    for share in ("undefined", "extrapolated"):
        shown[share] = rows[f"b_msy_{share}"].map(percent)
    curve = "mean" if table.attrs["bias_correct"] else "median"
    text = (
        f"Medians and 95% intervals from the conditional GP's curve of {curve} recruitment: the "
        "spawners (in each stock's own units) and the harvest rate that give the maximum "
        "sustainable yield. Beside them are the shares of draws that have no such point, and "
        "that have it outside the observed spawners. The CSV file has every reference point."
    )
    figures = _forest(table, "u_msy", "The harvest rate at the maximum sustainable yield.")
    tables = [Table("Reference points by stock", shown, folded=len(rows) > _FEW)]
    return Section("Reference points", text, figures, tables) if len(rows) else None


def _quality(table: pd.DataFrame) -> Section:
    flags = table[["n", *_FLAGS]].rename(columns=lambda name: name.replace("_", " "))
    tables = [Table("Flags by stock", flags, folded=len(table) > _FEW)]
    if len(failures := table.loc[~table["ok"], ["reason"]]):
        few = len(failures) <= _FEW
        tables.insert(0, Table("Stocks with missing results", failures, few, folded=not few))
    text = "The CSV file's column 'notes' has each stock's caveats in full."
    return Section("Data quality", text, tables=tables)
