"""Autocorrelated noise and covariates on simulated stocks: π's false alarms, and coverage.

python models/extensions/noise.py [--replicates 200]
"""

import argparse
from itertools import product

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import srgp_pymc as srgp
from srgp_pymc.errors import collecting

YEARS, SIGMA2 = 30, 0.5
DESIGNS = ("random", "falling", "fished")
SAMPLING = {"draws": 400, "tune": 250, "chains": 2, "cores": 1}


def spawners(design: str, rho: float, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Spawners and noise for a Ricker stock with α = 4, which has no Allee effect.

    "random" is the thesis's design, in which spawners have no order in time, and "falling" puts
    the same spawners in falling order. In "fished", each brood's survivors of a harvest that
    rises from 30% to 75% are the next spawners.
    """
    shocks = np.sqrt(SIGMA2) * rng.standard_normal(YEARS)
    shocks[1:] *= np.sqrt(1 - rho**2)
    noise = lfilter([1], [1, -rho], shocks)
    if design != "fished":
        drawn = rng.uniform(0, 0.34) + rng.uniform(0, 1.02, YEARS)
        return (drawn if design == "random" else np.sort(drawn)[::-1]), noise
    s = [0.7]
    for harvest, e in zip(np.linspace(0.3, 0.75, YEARS - 1), noise, strict=False):
        s.append((1 - harvest) * float(srgp.true_curve("sugeno_ricker", s[-1])) * np.exp(e))
    return np.array(s), noise


def false_alarms(replicates: int) -> pd.DataFrame:
    rows = []
    for cell, (design, rho) in enumerate(product(DESIGNS, (0.0, 0.4, 0.8))):
        for replicate in range(replicates):
            s, noise = spawners(design, rho, np.random.default_rng([cell, replicate]))
            recruits = srgp.true_curve("sugeno_ricker", s) * np.exp(noise)
            data = srgp.StockData(s, recruits, np.arange(YEARS), spr0=1)
            plain = srgp.fit(data, "unconditional_gp", "quadrature", seed=replicate, draws=100)
            ar1 = srgp.fit(data, "unconditional_gp", noise="ar1", seed=replicate, **SAMPLING)
            found = {"iid": srgp.allee_index(plain).detected, "ar1": srgp.allee_index(ar1).detected}
            found["warned"] = srgp.residuals(plain).attrs["p_value"] < 0.05
            rows.append({"design": design, "rho": rho} | found)
    return pd.DataFrame(rows).groupby(["design", "rho"], sort=False).agg(["mean", "sem"])


def coverage(replicates: int) -> pd.DataFrame:
    """The conditional GP on 40 of 50 years, with ρ = 0.6 and one covariate."""
    truth, rows = {"rho": 0.6, "effect_flow": 0.02, "sigma2": 0.3, "ln_alpha": np.log(4)}, []
    for replicate in range(replicates):
        rng = np.random.default_rng([99, replicate])
        year, flow = np.sort(rng.choice(50, 40, replace=False)), rng.normal(200, 20, 40)
        base = srgp.simulate(n=40, sigma2=0.3, rho=0.6, year=year, seed=rng)
        recruits = base.recruits * np.exp(0.02 * (flow - flow.mean()))
        data = base.replace(recruits=recruits, covariates={"flow": flow})
        posterior = srgp.fit(
            data, noise="ar1", covariates="flow", seed=replicate, **SAMPLING
        ).posterior
        for name, value in truth.items():
            rank = abs(float((posterior[name] < value).mean()) - 0.5)
            row = {"name": name, "truth": value, "median": float(posterior[name].median())}
            rows.append(row | {"50%": rank <= 0.25, "95%": rank <= 0.475})
    return pd.DataFrame(rows).groupby("name", sort=False).mean()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=200)
    count = parser.parse_args().replicates
    with collecting():
        print(false_alarms(count).round(3).to_string(), flush=True)
        print(coverage(count).round(4).to_string())
