"""The plain form (``collapsed=False``) against the collapsed one, by sampling both.

python models/plain/agreement.py                # every model, on simulated data
python models/plain/agreement.py ricker M2+dd   # some of them
python models/plain/agreement.py herring        # reference figures, pm.do and SMC, on real data
python models/plain/agreement.py jax            # needs numpyro
"""

import sys
from typing import Any

import numpy as np
import pymc as pm
import xarray as xr
from arviz_stats.base import array_stats

import srgp_pymc as srgp
from srgp_pymc.errors import collecting
from srgp_pymc.models.hartmann import VARIANTS
from srgp_pymc.models.registry import SINGLE_STOCK

SAMPLER = {"seed": 1, "cores": 1, "draws": 1000}
CALLS: dict[str, dict[str, Any]] = {name: {"model": name} for name in SINGLE_STOCK}
CALLS["ricker_ar1"] = {"model": "ricker", "noise": "ar1"}
CALLS["ricker_drift"] = {"model": "ricker", "noise": "drift"}
CALLS |= {name: {"model": "hartmann", "variant": name} for name in VARIANTS}


def data_for(call: dict[str, Any]) -> Any:
    if call["model"] != "hartmann":
        return srgp.datasets.example()
    salmon = list(srgp.datasets.example_stocks().values())[:3]
    return [
        srgp.StockData(s.spawners[:20], s.recruits[:20], s.year[:20], spr0=1, name=s.name)
        for s in salmon
    ]


def gaps(plain: xr.DataTree, collapsed: xr.DataTree) -> np.ndarray:
    """Each parameter's differences at its quartiles, in Monte Carlo standard errors."""
    found = []
    for name in srgp.priors_of(plain).free:
        if name not in collapsed.posterior:
            continue
        pair = [
            t.posterior[name].transpose(..., "chain", "draw").values for t in (plain, collapsed)
        ]
        for cut in np.quantile(pair[1], [0.25, 0.5, 0.75], axis=(-2, -1), keepdims=True):
            below = [1.0 * (draws < cut) for draws in pair]
            error = np.hypot(*(array_stats.mcse(part, method="mean") for part in below))
            found.append((below[0].mean(axis=(-2, -1)) - below[1].mean(axis=(-2, -1))) / error)
    return np.hstack(found)


def report(name: str, plain: xr.DataTree, collapsed: xr.DataTree) -> None:
    z, diagnosis = gaps(plain, collapsed), srgp.diagnose(plain)
    print(
        f"{name}: {z.size} quartiles, rms gap {np.sqrt(np.mean(z**2)):.2f}, greatest "
        f"{np.abs(z).max():.1f}; least ESS {diagnosis.ess_bulk:.0f}, "
        f"{diagnosis.divergences} divergences",
        flush=True,
    )


def agreement(name: str) -> None:
    call = CALLS[name] | SAMPLER
    plain = srgp.fit(data_for(call), **call, collapsed=False)
    report(name, plain, srgp.fit(data_for(call), **call))


def herring() -> None:
    myers = srgp.datasets.myers()
    for stock in ("HERRIspr", "HERRDOWN"):
        idata = srgp.fit(myers[stock], **SAMPLER, collapsed=False)
        rate, sigma2 = idata.posterior["ln_alpha"], idata.posterior["sigma2"]
        print(
            f"{stock}: ln α {rate.mean():.3f} ({rate.std():.3f}), σ² {sigma2.mean():.3f}, "
            f"{srgp.log_evidence(idata)}, {srgp.diagnose(idata).divergences} divergences"
        )
    interventions(myers["HERRIspr"])


def interventions(stock: srgp.StockData) -> None:
    model = srgp.make_conditional_gp(stock, collapsed=False)
    with pm.do(model, {"ln_alpha": 2.0}):
        beta = pm.sample(
            target_accept=0.95, random_seed=1, cores=1, chains=4, quiet=True
        ).posterior["beta"]
    print(f"β under do(ln α = 2): {beta.mean():.2f} ± {array_stats.mcse(beta.values):.2f}")
    smc = pm.sample_smc(model=model, chains=2, cores=1, random_seed=1, progressbar=False)
    evidence = np.hstack(smc.sample_stats["log_marginal_likelihood"].values.ravel()).astype(float)
    print("SMC's log evidence, by chain:", evidence[np.isfinite(evidence)].round(2), flush=True)


def jax() -> None:
    for name, extra in [("conditional_gp", {"noise": "ar1"}), ("M2+df", {})]:
        options = CALLS[name] | extra
        data, model = data_for(options), options.pop("model")
        with getattr(srgp, f"make_{model}")(data, **options, collapsed=False):
            plain = pm.sample(
                500,
                tune=500,
                chains=2,
                nuts_sampler="numpyro",
                target_accept=0.95,
                random_seed=1,
                quiet=True,
            )
        collapsed = srgp.fit(data, model, **options, **SAMPLER)
        report(f"NumPyro, {name}", plain, collapsed)
        print("  ", *map(srgp.log_evidence, (plain, collapsed)), flush=True)


if __name__ == "__main__":
    for asked in sys.argv[1:] or CALLS:
        with collecting():
            if asked in CALLS:
                agreement(asked)
            else:
                {"herring": herring, "jax": jax}[asked]()
