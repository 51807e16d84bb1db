"""Small simulated stocks, and parameters for them."""

import numpy as np
import xarray as xr

from srgp_pymc.data import StockData

YEARS = {
    "chum": np.delete(np.arange(1980, 2000), [4, 5, 11]),
    "pink": np.arange(1981, 2001, 2),
    "sockeye": np.arange(1981, 2001),
}


def ragged(seed=0, years=YEARS):
    """Stocks with different spans, gaps, and one that spawns every other year."""
    rng, stocks = np.random.default_rng(seed), {}
    for j, (name, year) in enumerate(years.items()):
        s = rng.lognormal(-0.2, 0.6, len(year))
        y = 1.5 + 0.6 * np.sin(year / 3) - 0.7 * s + rng.normal(0, 0.3, len(year))
        spawners = 100 * 7**j * s
        stocks[name] = StockData(spawners, spawners * np.exp(y), year, name=name, spr0=1)
    return stocks


def from_prior(plan, seed, draws=1):
    """Draws of the sampled parameters over the whole range of their priors."""
    rng = np.random.default_rng(seed)
    return {
        name: prior.ppf(rng.uniform(size=(draws, *plan.likelihood.shapes[name])))
        for name, prior in plan.sampled().items()
    }


def one(params, draw=0):
    return {name: values[draw] for name, values in params.items()}


def repeated(params, draws):
    return {name: np.repeat(values[:1], draws, axis=0) for name, values in params.items()}


def trace(plan, params):
    """A trace of two chains that holds these draws, as if a sampler had made them."""
    variables = {}
    for name, values in params.items():
        dim = plan.dimension(name) if name in plan.likelihood.shapes else f"{name}_dim_0"
        dims = ("chain", "draw", dim)[: values.ndim + 1]
        variables[name] = (dims, values.reshape(2, -1, *values.shape[1:]))
    draws = len(params["beta"]) // 2
    return plan.assemble(xr.Dataset(variables, {"chain": [0, 1], "draw": np.arange(draws)}))
