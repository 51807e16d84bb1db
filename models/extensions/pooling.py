"""The hierarchical GP: convergence on Myers' cod and pink salmon, and error on short series.

python models/extensions/pooling.py [--replicates 40]
"""

import argparse

import numpy as np
import pandas as pd

import srgp_pymc as srgp
from srgp_pymc.errors import collecting

SPECIES = ("Gadus morhua", "Oncorhynchus gorbuscha")
STOCKS, YEARS, MEAN, SD = 12, 10, 1.4, 0.4


def real_stocks() -> None:
    myers = srgp.datasets.myers()
    for species in SPECIES:
        stocks = {name: s for name, s in myers.items() if s.species == species and s.spr0}
        idata = srgp.fit(stocks, "hierarchical_gp", seed=1)
        draws = idata.posterior.to_dataset()[
            ["ln_alpha_mean", "ln_alpha_sd", "phi", "tau2", "tau2_spread"]
        ]
        draws["ln_alpha_new"] = srgp.reproductive_rate(idata)["ln_alpha_new"]
        print(f"\n{species}: {len(stocks)} stocks, {sum(map(len, stocks.values()))} pairs")
        print(
            srgp.diagnose(idata), srgp.summarize(draws).round(2).to_string(), sep="\n", flush=True
        )


def short_series(replicates: int) -> pd.DataFrame:
    """Groups of Ricker or Beverton-Holt stocks, with spawners that may stop short of the origin."""
    rows = []
    for shape in ("ricker", "beverton_holt"):
        for replicate in range(replicates):
            rng = np.random.default_rng([len(shape), replicate])
            truth, stocks = rng.normal(MEAN, SD, STOCKS), {}
            for j, ln_alpha in enumerate(truth):
                base = srgp.simulate(
                    f"sugeno_{shape}", n=YEARS, s_min=rng.uniform(0, 0.34), seed=rng
                )
                stocks[str(j)] = base.replace(recruits=base.recruits * np.exp(ln_alpha) / 4)
            together = srgp.fit(
                stocks, "hierarchical_gp", seed=replicate, draws=400, tune=300, chains=2, cores=1
            )
            alone = [
                srgp.fit(s, method="quadrature", seed=replicate, draws=200) for s in stocks.values()
            ]
            estimates = {
                "pooled": together.posterior["ln_alpha"].values.reshape(-1, STOCKS),
                "separate": np.column_stack(
                    [a.posterior["ln_alpha"].values.ravel() for a in alone]
                ),
            }
            for fit, draws in estimates.items():
                error, rank = draws.mean(axis=0) - truth, (draws < truth).mean(axis=0)
                row = {"bias": error.mean(), "rmse": np.sqrt(np.mean(error**2))}
                rows.append(
                    {"curve": shape, "fit": fit, **row, "95%": np.mean(abs(rank - 0.5) <= 0.475)}
                )
    return pd.DataFrame(rows).groupby(["curve", "fit"], sort=False).agg(["mean", "sem"])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=40)
    count = parser.parse_args().replicates
    with collecting():
        real_stocks()
        print(short_series(count).round(3).to_string())
