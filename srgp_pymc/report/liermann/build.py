"""The reports of `srgp depensation`: a fit across stocks, and a fit applied to new stocks."""

from collections.abc import Mapping
from functools import partial

import pandas as pd
import xarray as xr

from srgp_pymc.analysis.comparison import compare
from srgp_pymc.analysis.liermann.depensation import depensation, group_shapes
from srgp_pymc.analysis.liermann.new_stock import depensation_prior, depensation_update
from srgp_pymc.data import StockData
from srgp_pymc.errors import collecting
from srgp_pymc.models.liermann.likelihoods import named
from srgp_pymc.models.liermann.plan import ONE_GROUP
from srgp_pymc.notes import Note
from srgp_pymc.report.by_stock import notes_sections
from srgp_pymc.report.document import Figure, Report, Section, Table
from srgp_pymc.report.liermann import plots
from srgp_pymc.report.sections.comparison import comparison_section
from srgp_pymc.report.sections.trace import (
    convergence_findings,
    trace_caveats,
    trace_results,
    trace_sections,
)
from srgp_pymc.report.text import percent

_MEANING = (
    "q is a stock's recruitment at a tenth of its most spawners, over what an ordinary "
    "Beverton-Holt curve would give there. Below 1 is depensation (0.5 is half the recruits "
    "expected), and above 1 is more recruits than expected."
)
_DOMES = Note(
    "domes_lower_q",
    "q is measured against Beverton-Holt. A dome-shaped (Ricker) curve also has q below 1, without "
    "any Allee effect: check a stock's own curve with srgp fit before calling it at risk.",
)
_LIKELY = 0.9
# Beyond this many groups, only the largest get a sentence and plots of their own.
_MOST_GROUPS = 6
_MOST_ON_CONSOLE = 25


def depensation_report(
    traces: Mapping[str, xr.DataTree], *, seed: int, skipped: Mapping[str, str]
) -> Report:
    """The report on the first of `traces`, which is compared with any others.

    `skipped` gives the reason for each stock that was left out on reading.
    """
    idata = next(iter(traces.values()))
    result = depensation(idata, seed=seed)
    groups, stocks = plots.group_q_table(result), plots.stock_q_table(result)
    largest = sorted(groups["stocks"].nlargest(_MOST_GROUPS).index)
    plan = group_shapes(idata)[0]
    left_out = _reasons({**skipped, **plan.left_out})
    findings = [_MEANING, *(_group_finding(name, groups.loc[name]) for name in largest)]
    findings.append(_stock_finding(stocks))
    sections = [_group_section(result, groups, largest), _stock_section(result, stocks, largest)]
    tables = {"groups": groups, "stocks": stocks, "left_out": left_out}
    if len(traces) > 1:
        tables["comparison"] = comparison = compare(traces)
        findings.append(_comparison_finding(comparison))
        sections.append(comparison_section(comparison))
    with collecting():  # the caveats on small groups are in the report already
        priors = {name: depensation_prior(idata, name).to_dict() for name in groups.index}
    density = result["density"].to_pandas().T.rename_axis(index="q", columns=None)
    return Report(
        title=f"Depensation across {len(stocks)} stock{'' if len(stocks) == 1 else 's'}",
        findings=[*convergence_findings(traces), *findings],
        caveats=[*trace_caveats(traces), _DOMES],
        sections=[
            *sections,
            _data_section(plan.stocks, left_out),
            *notes_sections({name: stock.notes for name, stock in plan.stocks.items()}),
            *trace_sections(traces, seed=seed),
        ],
        results={**tables, "priors_for_q": priors, **trace_results(traces, seed=seed)},
        tables={**tables, "q_density": density},
        traces=traces,
    )


def update_report(
    idata: xr.DataTree,
    stocks: Mapping[str, StockData],
    *,
    group: str | None,
    seed: int,
    skipped: Mapping[str, str],
) -> Report:
    """The report on new stocks, each with an earlier fit's distribution of q as its prior."""
    with collecting() as notes:
        result = depensation_update(idata, stocks, group=group, seed=seed)
    table, left_out = plots.stock_q_table(result), _reasons(skipped)
    used = sorted(set(table["group"]))
    earlier = depensation(idata, seed=seed)
    groups = plots.group_q_table(earlier).loc[used]
    findings = [_MEANING, *(f"Prior. {_group_finding(g, groups.loc[g])}" for g in used)]
    if len(table) > _MOST_GROUPS:
        findings.append(_stock_finding(table))
    else:
        findings += [f"With its own data, {name} has {_q(row)}." for name, row in table.iterrows()]
    fitted = {"earlier fit": idata}
    tables = {"stocks": table, "groups": groups, "left_out": left_out}
    return Report(
        title="Depensation, with a prior from related stocks",
        findings=[*convergence_findings(fitted), *findings],
        caveats=[*notes, _DOMES],
        sections=[
            _stock_section(result, table, used[:_MOST_GROUPS]),
            _group_section(earlier.sel(group=used), groups, used[:_MOST_GROUPS]),
            _data_section(stocks, left_out),
            *notes_sections({name: stock.notes for name, stock in stocks.items()}),
            *trace_sections(fitted, seed=seed),
        ],
        results={**tables, **trace_results(fitted, seed=seed)},
        tables=tables,
    )


