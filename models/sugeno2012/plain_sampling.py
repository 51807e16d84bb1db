"""The reference stocks under plain `pm.sample()`, with PyMC's own defaults.

python models/sugeno2012/plain_sampling.py
"""

import pymc as pm

import srgp_pymc as srgp
from srgp_pymc.errors import collecting

STOCKS = ("HERRIspr", "HERRGB2", "HERRDOWN", "COD3M3", "BLUEFISH", "WHITNS2")
RUNS = [
    ("unconditional_gp", stock, priors)
    for stock in STOCKS
    for priors in ("default", "sugeno2012_tables")
]
RUNS += [("conditional_gp", stock, "default") for stock in ("HERRIspr", "HERRDOWN")]

if __name__ == "__main__":
    myers = srgp.datasets.myers()
    for name, stock, priors in RUNS:
        with getattr(srgp, f"make_{name}")(myers[stock], priors), collecting():
            idata = pm.sample(random_seed=1, quiet=True)
            pi = srgp.allee_index(idata).pi
        rate, sigma2 = idata.posterior["ln_alpha"], idata.posterior["sigma2"]
        print(
            f"{name} {stock} {priors}: π {pi:.3f}, ln α {rate.mean():.3f} ({rate.std():.3f}), "
            f"σ² {sigma2.mean():.3f}, {srgp.log_evidence(idata)}. {srgp.diagnose(idata)}",
            flush=True,
        )
