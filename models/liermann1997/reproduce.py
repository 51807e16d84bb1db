"""Liermann and Hilborn's analysis, on the Myers series of their four orders.

python models/liermann1997/reproduce.py [--draws 1000]
"""

import argparse

import grid
import numpy as np
import pandas as pd
import xarray as xr
from arviz_stats.base import array_stats
from scipy import stats

import srgp_pymc as srgp
from srgp_pymc.data.datasets.download import fetch
from srgp_pymc.data.datasets.myers_database import SOURCE
from srgp_pymc.errors import collecting
from srgp_pymc.models.liermann.likelihoods import Q_GRID
from srgp_pymc.models.liermann.plan import plan_liermann
from srgp_pymc.numerics.liermann.hierarchy import shapes
from srgp_pymc.numerics.liermann.likelihood import Q_LIMIT, Z_LIMIT, log_profile
from srgp_pymc.numerics.liermann.parameters import Q_MAX
from srgp_pymc.numerics.native import Array
from srgp_pymc.report.liermann.plots import group_q_table

ORDERS = ("Salmoniformes", "Gadiformes", "Clupeiformes", "Pleuronectiformes")
type Stocks = dict[str, srgp.StockData]


def one_per_population(stocks: Stocks) -> Stocks:
    """The longest series of each species and area, as the database labels them."""
    labels = pd.read_csv(fetch(SOURCE), usecols=["stockid", "area"], encoding_errors="replace")
    area = dict(zip(labels["stockid"], labels["area"], strict=True))
    by_length = sorted(stocks, key=lambda name: (len(stocks[name]), name))
    longest = {(stocks[name].species, area[name]): name for name in by_length}
    return {name: stocks[name] for name in sorted(longest.values())}


def summary(idata: xr.DataTree) -> pd.DataFrame:
    """The distribution of q for a new stock, from the draws of α and β themselves."""
    result, diagnosis = srgp.depensation(idata), srgp.diagnose(idata)
    beta = stats.beta(idata.posterior["alpha"], idata.posterior["beta"], scale=Q_MAX)
    inner = result["density"].sel(q_grid=slice(0.05, 1.5))
    naive = group_q_table(result)
    table = pd.DataFrame(
        {
            "series": naive["stocks"].to_numpy(),
            "mean": result["q_mean"].mean(("chain", "draw")),
            "mcse": array_stats.mcse(result["q_mean"].transpose("group", ...).values),
            "sd": np.sqrt(beta.var().mean(axis=(0, 1)) + beta.mean().var(axis=(0, 1))),
            "Pr(0.5<q<1.4)": (beta.cdf(1.4) - beta.cdf(0.5)).mean(axis=(0, 1)),
            "Pr(q<1)": result["probability_new"],
            "mode": inner.idxmax("q_grid"),
            "sd of estimates": naive["estimates_sd"].to_numpy(),
            "sd of averaged": naive["averaged_sd"].to_numpy(),
        },
        index=result["group"].values,
    )
    print(f"R-hat {diagnosis.rhat:.3f}, {diagnosis.divergences} divergences")
    return table.loc[list(ORDERS)].round(3)


def moments(weights: Array) -> str:
    """The mean and standard deviation of q for a new stock, from probabilities on the grid."""
    beta = stats.beta(*shapes(*grid.CELLS.T), scale=Q_MAX)
    mean = np.average(beta.mean(), weights=weights)
    variance = np.average(beta.var() + (beta.mean() - mean) ** 2, weights=weights)
    return f"{mean:.3f} ({np.sqrt(variance):.3f})"


def sensitivity(stocks: Stocks) -> pd.DataFrame:
    """On the grid: the default, other hyperpriors, and other limits to the profile."""
    spread = grid.CELLS[:, 1]
    hyperpriors = {
        "default": 1.0,
        "spread ~ HalfNormal(0.2)": stats.halfnorm.pdf(spread, scale=0.2),
        "spread ~ Beta(3, 1)": stats.beta.pdf(spread, 3, 1),
    }
    limits = [(0.99, Q_LIMIT), (1 - 1e-6, Q_LIMIT), (1, Q_LIMIT), (Z_LIMIT, 0), (1, 0)]
    table: dict[str, dict[str, str]] = {}
    for order in ORDERS:
        plan = plan_liermann({name: s for name, s in stocks.items() if s.group == order})
        weights = grid.posterior(plan.likelihoods.rows)
        table[order] = {name: moments(weights * prior) for name, prior in hyperpriors.items()}
        for z, q in limits:
            logs = [
                log_profile(Q_GRID, s.spawners, s.recruits, z_limit=z, q_limit=q)
                for s in plan.used.values()
            ]
            table[order][f"z to {z:g}, q from {q:g}"] = moments(
                grid.posterior(np.exp(np.maximum(logs, -300)))
            )
    return pd.DataFrame(table)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--draws", type=int, default=1000, help="in each of four chains")
    settings = {"model": "liermann", "draws": parser.parse_args().draws, "seed": 1}
    stocks = {k: s for k, s in srgp.datasets.myers().items() if s.group in ORDERS and len(s) >= 15}
    runs = {
        "profile": (stocks, "profile"),
        "profile, one series for each population": (one_per_population(stocks), "profile"),
        "beta": (stocks, "beta"),
        "marginal": (stocks, "marginal"),
    }
    with collecting() as caveats:
        traces = {}
        for title, (chosen, form) in runs.items():
            print(f"\n{title}")
            traces[title] = srgp.fit(chosen, likelihood=form, **settings)
            print(summary(traces[title]).to_string())
        fits = srgp.depensation(traces["beta"])
        print("Misfit of the beta curves:", fits["beta_misfit"].to_series().describe().round(3))
        print("Fits held at a bound:", int(((fits["beta_u"] == 1) | (fits["beta_v"] == 1)).sum()))
        pooled = srgp.fit(stocks, pooled=True, **settings)
        print(srgp.compare({"by order": traces["profile"], "pooled": pooled}).to_string())
    print("\nMean (sd) of q for a new stock\n" + sensitivity(stocks).to_string())
    print("\nCaveats", *dict.fromkeys(caveats), sep="\n- ")


if __name__ == "__main__":
    main()
