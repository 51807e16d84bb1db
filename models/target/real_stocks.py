"""The target of every British Columbia stock with spr0, and of two with goals in Alaska.

    python models/target/real_stocks.py [--coghill FILE] [--chilkat FILE]

Coghill's brood table is in the GitHub repository NCEAS/sasap-training, and Chilkat's file is that
of models/state_space/chilkat.py.
"""

import argparse
from typing import Any

import pandas as pd
from simulation import assessed

import srgp_pymc as srgp
from srgp_pymc.analysis.advice.current_goal import review_goal
from srgp_pymc.assessment.questions.target import TARGET
from srgp_pymc.assessment.questions.target_checks import untried_harvest_rate
from srgp_pymc.errors import collecting


def advice(stock: srgp.StockData) -> dict[str, Any]:
    found, trust, _ = assessed(stock)
    names = ("target", "lower", "upper", "limit", "expected_share", "chance", "harvest_rate")
    return {name: getattr(found, name) for name in names} | {
        "on record": found.highest_harvest_rate,
        "let grow": found.let_grow,
        "trust": trust,
    }


def british_columbia() -> None:
    stocks = {name: stock for name, stock in srgp.datasets.bc_salmon().items() if stock.spr0}
    table = pd.DataFrame.from_dict({name: advice(s) for name, s in stocks.items()}, "index")
    table["untried"] = table["harvest_rate"] > table["on record"]
    print(table.round(3).to_csv(), pd.crosstab(table["untried"], table["trust"]), sep="\n")
    untried = table[table["untried"]]
    named = untried.apply(lambda r: f"{r.name} {r.harvest_rate:.0%} ({r['on record']:.0%})", axis=1)
    far = untried["harvest_rate"] - untried["on record"] > untried_harvest_rate.threshold
    for (is_far, trust), names in named.groupby([far, untried["trust"]]):
        print("Far above" if is_far else "Above", trust, len(names), "; ".join(names), sep=" | ")


def beside_goal(data: Any, low: float, high: float) -> None:
    found, trust, study = assessed(data)
    print(found, found.by_curve, f"Trust: {trust}", study.finding(TARGET).classical, sep="\n")
    print(review_goal(found, low, high), end="\n\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--coghill")
    parser.add_argument("--chilkat")
    args = parser.parse_args()
    with collecting():
        if args.coghill:
            finished = srgp.read_stock(args.coghill, spr0=1, semelparous=True, years=(None, 2009))
            beside_goal(finished, 20_000, 60_000)
        if args.chilkat:
            indices = ["weir", "mark_recapture"]
            run = srgp.read_run(args.chilkat, escapement="sonar", indices=indices)
            beside_goal(run, 70_000, 150_000)
        british_columbia()


if __name__ == "__main__":
    main()
