"""The cost of the stocks' profile likelihoods, against the hierarchical model that uses them.

Needs the Myers data. Each side is timed on its second run, when compiled code is on disk.
"""

import numpy as np
import pymc as pm

import srgp_pymc as srgp
from benchmarks.harness import Row, report, seconds
from srgp_pymc.errors import collecting
from srgp_pymc.models.liermann.likelihoods import QLikelihoods

ORDERS = ("Salmoniformes", "Gadiformes", "Clupeiformes", "Pleuronectiformes")


def profile_seconds(stocks: dict[str, srgp.StockData], copies: int) -> float:
    """Each copy is in units of its own, so none is served from memory."""
    units = 1 + np.random.default_rng().random(copies)
    fresh = {
        f"{name} {unit}": stock.replace(recruits=stock.recruits * unit)
        for name, stock in stocks.items()
        for unit in units
    }
    return seconds(lambda: QLikelihoods.of(fresh, "profile"))


def main() -> None:
    stocks = {k: s for k, s in srgp.datasets.myers().items() if s.group in ORDERS and len(s) >= 15}

    def sample(draws: int = 1000) -> None:
        with collecting(), srgp.make_liermann(stocks):
            pm.sample(draws, tune=draws, chains=4, random_seed=1, progressbar=False, quiet=True)

    sample(draws=20)
    model = seconds(sample)
    once = float(np.median([profile_seconds(stocks, 1) for _ in range(3)]))
    tenfold = profile_seconds(stocks, 10)
    report(
        [
            Row(
                f"Profiles of {len(stocks)} series, over compiling and sampling the model",
                once / model,
                1,
                False,
                f"{once:.2f} s against {model:.1f} s",
            ),
            Row("Profiles of ten times the stocks", tenfold / once, 11, False, f"{tenfold:.1f} s"),
        ]
    )


if __name__ == "__main__":
    main()
