"""Write the simulated examples: `python data/simulate_examples.py`.

Each file goes here, for people to open, and into the package, for `datasets.example()` and
`datasets.example_stocks()`. README.md in this folder states the true curves.
"""

from pathlib import Path

import numpy as np
import pandas as pd

HERE = Path(__file__).parent
FOLDERS = (HERE, HERE.parent / "srgp_pymc" / "data" / "datasets" / "simulated")
LAST_YEAR = 2020


def autoregressive(rng: np.random.Generator, n: int, rho: float) -> np.ndarray:
    """A stationary AR(1) series of unit variance."""
    series = rng.normal(size=n)
    for t in range(1, n):
        series[t] = rho * series[t - 1] + np.sqrt(1 - rho**2) * series[t]
    return series


def table(name: str, spawners: np.ndarray, recruits: np.ndarray, **more: object) -> pd.DataFrame:
    years = np.arange(LAST_YEAR - len(spawners), LAST_YEAR) + 1
    counts = {"spawners": spawners.round().astype(int), "recruits": recruits.round().astype(int)}
    return pd.DataFrame({"stock": name, "year": years, **counts, **more})


def one_stock(rng: np.random.Generator) -> pd.DataFrame:
    """A Ricker stock, fished down and then spared. Recruits mature in the next year."""
    n, spr0, mortality = 36, 2.9, 0.3
    temperature = (9 + 0.6 * autoregressive(rng, n, 0.3)).round(2)
    fishing = np.interp(np.arange(n), [0, 8, 17, 20, n], [0.0, 0.5, 1.0, 0.1, 0.05])
    weight = spr0 * (1 - np.exp(-mortality))
    spawners, recruits = np.full(n + 1, 66_000.0), np.empty(n)
    for t in range(n):
        y = 1.2 - spawners[t] / 50_000 - 0.3 * (temperature[t] - 9) + rng.normal(0, 0.35)
        recruits[t] = spawners[t] * np.exp(y) / spr0
        survivors = spawners[t] * np.exp(-mortality) + weight * recruits[t]
        spawners[t + 1] = survivors * np.exp(-0.75 * fishing[t])
    constants = {"spr0": spr0, "natural_mortality": mortality}
    return table("simulated stock", spawners[:n], recruits, temperature=temperature, **constants)


def salmon(rng: np.random.Generator, temperature: np.ndarray) -> list[pd.DataFrame]:
    """Ricker stocks that return at age 4, with productivities that drift together."""
    n = len(temperature)
    shared = autoregressive(rng, n, 0.85)
    tables = []
    for j, capacity in enumerate([20e3, 45e3, 80e3, 150e3, 30e3, 60e3], start=1):
        drift = np.sqrt(0.7) * shared + np.sqrt(0.3) * autoregressive(rng, n, 0.85)
        productivity = rng.normal(1.5, 0.2) + 0.4 * drift
        spawners, recruits = capacity * rng.uniform(0.1, 1.5, n + 4), np.empty(n)
        for t in range(n):
            y = productivity[t] - spawners[t] / capacity + rng.normal(0, 0.3)
            recruits[t] = spawners[t] * np.exp(y)
            spawners[t + 4] = recruits[t] * rng.uniform(0.1, 0.8)
        more = {"temperature": temperature, "group": "salmon", "spr0": 1.0}
        tables.append(table(f"sim-salmon-{j}", spawners[:n], recruits, **more))
    return tables


def groundfish(rng: np.random.Generator, temperature: np.ndarray) -> list[pd.DataFrame]:
    """Declining stocks with R spr0 = 3 K u^d / (1 + u^d), where u = S / K."""
    tables = []
    lengths, shapes = [36, 30, 24, 20, 16, 32], [1.0, 1.0, 1.3, 0.9, 1.6, 2.2]
    for j, (n, d) in enumerate(zip(lengths, shapes, strict=True), start=1):
        half, spr0 = 10_000.0 * j, 2.0 + j / 2
        u = np.geomspace(3.0, 0.12, n) * np.exp(0.2 * autoregressive(rng, n, 0.6))
        recruits = 3 * half * u**d / (1 + u**d) * np.exp(rng.normal(0, 0.4, n)) / spr0
        more = {"temperature": temperature[-n:], "group": "groundfish", "spr0": spr0}
        tables.append(
            table(f"sim-groundfish-{j}", half * u, recruits, **more, natural_mortality=0.2)
        )
    return tables


def simulate() -> dict[str, pd.DataFrame]:
    """The example tables, by file name."""
    single, several = np.random.default_rng(2012).spawn(2)
    temperature = (9 + 0.6 * autoregressive(several, 40, 0.3)).round(2)
    stocks = salmon(several, temperature) + groundfish(several, temperature)
    return {"simulated_stock.csv": one_stock(single), "simulated_stocks.csv": pd.concat(stocks)}


if __name__ == "__main__":
    for file, frame in simulate().items():
        for folder in FOLDERS:
            frame.to_csv(folder / file, index=False, lineterminator="\n")
