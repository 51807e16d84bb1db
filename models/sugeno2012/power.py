"""Whether the p-value of `allee_power` is calibrated, on the thesis's series with no effect."""

import warnings

from design import LEAST_SPAWNERS, NOISES, estimates, parser, print_table, study

import srgp_pymc as srgp


def alarms(data: srgp.StockData) -> list[bool]:
    """Whether π, and whether its p-value, flags the series."""
    with warnings.catch_warnings(action="ignore", category=srgp.SrgpWarning):
        # With 19 simulated series, p ≤ 0.05 is a test whose nominal level is exactly 5%.
        seed = int(1e6 * data.spawners[0])
        found = srgp.allee_power(data, replicates=19, seed=seed, progress=False)
    return [found.pi > 0.25, found.p_value <= 0.05]


def main() -> None:
    args = parser(__doc__, replicates=20).parse_args()
    results = study("sugeno_ricker", alarms, args.replicates, args.seed, args.workers)
    by_reach = results.reshape(len(NOISES), len(LEAST_SPAWNERS), args.replicates, -1)
    parts = {"0 to 0.136": by_reach[:, :3], "0.204 to 0.34": by_reach[:, 3:], "all": by_reach}
    rows = [[k, *estimates(v.reshape(-1, args.replicates, 2))] for k, v in parts.items()]
    print_table("False alarms", ["Least spawners", "π > 0.25", "p ≤ 0.05"], rows)


if __name__ == "__main__":
    main()
