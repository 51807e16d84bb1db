"""A stock's past as a model sees it: where status and projections start from."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from srgp_pymc.data import StockData
from srgp_pymc.numerics.native import Array


class History(NamedTuple):
    """Spawners and their recruits in the table's units, as one row or a row for each draw."""

    year: np.ndarray
    """The brood years whose spawners are known, rising."""
    spawners: Array
    recruits: Array
    """NaN for a brood whose recruits are not known."""
    ages: Mapping[int, float] | None = None
    """The share of a brood that returns at each age, if the model knows it."""


def observed_history(data: StockData) -> History:
    """The table's own numbers, with the last years' spawners that have no recruits yet."""
    spawners = data.known_spawners
    recruits = {row.year: row.recruits for row in data.left_out}
    recruits |= dict(zip(data.year.tolist(), data.recruits.tolist(), strict=True))
    return History(
        np.array(list(spawners)),
        np.array([list(spawners.values())]),
        np.array([[recruits[year] for year in spawners]]),
    )
