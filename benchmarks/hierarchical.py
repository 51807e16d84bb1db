"""The hierarchical GP's cost in the number of stocks. Run ``python -m benchmarks.hierarchical``."""

import numpy as np

import srgp_pymc as srgp
from benchmarks.harness import Row, report, seconds
from srgp_pymc.models.registry import plan_for
from srgp_pymc.numerics import hierarchical
from srgp_pymc.numerics.native import each


def gradient_seconds(count: int) -> float:
    plan = plan_for("hierarchical_gp", {str(j): srgp.simulate(seed=j) for j in range(count)})
    values = {"ln_alpha_mean": 1.4, "ln_alpha_sd": 0.5, "phi": 8.0, "tau2": 1.0, "sigma2": 0.5}
    values |= {"tau2_spread": 1.0, "tau2_offset": 0.0}
    theta = plan.theta({name: np.full(200, value) for name, value in values.items()})
    return (
        seconds(lambda: each(hierarchical.joint, theta, plan.packed, 1 + theta.shape[1]), 5) / 200
    )


if __name__ == "__main__":
    few, many = gradient_seconds(20), gradient_seconds(200)
    detail = f"{many * 1e3:.2f} ms against {few * 1e3:.2f} ms"
    report([Row("Hierarchical GP gradient, 200 stocks over 20", many / few, 12, False, detail)])
