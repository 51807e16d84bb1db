"""Quadrature against NUTS on every Myers series: π, and the mean and spread of ln α.

Each difference is also divided by its Monte Carlo standard error under NUTS. If the two methods
agree, those z-scores have a root mean square near 1.
"""

import argparse
import warnings

import arviz as az
import numpy as np
import pandas as pd
from design import print_table
from joblib import Parallel, delayed

import srgp_pymc as srgp
from srgp_pymc.data import datasets
from srgp_pymc.inference.quadrature import integrate
from srgp_pymc.models.registry import plan_for

QUANTITIES = ("π", "mean of ln α", "sd of ln α")
# Below this, π rests on a few rare draws and its Monte Carlo error cannot be estimated.
LEAST_PI = 0.01


def compare(data: srgp.StockData, seed: int, chains: int) -> dict[str, float]:
    """NUTS less the grid, and the standard error, for each quantity."""
    settings = {"seed": seed, "chains": chains, "cores": 1, "progress": False}
    with warnings.catch_warnings(action="ignore", category=srgp.SrgpWarning):
        traces = [srgp.fit(data, m, **settings) for m in ("unconditional_gp", "conditional_gp")]
        pi = np.reshape(np.asarray(srgp.allee_index(traces[0]).draws), (chains, -1))
    ln_alpha = traces[1]["posterior"]["ln_alpha"].values
    stationary, pinned = (
        integrate(plan_for(m, data)) for m in ("unconditional_gp", "conditional_gp")
    )
    differences = (
        pi.mean() - stationary.pi,
        ln_alpha.mean() - pinned.ln_alpha,
        ln_alpha.std() - pinned.ln_alpha_sd,
    )
    errors = (
        az.mcse(pi) if LEAST_PI < stationary.pi < 1 - LEAST_PI else np.nan,
        az.mcse(ln_alpha),
        az.mcse(ln_alpha, method="sd"),
    )
    return {
        **dict(zip(QUANTITIES, differences, strict=True)),
        **{f"se {name}": float(se) for name, se in zip(QUANTITIES, errors, strict=True)},
        "grid error": max(stationary.error, pinned.error),
        "unconverged": sum(not srgp.diagnose(trace).ok for trace in traces),
        "flag differs": (pi.mean() > 0.25) != (stationary.pi > 0.25),
    }


def main() -> None:
    flags = argparse.ArgumentParser(description=__doc__)
    flags.add_argument("--every", type=int, default=1, help="take every so-manyth series")
    flags.add_argument("--chains", type=int, default=2)
    flags.add_argument("--workers", type=int, default=1)
    flags.add_argument("--csv", help="also write each series' results to this file")
    args = flags.parse_args()
    stocks = dict(list(datasets.myers().items())[:: args.every])
    jobs = (delayed(compare)(data, i, args.chains) for i, data in enumerate(stocks.values()))
    table = pd.DataFrame(Parallel(args.workers)(jobs), index=list(stocks))
    if args.csv:
        table.to_csv(args.csv)
    rows = []
    for name in QUANTITIES:
        size, z = table[name].abs(), (table[name] / table[f"se {name}"]).dropna()
        sizes = (f"{value:.4f}" for value in (table[name].mean(), size.quantile(0.95), size.max()))
        rows.append(
            [name, *sizes, f"{np.sqrt((z**2).mean()):.2f}", f"{sum(abs(z) > 3)} of {len(z)}"]
        )
    header = ["NUTS less grid", "Mean", "95% within", "Largest", "RMS of z", "z beyond ±3"]
    print_table(f"{len(table)} series", header, rows)
    print(f"\nNUTS fits with a warning: {table['unconverged'].sum()} of {2 * len(table)}")
    print(f"Series on different sides of 0.25: {table['flag differs'].sum()}")
    print(f"Largest error bound of a grid: {table['grid error'].max():.4f}")


if __name__ == "__main__":
    main()