def _reasons(reasons: Mapping[str, str]) -> pd.DataFrame:
    return pd.DataFrame({"reason": list(reasons.values())}, pd.Index(list(reasons), name="stock"))


def _interval(row: pd.Series) -> str:
    return f"{row['mean']:.2f} ({row['lower']:.2f} to {row['upper']:.2f})"


def _q(row: pd.Series) -> str:
    return (
        f"q = {row['mean']:.2f} (95% interval {row['lower']:.2f} to {row['upper']:.2f}), and a "
        f"probability of depensation of {percent(row['probability'])}"
    )


def _group_finding(name: str, row: pd.Series) -> str:
    kind = "like these" if name == ONE_GROUP else f"of {name}"
    return f"A new stock {kind} ({row['stocks']:.0f} fitted) has {_q(row)}."


def _stock_finding(stocks: pd.DataFrame) -> str:
    likely = stocks[stocks["probability"] >= _LIKELY].sort_values("mean").index
    if likely.empty:
        return f"No stock has a probability of depensation of {_LIKELY:.0%} or more."
    return f"The probability of depensation is {_LIKELY:.0%} or more for {named(list(likely))}."


def _comparison_finding(comparison: pd.DataFrame) -> str:
    return (
        "Given even odds beforehand, the probability that the groups differ, rather than share "
        f"one distribution of q, is {percent(comparison.loc['grouped', 'probability'])}."
    )


def _readable(table: pd.DataFrame, first: str) -> pd.DataFrame:
    columns = {
        first: table[first],
        "q (95% interval)": table.apply(_interval, axis=1),
        "sd": table["sd"].map("{:.2f}".format),
        "Pr(q < 1)": table["probability"].map(percent),
    }
    return pd.DataFrame(columns)


def _group_section(result: xr.Dataset, groups: pd.DataFrame, shown: list[str]) -> Section:
    naive = {
        label: groups[f"{key}_mean"].map("{:.2f}".format) + groups[f"{key}_sd"].map(_in_brackets)
        for key, label in (("estimates", "point estimates"), ("averaged", "averaged likelihoods"))
    }
    figures = [
        Figure(
            f"{name}: q for a new stock, beside the two naive summaries.",
            partial(lambda ax, name: plots.plot_group_q(result, group=name, ax=ax), name=name),
        )
        for name in shown
    ]
    if len(shown) > 1:
        together = result.sel(group=shown)
        caption = "q for a new stock"
        if len(shown) < len(groups):
            caption += ", in the largest groups"
        figures.insert(0, Figure(f"{caption}.", lambda ax: plots.plot_group_q(together, ax=ax)))
    return Section(
        "Groups",
        "The hierarchical distribution is the prior for a new stock of the group. The naive "
        "summaries are usually wider, because they count each stock's estimation error as a "
        "real difference between stocks.",
        figures,
        [
            Table("q for a new stock", _readable(groups, "stocks"), console=True),
            Table("Naive summaries: mean (sd)", pd.DataFrame(naive), console=True),
        ],
    )


def _in_brackets(sd: float) -> str:
    return "" if pd.isna(sd) else f" ({sd:.2f})"


def _stock_section(result: xr.Dataset, stocks: pd.DataFrame, shown: list[str]) -> Section:
    table = _readable(stocks, "group")
    table["alone"] = stocks["q_estimate"].map("{:.2f}".format).mask(stocks["flat"], "flat")
    if "beta_misfit" in stocks:
        table["beta misfit"] = stocks["beta_misfit"].map(percent)
    few = len(stocks) <= _MOST_ON_CONSOLE
    figures = [
        Figure(
            f"{name}: each stock's mean q and 95% interval.",
            partial(lambda ax, name: plots.plot_stock_q(result, group=name, ax=ax), name=name),
            plots.stock_plot_size(int((stocks["group"] == name).sum())),
        )
        for name in shown
    ]
    return Section(
        "Stocks",
        "Each stock's q draws on its own data and on its group. 'Alone' is the best fit to its "
        "own data, or 'flat' where they fit every q about equally well.",
        figures,
        [Table("q by stock", table, console=few, folded=not few)],
    )


def _data_section(stocks: Mapping[str, StockData], left_out: pd.DataFrame) -> Section:
    sources = dict.fromkeys(stock.source for stock in stocks.values() if stock.source)
    given = len(stocks.keys() | set(left_out.index))
    text = [f"Stocks used: {given - len(left_out)} of {given}.", *(f"Read {s}" for s in sources)]
    few = len(left_out) <= _MOST_ON_CONSOLE
    table = Table(f"Stocks left out ({len(left_out)})", left_out, console=few, folded=not few)
    return Section("Data", text, tables=[table] if len(left_out) else [], folded=True)
