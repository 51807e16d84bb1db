"""The target from runs with fixed ages: in the state-space model, and from their pairs alone.

python models/target/runs.py [STOCKS]
"""

import sys

import pandas as pd

from srgp_pymc.analysis.advice.target import target_of
from srgp_pymc.analysis.productivity_change import productivity_change
from srgp_pymc.data.run.feedback import CURVES, fished_stock
from srgp_pymc.errors import collecting
from srgp_pymc.inference.recommended import TARGET_CURVES, recommended_fit

SEED = 7003
SHORT = {"chains": 1, "tune": 250, "draws": 500}
WAYS = {"one rough sample": SHORT, "each year's own": SHORT | {"pool_repeated_ages": False}}


def shape_of(index: int) -> str:
    return list(CURVES)[index % len(CURVES)]


def scores(index: int) -> list[dict[str, object]]:
    stock = fished_stock(shape_of(index), [SEED, index])
    sources = {way: (stock.runs(fixed_ages=True), settings) for way, settings in WAYS.items()}
    sources["pairs alone"] = stock.table(fixed_ages=True), {"chains": 1}
    rows = []
    for way, (data, settings) in sources.items():
        found = target_of({c: recommended_fit(data, c, **settings) for c in TARGET_CURVES})
        rows.append(
            {
                "way": way,
                "lost": stock.curve.lost(found.target),
                "claimed": 1 - found.expected_share if found.found else 1.0,
                "under half": found.target < stock.curve.s_msy / 2,
            }
        )
    return rows


def false_verdict(index: int) -> bool:
    """Whether a stock whose productivity never changes is told that it has."""
    runs = fished_stock(shape_of(index), [SEED, index], drift=False).runs(fixed_ages=True)
    traces = {curve: recommended_fit(runs, curve, **SHORT) for curve in TARGET_CURVES}
    return productivity_change(traces).verdict in ("low", "high")


def main(stocks: int) -> None:
    with collecting():
        table = pd.DataFrame([row for index in range(stocks) for row in scores(index)])
        print(table.groupby("way", sort=False).agg(["mean", "sem"]).round(3), flush=True)
        false = sum(map(false_verdict, range(stocks)))
    print(f"False verdicts on productivity, with one rough sample: {false} of {stocks}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 40)
