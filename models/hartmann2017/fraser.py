"""M2 on the 17 Fraser sockeye stocks: python models/hartmann2017/fraser.py"""

import argparse

import numpy as np

import srgp_pymc as srgp


def interval(draws: np.ndarray) -> str:
    return "{:.2f} ({:.2f} to {:.2f})".format(*np.quantile(draws, [0.5, 0.025, 0.975]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cores", type=int)
    parser.add_argument("--trace", help="a file in which to keep the trace")
    args = parser.parse_args()
    stocks = srgp.datasets.bc_salmon(subset="fraser_sockeye")
    idata = srgp.fit(stocks, "hartmann", variant="M2", seed=1, cores=args.cores)
    if args.trace:
        srgp.save(idata, args.trace)

    print(f"{len(stocks)} stocks, {sum(map(len, stocks.values()))} points")
    print(srgp.diagnose(idata))
    pairs = srgp.correlations(idata)["rho"].values[..., *np.triu_indices(len(stocks), 1)]
    positive = np.sum(np.quantile(pairs, 0.025, axis=(0, 1)) > 0)
    a = srgp.productivity(idata)["a"].mean("stock")
    early, late = (a.sel(year=slice(*span)).mean("year") for span in [(1960, 1989), (2000, 2005)])
    print("Mean correlation of the pairs:", interval(pairs.mean(axis=-1)))
    print(f"Pairs whose 95% interval is above zero: {positive} of {pairs.shape[-1]}")
    print("Length scale in years:", interval(1 / idata["posterior"]["inverse_length"].values))
    print("Mean a(t), 2000-2005 less 1960-1989:", interval((late - early).values))


if __name__ == "__main__":
    main()
