"""π's false alarms and power under the Schnute GP and the unconditional GP, on simulated stocks.

python models/schnute_gp/allee.py [--series 120]

The design is the thesis's. A stock that "only fell" has the same spawners in falling order, and
noise that runs in streaks (ρ = 0.8).
"""

import argparse
from itertools import product

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import srgp_pymc as srgp
from srgp_pymc.errors import collecting

YEARS = 30
CELLS = list(product((0.1, 0.4, 0.7, 1.0), (0.0, 0.068, 0.136, 0.204, 0.272, 0.34)))
EFFECTS = {"none": "sugeno_ricker", "mild": "sugeno_mild", "strong": "sugeno_strong"}
MODELS = ("unconditional_gp", "schnute_gp")


def stock(design: str, effect: str, index: int) -> srgp.StockData:
    rng = np.random.default_rng([list(EFFECTS).index(effect), index])
    (sigma2, least), rho = CELLS[index % len(CELLS)], 0.8 * (design == "only fell")
    spawners = least + rng.uniform(0, 1.02, YEARS)
    spawners = np.sort(spawners)[::-1] if rho else spawners
    shocks = np.sqrt(sigma2) * rng.standard_normal(YEARS)
    shocks[1:] *= np.sqrt(1 - rho**2)
    recruits = srgp.true_curve(EFFECTS[effect], spawners) * np.exp(lfilter([1], [1, -rho], shocks))
    return srgp.StockData(spawners, recruits, np.arange(YEARS), spr0=1)


def pi(data: srgp.StockData, model: str) -> float:
    return srgp.allee_index(srgp.fit(data, model, "quadrature", seed=0, draws=1000, chains=1)).pi


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=120, help="for each design and effect")
    cases = list(product(("thesis", "only fell"), EFFECTS, range(parser.parse_args().series)))
    with collecting():
        rows = [[pi(stock(*case), model) for model in MODELS] for case in cases]
    index = pd.MultiIndex.from_tuples(cases, names=["design", "effect", "series"])
    table = pd.DataFrame(rows, index, MODELS)
    print("Share with π > 0.25")
    print((table > 0.25).groupby(["design", "effect"], sort=False).mean().round(2).to_string())
    cut = table.xs("none", level="effect").groupby("design").quantile(0.95)
    print("\nThe π that gives 5% false alarms, and the share above it")
    print(cut.round(3).to_string())
    above = table.gt(cut, level="design")
    print(above.groupby(["design", "effect"], sort=False).mean().round(2).to_string())
