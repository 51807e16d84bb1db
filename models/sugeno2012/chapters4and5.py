"""Chapters 4 and 5 on the Myers database: annual reproductive rates, and Allee effects."""

import argparse
import warnings

import numpy as np
import pandas as pd
from design import PRIORS, print_table
from joblib import Parallel, delayed
from scipy import stats

import srgp_pymc as srgp
from srgp_pymc.data import datasets
from srgp_pymc.inference.quadrature import integrate
from srgp_pymc.models.registry import plan_for

# Chapter 4, Table 1: series, then the percentage with 1 < α < 7 by the GP, Ricker, Beverton-Holt.
SPECIES = {
    "Alosa pseudoharengus": (5, 40, 80, 40),
    "Clupea harengus": (16, 69, 69, 6),
    "Gadus morhua": (24, 63, 67, 0),
    "Melanogrammus aeglefinus": (11, 91, 91, 0),
    "Merlangius merlangus": (6, 50, 50, 0),
    "Pollachius virens": (5, 80, 100, 0),
    "Solea solea": (5, 40, 60, 0),
    "Pleuronectes platessa": (5, 80, 80, 0),
    "Oncorhynchus keta": (7, 71, 71, 0),
    "Oncorhynchus gorbuscha": (51, 82, 88, 4),
    "Oncorhynchus nerka": (49, 73, 67, 0),
    "Oncorhynchus tshawytscha": (7, 43, 43, 0),
}
# The same table's last row: the percentage below 1, between 1 and 7, and above 7.
GP_SHARES = (13.26, 64.77, 21.97)
SHARES = {
    "preset": GP_SHARES,
    "default": GP_SHARES,
    "ricker": (13.26, 70.45, 16.29),
    "beverton_holt": (0.76, 2.65, 96.59),
}
# Chapter 5, Table 1: series flagged, of 264.
FLAGGED = {"pi_preset": 9, "pi_default": 9, "saila_lorda": 3, "sigmoid_beverton_holt": 4}
# Chapter 5, Table 2: π and the two tests. The ids are matched by species, place and length.
POPULATIONS = {
    "HERRGB2": ("Herring, Georges Bank", 0.68, "N Y"),
    "HERRIspr": ("Herring, Iceland spring", 0.67, "Y Y"),
    "COD3M3": ("Cod, 'Newfoundland'", 0.92, "Y N"),
    "WHITNS2": ("Whiting, North Sea", 0.84, "N N"),
    "BLUEFISH": ("Bluefish", 0.52, "N N"),
    "BIGEYEATLANTIC": ("Bigeye tuna, West Atlantic", 0.32, "N N"),
    "RPORGYNC": ("Red porgy", 0.87, "N N"),
    "SABLEFUSAMODEL2": ("Sablefish, West Coast", 0.47, "N N"),
    "PINKBC23": ("Pink salmon, Burke", 0.68, "N N"),
    "PINKBC12": ("Pink salmon, Kitimat", 0.00, "N Y"),
    "PINKUTK3": ("Pink salmon, Utka", 0.00, "Y N"),
    "SOCKADAM": ("Sockeye, Adams", 0.00, "N Y"),
}


def mode(draws: np.ndarray) -> float:
    """The thesis reports the posterior mode: here, the peak of a kernel density."""
    points = np.linspace(*np.quantile(draws, [0.05, 0.95]), 100)
    return float(points[stats.gaussian_kde(draws)(points).argmax()])


def analyse(data: srgp.StockData, seed: int) -> dict[str, object]:
    """One series' π and tests, and its annual ln α where that is defined."""
    row: dict[str, object] = {"species": data.species, "n": len(data)}
    row["far"] = data.origin_caveat is not None
    with warnings.catch_warnings(action="ignore", category=srgp.SrgpWarning):
        row |= srgp.depensation_tests(data)["detected"].to_dict()
        for label, priors in PRIORS.items():
            row[f"pi_{label}"] = integrate(plan_for("unconditional_gp", data, priors)).pi
        if not data.semelparous and data.natural_mortality is None:
            return row
        annual = 0.0 if data.semelparous else np.log(-np.expm1(-data.natural_mortality))
        for label, priors in PRIORS.items():
            trace = srgp.fit(data, "conditional_gp", "quadrature", priors, seed, chains=2)
            row[label] = mode(trace["posterior"]["ln_alpha"].values.ravel()) + annual
        for curve in ("ricker", "beverton_holt"):
            fit = srgp.fit_mle(data, curve)
            row[curve] = np.log(fit.params["alpha"] * data.spr0) + annual
            row[f"{curve}_boundary"] = fit.on_boundary
    return row


def shares(ln_alpha: pd.Series) -> np.ndarray:
    return 100 * np.histogram(ln_alpha, [-np.inf, 0, np.log(7), np.inf])[0] / len(ln_alpha)


def slashed(values: object) -> str:
    return " / ".join(f"{value:.0f}" for value in np.ravel(values))


def chapter4(table: pd.DataFrame) -> None:
    rows = [
        [k, slashed(thesis), slashed(shares(table[k])), f"{table[k].corr(table['ricker']):.2f}"]
        for k, thesis in SHARES.items()
    ]
    title = f"Percentage of {len(table)} series with annual α below 1 / from 1 to 7 / above 7"
    print_table(title, ["Estimate", "Thesis", "Here", "Correlation with Ricker"], rows)
    print(f"\nBeverton-Holt fits on a boundary: {table['beverton_holt_boundary'].sum()}")
    rows = []
    for species, (count, *thesis) in SPECIES.items():
        own = table[table["species"] == species]
        here = slashed([shares(own[k])[1] for k in SHARES])
        rows.append([f"*{species}*", count, slashed(thesis), len(own), here])
    header = ["Species", "Thesis: series", "GP / Ricker / BH"]
    header += ["Here: series", "preset / default / Ricker / BH"]
    print_table("Percentage with annual α from 1 to 7", header, rows)


def chapter5(table: pd.DataFrame) -> None:
    rows, near = [], table[~table["far"]]
    for column, count in FLAGGED.items():
        counts = [(count, 264), *(((t[column] > 0.25).sum(), len(t)) for t in (table, near))]
        rows.append([column, *(f"{k} of {n} ({k / n:.1%})" for k, n in counts)])
    print_table("Series flagged", ["By", "Thesis", "Here", "Here, near the origin"], rows)
    rows = []
    for key, (name, pi, tests) in POPULATIONS.items():
        own = table.loc[key]
        here = " ".join("NY"[int(own[test])] for test in ("saila_lorda", "sigmoid_beverton_holt"))
        pis = (f"{own[f'pi_{label}']:.3f}" for label in PRIORS)
        rows.append([name, key, own["n"], f"{pi:.2f}", *pis, tests, here])
    header = ["Population", "Id", "n", "π: thesis", "preset", "default", "Tests: thesis", "here"]
    print_table("The thesis's populations", header, rows)


def main() -> None:
    flags = argparse.ArgumentParser(description=__doc__)
    flags.add_argument("--workers", type=int, default=1)
    flags.add_argument("--seed", type=int, default=2012)
    flags.add_argument("--csv", help="also write each series' results to this file")
    args = flags.parse_args()
    stocks = {key: data for key, data in datasets.myers().items() if data.spr0 is not None}
    rows = Parallel(args.workers)(delayed(analyse)(data, args.seed) for data in stocks.values())
    table = pd.DataFrame(rows, index=list(stocks))
    if args.csv:
        table.to_csv(args.csv)
    chapter4(table.dropna(subset="ricker"))
    chapter5(table)


if __name__ == "__main__":
    main()
