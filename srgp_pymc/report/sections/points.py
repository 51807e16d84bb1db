"""Reference points for reading, wherever they appear: no figure that the data cannot support.

A row here is one of `summarize`'s, with its columns on censoring.
"""

import math
from collections.abc import Iterable, Mapping

import pandas as pd

from srgp_pymc.analysis.points import BY_GENERATION, DOUBTFUL_SHARE, MEANINGS, SHARES, yield_period
from srgp_pymc.assessment.points import FAR_ABOVE, FAR_BELOW, STATED, lacking, only_bounded
from srgp_pymc.data import StockData
from srgp_pymc.notes import Note
from srgp_pymc.report.names import POINTS, points_for
from srgp_pymc.report.text import MISSING, number, percent, some

SHARES_EXPLAINED = (
    "Each posterior draw of the whole curve gives its own reference points. Undefined is the share "
    "of curves that have no such point: the estimates describe the rest, except that a curve that "
    "cannot replace itself counts as no yield. Extrapolated is the share in which the point lies "
    "outside the observed spawners, and rests on the model's form. Censored is the share in which "
    "the data only bound it, as when yield still rises at the most spawners seen. Those curves "
    "count at that bound, and a figure that depends on them says 'over' or 'under'."
)
BY_STOCK_EXPLAINED = (
    "B_MSY is the spawners that give the maximum sustainable yield, in each stock's own units, and "
    "U_MSY the share of the stock that is then caught. The last columns are the shares of curves "
    "that cannot replace themselves, and whose yield still rises at the most spawners seen. Those "
    "count at that bound, and a figure that depends on them says 'over' or 'under'."
)
_MEANINGS = MEANINGS | {
    "r0": "recruits of the unfished stock, in the table's units",
    "steepness": "the share of those recruits that a fifth of its spawners give",
    "msy": "the maximum sustainable yield: the greatest lasting catch C, in spawner units",
    "u_msy": "the harvest rate that takes it, C / (spawners + C)",
    "f_msy": "C / spawners: a ratio, not an instantaneous fishing mortality",
    "spr_msy": "spawners per recruit when it is taken, as a share of the unfished number",
    "s_gen": "the fewest spawners that rebuild in one generation to those that yield the most",
}
_ALMOST_ALL = 0.95
_END = {1: "over ", -1: "under ", 0: ""}


def interval(row: pd.Series, *, below: float = FAR_BELOW, most: float = math.inf) -> str:
    """``1.20 to 3.40``, or with open ends ``under 1.20 to over 3.40``.

    An end far from the median is set by the prior and a handful of draws. So it is left open at
    the median over `below`, at `FAR_ABOVE` times the median, or at `most`.
    """
    least, most = row["median"] / below, min(most, FAR_ABOVE * row["median"] or math.inf)
    lower = _END[row.get("lower_censored", 0)] + number(row["lower"])
    upper = _END[row.get("upper_censored", 0)] + number(row["upper"])
    if row["lower"] < least:
        lower = f"under {number(least, digits=2)}"
    if row["upper"] > most:
        upper = f"over {number(most, digits=2)}"
    return f"{lower if row['lower'] else 0} to {upper}"


def reading(row: pd.Series) -> str:
    """A point's median and interval, with any figure that is only a bound marked as one."""
    if math.isnan(row["median"]) or row["undefined"] > _ALMOST_ALL:
        return MISSING
    centre = _END[row["median_censored"]] + number(row["median"])
    return centre if row["lower"] == row["upper"] else f"{centre} ({interval(row)})"


def points_table(points: pd.DataFrame) -> pd.DataFrame:
    """One fit's points for reading, with the shares that `SHARES_EXPLAINED` describes."""
    shown = points[list(SHARES)].map(percent)
    shown.insert(0, "median (95% interval)", points.apply(reading, axis=1))
    if (
        points.loc["b0", "median_censored"]
        and points.loc["steepness", "undefined"] > DOUBTFUL_SHARE
    ):
        shown.loc["steepness", shown.columns[0]] = MISSING  # It needs a b0 that the curves lack.
    return shown.rename_axis("point")


