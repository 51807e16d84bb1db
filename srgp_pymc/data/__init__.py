"""Stock-recruitment series: the validated container, file readers and data sets."""

from srgp_pymc.data.coerce import as_stock, as_stocks
from srgp_pymc.data.read import read_stock, read_stocks
from srgp_pymc.data.stock import StockData

__all__ = ["StockData", "as_stock", "as_stocks", "read_stock", "read_stocks"]
