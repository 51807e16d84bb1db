"""The state-space model against the same model in JAGS, and its cost as the years grow.

Run as ``python -m benchmarks.state_space``. Times are CPU seconds, and the runs are simulated.
"""

import os
import resource
import subprocess
import sys
import tempfile
import time

import arviz as az
import numpy as np

import srgp_pymc as srgp
from benchmarks import jags
from benchmarks.harness import Row, report
from srgp_pymc.models.registry import plan_for
from srgp_pymc.numerics import tape
from srgp_pymc.numerics.native import each

YEARS, NEEDED, JAGS_DRAWS, JAGS_BURN = 47, 400, 12_000, 2_000
# Our Ricker model with AR(1) noise and its default priors, for ages 4 to 6. As is usual in JAGS,
# a brood's shares are normalised gammas: ddirch cannot learn its own parameters.
MODEL = """model {
  ln_alpha ~ dnorm(0, 0.01)
  beta ~ dnorm(0, 0.01)
  ln_sigma2 ~ dunif(low, high)
  sigma2 <- exp(ln_sigma2)
  rho ~ dunif(-1, 1)
  early_level ~ dnorm(level, 0.25)
  early_precision ~ dgamma(2, 0.5)
  age_spread ~ dlnorm(log(0.18), 4)
  maturing_4 ~ dbeta(1, 2)
  maturing_5 ~ dbeta(1, 1)
  maturity[1] <- maturing_4
  maturity[2] <- (1 - maturing_4) * maturing_5
  maturity[3] <- (1 - maturing_4) * (1 - maturing_5)
  for (c in 1:6) { ln_r[c] ~ dnorm(early_level + log(top), early_precision) }
  for (c in 7:(n + 2)) {
    expected[c] <- log(s[c - 6]) + ln_alpha + beta * s[c - 6] / top
  }
  ln_r[7] ~ dnorm(expected[7], 1 / sigma2)
  for (c in 8:(n + 2)) {
    carried[c] <- rho * (ln_r[c - 1] - expected[c - 1])
    ln_r[c] ~ dnorm(expected[c] + carried[c], 1 / (sigma2 * (1 - rho * rho)))
  }
  for (c in 1:(n + 2)) {
    for (k in 1:3) {
      g[c, k] ~ dgamma(maturity[k] / (age_spread * age_spread), 1)
      returns[c, k] <- exp(ln_r[c]) * g[c, k] / sum(g[c, ])
    }
  }
  for (t in 1:n) {
    for (k in 1:3) { by_age[t, k] <- returns[t + 3 - k, k] }
    run[t] <- sum(by_age[t, ])
    u[t] ~ dunif(0, 1)
    s[t] <- (1 - u[t]) * run[t]
    escapement[t] ~ dlnorm(log(s[t]), escapement_precision[t])
    harvest[t] ~ dlnorm(log(u[t] * run[t]), harvest_precision[t])
    aged[t, 1:3] ~ dmulti(by_age[t, ] / run[t], sum_aged[t])
  }
}"""
PARAMETERS = ["ln_alpha", "beta", "sigma2", "rho", "age_spread", "maturing_4", "maturing_5"]
FIRST_RUN = (
    f"import srgp_pymc as srgp; run, _ = srgp.simulate_run(years={YEARS}, seed=1); "
    "assert srgp.diagnose(srgp.fit(run, 'state_space', seed=1, cores=1)).ok"
)


def in_jags(run: srgp.RunData) -> jags.Run:
    """Four chains, started at the rough brood table."""
    plan = plan_for("state_space", run)
    at, noise = plan.counts.layout, plan.priors["sigma2"].params
    given = {"n": len(run), "top": plan.data.spawners.max(), "aged": at.age_counts}
    given |= {"low": np.log(noise["lower"]), "high": np.log(noise["upper"])}
    given |= {"level": plan.priors["early_level"].params["mu"], "sum_aged": at.age_counts.sum(1)}
    for name in ("escapement", "harvest"):
        given |= {name: at.values[name], f"{name}_precision": at.sd[name] ** -2}
    recruits = at.returns.sum(axis=1)
    start = {"ln_r": np.log(recruits), "u": at.harvest / (at.harvest + at.spawners)}
    start |= {"g": 30 * at.returns / recruits[:, None], "ln_alpha": 1.5, "beta": -2}
    names = [*PARAMETERS, "ln_r", "u"]
    return jags.run(MODEL, given, names, draws=JAGS_DRAWS, burn=JAGS_BURN, start=start)


