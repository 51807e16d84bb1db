"""A simulated stock whose productivity steps down."""

import numpy as np

import srgp_pymc as srgp

START = 1995


def stepped(step=-1.2, sigma=0.25):
    """Ricker broods of 1980 to 2009, less 1984 and 2001, that step in `START`."""
    rng, year = np.random.default_rng(0), np.setdiff1d(np.arange(1980, 2010), [1984, 2001])
    spawners = rng.uniform(100, 1000, len(year))
    y = 2.5 - spawners / 600 + step * (year >= START) + sigma * rng.standard_normal(len(year))
    return srgp.StockData(spawners, spawners * np.exp(y), year, spr0=1, semelparous=True)


def column(data, start):
    after = (data.year >= start).astype(float)
    return after - after.mean()
