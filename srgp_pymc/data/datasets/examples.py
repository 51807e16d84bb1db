"""Simulated stocks that ship with the package, from the repository's data/simulate_examples.py."""

from importlib.resources import files

import pandas as pd

from srgp_pymc.data.stock import StockData


def example() -> StockData:
    """One simulated stock: 36 years of collapse and recovery, with a covariate `temperature`.

    Returns
    -------
    StockData
        Its true curve is Ricker's, with ln α = 1.2 and no Allee effect.
    """
    (stock,) = _load("simulated_stock.csv").values()
    return stock


def example_stocks() -> dict[str, StockData]:
    """Twelve simulated stocks, six in each of two groups, all with `spr0`.

    Returns
    -------
    dict of StockData
        By name. The `salmon` share 40 years and have Ricker curves whose productivities drift
        together. The `groundfish` have 16 to 36 years and sigmoid Beverton-Holt curves, some
        depensatory.
    """
    return _load("simulated_stocks.csv")


def _load(file: str) -> dict[str, StockData]:
    with (files(__package__) / "simulated" / file).open("rb") as stream:
        table = pd.read_csv(stream)
    stocks = {}
    for name, rows in table.groupby("stock", sort=False):
        first = rows.iloc[0]
        salmon = first.get("group") == "salmon"
        stocks[str(name)] = StockData(
            rows["spawners"],
            rows["recruits"],
            rows["year"],
            name=str(name),
            spr0=first["spr0"],
            natural_mortality=None if salmon else first["natural_mortality"],
            group=first.get("group"),
            covariates=rows[["temperature"]],
            semelparous=salmon,
            spawner_units="fish" if salmon else "tonnes",
            recruit_units="fish" if salmon else "thousands",
        )
    return stocks
