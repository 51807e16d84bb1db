"""All sixteen variants on three Skeena species: python models/hartmann2017/skeena.py"""

import argparse
import time

import srgp_pymc as srgp

CHUM, SOCKEYE, PINK = "Area 04 chum", "Area 04 sockeye", "Area 04 pink (odd)"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cores", type=int)
    parser.add_argument("--checkpoint", help="a folder in which to keep each fit")
    args = parser.parse_args()
    skeena, start = srgp.datasets.bc_salmon(subset="skeena"), time.perf_counter()
    fits = srgp.fit_multispecies(
        {name: skeena[name] for name in (CHUM, SOCKEYE, PINK)},
        absent={CHUM: "unknown", SOCKEYE: "unknown", PINK: "zero"},
        seed=1,
        cores=args.cores,
        checkpoint=args.checkpoint,
    )
    print(f"{time.perf_counter() - start:.0f} s, and {time.process_time():.0f} s of processor time")
    print(
        "| Variant | Probability | Log evidence | Laplace-Metropolis | LOO | R-hat | Divergences |"
    )
    print("|---|---|---|---|---|---|---|")
    for name, row in fits.table.iterrows():
        laplace = srgp.log_evidence(fits.traces[name], "laplace_metropolis").value
        print(
            f"| {name} | {row.probability:.2g} | {row.log_evidence:.2f} ± {row.log_evidence_se:.2f}"
            f" | {laplace:.2f} | {row.elpd:.1f} | {row.r_hat:.3f} | {row.divergences} |"
        )
    print(srgp.plots.correlations_table(fits.traces["M2"]).round(2).to_string())


if __name__ == "__main__":
    main()
