"""Simulation-based calibration of the conditional GP under NUTS (Talts et al. 2018).

Parameters are drawn from fixed priors, and data from the dense covariance, written out here so
that it shares no code with the model. If the posterior is right, each true value's rank among
its posterior draws is uniform. The exit status is 1 if it is not.
"""

import sys
import warnings

import numpy as np
from design import parser, print_table
from joblib import Parallel, delayed
from scipy import stats

import srgp_pymc as srgp

# The default priors depend on the data, which calibration does not allow.
PRIORS = {
    "ln_alpha": ("Normal(1, 1)", stats.norm(1, 1)),
    "beta": ("Normal(-1.5, 1)", stats.norm(-1.5, 1)),
    "phi": ("Gamma(2, 0.25)", stats.gamma(2, scale=4)),
    "tau2": ("Gamma(2, 1)", stats.gamma(2)),
    "sigma2": ("LogUniform(0.02, 2)", stats.loguniform(0.02, 2)),
}
# The likelihood's rank catches errors in the joint posterior that no margin shows.
QUANTITIES = [*PRIORS, "log-likelihood"]
YEARS, KEPT, BINS, LEVEL = 30, 99, 10, 0.01


def normal(x: np.ndarray, p: dict[str, float]) -> tuple[np.ndarray, np.ndarray]:
    """The mean and covariance of y."""
    distance, origin = (x[:, None] - x) ** 2, x[:, None] ** 2 + x**2
    kernel = p["tau2"] * (np.exp(-p["phi"] * distance) - np.exp(-p["phi"] * origin))
    return p["ln_alpha"] + p["beta"] * x, kernel + p["sigma2"] * np.eye(len(x))


def replicate(stream: np.random.SeedSequence) -> list[int]:
    """The rank of each quantity, then the number of divergences."""
    rng = np.random.default_rng(stream)
    truth = {name: prior.rvs(random_state=rng) for name, (_, prior) in PRIORS.items()}
    spawners = rng.uniform(0, 0.34) + 1.02 * rng.random(YEARS)
    x = spawners / spawners.max()
    y = rng.multivariate_normal(*normal(x, truth))
    data = srgp.StockData(spawners=spawners, recruits=spawners * np.exp(y), spr0=1)
    priors = {name: text for name, (text, _) in PRIORS.items()}
    with warnings.catch_warnings(action="ignore", category=srgp.SrgpWarning):
        seed = int(rng.integers(2**31))
        trace = srgp.fit(data, priors=priors, seed=seed, chains=1, cores=1, progress=False)

    def quantities(p: dict[str, float]) -> list[float]:
        return [*p.values(), stats.multivariate_normal.logpdf(y, *normal(x, p))]

    draws = np.column_stack([trace["posterior"][name].values[0] for name in PRIORS])
    thinned = draws[:: len(draws) // KEPT][:KEPT]
    below = np.less(
        [quantities(dict(zip(PRIORS, d, strict=True))) for d in thinned], quantities(truth)
    )
    return [*below.sum(axis=0), int(trace["sample_stats"]["diverging"].sum())]


def main() -> int:
    args = parser(__doc__, replicates=1000).parse_args()
    streams = np.random.SeedSequence(args.seed).spawn(args.replicates)
    results = np.array(Parallel(args.workers)(delayed(replicate)(s) for s in streams))
    rows, p_values = [], []
    for name, ranks in zip(QUANTITIES, results[:, :-1].T, strict=True):
        counts = np.bincount(ranks * BINS // (KEPT + 1), minlength=BINS)
        p_values.append(stats.chisquare(counts).pvalue)
        inside = [np.mean(np.abs(ranks - KEPT / 2) < width / 2) for width in (50, 90)]
        cells = [f"{p_values[-1]:.2f}", *(f"{share:.3f}" for share in inside)]
        rows.append([name, " ".join(map(str, counts)), *cells])
    header = ["Quantity", "Ranks by tenth", "χ² p", "In 50% interval", "In 90% interval"]
    print_table(f"{args.replicates} replicates, {results[:, -1].sum()} divergences", header, rows)
    calibrated = min(p_values) > LEVEL / len(p_values)
    print(f"\nUniform ranks are {'not ' if calibrated else ''}rejected at the {LEVEL:.0%} level.")
    return int(not calibrated)


if __name__ == "__main__":
    sys.exit(main())
