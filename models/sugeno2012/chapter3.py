"""Chapter 3, Table 2: error rates of π > 0.25 and of the two likelihood-ratio tests.

The thesis has 500 replicates a cell (--replicates 500).
"""

import warnings

import numpy as np
from design import LEAST_SPAWNERS, NOISES, PRIORS, estimates, parser, print_table, study

import srgp_pymc as srgp
from srgp_pymc.inference.quadrature import integrate
from srgp_pymc.models.registry import plan_for

GENERATORS = {"No effect": "sugeno_ricker", "Mild": "sugeno_mild", "Strong": "sugeno_strong"}
# The thesis's error rates for π, Saila-Lorda and sigmoid Beverton-Holt.
THESIS = {
    "No effect": (0.0265, 0.0284, 0.0416),
    "Mild": (0.8572, 0.8508, 0.8580),
    "Strong": (0.5832, 0.7021, 0.7301),
    "Average": (0.4890, 0.5271, 0.5432),
}


def detections(data: srgp.StockData) -> list[float]:
    """Whether π under each prior set, and each test, flags depensation."""
    pis = [integrate(plan_for("unconditional_gp", data, p)).pi for p in PRIORS.values()]
    with warnings.catch_warnings(action="ignore", category=srgp.SrgpWarning):
        return [pi > 0.25 for pi in pis] + list(srgp.depensation_tests(data)["detected"])


def main() -> None:
    args = parser(__doc__).parse_args()
    flagged = {
        effect: study(generator, detections, args.replicates, args.seed, args.workers)
        for effect, generator in GENERATORS.items()
    }
    errors = {k: v if k == "No effect" else 1 - v for k, v in flagged.items()}
    errors["Average"] = np.concatenate(list(errors.values()))
    rows = []
    for effect, (pi, saila_lorda, sigmoid) in THESIS.items():
        found = estimates(errors[effect])
        rows.append([effect, pi, *found[:2], saila_lorda, found[2], sigmoid, found[3]])
    header = ["Data", "π: thesis", "preset", "default", "SL: thesis", "here", "SBH: thesis", "here"]
    print_table("Error rates", header, rows)

    rows = []
    for effect, results in flagged.items():
        rates = results.reshape(len(NOISES), len(LEAST_SPAWNERS), -1, 4).mean(axis=(0, 2))
        rows.append([effect, *(f"{rate[0]:.2f} / {rate[1]:.2f}" for rate in rates)])
    header = ["Least spawners", *map(str, LEAST_SPAWNERS)]
    print_table("Share with π > 0.25, preset / default", header, rows)


if __name__ == "__main__":
    main()
