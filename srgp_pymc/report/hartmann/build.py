"""The report of `srgp multispecies`: which variant the data support, and what it says."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from scipy.special import expit, logsumexp

from srgp_pymc.errors import collecting, listing
from srgp_pymc.inference.hartmann.variants import MultispeciesFits
from srgp_pymc.models.hartmann import Variant
from srgp_pymc.models.registry import plan_of
from srgp_pymc.notes import Note, Remedy
from srgp_pymc.report.by_stock import holders
from srgp_pymc.report.document import Part, Report, Section, Table
from srgp_pymc.report.hartmann import sections as parts
from srgp_pymc.report.sections.trace import convergence_findings, trace_results, trace_sections
from srgp_pymc.report.text import MISSING, percent

type Feature = Callable[[Variant], bool]

# Each claim: the variants that make it, and those among which it is tested.
_CLAIMS: dict[str, tuple[Feature, Feature]] = {
    "productivity changes with time": (lambda v: v.varying, lambda v: True),
    "those changes are correlated between stocks": (lambda v: v.correlated, lambda v: v.varying),
    "the stocks' spawners affect one another": (lambda v: v.competition, lambda v: True),
    "the curves depart from Ricker's": (lambda v: v.discrepancy, lambda v: True),
}
_UNRELIABLE = "LOO unreliable at (bad_pareto_k)"
_IN_JSON = ("comparison", "recent_productivity", "correlations", "interactions")


def multispecies_report(fits: MultispeciesFits) -> Report:
    """The comparison, then each feature as the leading variant that has it describes it."""
    stocks, ranked = plan_of(fits.traces[fits.best]).stocks, _ranked(fits.table)
    features: list[tuple[Feature, Callable[..., Part]]] = [
        (lambda v: v.varying or not any(other.varying for other in ranked), parts.productivity),
        (lambda v: v.correlated and len(stocks) > 1, parts.correlation),
        (lambda v: v.competition and len(stocks) > 1, parts.competition),
        (lambda v: v.discrepancy, parts.departure),
        (lambda v: any(stock.spr0 for stock in stocks.values()), parts.reference),
    ]
    findings, claims = [*convergence_findings(fits.traces), *_choice(fits)], _claims(fits.table)
    findings += [f"The probability that {claim} is {percent(p)}." for claim, p in claims.items()]
    sections, tables = [_comparison(fits)], {"comparison": fits.table}
    with collecting() as doubts:
        for has, build in features:
            if name := next((str(variant) for variant in ranked if has(variant)), None):
                part = build(fits.traces[name], name)
                sections += part.sections
                tables |= {k: t.assign(variant=name) for k, t in part.tables.items()}
                findings += part.findings if name == fits.best else []
    if any(variant.form == "M3" for variant in ranked) and len(stocks) > 1:
        fact = f"M3 depends on the order of the stocks, here: {listing(stocks)}."
        doubts.append(Note("order_matters", fact))
    if undeclared := [name for name, stock in stocks.items() if stock.spr0 is None]:
        whose = listing(undeclared) if len(undeclared) < len(stocks) else "these stocks"
        fact = (
            f"There are no reference points for {whose}, and productivity is in the table's own "
            "units."
        )
        mend = Remedy("Add {} for both (1 if spawners and recruits count the same fish).", "spr0")
        doubts.append(Note("no_spr0", fact, mend, stocks=undeclared))
    results = {"best": fits.best, "claims": claims, "unfinished": fits.unfinished}
    results |= {name: table for name, table in tables.items() if name in _IN_JSON}
    return Report(
        title=f"Productivity of {len(stocks)} stocks" if len(stocks) > 1 else next(iter(stocks)),
        findings=findings,
        caveats=[*fits.notes, *doubts, *_notes_on_data(fits)],
        sections=[*sections, _data(fits), *trace_sections(fits.traces, seed=fits.seed)],
        results=results | trace_results(fits.traces, seed=fits.seed),
        tables=tables,
        traces=fits.traces,
    )


def _ranked(table: pd.DataFrame) -> list[Variant]:
    score = table["log_evidence" if table["probability"].notna().all() else "elpd"]
    return [Variant.named(name) for name in score.sort_values(ascending=False, kind="stable").index]


def _choice(fits: MultispeciesFits) -> Iterator[str]:
    table, best = fits.table, fits.best
    described, predictor = f"{best}: {Variant.named(best).description}", table["elpd"].idxmax()
    if len(table) == 1:
        yield f"The model is {described}."
    elif table["probability"].isna().any():
        yield f"Of {len(table)} variants, the best predictor of a year left out is {described}."
    else:
        share = percent(table["probability"][best])
        yield f"The most probable of {len(table)} variants, at {share}, is {described}."
        if predictor != best:
            lead = table["elpd"][predictor] - table["elpd"][best]
            yield (
                f"{predictor} is the best predictor of a year left out, ahead of {best} by "
                f"{lead:.1f} in LOO (standard error {table['elpd_diff_se'][best]:.1f})."
            )


def _claims(table: pd.DataFrame) -> dict[str, float]:
    """Each testable claim's probability, from even odds and not from how many variants make it."""
    evidence, claims = table["log_evidence"], {}
    variants = [Variant.named(name) for name in table.index]
    for claim, (makes, among) in _CLAIMS.items():
        sides = [evidence[[among(v) and makes(v) == side for v in variants]] for side in (1, 0)]
        if all(map(len, sides)) and evidence.notna().all():
            yes, no = (logsumexp(side) - np.log(len(side)) for side in sides)
            claims[claim] = float(expit(yes - no))
    return claims


