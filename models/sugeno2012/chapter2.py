"""Chapter 2, Tables 1 and 2: bias and posterior variance of ln α in simulated series.

The thesis has 500 replicates a cell (--replicates 500).
"""

import warnings
from functools import partial
from typing import Any

import numpy as np
from design import PRIORS, estimates, parser, print_table, study

import srgp_pymc as srgp
from srgp_pymc.inference.quadrature import integrate
from srgp_pymc.models.registry import plan_for

GPS: dict[str, tuple[str, dict[str, Any]]] = {
    "lnS": ("unconditional_gp", {"mean": "constant", "log_spawners": True}),
    "S": ("unconditional_gp", {"mean": "constant"}),
    "constant": ("conditional_gp", {"mean": "constant"}),
    "linear": ("conditional_gp", {}),
}
# Each generator's true ln α; the depensatory curve has none, and the thesis takes f(0.01).
TRUTH = {"sugeno_ricker": np.log(4), "sugeno_beverton_holt": np.log(4), "sugeno_strong": -2.1845}
# Bias and variance as the thesis prints them.
THESIS = {
    "sugeno_ricker": {
        "lnS": (-1.0021, 1.1300),
        "S": (-1.0000, 1.1301),
        "constant": (-0.5116, 0.3666),
        "linear": (0.0002, 0.3534),
        "Beverton-Holt": (0.5943, 0.7774),
        "Ricker": (-0.0010, 0.1315),
    },
    "sugeno_beverton_holt": {
        "lnS": (-1.1672, 1.0042),
        "S": (-1.1657, 1.0073),
        "constant": (-0.7768, 0.3085),
        "linear": (-0.3659, 0.3500),
        "Beverton-Holt": (0.0605, 0.6171),
        "Ricker": (-0.4680, 0.1324),
    },
    "sugeno_strong": {"linear": (2.5427, 0.3912), "Ricker": (2.8836, 0.1395)},
}
HEADER = ["Model", "Bias: thesis", "preset", "default", "Variance: thesis", "preset", "default"]


def measure(model: str, truth: float, data: srgp.StockData) -> list[float]:
    """The error of the posterior mean under each prior set, then the posterior variances."""
    if model == "Beverton-Holt":
        with warnings.catch_warnings(action="ignore", category=srgp.SrgpWarning):
            seed = int(1e6 * data.spawners[0])
            trace = srgp.fit(data, "beverton_holt", seed=seed, chains=2, cores=1, progress=False)
        draws = trace["posterior"]["ln_alpha"].values
        moments = [(draws.mean(), draws.std())] * 2
    elif model == "Ricker":  # as with Beverton-Holt, the prior sets differ only in the GP's priors
        fit = integrate(plan_for("ricker", data))
        moments = [(fit.ln_alpha, fit.ln_alpha_sd)] * 2
    else:
        name, options = GPS[model]
        fits = [integrate(plan_for(name, data, priors, **options)) for priors in PRIORS.values()]
        moments = [(fit.ln_alpha, fit.ln_alpha_sd) for fit in fits]
    return [mean - truth for mean, _ in moments] + [sd**2 for _, sd in moments]


def row(model: str, thesis: tuple[float, float], results: np.ndarray) -> list[str]:
    found = estimates(results)
    return [model, f"{thesis[0]:.3f}", *found[:2], f"{thesis[1]:.3f}", *found[2:]]


def main() -> None:
    flags = parser(__doc__)
    flags.add_argument("--nuts-replicates", type=int, default=10, help="for Beverton-Holt")
    args = flags.parse_args()
    results = {}
    for generator, published in THESIS.items():
        for model in published:
            replicates = args.nuts_replicates if model == "Beverton-Holt" else args.replicates
            work = partial(measure, model, TRUTH[generator])
            results[generator, model] = study(generator, work, replicates, args.seed, args.workers)
        rows = [row(m, figures, results[generator, m]) for m, figures in published.items()]
        print_table(generator, HEADER, rows)

    both = ("sugeno_ricker", "sugeno_beverton_holt")
    rows = [
        row(
            model,
            np.mean([THESIS[generator][model] for generator in both], axis=0),
            np.concatenate([results[generator, model] for generator in both]),
        )
        for model in THESIS[both[0]]
    ]
    print_table("Ricker and Beverton-Holt data together", HEADER, rows)


if __name__ == "__main__":
    main()
