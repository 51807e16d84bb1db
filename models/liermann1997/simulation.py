"""Bias and coverage of the three likelihoods of q, on simulated groups with a known distribution.

    python models/liermann1997/simulation.py [--replicates 60]

Series are shaped like the Myers data. The posterior of α and β is integrated on a grid, which the
tests show to agree with NUTS, because that is much quicker.
"""

import argparse
from itertools import product

import grid
import numpy as np
import pandas as pd
from scipy import stats

from srgp_pymc.data import StockData
from srgp_pymc.models.liermann.likelihoods import FORMS, QLikelihoods
from srgp_pymc.numerics.liermann.parameters import Q_MAX, odds_range, to_abd
from srgp_pymc.numerics.native import Array

STOCKS, YEARS, DRAWS = 30, 25, 1000
# The mean and standard deviation of q in the group.
GROUPS = {"none": (1.0, 0.15), "depensatory": (0.7, 0.25)}
# Beta shapes for where z lies within the range that q allows. "uniform" is what the marginal
# likelihood assumes; "high" is like the Myers series, most of which are nearly level above S*/2.
Z_POSITIONS = {"uniform": (1.0, 1.0), "high": (1.5, 0.7)}


def distribution_of_q(mean: float, sd: float) -> stats.rv_continuous:
    mu, variance = mean / Q_MAX, (sd / Q_MAX) ** 2
    total = mu * (1 - mu) / variance - 1
    return stats.beta(mu * total, (1 - mu) * total, scale=Q_MAX)


def simulate_stock(q: float, position: float, rng: np.random.Generator) -> StockData:
    greatest, least = (1 / (1 + k) for k in odds_range(q))
    z = least + (greatest - least) * min(position, 1 - 1e-6)
    a, b, d = to_abd(np.array(1.0), np.array(z), np.array(q))
    reach = np.exp(rng.uniform(np.log(0.02), np.log(0.3)))
    x = reach ** np.concatenate([[0, 1], rng.beta(1.2, 1.5, YEARS - 2)])
    noise = rng.uniform(0.4, 0.9) * rng.normal(size=YEARS)
    return StockData(spawners=x, recruits=a * x**d / (b**d + x**d) * np.exp(noise))


def holds(draws: Array, truth: float | Array) -> float:
    """The share of 95% intervals that hold the truth."""
    lower, upper = np.quantile(draws, [0.025, 0.975], axis=0)
    return float(np.mean((lower <= truth) & (truth <= upper)))


def replicate(group: str, z: str, rng: np.random.Generator) -> list[dict[str, object]]:
    truth = distribution_of_q(*GROUPS[group])
    q = truth.rvs(STOCKS, random_state=rng)
    stocks = {str(i): simulate_stock(q[i], rng.beta(*Z_POSITIONS[z]), rng) for i in range(STOCKS)}
    rows = []
    for form in FORMS:
        likelihoods = QLikelihoods.of(stocks, form)
        alpha, beta = grid.draw_shapes(likelihoods.rows, DRAWS, rng)
        fitted = stats.beta(alpha, beta, scale=Q_MAX)
        own = likelihoods.draw(alpha, beta, np.arange(STOCKS), rng)
        new = np.quantile(fitted.rvs(random_state=rng), [0.025, 0.975])
        rows.append(
            {
                "group": group,
                "z": z,
                "likelihood": form,
                "mean: bias": fitted.mean().mean() - truth.mean(),
                "mean: coverage": holds(fitted.mean(), truth.mean()),
                "sd: bias": fitted.std().mean() - truth.std(),
                "sd: coverage": holds(fitted.std(), truth.std()),
                "Pr(q<1): bias": fitted.cdf(1).mean() - truth.cdf(1),
                "stock q: error": np.sqrt(np.mean((own.mean(axis=0) - q) ** 2)),
                "stock q: coverage": holds(own, q),
                "new q: coverage": np.diff(truth.cdf(new))[0],
            }
        )
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--replicates", type=int, default=60, help="groups in each setting")
    replicates = parser.parse_args().replicates
    rows = [
        row
        for setting, (group, z) in enumerate(product(GROUPS, Z_POSITIONS))
        for number in range(replicates)
        for row in replicate(group, z, np.random.default_rng([setting, number]))
    ]
    cells = pd.DataFrame(rows).groupby(["group", "z", "likelihood"], sort=False)
    table = cells.mean().map("{:.3f}".format) + cells.sem().map(" ({:.3f})".format)
    print(f"{replicates} groups of {STOCKS} stocks a setting; Monte Carlo errors in brackets")
    print(table.to_string())


if __name__ == "__main__":
    main()