def described(shown: pd.DataFrame, data: StockData) -> pd.DataFrame:
    """A `points_table` with each point's `unit` and `meaning`, less rows that say nothing new."""
    spawners, period = data.spawner_units or "as spawners", f"a {yield_period(data)}"
    units = dict.fromkeys(POINTS, spawners) | {
        "r0": data.recruit_units or "as recruits",
        "steepness": "share",
        "spr_msy": "share",
        "msy": f"{spawners}, {period}",
        "u_msy": f"share, {period}",
        "f_msy": f"ratio, {period}",
    }
    table = shown.assign(meaning=shown.index.map(_MEANINGS))
    table.insert(1, "unit", shown.index.map(units))
    absent = (shown.iloc[:, 0] == MISSING) & shown["undefined"].isin([percent(1), percent(0.999)])
    return table[~(absent | ((shown.index == "r0") & (data.spr0 == 1)))]


def units_note(data: StockData) -> str:
    """A line to stand over a table of spawners, yields or recruits."""
    spawners, recruits = (u or "the data's units" for u in (data.spawner_units, data.recruit_units))
    if spawners == recruits:
        return f"Amounts are in {spawners}."
    return f"Spawners and yields are in {spawners}, and recruits in {recruits}."


def levels_of(points: pd.DataFrame, names: Iterable[str], data: StockData) -> dict[str, float]:
    """The medians to mark on a curve: those that most curves have, and that are not mere bounds."""
    rows = points[points.index.isin(list(names))]
    known = rows[~lacking(rows) & (rows["median_censored"] == 0)]
    return {points_for(data)[name]: level for name, level in known["median"].items()}


def yield_findings(b_msy: pd.DataFrame) -> list[str]:
    """Which stocks, the rows, have no yield or no peak of it in most of their curves."""
    barren = (
        "No catch is likely to be sustainable from {}: the stock cannot replace itself in most of "
        "the plausible curves, even unfished."
    )
    peakless = (
        "The data do not show a peak of yield in most curves of {}. The yield given is a bound on "
        "its median, and there is no target for spawners."
    )
    found = {
        barren: b_msy["undefined"][lacking(b_msy)],
        peakless: b_msy["censored"][only_bounded(b_msy)],
    }
    return [
        text.format(some([f"{name} ({percent(share)})" for name, share in shares.items()]))
        for text, shares in found.items()
        if len(shares)
    ]


def msy_table(table: pd.DataFrame) -> pd.DataFrame:
    """b_msy and u_msy for reading, a row for each model or stock of a table of points."""
    b_msy, u_msy = (table.xs(name, level="quantity") for name in ("b_msy", "u_msy"))
    rates = u_msy["median_censored"].map(_END) + u_msy["median"].map(percent)
    return pd.DataFrame(
        {
            "b_msy": b_msy.apply(reading, axis=1),
            "u_msy": rates,
            "no yield": b_msy["undefined"].map(percent),
            "no peak": b_msy["censored"].map(percent),
        }
    )


def msy_by_stock(table: pd.DataFrame, units: Mapping[str, str | None]) -> pd.DataFrame:
    """`msy_table` for a table by stock, with each one's `units` of spawners if any has them."""
    shown = msy_table(table)
    known = pd.Series(units, dtype=object)[shown.index.get_level_values("stock")]
    if known.notna().any():
        shown.insert(1, "unit", known.fillna(MISSING).to_numpy())
    return shown


def stating(table: pd.DataFrame) -> pd.DataFrame:
    """A table for a file, with columns for what its figures rest on."""
    return table.assign(**{k: table.attrs[k] for k in STATED if k in table.attrs})


def by_generation(stocks: Mapping[str, StockData]) -> list[str]:
    """The caveat on stocks whose yields are not a year's, if there are any."""
    names = [name for name, stock in stocks.items() if yield_period(stock) != "year"]
    return [Note.of(BY_GENERATION).about(some(names))] if names else []


def without_ages(names: list[str]) -> list[str]:
    """The caveat on the yearly yields of these stocks, if any, whose fish spawn again."""
    text = (
        "The yields and harvest rates of {} ignore age and selectivity, so may overstate what a "
        "fishery on young fish can take. They are no targets."
    )
    return [text.format(some(names))] if names else []
