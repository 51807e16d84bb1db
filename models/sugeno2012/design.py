"""The thesis's simulation design, and the tables in which the scripts report on it."""

import argparse
from collections.abc import Callable, Sequence
from itertools import product

import numpy as np
from joblib import Parallel, delayed

import srgp_pymc as srgp

# The thesis gives these ranges but not its grid within them.
NOISES = (0.1, 0.4, 0.7, 1.0)
LEAST_SPAWNERS = (0.0, 0.068, 0.136, 0.204, 0.272, 0.34)
CELLS = list(product(NOISES, LEAST_SPAWNERS))
PRIORS = {"preset": "sugeno2012_tables", "default": None}

type Measure = Callable[[srgp.StockData], Sequence[float]]


def parser(description: str | None, replicates: int = 100) -> argparse.ArgumentParser:
    """The flags that the simulation studies share."""
    flags = argparse.ArgumentParser(description=description)
    flags.add_argument("--replicates", type=int, default=replicates, help="default: %(default)s")
    flags.add_argument("--workers", type=int, default=1, help="processes; results do not change")
    flags.add_argument("--seed", type=int, default=2012)
    return flags


def study(generator: str, measure: Measure, replicates: int, seed: int, workers: int) -> np.ndarray:
    """`measure` of each simulated series, of shape (cells, replicates, results).

    A series depends only on the seed, generator, cell and replicate, so all models meet the same.
    """

    def cell(index: int) -> list[Sequence[float]]:
        sigma2, s_min = CELLS[index]
        streams = np.random.SeedSequence([seed, index, *generator.encode()]).spawn(replicates)
        return [
            measure(srgp.simulate(generator, sigma2=sigma2, s_min=s_min, seed=stream))
            for stream in streams
        ]

    return np.array(Parallel(workers)(delayed(cell)(i) for i in range(len(CELLS))), dtype=float)


def estimates(results: np.ndarray, digits: int = 3) -> list[str]:
    """Each result's mean over cells and replicates, with its Monte Carlo error within cells."""
    cells, replicates, _ = results.shape
    errors = np.sqrt(results.var(axis=1, ddof=1).sum(axis=0) / replicates) / cells
    means = results.mean(axis=(0, 1))
    return [f"{m:.{digits}f} ± {e:.{digits}f}" for m, e in zip(means, errors, strict=True)]


def print_table(title: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """A Markdown table."""
    lines = [header, ["---"] * len(header), *rows]
    print(f"\n{title}\n")
    print("\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines), flush=True)
