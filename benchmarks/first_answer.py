"""The time to a first answer in a new process, against the bare imports and against JAGS.

Run as ``python -m benchmarks.first_answer`` on a quiet machine. It needs the Myers data.
"""

import os
import subprocess
import sys
import tempfile
from functools import partial

import arviz as az
import numpy as np

import srgp_pymc as srgp
from benchmarks import jags
from benchmarks.harness import Row, report, seconds
from srgp_pymc.errors import collecting

STOCK = "HERRIspr"
LONG = 10_000  # draws a chain, for the rates
# Our Ricker model and priors, with the first year's noise at its stationary variance.
RICKER = """model {
  ln_alpha ~ dnorm(0, 0.01)
  beta ~ dnorm(0, 0.01)
  ln_sigma2 ~ dunif(low, high)
  sigma2 <- exp(ln_sigma2)
  RHO
  y[1] ~ dnorm(ln_alpha + beta * x[1], 1 / sigma2)
  for (t in 2:n) {
    carried[t] <- rho * (y[t - 1] - ln_alpha - beta * x[t - 1])
    y[t] ~ dnorm(ln_alpha + beta * x[t] + carried[t], 1 / (sigma2 * (1 - rho * rho)))
  }
}"""
RHO = {"iid": "rho <- 0", "ar1": "rho ~ dunif(-1, 1)"}
ANSWER = (
    "import srgp_pymc as srgp; data = srgp.read_stock({file!r}, spr0=1); "
    "srgp.diagnose(srgp.fit(data, 'ricker', noise={noise!r}, seed=1))"
)
JAGS_ANSWER = (
    "import arviz_stats, srgp_pymc as srgp; from benchmarks.first_answer import in_jags; "
    "in_jags(srgp.read_stock({file!r}, spr0=1), {noise!r})"
)


AS_INSTALLED = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
"""An installed package has its bytecode, as the baseline's libraries do."""


def python(*words: str) -> None:
    subprocess.run([sys.executable, *words], check=True, capture_output=True, env=AS_INSTALLED)


def in_turns(*commands: list[str], repeats: int = 5) -> np.ndarray:
    """Each command's median seconds, after a first run that fills the caches."""
    times = [[seconds(partial(python, *words)) for words in commands] for _ in range(repeats + 1)]
    return np.median(times[1:], axis=0)


def in_jags(data: srgp.StockData, noise: str, draws: int = 1000) -> tuple[jags.Run, float]:
    """A run, and its least effective draws."""
    low, high = np.log(data.y.var(ddof=1) * np.array([1e-4, 1e2]))
    given = {"x": data.x, "y": data.y, "n": len(data), "low": low, "high": high}
    names = ["ln_alpha", "beta", "sigma2"] + ["rho"] * (noise == "ar1")
    run = jags.run(RICKER.replace("RHO", RHO[noise]), given, names, draws=draws, burn=1000)
    return run, min(float(az.ess(values)) for values in run.draws.values())


def against_jags(data: srgp.StockData, file: str, noise: str) -> list[Row]:
    fit = partial(srgp.fit, data, "ricker", noise=noise, seed=1, draws=LONG)
    idata, ours = fit(), seconds(fit, 5)
    effective, (run, theirs) = srgp.diagnose(idata).ess_bulk, in_jags(data, noise, LONG)
    gap = run.draws["ln_alpha"].mean() - float(idata.posterior["ln_alpha"].mean())
    if abs(gap) > 0.2 * run.draws["ln_alpha"].std():
        raise RuntimeError(f"JAGS and srgp disagree on ln α by {gap:.2f}.")
    rates = effective / ours, theirs / run.seconds
    whole = in_turns(
        *(["-c", code.format(file=file, noise=noise)] for code in (ANSWER, JAGS_ANSWER)), repeats=3
    )
    alone = in_jags(data, noise)[0].seconds
    return [
        Row(
            f"Ricker, {noise}: effective draws a second over JAGS's",
            rates[0] / rates[1],
            1,
            True,
            f"{rates[0]:,.0f} against {rates[1]:,.0f}",
        ),
        Row(
            f"Ricker, {noise}: a checked first answer, over JAGS's from Python",
            whole[0] / whole[1],
            1,
            False,
            f"{whole[0]:.1f} s against {whole[1]:.1f} s, of which JAGS itself is {alone:.2f} s",
        ),
    ]


def main() -> None:
    data, fit = (
        srgp.datasets.myers()[STOCK],
        ["-m", "srgp_pymc", "fit", f"myers:{STOCK}", "--seed", "1"],
    )
    with tempfile.TemporaryDirectory() as folder:
        three = [
            word for m in ("conditional_gp", "ricker", "beverton_holt") for word in ("--model", m)
        ]
        three += ["--noise", "ar1", "--out", folder, "--overwrite"]
        imports, one, several = in_turns(["-c", "import pymc, nutpie, arviz"], fit, fit + three)
        rows = [
            Row(
                f"{what}, over the imports",
                time / imports,
                target,
                False,
                f"{time:.1f} s against {imports:.1f} s",
            )
            for what, time, target in [
                ("`srgp fit` on one stock", one, 1.5),
                ("Three AR(1) models with `--out`", several, 3.5),
            ]
        ]
        data.to_frame().to_csv(file := f"{folder}/stock.csv", index=False)
        if jags.ABSENT:
            print(f"No comparison with JAGS. {jags.ABSENT}")
        else:
            rows += [row for noise in RHO for row in against_jags(data, file, noise)]
    report(rows)


if __name__ == "__main__":
    with collecting():
        main()
