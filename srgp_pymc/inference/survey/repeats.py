"""Series that are one stock under two names, which a count must take once."""

import re
from collections.abc import Mapping

import numpy as np

from srgp_pymc.data import StockData

# As the readers name a stock that a file holds twice. A shorter number is more likely an area.
_KEYED = re.compile(r"(?P<stock>.+) \((?P<key>\d{4,})\)")


def repeats(stocks: Mapping[str, StockData]) -> dict[str, str]:
    """For each series that repeats another, the name of the one that stands for both.

    They are one stock if their pairs are identical, or if they share years and their names differ
    only in an assessment's key. The one that runs latest stands, and then the highest key.
    """

    def recency(name: str) -> tuple[int, int]:
        keyed = _KEYED.fullmatch(name)
        return int(stocks[name].year[-1]), int(keyed["key"]) if keyed else 0

    found: dict[str, str] = {}
    by_pairs: dict[bytes, str] = {}
    by_name: dict[str, list[str]] = {}
    for name in sorted(stocks, key=recency, reverse=True):
        stock, keyed = stocks[name], _KEYED.fullmatch(name)
        versions = by_name.setdefault(keyed["stock"], []) if keyed else []
        overlapping = (v for v in versions if np.isin(stock.year, stocks[v].year).any())
        twin = by_pairs.setdefault(stock.spawners.tobytes() + stock.recruits.tobytes(), name)
        if (first := next(overlapping, twin)) != name:
            found[name] = found.get(first, first)
        versions.append(name)
    return found
