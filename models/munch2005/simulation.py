"""Munch, Kottas and Mangel's simulation, replicated, under the default and published priors.

python models/munch2005/simulation.py [--replicates 40]
"""

import argparse
from itertools import product

import numpy as np
import pandas as pd

import srgp_pymc as srgp
from srgp_pymc.errors import collecting

GENERATORS = ("ricker", "beverton_holt", "shepherd", "saila_lorda", "open_mixture")
VARIANCES = (0.01, 0.1)
PRIORS = ("default", "munch2005")
POINTS = ("b0", "b_msy", "steepness")


def true_points(generator: str, sigma2: float) -> dict[str, float]:
    """By brute force on the true median curve, with replacement at R = S."""
    s = np.linspace(0.01, 2000, 200_000)
    recruits = srgp.true_curve(generator, s, sigma2=sigma2)
    b0 = s[recruits > s][-1]
    return {
        "b0": b0,
        "b_msy": s[np.argmax(recruits - s)],
        "steepness": np.interp(0.2 * b0, s, recruits) / b0,
    }


def one(
    generator: str, sigma2: float, priors: str, seed: int, truth: dict[str, float]
) -> dict[str, float]:
    data = srgp.simulate(generator, sigma2=sigma2, seed=seed)
    idata = srgp.fit(
        data, "munch_gp", priors=priors, seed=seed, draws=500, tune=300, chains=2, cores=1
    )
    curve = srgp.predict(idata, data.spawners)["f"].mean(("chain", "draw")).values
    row = {
        "rss_gp": np.sum((data.y - curve) ** 2),
        "divergent": srgp.diagnose(idata).divergences / 1000,
    }
    for name in GENERATORS[:2]:
        fitted = srgp.fit_mle(data, name).predict(data.spawners)
        row[f"rss_{name}"] = np.sum(np.log(data.recruits / fitted) ** 2)
    draws = srgp.reference_points(idata)[list(POINTS)].assign(sigma2=idata.posterior["sigma2"])
    for name, summary in srgp.summarize(draws).iterrows():
        value = (truth | {"sigma2": sigma2})[str(name)]
        row[f"{name}_ratio"] = summary["mean" if name == "sigma2" else "median"] / value
        row[f"{name}_covered"] = summary["lower"] <= value <= summary["upper"]
    return row


def tables(rows: pd.DataFrame) -> None:
    # The paper's AIC is n ln(RSS / n) + 2k, with k = 3 for a parametric curve and 6 for the GP.
    for name, k in [("ricker", 3), ("beverton_holt", 3), ("gp", 6)]:
        rows[f"aic_{name}"] = 40 * np.log(rows[f"rss_{name}"] / 40) + 2 * k
    for name in GENERATORS[:2]:
        rows[f"gp_beats_{name}"] = rows["aic_gp"] < rows[f"aic_{name}"]
    cells = rows.groupby(["sigma2", "generator", "priors"], sort=False)
    print("Mean RSS, and the share of replicates in which the GP has the lower AIC")
    print(cells[list(rows.filter(regex="^rss|^gp_beats"))].mean().round(2).to_string())
    print("\nEstimate over truth (median of replicates), and coverage of 95% intervals")
    ratios = cells[list(rows.filter(like="_ratio"))].median()
    print(ratios.join(cells[list(rows.filter(like="_covered"))].mean()).round(2).to_string())
    print(f"\nDivergent draws: {rows['divergent'].mean():.3%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=40)
    replicates, rows = parser.parse_args().replicates, []
    with collecting():
        for cell, (sigma2, name) in enumerate(product(VARIANCES, GENERATORS)):
            truth = true_points(f"munch_{name}", sigma2)
            for priors, replicate in product(PRIORS, range(replicates)):
                row = one(f"munch_{name}", sigma2, priors, 10_000 * cell + replicate, truth)
                rows.append({"sigma2": sigma2, "generator": name, "priors": priors} | row)
        tables(pd.DataFrame(rows))

        print("\nPosterior mean of σ² over the truth, and coverage, at higher noise levels")
        rows = []
        for sigma2, name in product((0.25, 0.5), GENERATORS[:2]):
            truth = true_points(f"munch_{name}", sigma2)
            for priors, replicate in product(PRIORS, range(replicates // 2)):
                row = one(f"munch_{name}", sigma2, priors, int(1e6 * sigma2) + replicate, truth)
                rows.append({"sigma2": sigma2, "priors": priors} | row)
    by_level = pd.DataFrame(rows).groupby(["sigma2", "priors"])
    print(by_level[["sigma2_ratio", "sigma2_covered"]].mean().round(2).to_string())


if __name__ == "__main__":
    main()
