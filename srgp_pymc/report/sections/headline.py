"""Headline numbers for reading: medians side by side, none that the data cannot support."""

import math

import pandas as pd

from srgp_pymc.assessment.points import lacking, most_quoted
from srgp_pymc.data import StockData
from srgp_pymc.report.names import points_for
from srgp_pymc.report.text import MISSING, amount, decimals, number, percent, series

NAMES = {
    "b_msy": "B_MSY",
    "msy": "MSY",
    "u_msy": "U_MSY",
    "f_msy": "F_MSY",
    "s_half": "S_50",
    "ln_alpha": "ln α",
    "pi": "π",
    "productivity": "productivity",
}
_MEANINGS = {
    "b_msy": "the spawners that yield the most",
    "msy": "that yield a {}",
    "u_msy": "the share harvested a {} to take it",
    "f_msy": "the fishing mortality a year that takes it",
    "s_half": "the spawners that give half the most recruits",
}
_BOUND = {1: "over ", -1: "under ", 0: ""}


def names_for(data: StockData) -> dict[str, str]:
    """`NAMES` in this stock's own terms."""
    return NAMES | {"b_msy": points_for(data)["b_msy"]}


def median(row: pd.Series, quantity: str, data: StockData) -> str:
    """A row of `analysis.headline.headline` as its median, marked if that is only a bound."""
    value = row["median"]
    if lacking(row):
        return "none"
    if math.isnan(value) or (quantity == "msy" and value > most_quoted(data)):
        return MISSING
    if quantity in ("pi", "ln_alpha"):
        return decimals(value, 3 if quantity == "pi" else 2)
    return _BOUND[row.get("median_censored", 0)] + (percent if quantity == "u_msy" else number)(
        value
    )


def medians(table: pd.DataFrame, data: StockData) -> pd.DataFrame:
    """Rows of `headline`, indexed by anything and then by quantity, with a column a quantity."""
    rows: dict[object, dict[str, str]] = {}
    for (*_, case, quantity), row in table.iterrows():
        rows.setdefault(case, {})[names_for(data)[quantity]] = median(row, quantity, data)
    return pd.DataFrame.from_dict(rows, orient="index").fillna(MISSING)


def key(table: pd.DataFrame, data: StockData, period: str) -> str:
    """The line that gives the units of `medians`."""
    meanings = [
        f"{names_for(data)[q]} is {_MEANINGS[q].format(period)}"
        for q in table.index.unique("quantity")
        if q in _MEANINGS
    ]
    seen = amount(
        f"{number(data.spawners.min())} to {number(data.spawners.max())}", data.spawner_units
    )
    return (
        f"{series(meanings)}. Amounts are in the units of the spawners fitted, {seen}."
        if meanings
        else ""
    )
