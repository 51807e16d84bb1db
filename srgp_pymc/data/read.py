"""Read stocks from a tidy CSV file or DataFrame."""

from typing import Any

import pandas as pd

from srgp_pymc.data.stock import StockData


def read_stock(source: Any, *, covariates: Any = None, **settings: Any) -> StockData:
    """One stock from the columns spawners, recruits and, if present, year."""
    frame = source if isinstance(source, pd.DataFrame) else pd.read_csv(source)
    extra = {name: frame[name] for name in covariates or ()}
    return StockData(
        frame["spawners"], frame["recruits"], frame.get("year"), covariates=extra, **settings
    )


def read_stocks(source: Any, *, stock: str = "stock", **settings: Any) -> dict[str, StockData]:
    """A stock for each value of the column `stock`."""
    frame = source if isinstance(source, pd.DataFrame) else pd.read_csv(source)
    return {str(k): read_stock(rows, name=str(k), **settings) for k, rows in frame.groupby(stock)}
