"""Recovery and model choice on simulated stocks: python models/hartmann2017/simulation.py

The data are shaped like the paper's: three stocks over 51 years, one of them every other year.
"""

import argparse

import numpy as np
import pandas as pd

from srgp_pymc import StockData, compare, correlations, diagnose, fit, productivity
from srgp_pymc.errors import collecting

YEARS = np.arange(1965, 2016)
STEPS = {"chum": 1, "pink": 2, "sockeye": 1}
LN_ALPHA, BETA, NOISE_SD, DRIFT_SD, LENGTH = 1.5, 0.6, 0.3, 0.5, 5.0
PAIRS = np.triu_indices(3, 1)
# The true standard deviation of a(t), and its three correlations.
TRUTHS = {
    "M0": (0.0, [0.0, 0.0, 0.0]),
    "M1": (DRIFT_SD, [0.0, 0.0, 0.0]),
    "M2": (DRIFT_SD, [0.6, 0.8, 0.5]),
}


def simulate(truth: str, rng: np.random.Generator) -> tuple[dict[str, StockData], np.ndarray]:
    """The stocks, and their true a(t) in every year."""
    sd, pairs = TRUTHS[truth]
    rho = np.eye(3)
    rho[PAIRS] = rho[PAIRS[::-1]] = pairs
    in_time = np.linalg.cholesky(np.exp(-np.abs(YEARS[:, None] - YEARS) / LENGTH))
    a = LN_ALPHA + sd * np.linalg.cholesky(rho) @ rng.standard_normal((3, len(YEARS))) @ in_time.T
    stocks = {}
    for (name, step), path in zip(STEPS.items(), a, strict=True):
        spawners = rng.lognormal(8, 0.6, len(YEARS[::step]))
        y = rng.normal(path[::step] - BETA * spawners / spawners.mean(), NOISE_SD)
        stocks[name] = StockData(spawners, spawners * np.exp(y), YEARS[::step], spr0=1)
    return stocks, a


def covered(draws: np.ndarray, truth: np.ndarray, level: float) -> np.ndarray:
    lower, upper = np.quantile(draws, [(1 - level) / 2, (1 + level) / 2], axis=(0, 1))
    return (lower <= truth) & (truth <= upper)


def replicate(truth: str, seed: int) -> dict[str, float]:
    stocks, a = simulate(truth, np.random.default_rng([seed, list(TRUTHS).index(truth)]))
    fits = {
        variant: fit(stocks, "hartmann", variant=variant, seed=seed, chains=2, tune=300, cores=1)
        for variant in TRUTHS
    }
    table = compare(fits)
    row = {f"evidence picks {v}": table["probability"].idxmax() == v for v in TRUTHS}
    row |= {f"LOO picks {v}": table["elpd"].idxmax() == v for v in TRUTHS}
    paths, rho = productivity(fits["M2"])["a"].values, correlations(fits["M2"])["rho"].values
    pairs, true_pairs = rho[..., *PAIRS], np.array(TRUTHS[truth][1])
    for level in (0.5, 0.95):
        row[f"a(t) in {level:.0%} interval"] = covered(paths, a, level).mean()
    row["a(t) in 95% interval, pink's gap years"] = covered(paths, a, 0.95)[1, 1::2].mean()
    row["a(t) root mean square error"] = np.sqrt(np.mean((paths.mean(axis=(0, 1)) - a) ** 2))
    if truth != "M0":
        for level in (0.5, 0.95):
            row[f"ρ in {level:.0%} interval"] = covered(pairs, true_pairs, level).mean()
        row["ρ bias of the median"] = np.mean(np.median(pairs, axis=(0, 1)) - true_pairs)
    row["fits with a warning on convergence"] = np.mean([not diagnose(f).ok for f in fits.values()])
    return row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=50)
    count, columns = parser.parse_args().replicates, {}
    for truth in TRUTHS:
        with collecting():
            rows = pd.DataFrame([replicate(truth, seed) for seed in range(count)]).astype(float)
        columns[truth] = {
            name: f"{rows[name].mean():.3f} ({rows[name].sem():.3f})" for name in rows
        }
    print(f"Means over {count} replicates (Monte Carlo error), by true model; a(t) and ρ from M2")
    print(pd.DataFrame(columns).fillna("").to_string())


if __name__ == "__main__":
    main()
