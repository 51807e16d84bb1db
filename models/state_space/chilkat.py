"""Chilkat Lake sockeye: the agency's figures, and then other priors and curves.

    python models/state_space/chilkat.py FILE

FILE has a row for each year from 1976 to 2022, with `sonar`, `weir`, `mark_recapture` and
`harvest`, their CVs, and `age4` to `age6`. The Alaska Department of Fish and Game publishes the
numbers in the GitHub repository commfish/Chilkat_Sockeye.
"""

import sys

import numpy as np
import xarray as xr

import srgp_pymc as srgp
from srgp_pymc.errors import collecting

FITS = {
    "Ricker, adfg": {"priors": "adfg"},
    "Ricker": {},
    "Beverton-Holt": {"curve": "beverton_holt"},
    "Conditional GP": {"curve": "conditional_gp"},
    "Schnute GP, drift": {"curve": "schnute_gp", "noise": "drift"},
}


def interval(draws: xr.DataArray) -> str:
    return "{:.4g} ({:.4g}, {:.4g})".format(*np.nanquantile(draws, [0.5, 0.05, 0.95]))


def main(file: str) -> None:
    run = srgp.read_run(file, escapement="sonar", indices=["weir", "mark_recapture"])
    for label, options in FITS.items():
        idata = srgp.fit(run, "state_space", seed=1, cores=1, **options)
        p = idata["posterior"]
        found = {name: p[name] for name in ("ln_alpha", "rho", "age_concentration")}
        found |= {name: p[f"multiplier_{name}"] for name in run.indices}
        found["innovations' sigma"] = np.sqrt(p["sigma2"] * (1 - p["rho"] ** 2))
        with collecting():
            for name, corrected in (("b_msy", False), ("bias-corrected b_msy", True)):
                found[name] = srgp.reference_points(idata, bias_correct=corrected)["b_msy"] / 1e3
            goal = srgp.escapement_goal(idata, probability=0.7, bias_correct=True)
        print(f"\n{label}. {srgp.diagnose(idata)}\n{goal}")
        print(*(f"  {name}: {interval(draws)}" for name, draws in found.items()), sep="\n")


if __name__ == "__main__":
    main(sys.argv[1])
