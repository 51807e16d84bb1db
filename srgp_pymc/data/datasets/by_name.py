"""The data sets as users name them: `myers:ID`, `bc_salmon:NAME`, `example`."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from srgp_pymc.data import StockData, as_stock, datasets
from srgp_pymc.data.datasets.british_columbia import SUBSETS
from srgp_pymc.data.stocks import Stocks
from srgp_pymc.data.tables.filters import (
    Condition,
    chosen_years,
    conditions,
    describe_years,
    idle_years,
)
from srgp_pymc.data.tables.names import key
from srgp_pymc.data.tables.options import Options, refusal
from srgp_pymc.data.tables.table import some
from srgp_pymc.data.validate import Ints, TooFewPairs
from srgp_pymc.errors import SrgpError, listing, warn
from srgp_pymc.notes import Note, Remedy

# The attribute of a stock that each of the data sets' column names stands for.
_LABELS = {"group": "group", "order": "group", "species": "species", "stock": "name"}
_ON_SPR0 = ("spr0_undeclared", "spr0_doubtful")
"""The data sets' notes that a user's own spr0 answers."""


def is_built_in(source: object) -> bool:
    """Whether a source names a data set. A file of the same name comes first."""
    if not isinstance(source, str) or os.path.isfile(source):
        return False
    return source.partition(":")[0] in ("myers", "bc_salmon", "example")


def built_in_stock(argument: str, **options: Any) -> StockData:
    """`load_built_in`, where the argument must name one stock."""
    stocks = load_built_in(argument, many=False, **options)
    if len(stocks) > 1:
        raise SrgpError(
            f"{argument} holds {len(stocks)} stocks, and this analysis takes one. Name it, as in "
            f"'{argument.partition(':')[0]}:{next(iter(stocks))}'. They are {some(stocks, most=6)}"
            f"; `srgp check {argument}` lists them."
        )
    return next(iter(stocks.values()))


def load_built_in(
    argument: str,
    *,
    many: bool,
    where: Mapping[str, Any] | None = None,
    years: Sequence[tuple[int | None, int | None]] | None = None,
    exclude_years: Sequence[int] | None = None,
    covariates: Sequence[str] | None = None,
    group: str | None = None,
    **changes: Any,
) -> Stocks:
    """The stocks that an argument names, under those of `read_stock`'s options that apply."""
    if unused := [field.name for field in fields(Options) if field.name in changes]:
        advice = f"{{}} applies to files, and {argument} is already read. Leave it out."
        raise refusal("bad_option", "", Remedy(advice, unused[0]))
    options = Options(years=years, exclude_years=exclude_years)
    found = _named(argument, many)
    for condition in conditions(where):
        found = _matching(found, condition)
    warn(*idle_years(np.concatenate([_years(stock) for stock in found.values()]), options))

    stocks = Stocks()
    if gaps := describe_years(options):
        changes["source"] = listing([argument, *gaps])
    for name, stock in found.items():
        own = changes | ({"group": getattr(stock, _attribute(group, "group"))} if group else {})
        if "spr0" in own:
            own["notes"] = [note for note in stock.notes if Note.of(note).code not in _ON_SPR0]
        try:
            stock = _in_years(stock, options)
        except TooFewPairs as error:
            stocks.skipped[name] = error.note.about(None)
        else:
            stocks[name] = as_stock(stock.replace(**own) if own else stock, covariates=covariates)
    if not stocks:
        raise SrgpError(
            f"That choice of years leaves too little. {next(iter(stocks.skipped.values()))}"
        )
    if stocks.skipped:
        fact = f"Left out for too few pairs in those years: {some(stocks.skipped)}."
        warn(Note("stocks_left_out", fact, stocks=list(stocks.skipped)))
    return stocks


def _named(argument: str, many: bool) -> dict[str, StockData]:
    dataset, _, picks = argument.partition(":")
    if dataset == "bc_salmon" and picks in SUBSETS:
        return datasets.bc_salmon(subset=picks)
    if dataset == "example":
        single = datasets.example()
        stocks = datasets.example_stocks() if many or picks else {str(single.name): single}
    else:
        stocks = datasets.myers() if dataset == "myers" else datasets.bc_salmon()
    if not picks:
        return stocks
    loose = {key(name): name for name in stocks}
    picked = {}
    for pick in picks.split(","):
        if (name := pick if pick in stocks else loose.get(key(pick))) is None:
            alike = some([n for n in stocks if key(pick) in key(n)] or stocks, near=pick, most=6)
            raise SrgpError(
                f"{dataset} has no stock {pick!r}. It has {alike}; "
                f"`srgp check {dataset}` lists them all."
            )
        picked[name] = stocks[name]
    return picked


def _attribute(column: str, option: str) -> str:
    if column.lower() not in _LABELS:
        advice = f"For a built-in data set, {{}} takes {some(_LABELS)}, not {column!r}."
        raise refusal("bad_option", "", Remedy(advice, option))
    return _LABELS[column.lower()]


def _matching(stocks: dict[str, StockData], condition: Condition) -> dict[str, StockData]:
    label = _attribute(condition.column, "where")
    if condition.sign not in ("=", "!="):
        advice = f"For a built-in data set, {{}} takes = or !=, not {condition.sign}."
        raise refusal("bad_option", "", Remedy(advice, "where"))
    values = {name: getattr(stock, label) or "" for name, stock in stocks.items()}
    for value in (asked := list(map(str, condition.values))):
        if key(value) not in map(key, values.values()) or value.startswith(tuple("!~^<>=-")):
            known = some(filter(None, values.values()), near=value)
            raise SrgpError(f"No stock has the {label} {value!r}. Choose from {known}.")
    named, wanted = set(map(key, asked)), condition.sign == "="
    if not (kept := {n: s for n, s in stocks.items() if (key(values[n]) in named) == wanted}):
        raise refusal("no_rows", f"No stock is left {condition}.", Remedy("Correct {}.", "where"))
    return kept


def _years(stock: StockData) -> Ints:
    return np.array([*stock.year, *(row.year for row in stock.left_out)])


def _in_years(stock: StockData, options: Options) -> StockData:
    year = _years(stock)
    return stock.without(*year[~chosen_years(year, options)].tolist())
