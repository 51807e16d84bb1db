"""An EqSim-sized projection, against one fit of the textbook model under `pm.sample`.

1,000 draws of a GP's curve by 200 years by 40 values of F, on a simulated stock with eight ages
and ten years of invented biology. The memory is the whole process's peak, before PyMC is loaded.
"""

import resource
import sys

import numpy as np
import pandas as pd

import srgp_pymc as srgp
from benchmarks.harness import Row, report, seconds
from srgp_pymc.errors import collecting


def invented_biology(spr0: float) -> srgp.Biology:
    rng, age = np.random.default_rng(0), np.tile(np.arange(3, 11), 10)
    table = pd.DataFrame({"year": np.repeat(np.arange(2001, 2011), 8), "age": age, "M": 0.2})
    table["maturity"] = 1 / (1 + np.exp(2 * (5 - age)))
    table["stock_wt"] = 0.2 * age**1.4 * rng.lognormal(0, 0.1, len(age))
    table["selectivity"] = rng.lognormal(0, 0.2, len(age)) / (1 + np.exp(2 * (3.5 - age)))
    return srgp.read_biology(table, scale=spr0 / srgp.read_biology(table).spr0)


def main() -> None:
    data = srgp.datasets.example()
    idata = srgp.fit(data, method="quadrature", draws=250, seed=1)
    settings = {"biology": invented_biology(data.spr0), "error": 0.24, "error_rho": 0.42}

    def scan() -> None:
        with collecting():
            srgp.long_run(srgp.project(idata, np.linspace(0, 1.2, 40), years=200, **settings))

    projection = seconds(scan, repeats=3)
    unit = 1 if sys.platform == "darwin" else 1024
    gigabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9

    from benchmarks.textbook import textbook_fit

    textbook_fit(data)
    textbook = seconds(lambda: textbook_fit(data))
    what, detail = (
        "1,000 draws by 200 years by 40 F",
        f"{projection:.1f} s against {textbook:.1f} s",
    )
    report(
        [
            Row(f"{what}: time over one textbook fit", projection / textbook, 1, False, detail),
            Row(f"{what}: peak memory, GB", gigabytes, 1, False),
        ]
    )


if __name__ == "__main__":
    main()
