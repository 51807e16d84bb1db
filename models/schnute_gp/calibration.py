"""Simulation-based calibration of the Schnute GP with drifting noise, under NUTS.

python models/schnute_gp/calibration.py [--replicates 300]

Data come from the dense covariance, written out here, with a fifth of the years missing. If the
posterior is right, each true value's rank among its draws is uniform. The status is 1 if not.
"""

import argparse
import sys

import numpy as np
from scipy import stats

import srgp_pymc as srgp
from srgp_pymc.errors import collecting

# The defaults, but for the two that depend on the data.
FIXED = {"ln_alpha": "Normal(1.5, 1)", "sigma2": "LogUniform(0.05, 1.5)"}
TRUTH = {
    "ln_alpha": stats.norm(1.5, 1),
    "c": stats.beta(3, 0.5),
    "k": stats.loguniform(1e-3, 10),
    "phi": stats.gamma(2, scale=4),
    "tau2": stats.chi2(1, scale=0.6**2),
    "sigma2": stats.loguniform(0.05, 1.5),
    "rho": stats.beta(4, 1.5),
    "drift_share": stats.beta(2, 1),
}
KEPT, BINS, LEVEL = 49, 10, 0.01


def normal(x: np.ndarray, year: np.ndarray, p: dict[str, float]) -> tuple[np.ndarray, np.ndarray]:
    """The mean and covariance of y."""
    w, lag = 1.5 * x / (x + 0.5), np.abs(year[:, None] - year)
    bend = np.exp(-p["phi"] * (w[:, None] - w) ** 2) - np.exp(-p["phi"] * (w[:, None] ** 2 + w**2))
    noise = p["drift_share"] * p["rho"] ** lag + (1 - p["drift_share"]) * (lag == 0)
    mean = p["ln_alpha"] - np.log1p(p["c"] * x / p["k"]) / p["c"]
    return mean, p["tau2"] * bend + p["sigma2"] * noise


def ranks(replicate: int) -> np.ndarray:
    """The rank of each true value, and of the true log-likelihood."""
    rng = np.random.default_rng(replicate)
    truth = {name: prior.rvs(random_state=rng) for name, prior in TRUTH.items()}
    spawners, year = rng.uniform(0.05, 1, 28), np.sort(rng.choice(35, 28, replace=False))
    x = spawners / spawners.max()
    y = rng.multivariate_normal(*normal(x, year, truth))
    data = srgp.StockData(spawners, spawners * np.exp(y), year, spr0=1)
    trace = srgp.fit(data, "schnute_gp", priors=FIXED, seed=replicate, draws=10 * KEPT, chains=1)

    def quantities(p: dict[str, float]) -> list[float]:
        return [*p.values(), stats.multivariate_normal.logpdf(y, *normal(x, year, p))]

    draws = np.column_stack([trace["posterior"][name].values[0, ::10] for name in TRUTH])
    drawn = [quantities(dict(zip(TRUTH, draw, strict=True))) for draw in draws]
    return np.less(drawn, quantities(truth)).sum(axis=0)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=300)
    with collecting():
        found = np.array([ranks(i) for i in range(parser.parse_args().replicates)])
    p_values = []
    for name, own in zip([*TRUTH, "log-likelihood"], found.T, strict=True):
        counts = np.bincount(own * BINS // (KEPT + 1), minlength=BINS)
        p_values.append(stats.chisquare(counts).pvalue)
        print(f"{name:15} ranks by tenth {counts}  χ² p = {p_values[-1]:.2f}")
    sys.exit(int(min(p_values) < LEVEL / len(p_values)))
