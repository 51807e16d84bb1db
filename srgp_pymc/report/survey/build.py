"""The report of a survey."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from srgp_pymc.analysis.points import BY_GENERATION, ON_POINTS, advice_caveats
from srgp_pymc.data.stock import FAR_FROM_ORIGIN, StockData
from srgp_pymc.inference.survey.columns import NEED_SPR0, POINT_PARTS, SHORT, StockNotes
from srgp_pymc.notes import Note, Remedy
from srgp_pymc.report import by_stock
from srgp_pymc.report.document import Report, Section, Table
from srgp_pymc.report.sections.points import (
    BY_STOCK_EXPLAINED,
    msy_by_stock,
    without_ages,
    yield_findings,
)
from srgp_pymc.report.sections.trace import versions, versions_section
from srgp_pymc.report.survey.depensation import depensation_part
from srgp_pymc.report.survey.method import method_section, survey_methods
from srgp_pymc.report.survey.plots import forest_figures
from srgp_pymc.report.survey.reading import reading_part
from srgp_pymc.report.survey.words import FEW, counted, gp_of, having, named, out_of
from srgp_pymc.report.text import MISSING, estimate, number

_ENOUGH_FOR_QUARTILES = 8
_NO_SPR0 = Note(
    "no_spr0", "spr0 is not declared, so π, ln α and the reference points but s_max are left out."
)
_GIVE_SPR0 = Remedy(
    "Add {} with a number or a column: 1 if recruits and spawners count the same thing.", "spr0"
)
_FLAGS = {
    "no_spr0": "With no spr0, π, ln α and most reference points are left out for {}.",
    "far_from_origin": f"The fewest spawners are over {FAR_FROM_ORIGIN:.0%} of the most in {{}}, "
    "so the data there say little of a very small stock.",
    "short": f"There are fewer than {SHORT} pairs in {{}}.",
    "zero_recruits": "Years with no recruits were left out of {}, which can hide depensation.",
    "autocorrelated": "The residuals are autocorrelated in {}. A run of poor years can pass for "
    "depensation, and the intervals are too narrow.",
}


def survey_report(survey: pd.DataFrame, stocks: Mapping[str, StockData], source: str) -> Report:
    """Findings, caveats, forests and tables, without the results that rest on an assumed spr0."""
    table, settings = _declared_only(survey), survey.attrs
    once = table[table["repeats"].isna()]
    allee, reading = depensation_part(once), reading_part(table, stocks)
    sections = [*allee.sections, _rates(once), _points(once), _quality(table), *reading.sections]
    notes = {name: cell.each for name, cell in table["notes"].items()}
    for column in ("notes", "reason"):
        table[column] = [cell.worded("terminal") for cell in table[column]]
    return Report(
        title=f"Survey of {counted(len(once))}: {source}",
        findings=[
            f"{once['ok'].sum()} of {counted(len(once))} got every fit.",
            *allee.findings,
            *_rate_findings(once),
            *yield_findings(_point(once, "b_msy")),
        ],
        caveats=[*_failures(once), *allee.caveats, *reading.caveats, *_caveats(once)],
        sections=[
            *filter(None, sections),
            survey_methods(survey),
            *by_stock.notes_sections(notes),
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
    table.loc[assumed, list(NEED_SPR0)] = np.nan
    notes = [
        StockNotes.of(_without_points(cell.each)) if blank else cell
        for cell, blank in zip(table["notes"], assumed, strict=True)
    ]
    table["notes"] = pd.Series(notes, table.index, object)
    return table


def _without_points(notes: Iterable[Note]) -> list[Note]:
    """The notes of a stock whose reference points are left out."""
    return [_NO_SPR0 if n.code == "no_spr0" else n for n in notes if n.code not in ON_POINTS]


def _rate_findings(table: pd.DataFrame) -> list[str]:
    findings = []
    for column, span in (("ln_alpha", "over its life"), ("ln_alpha_annual", "a year")):
        rates = np.exp(table[column].dropna())
        if rates.empty or (span == "a year" and table[column].equals(table["ln_alpha"])):
            continue
        low, middle, high = (number(rate) for rate in rates.quantile([0.25, 0.5, 0.75]))
        if len(rates) == 1:
            whose = rates.index[0]
        elif len(rates) < _ENOUGH_FOR_QUARTILES:
            whose = f"the median of {counted(len(rates))}, which range from {number(rates.min())} "
            whose += f"to {number(rates.max())}"
        else:
            whose = (
                f"the median of {counted(len(rates))}; the middle half lie between {low} and {high}"
            )
        findings.append(
            f"When spawners are very few, each yields {middle} new ones {span} in {whose}."
        )
        if span == "a year" and rates.min() < 1:
            findings[-1] += " A yearly rate below 1 need not be a decline if adults live on."
    if len(failing := table[table["ln_alpha"] < 0].sort_values("ln_alpha")):
        sure = (failing["ln_alpha_upper"] < 0).sum()
        findings.append(
            "A very small stock would more likely than not fail to replace itself (ln α < 0) in "
            f"{out_of(failing.index, table['ln_alpha'].count())}. The whole 95% interval is below "
            f"replacement in {sure or 'none'}."
        )
    return findings


def _failures(table: pd.DataFrame) -> list[str]:
    failures = table.loc[~table["ok"], "reason"]
    if failures.empty:
        return []
    whose = "" if failures.nunique() == 1 else f"The reasons differ. {failures.index[0]}: "
    first = failures.iloc[0]
    fact = f"Results are missing for {named(failures.index)}. {whose}{first.worded('page')}"
    remedies = (remedy for note in first.each for remedy in note.remedies)
    return [Note("results_missing", fact, *remedies, stocks=list(failures.index))]


def _caveats(table: pd.DataFrame) -> list[str]:
    caveats: list[str] = []

    def add(code: str, text: str, names: pd.Index, *remedies: Remedy) -> None:
        if len(names):
            fact = text.format(named(names, most=3))
            caveats.append(Note(code, fact, *remedies, stocks=list(names)))

    rough = table.index[~table["converged"].fillna(True)]
    add("fits_unsound", "The fit did not pass its checks for {}.", rough)
    for flag, text in _FLAGS.items():
        add(flag, text, having(table, flag), *([_GIVE_SPR0] if flag == "no_spr0" else []))
    add(
        "b_msy_below_data",
        "In over half the draws, B_MSY lies below the fewest spawners observed for {}, and so "
        "rests on the model's form.",
        table.index[table["b_msy_extrapolated"] - table["b_msy_censored"] > 0.5],
    )
    if (lifelong := table["msy"].notna() & (table["yield_per"] == "generation")).any():
        caveats.append(BY_GENERATION.about(f"For {named(table.index[lifelong], most=3)}"))
    if table["b_msy"].notna().any():
        caveats += advice_caveats([table.attrs.get("model", "conditional_gp")])
    aged = (table["ln_alpha_annual"] < table["ln_alpha"]).fillna(False)
    return caveats + without_ages(list(table.index[aged]))


def _interval(table: pd.DataFrame, name: str) -> list[str]:
    parts = table[[name, f"{name}_lower", f"{name}_upper"]].to_numpy()
    return [MISSING if np.isnan(row[0]) else estimate(*row) for row in parts]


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
        f"from the {gp_of(table, 'conditional_gp')}. The annual rate needs natural mortality. "
        "Ricker's and "
        "Beverton-Holt's are lifetime rates by maximum likelihood; the latter is blank where it "
        "is infinite."
    )
    figures = forest_figures(table, "ln_alpha", "The reproductive rate of each stock.")
    tables = [Table("ln α by stock", shown, folded=len(rows) > FEW)]
    return Section("Reproductive rates", text, figures, tables) if len(rows) else None


def _point(table: pd.DataFrame, name: str) -> pd.DataFrame:
    """One reference point of each stock that has it, in the columns of `summarize`."""
    columns = {name + ending: part for ending, part in POINT_PARTS.items()}
    return table.loc[table[f"{name}_undefined"].notna(), list(columns)].rename(columns=columns)


def _points(table: pd.DataFrame) -> Section | None:
    points = {name: _point(table, name) for name in ("b_msy", "u_msy")}
    if (rows := points["b_msy"]).empty:
        return None
    shown = msy_by_stock(pd.concat(points, names=["quantity"]), table["spawner_units"].to_dict())
    shown.insert(shown.shape[1] - 2, "over a", table["yield_per"])
    curve = "mean" if table.attrs["bias_correct"] else "median"
    text = (
        f"Medians and 95% intervals from the {gp_of(table, 'conditional_gp')}'s curve of "
        f"{curve} recruitment. The CSV file has every point.",
        BY_STOCK_EXPLAINED,
    )
    figures = forest_figures(table, "u_msy", "The harvest rate at the maximum sustainable yield.")
    tables = [Table("Reference points by stock", shown, folded=len(rows) > FEW)]
    return Section("Reference points", text, figures, tables)


def _quality(table: pd.DataFrame) -> Section:
    flags = table[["n", *_FLAGS]].rename(columns=lambda name: name.replace("_", " "))
    tables = [Table("Flags by stock", flags, folded=len(table) > FEW)]
    if len(failures := table.loc[~table["ok"], ["reason"]]):
        few, failures = len(failures) <= FEW, failures.map(lambda cell: cell.worded("page"))
        tables.insert(0, Table("Stocks with missing results", failures, few, folded=not few))
    text = f"'{by_stock.TITLE}' has each stock's caveats in full, as has the CSV file."
    return Section("Data quality", text, tables=tables)