def _comparison(fits: MultispeciesFits) -> Section:
    table = fits.table

    def fixed(column: str, decimals: int) -> list[str]:
        return [MISSING if np.isnan(value) else f"{value:.{decimals}f}" for value in table[column]]

    shown = pd.DataFrame(
        {
            "probability": [p if p != "0.0000" else "<0.0001" for p in fixed("probability", 4)],
            "log evidence": fixed("log_evidence", 2),
            "its error": fixed("log_evidence_se", 2),
            "LOO": fixed("elpd", 1),
            "error of its gap to the best": fixed("elpd_diff_se", 1),
            "converged": table["converged"],
            _UNRELIABLE: table["bad_pareto_k"].replace("", MISSING),
        },
        index=table.index,
    )
    meanings = {"model": [Variant.named(name).description for name in table.index]}
    text = [
        "The probabilities follow from the evidence, with all variants equally likely beforehand, "
        "and depend on the priors. The probability of each claim in the findings starts from even "
        "odds, and averages the evidence of the variants on either side.",
        "LOO is the log density of each point given all the others; higher is better. It sees "
        "later years as well as earlier ones, so it favours varying productivity more than a true "
        "forecast would.",
    ]
    if any(Variant.named(name).discrepancy for name in table.index):
        text.append(
            "The default prior expects a discrepancy (+df) to be nearly straight. A probability "
            "near 50% for a departure from Ricker's curve therefore means that the data are silent."
        )
    tables = [
        Table("Comparison of the variants", shown, console=True, page_only=[_UNRELIABLE]),
        Table("What the names mean", pd.DataFrame(meanings, index=table.index), folded=True),
    ]
    return Section("Which model", text, tables=tables)


def _data(fits: MultispeciesFits) -> Section:
    frame = parts.points(fits.traces[fits.best]).groupby("stock", sort=False)["year"]
    spans = frame.agg(["size", "min", "max"]).set_axis(["years used", "first", "last"], axis=1)
    return Section("Data", tables=[Table("The stocks, in the model's order", spans)], folded=True)


def _notes_on_data(fits: MultispeciesFits) -> Iterator[str]:
    """The stocks' own notes, each once."""
    stocks = plan_of(fits.traces[fits.best]).stocks
    for note, names in holders({name: stock.notes for name, stock in stocks.items()}).items():
        yield note.about("Every stock" if len(names) == len(stocks) > 1 else listing(names))
