"""NUTS through nutpie, on a plan's own density: no PyMC model is built and no graph compiled."""

import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from srgp_pymc.models.plan import AUXILIARY, SAMPLE_DIMS, Plan
from srgp_pymc.numerics.failures import require_room, stops_on_failure

type Progress = Callable[[str, int | None, int | None], None]
"""Told the stage ("compiling" or "sampling"), and the steps done and in all, if known."""

_IMPORT_BYTES = 500_000_000  # Room for nutpie and the libraries that it loads.


@stops_on_failure
def fit_nuts(
    plan: Plan,
    *,
    draws: int,
    tune: int,
    chains: int,
    cores: int | None,
    target_accept: float,
    rng: np.random.Generator,
    progress: Progress | None,
) -> xr.DataTree:
    """Sample the plan's posterior, and return the whole trace."""
    if "nutpie._lib" not in sys.modules:
        require_room(_IMPORT_BYTES)
    if not (size := plan.start().size):  # all that is free is Gaussian, and is drawn exactly
        posterior = plan.posterior(plan.constrain(np.empty((chains * draws, 0))), chains, rng)
        return plan.assemble(posterior.assign_attrs(method="nuts"))
    if progress:
        progress("compiling", None, None)
    from srgp_pymc.inference.nutpie_model import NutpieModel, nutpie_version

    model = NutpieModel(plan)

    def report(states: list[Any]) -> None:
        if progress:
            progress("sampling", sum(s.finished_draws for s in states), chains * (draws + tune))

    start = time.perf_counter()
    # nutpie's `mindepth` would mix faster in few dimensions, but it makes the draws too narrow.
    padded, stats = model.sample(
        draws=draws,
        tune=tune,
        chains=chains,
        cores=cores,
        seed=int(rng.integers(2**63)),
        target_accept=target_accept,
        progress_callback=report if progress else None,
    )
    points, filling = np.split(padded, [size], -1)
    posterior = plan.posterior(plan.constrain(points.reshape(-1, size)), chains, rng)
    posterior.attrs |= {
        "method": "nuts",
        "inference_library": "nutpie",
        "inference_library_version": nutpie_version(),
        "sampling_time": time.perf_counter() - start,
        "tuning_steps": tune,
    }
    # The PyMC model's density has the auxiliary normals in it, and not the filling.
    stats["logp"] += np.sum(filling**2, axis=-1) / 2
    stats["logp"] -= np.sum(posterior[AUXILIARY].values ** 2 + np.log(2 * np.pi), axis=-1) / 2
    sample_stats = xr.Dataset(
        {name: (SAMPLE_DIMS, column) for name, column in stats.items()},
        {dim: posterior[dim] for dim in SAMPLE_DIMS},
        {"sample_dims": list(SAMPLE_DIMS)},
    )
    return plan.assemble(posterior, sample_stats)
