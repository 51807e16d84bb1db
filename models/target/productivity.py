"""How often the verdict on productivity is false, and how often it finds a real change.

python models/target/productivity.py [STOCKS]
"""

import sys
from itertools import product

import pandas as pd

from srgp_pymc.analysis.productivity_change import productivity_change
from srgp_pymc.data.run.feedback import CURVES, fished_stock
from srgp_pymc.errors import collecting
from srgp_pymc.inference.recommended import TARGET_CURVES, recommended_fit

SEED = 7002
CHANGES = {"none": 1.0, "to a half": 0.5, "to a quarter": 0.25, "doubled": 2.0}
"""Of the last ten broods' recruits. Productivity does not drift otherwise."""


def verdict(index: int, change: float, fixed_ages: bool) -> str:
    shape = list(CURVES)[index % len(CURVES)]
    stock = fished_stock(shape, [SEED, index], drift=False, change=change)
    table = stock.table(fixed_ages=fixed_ages)
    traces = {curve: recommended_fit(table, curve, chains=1) for curve in TARGET_CURVES}
    return productivity_change(traces).verdict


def main(stocks: int) -> None:
    with collecting():
        rows = [
            (name, "fixed" if fixed else "true", verdict(index, change, fixed))
            for (name, change), fixed in product(CHANGES.items(), (False, True))
            for index in range(stocks if change == 1 else stocks // 3)
        ]
    table = pd.DataFrame(rows, columns=["change", "ages", "verdict"])
    print(f"Shares of {stocks} stocks with no change, and of {stocks // 3} with each change:")
    shares = table.groupby(["change", "ages"], sort=False)["verdict"].value_counts(normalize=True)
    print(shares.unstack(fill_value=0, sort=False).round(3))


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 300)
