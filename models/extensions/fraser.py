"""One-year-ahead forecasts of the 17 Fraser sockeye stocks, each refitted every year.

python models/extensions/fraser.py [--first-year 1992]
"""

import argparse

import srgp_pymc as srgp

MODELS = {
    "Ricker": {"model": "ricker"},
    "Ricker, AR(1)": {"model": "ricker", "noise": "ar1"},
    "Conditional GP": {"model": "conditional_gp"},
    "Conditional GP, AR(1)": {"model": "conditional_gp", "noise": "ar1"},
    "M1": {"model": "hartmann", "variant": "M1"},
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-year", type=int, default=1992)
    stocks = srgp.datasets.bc_salmon(subset="fraser_sockeye")
    first = parser.parse_args().first_year
    scores = srgp.leave_future_out(stocks, MODELS, first_year=first, seed=1, chains=2)
    print(scores)
    by_stock = scores.pointwise.pivot_table("log_score", "stock", "model", aggfunc="sum")
    print("Stocks on which each model is best:", by_stock.idxmax(axis=1).value_counts().to_dict())
