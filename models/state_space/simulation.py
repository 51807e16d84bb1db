"""What error in the spawners does to ln α, b_msy and π, with and without a model of it.

python models/state_space/simulation.py [SERIES]
"""

import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import lambertw

import srgp_pymc as srgp
from srgp_pymc.errors import collecting

LN_ALPHA, S_MAX = np.log(5), 50_000
TRUE = {"ln_alpha": LN_ALPHA, "b_msy": S_MAX * (1 - lambertw(np.exp(1 - LN_ALPHA)).real)}
DESIGN = {"years": 36, "harvest_rate": (0.1, 0.9), "sigma": 0.5, "rho": 0.0}
SHORT = {"noise": "iid", "chains": 1, "tune": 150, "draws": 300}


def ricker(spawners: float) -> float:
    return spawners * np.exp(LN_ALPHA - spawners / S_MAX)


def allee(spawners: float) -> float:
    """The same, less a dip that takes f(0) to −1."""
    return ricker(spawners) * np.exp(-(LN_ALPHA + 1) * np.exp(-spawners / 10_000))


def fits(run: srgp.RunData, curve: str, cv: float, seed: int) -> Iterator[tuple[str, xr.DataTree]]:
    pairs = run.brood_table()
    yield "none", srgp.fit(pairs, curve, "quadrature", seed=seed, chains=1, draws=1000)
    yield "spawner_cv", srgp.fit(pairs, curve, seed=seed, spawner_cv=cv, **SHORT)
    yield "state_space", srgp.fit(run, "state_space", seed=seed, curve=curve, **SHORT)


def scores(cv: float, seed: int) -> list[dict[str, Any]]:
    """One series of each truth, fitted in each of the three ways."""
    plain, dipped = (srgp.simulate_run(f, cv=cv, seed=seed, **DESIGN)[0] for f in (ricker, allee))
    rows: dict[str, dict[str, Any]] = {}
    for way, idata in fits(plain, "ricker", cv, seed):
        rows[way] = row = {"cv": cv, "error model": way}
        found = {"ln_alpha": idata["posterior"], "b_msy": srgp.reference_points(idata)}
        for name, draws in found.items():
            low, median, high = np.nanquantile(draws[name], [0.05, 0.5, 0.95])
            error = median - TRUE[name] if name == "ln_alpha" else np.log(median / TRUE[name])
            row |= {f"{name} bias": error, f"{name} coverage": low <= TRUE[name] <= high}
        row["divergent"] = srgp.diagnose(idata).divergences / SHORT["draws"]
    for name, run in (("false alarms", plain), ("power", dipped)):
        for way, idata in fits(run, "unconditional_gp", cv, seed):
            rows[way][name] = srgp.allee_index(idata).detected
    return list(rows.values())


def main(series: int) -> None:
    with collecting():
        rows = [row for seed in range(series) for cv in (0.1, 0.3, 0.5) for row in scores(cv, seed)]
    cells = pd.DataFrame(rows).groupby(["cv", "error model"])
    mean, error = cells.mean().astype(float), cells.sem().astype(float)
    print(f"Means ± standard errors over {series} series; the bias of b_msy is of its log.")
    print((mean.map("{:.3f}".format) + " ± " + error.map("{:.3f}".format)).to_string())


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 70)
