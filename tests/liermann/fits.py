"""Fits that several test files share, each made once."""

from functools import cache

import srgp_pymc as srgp
from srgp_pymc.errors import collecting
from tests.liermann import reference

STOCKS = reference.simulated_groups()


@cache
def fitted(likelihood="profile", pooled=False):
    with collecting():
        return srgp.fit(STOCKS, "liermann", seed=1, likelihood=likelihood, pooled=pooled)
