"""The parts of a report on one of Hartmann's variants. Each takes a trace and its name."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes

from srgp_pymc.analysis.hartmann import paths
from srgp_pymc.analysis.hartmann.density_dependence import interactions
from srgp_pymc.analysis.hartmann.reference import reference_points
from srgp_pymc.analysis.hartmann.trace import HartmannTrace
from srgp_pymc.analysis.productivity_change import verdict_of
from srgp_pymc.analysis.results import summarize_along
from srgp_pymc.errors import listing
from srgp_pymc.report.document import Figure, Part, Section, Table
from srgp_pymc.report.hartmann import plots
from srgp_pymc.report.plots.bands import intervals
from srgp_pymc.report.plots.productivity import draw_productivity
from srgp_pymc.report.sections.points import BY_STOCK_EXPLAINED, msy_by_stock, yield_findings
from srgp_pymc.report.text import MISSING, estimate, percent, some

_RECENT_BROODS, _STOCKS_A_FIGURE = 5, 3
_INTERVAL = "median (95% interval)"


def points(idata: xr.DataTree) -> pd.DataFrame:
    """The stock and year of each point that the model used."""
    panel = HartmannTrace(idata, "the report").panel
    return pd.DataFrame({"stock": np.array(panel.names)[panel.stock], "year": panel.year})


def productivity(idata: xr.DataTree, variant: str) -> Part:
    """a(t), and where each stock's last broods stand against its average."""
    found, title = paths.productivity(idata), f"Productivity ({variant})"
    a, seen, names = found["a"], found["observed"], list(found["stock"].values)
    table = intervals(a)
    text = [
        "Productivity a is the log of recruits per spawner when spawners are few. Markers show "
        "the years with data.",
        *(note.fact for note in paths.productivity_notes(HartmannTrace(idata, "the report"))),
    ]
    if variant.startswith("M0"):
        level = pd.DataFrame({"a": _estimates(intervals(found["ln_alpha"]))})
        shown = [Table(f"Constant productivity: {_INTERVAL}", level, console=True)]
        return Part(
            sections=[Section(title, text[1:], tables=shown)], tables={"productivity": table}
        )

    last = seen & (seen.cumsum("year") > seen.sum("year") - _RECENT_BROODS)
    change = a.weighted(last).mean("year") - a.weighted(seen).mean("year")
    recent = intervals(xr.ufuncs.exp(change))
    shifts = recent.apply(lambda row: verdict_of(row["median"], row["lower"], row["upper"]), axis=1)
    findings = [
        f"In their last {_RECENT_BROODS} broods, productivity was clearly {word} its own average "
        f"in {some([f'{name} ({share:.0%} of it)' for name, share in rows['median'].items()])}."
        for word, rows in {
            "below": recent[shifts == "low"],
            "above": recent[shifts == "high"],
        }.items()
        if len(rows)
    ] or [f"No stock's last {_RECENT_BROODS} broods differ clearly from its average productivity."]

    def draw(few: Sequence[str], ax: Axes) -> None:
        draw_productivity(table, few, 0.95, ax)

    figures = _by_few(names, "Productivity", draw)
    if len(figures) > 2:
        figures.insert(0, Figure("Productivity of all the stocks", partial(draw, names)))
    caption = f"Recruits per spawner in the last {_RECENT_BROODS} broods over the stock's average"
    shown = [Table(caption, pd.DataFrame({_INTERVAL: _estimates(recent)}), console=True)]
    tables = {"productivity": table, "recent_productivity": recent}
    return Part(findings, sections=[Section(title, text, figures, shown)], tables=tables)


def correlation(idata: xr.DataTree, variant: str) -> Part:
    """How the stocks' productivities move together."""
    table = plots.correlations_table(idata)
    positive, negative = (table["lower"] > 0).sum(), (table["upper"] < 0).sum()
    if len(table) == 1:
        finding = f"The productivities' correlation is {_estimates(table).iloc[0]}."
    else:
        signs = {"positive": positive, "negative": negative}
        clear = " and ".join(f"{sign} in {count}" for sign, count in signs.items() if count)
        finding = (
            f"The productivities' correlations run from {table['median'].min():.2f} to "
            f"{table['median'].max():.2f}, and are clearly "
            f"{clear or 'different from zero in none'} of the {len(table)} pairs of stocks."
        )
    shown = pd.DataFrame(
        {
            _INTERVAL: _estimates(table),
            "Pr(positive)": table["probability_positive"].map(percent),
            "shared years": table["shared_years"],
        }
    ).rename_axis(["stock", "other stock"])
    many = len(table) > 15
    figure = Figure(
        "Correlation of productivity between stocks",
        lambda ax: plots.plot_correlations(idata, ax=ax),
        (6.0, 5.4 if many else 3.4),
    )
    tables = [Table(f"Correlations ({variant})", shown, console=not many, folded=many)]
    section = Section(f"Correlation between stocks ({variant})", (), [figure], tables)
    return Part([finding], sections=[section], tables={"correlations": table})


