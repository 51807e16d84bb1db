"""The baseline: the conditional GP as one would first write it, with a dense `pm.MvNormal`."""

import numpy as np
import pymc as pm
import pytensor.tensor as pt
import xarray as xr
from threadpoolctl import threadpool_limits

from srgp_pymc import StockData


def textbook_model(data: StockData) -> pm.Model:
    """The same model and priors as `make_conditional_gp`."""
    x, y = data.x, data.y
    r, v = np.ptp(y), y.var(ddof=1)
    with pm.Model() as model:
        ln_alpha = pm.Normal("ln_alpha", 0, 10)
        beta = pm.Normal("beta", 0, 10)
        phi = pm.Gamma("phi", 2, 1 / 4)
        tau2 = pm.Gamma("tau2", 2, 2 / r)
        ln_sigma2 = pm.Uniform("ln_sigma2", np.log(1e-4 * v), np.log(1e2 * v))
        sigma2 = pm.Deterministic("sigma2", pt.exp(ln_sigma2))
        kernel = pt.exp(-phi * (x[:, None] - x) ** 2) - pt.exp(-phi * (x[:, None] ** 2 + x**2))
        pm.MvNormal("y", ln_alpha + beta * x, tau2 * kernel + sigma2 * np.eye(len(x)), observed=y)
    return model


def textbook_fit(data: StockData, seed: int = 1) -> xr.DataTree:
    """Plain `pm.sample` under nutpie, with one BLAS thread: 4 chains of 1,000 after 1,000."""
    with textbook_model(data), threadpool_limits(1, "blas"):
        return pm.sample(
            tune=1000,
            chains=4,
            nuts_sampler="nutpie",
            random_seed=seed,
            quiet=True,
            compute_convergence_checks=False,
        )