def first_run() -> float:
    """The CPU seconds of a new process with no compiled code, to a checked fit."""
    with tempfile.TemporaryDirectory() as folder:
        empty = os.environ | {"NUMBA_CACHE_DIR": folder}
        child = subprocess.Popen([sys.executable, "-c", FIRST_RUN], env=empty)
        _, status, used = os.wait4(child.pid, 0)
    if status:
        raise RuntimeError("The first run failed.")
    return used.ru_utime + used.ru_stime


def against_jags() -> list[Row]:
    run, _ = srgp.simulate_run(years=YEARS, seed=1)
    srgp.fit(run, "state_space", seed=0, cores=1, chains=2)  # loads the kernels
    begun = time.process_time()
    idata = srgp.fit(run, "state_space", seed=1, cores=1)
    ours = srgp.diagnose(idata).ess_bulk / (time.process_time() - begun)
    theirs = in_jags(run)
    sizes = {name: float(az.ess(draws)) for name, draws in theirs.draws.items()}
    for name in PARAMETERS:
        draws, least = theirs.draws[name], min(sizes[name], NEEDED)
        if abs(draws.mean() - float(idata.posterior[name].mean())) > 4 * draws.std() / least**0.5:
            raise RuntimeError(f"JAGS and srgp disagree on {name}.")
    slowest = min(sizes, key=sizes.__getitem__)
    rate, burning = sizes[slowest] / theirs.cpu_seconds, JAGS_BURN / (JAGS_BURN + JAGS_DRAWS)
    enough = theirs.cpu_seconds * (burning + (1 - burning) * NEEDED / sizes[slowest])
    first = first_run()
    return [
        Row(
            "Least effective draws a CPU second, over JAGS's",
            ours / rate,
            50,
            True,
            f"{ours:.0f} against {rate:.2f} ({sizes[slowest]:.0f} of {slowest} in "
            f"{theirs.cpu_seconds:.0f} s)",
        ),
        Row(
            f"A first run with empty caches, over JAGS's time to {NEEDED} effective draws",
            first / enough,
            1,
            False,
            f"{first:.0f} s against {enough:.0f} s, from its rate",
        ),
    ]


def gradient_seconds(years: int, curve: str) -> float:
    plan = plan_for("state_space", srgp.simulate_run(years=years, seed=1)[0], curve=curve)
    point = plan.start()
    notes = tape.record(lambda u: plan.log_density(u[None])[0], len(point))
    times = []
    for _ in range(7):
        begun = time.process_time()
        each(tape.replay, np.tile(point, (100, 1)), notes, 1 + len(point))
        times.append((time.process_time() - begun) / 100)
    return min(times)


def growth() -> list[Row]:
    rows = []
    for curve in ("ricker", "schnute_gp"):
        short, long = (gradient_seconds(years, curve) for years in (YEARS, 10 * YEARS))
        detail = f"{1e6 * long:.0f} µs against {1e6 * short:.0f} µs"
        rows.append(
            Row(f"Gradient at ten times the years, {curve}", long / short, 12, False, detail)
        )
    run, _ = srgp.simulate_run(years=10 * YEARS, seed=1)
    srgp.fit(run, "state_space", seed=1, cores=1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    return [*rows, Row(f"Peak memory of a fit to {10 * YEARS} years, GB", peak, 2, False)]


def main() -> None:
    rows = growth()
    if jags.ABSENT:
        print(f"No comparison with JAGS. {jags.ABSENT}")
    report(rows if jags.ABSENT else against_jags() + rows)


if __name__ == "__main__":
    main()
