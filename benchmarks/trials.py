"""The prediction test and the decision test, on your own stocks and models or on ours.

python -m benchmarks.trials [FILE] [--model NAME[:NOISE]]... [--only prediction|decision]

Without FILE the stocks are the half of the Myers and British Columbia series that played no part
in choosing the Schnute GP's priors. FILE is anything that `srgp.read_stocks` reads unaided; for
other tables call `srgp.prediction_test` yourself.
"""

import argparse

import pandas as pd

import srgp_pymc as srgp
from benchmarks.stocks import halves
from srgp_pymc.errors import collecting

FORMULAS = [
    f"{m}:{noise}" for m in ("ricker", "beverton_holt") for noise in ("iid", "ar1", "drift")
]
MODELS = ["schnute_gp", *FORMULAS, "conditional_gp"]
FEWEST = (0.08, 0.35)  # of the unfished level: a stock once depleted, and one that never was


def prediction(scores: pd.DataFrame) -> pd.DataFrame:
    """CRPS by split and in all, its gap to the first model's with its error, and coverage."""
    crps, coverage = (scores[name].unstack("split", sort=False) for name in ("crps", "coverage"))
    by_stock = crps.mean(axis=1).unstack("model", sort=False)
    gap = by_stock.sub(by_stock.iloc[:, 0], axis=0)
    table = crps.groupby("model", sort=False).mean()
    table = table.assign(all=by_stock.mean(), gap=gap.mean(), se=gap.sem())
    held = coverage.groupby("model", sort=False).mean()
    return table.assign(coverage=held.mean(axis=1), last=held["last years"])


def decision(losses: pd.DataFrame) -> pd.DataFrame:
    """The mean share of yield lost on each true curve, on all, and on the worst."""
    table = losses["lost"].groupby(["model", "truth"], sort=False).mean().unstack(sort=False)
    se = losses["lost"].groupby(["model", "truth"]).sem().pow(2).groupby("model").sum() ** 0.5
    return table.assign(mean=table.mean(axis=1), se=se / table.shape[1], worst=table.max(axis=1))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?")
    parser.add_argument("--model", action="append", dest="models")
    parser.add_argument("--only", choices=("prediction", "decision"))
    parser.add_argument("--series", type=int, default=40, help="for each true curve")
    parser.add_argument("--workers", type=int, default=2)
    args = parser.parse_args()
    models = {
        label: dict(zip(("model", "noise"), label.split(":"), strict=False))
        for label in args.models or MODELS
    }
    if args.only != "decision":
        stocks = srgp.read_stocks(args.file) if args.file else halves()[1]
        scores = srgp.prediction_test(stocks, models, workers=args.workers)
        count = len(scores.index.unique("stock"))
        print(f"CRPS on {count} stocks\n{prediction(scores).round(4).to_string()}", flush=True)
    for fewest in FEWEST if args.only != "prediction" else ():
        losses = srgp.decision_test(models, series=args.series, fewest=fewest, workers=args.workers)
        print(f"\nYield lost, {args.series} series a curve, with spawners down to {fewest:.0%}")
        print(decision(losses).round(3).to_string(), flush=True)


if __name__ == "__main__":
    with collecting():
        main()
