"""The Schnute GP under NUTS on every Myers series, and its time beside the conditional GP's.

python models/schnute_gp/convergence.py
"""

import time

import srgp_pymc as srgp
from srgp_pymc.errors import collecting

TIMED_EVERY = 8


def timed(stock: srgp.StockData, model: str) -> tuple[srgp.Diagnosis, float]:
    start = time.process_time()
    idata = srgp.fit(stock, model, seed=1, cores=1, progress=False)
    return srgp.diagnose(idata), time.process_time() - start


if __name__ == "__main__":
    stocks, failed, ours, theirs = list(srgp.datasets.myers().values()), 0, 0.0, 0.0
    with collecting():
        timed(stocks[0], "schnute_gp"), timed(stocks[0], "conditional_gp")
        for index, stock in enumerate(stocks):
            found, seconds = timed(stock, "schnute_gp")
            if not found.ok:
                failed += 1
                print(stock.name, len(stock), repr(found).splitlines()[0], flush=True)
            if index % TIMED_EVERY == 0:
                ours, theirs = ours + seconds, theirs + timed(stock, "conditional_gp")[1]
    print(f"Converged on {len(stocks) - failed} of {len(stocks)} series.")
    print(f"CPU time on every {TIMED_EVERY}th: {ours / theirs:.2f} times the conditional GP's.")
