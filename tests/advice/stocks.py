"""Simulated stocks with known curves, and a small invented biology."""

import numpy as np
import pandas as pd

import srgp_pymc as srgp
from tests.core.fits import trace_of

TOP = 1000.0
LIFE = pd.DataFrame(
    {
        "age": [2, 3, 4, 5, 6],
        "M": [0.5, 0.35, 0.3, 0.25, 0.25],
        "maturity": [0.0, 0.3, 0.8, 1.0, 1.0],
        "stock_wt": [0.2, 0.6, 1.1, 1.7, 2.4],
        "catch_wt": [0.3, 0.7, 1.2, 1.8, 2.5],
        "selectivity": [0.3, 0.8, 1.0, 1.0, 0.9],
        "F_before_spawning": 0.2,
        "M_before_spawning": 0.3,
    }
)


def stock(scale=1.0, step=1, **life):
    """Twenty simulated pairs, with spawners that fall from `TOP` to a tenth of it."""
    spawners = np.linspace(TOP, TOP / 10, 20)
    y = 1.5 - 2 * spawners / TOP + np.random.default_rng(0).normal(0, 0.3, 20)
    year, life = 2000 + step * np.arange(-19, 1), {"spr0": 1.0} | life
    recruits = spawners * np.exp(y) / life["spr0"]
    return srgp.StockData(scale * spawners, scale * recruits, year, **life)


def known(data, model="ricker", draws=2, **values):
    """A trace whose draws hold these values; by default the curve behind `stock`."""
    curve = {"ln_alpha": 1.5} | ({"beta": -2.0} if model == "ricker" else {})
    noise = {"noise": "drift" if "drift_share" in values else "ar1"} if "rho" in values else {}
    return trace_of(data, model, curve | {"sigma2": np.full(draws, 0.09)} | values, **noise)


def first(result, name):
    return result[name].values[0, 0]
