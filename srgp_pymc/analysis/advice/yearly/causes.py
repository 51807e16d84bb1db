"""A change shared out among its causes, by Shapley's rule.

Each cause gets the mean of what it adds, over every order in which the causes could be switched
from the one period to the other. So the parts add up to the whole.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations

import pandas as pd


def subsets(causes: Sequence[str]) -> list[frozenset[str]]:
    """Every choice of the causes, from none to all."""
    sizes = range(len(causes) + 1)
    return [frozenset(these) for size in sizes for these in combinations(causes, size)]


def shared_out(values: Mapping[frozenset[str], pd.Series], causes: Sequence[str]) -> pd.DataFrame:
    """Each cause's part of the change, from the `values` with each of the `subsets` switched."""
    parts = pd.DataFrame(0.0, values[frozenset()].index, list(causes))
    for cause in causes:
        others = [other for other in causes if other != cause]
        for these in subsets(others):
            share_of_orders = 1 / (len(causes) * math.comb(len(others), len(these)))
            parts[cause] += share_of_orders * (values[these | {cause}] - values[these])
    return parts
