"""Fits that several test modules share, and a trace made without a sampler."""

from functools import cache

import numpy as np
import xarray as xr

import srgp_pymc as srgp
from srgp_pymc.errors import collecting
from srgp_pymc.models.registry import plan_for
from srgp_pymc.numerics import tape
from srgp_pymc.numerics.native import each


@cache
def fitted(data, model, priors=None, **options):
    return srgp.fit(data, model, priors=priors, seed=1, **options)


def quietly(function, *args, **options):
    """The result of a call whose caveats are not the point."""
    with collecting():
        return function(*args, **options)


def trace_of(data, model, draws, priors=None, **options):
    """A two-chain trace that holds the given parameter values."""
    values = np.broadcast_arrays(*draws.values())
    posterior = xr.Dataset(
        {
            k: (("chain", "draw"), np.reshape(v, (2, -1)) * 1.0)
            for k, v in zip(draws, values, strict=True)
        }
    )
    posterior = posterior.assign_coords(chain=[0, 1], draw=np.arange(posterior.sizes["draw"]))
    return plan_for(model, data, priors, **options).assemble(posterior)


def monte_carlo_error(draws):
    """The standard error of the mean of (chain, draw) values."""
    from arviz_stats.base import array_stats

    return float(array_stats.mcse(np.asarray(draws), method="mean"))


def value_and_gradient(plan, point):
    """What NUTS is given at a point on the real line."""
    notes = tape.record(lambda u: plan.log_density(u[None])[0], len(point))
    return each(tape.replay, [point], notes, 1 + len(point))[0]
