"""Accept data in whichever form the caller has it."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from srgp_pymc.data.read import read_stock, read_stocks
from srgp_pymc.data.stock import StockData
from srgp_pymc.data.stocks import Stocks
from srgp_pymc.errors import SrgpError, listing


def covariate_names(given: str | Sequence[str] | None) -> list[str]:
    """One name, several or none, as a list."""
    return [] if given is None else [given] if isinstance(given, str) else list(map(str, given))


def as_stock(data: Any, *, covariates: str | Sequence[str] | None = None) -> StockData:
    """One stock from a `StockData` or a DataFrame, sure to hold the named `covariates`."""
    names = covariate_names(covariates)
    if isinstance(data, pd.DataFrame):
        return read_stock(data, covariates=names)
    if not isinstance(data, StockData):
        raise SrgpError(f"Expected one stock, as a StockData or a DataFrame. {_mend(data)}")
    if unknown := [name for name in names if name not in data.covariates]:
        raise SrgpError(
            f"{data.name or 'The stock'} has no covariate {listing(map(repr, unknown))} "
            f"(it has {listing(data.covariates) or 'none'}). Name the column when reading, "
            f"as in read_stock(..., covariates={unknown!r})."
        )
    return data


def as_stocks(data: Any, *, covariates: str | Sequence[str] | None = None) -> Stocks:
    """Stocks by name from a mapping, a sequence, a long DataFrame or one `StockData`.

    Each stock's `name` is its key.
    """
    if isinstance(data, pd.DataFrame):
        return read_stocks(data, covariates=covariates)
    if isinstance(data, StockData):
        data = [data]
    if isinstance(data, str | bytes) or not isinstance(data, Iterable):
        raise SrgpError(f"Expected stocks, as a dict or a list of StockData. {_mend(data)}")
    pairs = data.items() if isinstance(data, Mapping) else ((None, item) for item in data)
    stocks = Stocks(skipped=data.skipped if isinstance(data, Stocks) else None)
    for number, (key, item) in enumerate(pairs, start=1):
        stock = as_stock(item, covariates=covariates)
        name = (stock.name or f"stock {number}") if key is None else str(key)
        if name in stocks:
            raise SrgpError(f"Two stocks are called {name!r}. Pass a dict with distinct names.")
        stocks[name] = stock if stock.name == name else stock.replace(name=name)
    if not stocks:
        raise SrgpError("No stocks were given. Pass at least one.")
    return stocks


def _mend(data: Any) -> str:
    if isinstance(data, str | os.PathLike):
        return f"For a file, call read_stock({os.fspath(data)!r}) or read_stocks first."
    if hasattr(data, "brood_table"):
        return 'This is a run: fit it with "state_space", or pass run.brood_table().'
    if isinstance(data, Mapping) and data and all(isinstance(v, StockData) for v in data.values()):
        return f"This is a dict of stocks: pick one, as in stocks[{next(iter(data))!r}]."
    return f"Got {type(data).__name__}: build one with StockData(spawners=..., recruits=...)."
