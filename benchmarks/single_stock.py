"""The conditional GP against the textbook dense model, on simulated stocks.

Run ``python -m benchmarks.single_stock`` on a quiet machine.
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from functools import partial

import numpy as np
import xarray as xr
from threadpoolctl import threadpool_limits

import srgp_pymc as srgp
from benchmarks.harness import Row, report, seconds
from srgp_pymc.errors import collecting
from srgp_pymc.models.registry import plan_for
from srgp_pymc.numerics.native import each

PARAMETERS = ["ln_alpha", "beta", "phi", "tau2", "sigma2"]


def stock(n: int, seed: int = 1) -> srgp.StockData:
    return srgp.simulate("sugeno_mild", n=n, seed=seed)


def first_run(which: str) -> None:
    """What a new user runs first. Prints the peak memory in GB."""
    if which == "textbook":
        from benchmarks.textbook import textbook_fit

        textbook_fit(stock(30))
    else:
        srgp.fit(stock(30), seed=1)
    unit = 1e9 if sys.platform == "darwin" else 1e9 / 1024
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit)


def cold(which: str) -> tuple[float, float]:
    """Seconds and peak memory of `first_run` in a new process, with empty compile caches."""
    with tempfile.TemporaryDirectory() as folder:
        caches = {"PYTENSOR_FLAGS": f"base_compiledir={folder}", "NUMBA_CACHE_DIR": folder}
        command, printed = [sys.executable, "-m", "benchmarks.single_stock", which], []
        elapsed = seconds(
            lambda: printed.append(subprocess.check_output(command, env=os.environ | caches))
        )
    return elapsed, float(printed[0])


def effective(trace: xr.DataTree) -> float:
    """The least bulk ESS over the parameters."""
    import arviz as az

    ess = az.ess(trace, var_names=PARAMETERS)
    return min(float(ess[name]) for name in PARAMETERS)


def sampling_rates(n: int) -> tuple[float, float]:
    """Effective draws a second, ours and the textbook's: geometric means over three stocks and
    three seeds, in turns, each after 1,000 tuning steps.
    """
    import nutpie

    from benchmarks.textbook import textbook_model

    rates = []
    for data in (stock(n, seed) for seed in (1, 2, 3)):
        compiled = nutpie.compile_pymc_model(textbook_model(data))
        for seed in range(3):
            ours = srgp.fit(data, tune=1000, seed=seed)
            start = time.perf_counter()
            with threadpool_limits(1, "blas"):
                theirs = nutpie.sample(compiled, tune=1000, chains=4, seed=seed, progress_bar=False)
            times = ours.posterior.attrs["sampling_time"], time.perf_counter() - start
            rates.append(np.divide([effective(ours), effective(theirs)], times))
    return tuple(np.exp(np.log(rates).mean(axis=0)))


def second_stock() -> tuple[float, float]:
    """Median seconds for `fit` and for the textbook's `pm.sample`, in turns on five new stocks."""
    from benchmarks.textbook import textbook_fit

    srgp.fit(stock(25), seed=1)
    textbook_fit(stock(30))
    fits = partial(srgp.fit, seed=1), textbook_fit
    times = [[seconds(partial(fit, stock(30, seed))) for fit in fits] for seed in range(4, 9)]
    ours, theirs = np.median(times, axis=0)
    return ours, theirs


def gradient_seconds(n: int) -> float:
    """One value and gradient, over draws of the hyperparameters from their priors."""
    plan, quantiles = (
        plan_for("conditional_gp", stock(n)),
        np.random.default_rng(1).random((2, 5000)),
    )
    draws = {k: plan.priors[k].ppf(q) for k, q in zip(("phi", "tau2"), quantiles, strict=True)}
    theta = plan.theta(draws | {"sigma2": np.full(5000, 0.5)})
    return seconds(lambda: each(plan.likelihood, theta, plan.packed, 1 + theta.shape[1]), 5) / 5000


def main() -> None:
    (slow, _), (quick, memory) = cold("textbook"), cold("ours")
    rows = [
        Row(
            "First `fit`, empty caches: share of the textbook's time",
            quick / slow,
            0.4,
            False,
            f"{quick:.0f} s against {slow:.0f} s",
        ),
        Row("Peak memory of that run, GB", memory, 1, False),
    ]
    for n, target in [(30, 6), (74, 25)]:
        ours, theirs = sampling_rates(n)
        rows.append(
            Row(
                f"Effective draws a second, n = {n}",
                ours / theirs,
                target,
                True,
                f"{ours:,.0f} against {theirs:,.0f}",
            )
        )

    ours, theirs = second_stock()
    rows.append(
        Row(
            "`fit` on a second stock, times faster",
            theirs / ours,
            20,
            True,
            f"{ours:.2f} s against {theirs:.1f} s",
        )
    )

    small, large = gradient_seconds(30), gradient_seconds(300)
    rows.append(
        Row(
            "Gradient at n = 300 over n = 30",
            large / small,
            12,
            False,
            f"{large * 1e6:.0f} µs against {small * 1e6:.1f} µs",
        )
    )

    for name in ("conditional_gp", "munch_gp", "ricker"):
        with collecting():
            idata = srgp.fit(stock(30), name, seed=1)
            points = seconds(partial(srgp.reference_points, idata), 5)
        sampling = idata.posterior.attrs["sampling_time"]
        rows.append(
            Row(
                f"Reference points over sampling, {name}",
                points / sampling,
                2,
                False,
                f"{points:.2f} s against {sampling:.2f} s",
            )
        )
    report(rows)


if __name__ == "__main__":
    first_run(sys.argv[1]) if len(sys.argv) > 1 else main()