def competition(idata: xr.DataTree, variant: str) -> Part:
    """The effect of each stock's spawners on the others' survival: the matrix B."""
    table = intervals(interactions(idata)["B"])
    between = table[[stock != competitor for stock, competitor in table.index]]
    findings = [
        f"More spawners clearly {verb} survival in: "
        f"{some([f'{other} on {stock}' for stock, other in rows.index])}."
        for verb, rows in {
            "lower": between[between["lower"] > 0],
            "raise": between[between["upper"] < 0],
        }.items()
        if len(rows)
    ]
    text = (
        "B is the fall in a stock's ln(R/S) when a competitor's spawners rise by their mean. "
        "A shared environment can look like an interaction, of either sign."
    )
    shown = Table("B", pd.DataFrame({_INTERVAL: _estimates(table)}), folded=len(table) > 16)
    section = Section(f"Competition ({variant})", text, tables=[shown])
    return Part(findings, sections=[section], tables={"interactions": table})


def departure(idata: xr.DataTree, variant: str) -> Part:
    """How each stock's curve bends away from Ricker's: the discrepancies g."""
    table = plots.discrepancy_table(idata)
    text = (
        "A discrepancy is added to each Ricker line. Its level cannot be told from productivity, "
        "nor its slope from density dependence, so only its bend is shown."
    )
    figures = _by_few(
        list(table.index.unique("stock")),
        "Bend, with 95% intervals, in the discrepancy",
        lambda few, ax: plots.draw_discrepancy(table, few, ax),
    )
    section = Section(f"Departure from Ricker ({variant})", text, figures)
    return Part(sections=[section], tables={"discrepancy": table})


def reference(idata: xr.DataTree, variant: str) -> Part:
    """Reference points of the stocks with an spr0, shown for each one's last brood year."""
    stocks = HartmannTrace(idata, "the report").panel.stocks
    names = [name for name, stock in stocks.items() if stock.spr0]
    found = reference_points(idata, stocks=names)
    table = summarize_along(found, ["stock", "year"])
    last = points(idata).groupby("stock")["year"].max()[names]
    latest = table[table.index.droplevel("quantity").isin(list(last.items()))]
    text = [
        "What each stock would sustain if one year's productivity held for good, from the median "
        "curve. reference_points.csv has every point in every year.",
        BY_STOCK_EXPLAINED,
    ]
    if "competitors" in found.attrs:
        text.append("The other stocks' spawners are held at their means.")
    caption = f"Reference points in the last brood year ({variant}): {_INTERVAL}"
    units = {name: stock.spawner_units for name, stock in stocks.items()}
    shown = [Table(caption, msy_by_stock(latest, units), True)]
    findings = yield_findings(latest.xs("b_msy", level="quantity").droplevel("year"))
    if not variant.startswith("M0"):
        findings = [f"{said} That is at the productivity of the last brood." for said in findings]
    whole = table.reorder_levels([2, 0, 1]).rename_axis(["point", "stock", "year"])
    periods = found["yield_per"].to_series()[whole.index.get_level_values("stock")].to_numpy()
    return Part(
        findings,
        sections=[Section(f"Reference points ({variant})", text, tables=shown)],
        tables={"reference_points": whole.assign(curve="median", yield_per=periods)},
    )


def _estimates(table: pd.DataFrame) -> pd.Series:
    rows = table[["median", "lower", "upper"]].to_numpy()
    return pd.Series([MISSING if np.isnan(r[0]) else estimate(*r) for r in rows], table.index)


def _by_few(names: list[str], what: str, draw: Callable[[list[str], Axes], object]) -> list[Figure]:
    """Figures of a few stocks each, so that their bands can be told apart."""
    groups = [names[i : i + _STOCKS_A_FIGURE] for i in range(0, len(names), _STOCKS_A_FIGURE)]
    return [Figure(f"{what} of {listing(group)}", partial(draw, group)) for group in groups]
