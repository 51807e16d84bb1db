"""Hartmann's M2 against its dense form: python -m benchmarks.hartmann

Both sides are PyMC's compiled log density and gradient, priors included, with one BLAS thread.
The Fraser rows need the British Columbia data, which are downloaded on first use.
"""

import resource
import sys
from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from threadpoolctl import threadpool_limits

from benchmarks.harness import Row, report, seconds
from srgp_pymc.data import StockData, datasets
from srgp_pymc.models.graph.build import model_of
from srgp_pymc.models.graph.variables import new_model, parameter
from srgp_pymc.models.hartmann import HartmannPlan, plan_hartmann


def shaped_like_the_paper(years: int) -> dict[str, StockData]:
    """Three simulated stocks, one of which spawns every other year."""
    rng, stocks = np.random.default_rng(0), {}
    for name, step in {"chum": 1, "pink": 2, "sockeye": 1}.items():
        year = np.arange(0, years, step)
        s = rng.lognormal(0, 0.6, len(year))
        stocks[name] = StockData(s, s * rng.lognormal(1.5 - 0.6 * s, 0.5), year)
    return stocks


def dense_model(plan: HartmannPlan) -> pm.Model:
    """M2 as one `pm.MvNormal`, with the same priors on all but ρ, which is PyMC's own LKJ."""
    panel, size = plan.panel, len(plan.stocks)
    j, (mean, sd) = panel.stock, plan.likelihood.integrated["ln_alpha"]
    with new_model(plan) as model:
        beta, sigma2, tau2 = (parameter(plan, k, "stock") for k in ("beta", "sigma2", "tau2"))
        rate = parameter(plan, "inverse_length")
        _, rho, _ = pm.LKJCholeskyCov("chol", n=size, eta=1, sd_dist=pm.LogNormal.dist(shape=size))
        between = (pt.sqrt(pt.outer(tau2, tau2)) * rho)[j][:, j]
        in_time = pt.exp(-rate * np.abs(panel.year[:, None] - panel.year))
        cov = between * in_time + (j[:, None] == j) * sd[j] ** 2 + pt.diag(sigma2[j])
        pm.MvNormal("y", mean[j] - beta[j] * panel.s, cov, observed=panel.y)
    return model


def gradient_seconds(model: pm.Model, calls: int) -> float:
    function: Any = model.logp_dlogp_function(ravel_inputs=True)
    function.set_extra_values({})
    size = sum(np.size(value) for value in model.initial_point().values())
    point = np.random.default_rng(0).normal(-0.5, 0.1, size)
    assert np.isfinite(function(point)[0])
    return seconds(lambda: [function(point) for _ in range(calls)], repeats=7) / calls


def peak_gigabytes() -> float:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9


def main() -> None:
    small, long = (plan_hartmann(shaped_like_the_paper(n), variant="M2") for n in (51, 510))
    fraser = plan_hartmann(datasets.bc_salmon(subset="fraser_sockeye"), variant="M2")
    ours = {plan: gradient_seconds(model_of(plan), 200) for plan in (small, long, fraser)}
    memory, rows = peak_gigabytes(), []
    for plan, target, calls in [(small, 3, 50), (fraser, 20, 2)]:
        dense = gradient_seconds(dense_model(plan), calls)
        what = f"M2 gradient, times faster than dense: {len(plan.stocks)} stocks, "
        detail = f"{ours[plan] * 1e6:,.0f} µs against {dense * 1e6:,.0f} µs"
        rows.append(
            Row(f"{what}{len(plan.panel.y)} points", dense / ours[plan], target, True, detail)
        )
    detail = f"{ours[long] * 1e6:,.0f} µs at 510 years"
    rows.append(
        Row("M2 gradient, cost of ten times the years", ours[long] / ours[small], 12, False, detail)
    )
    rows.append(
        Row("M2, peak memory in GB", memory, 2, False, "compiling and evaluating all three")
    )
    report(rows)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
