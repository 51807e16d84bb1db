"""NUTS through nutpie, on a plan's own density: no PyMC model is built and no graph compiled."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from srgp_pymc.models.plan import AUXILIARY, SAMPLE_DIMS, Plan

type Progress = Callable[[str, int | None, int | None], None]
"""Told the stage ("compiling" or "sampling"), and the steps done and in all, if known."""

_STATS = ["diverging", "logp", "energy", "energy_error", "depth", "maxdepth_reached", "n_steps"]
_STATS += ["step_size", "mean_tree_accept"]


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
    if not (size := plan.start().size):  # all that is free is Gaussian, and is drawn exactly
        posterior = plan.posterior(plan.constrain(np.empty((chains * draws, 0))), chains, rng)
        return plan.assemble(posterior.assign_attrs(method="nuts"))
    if progress:
        progress("compiling", None, None)
    import nutpie

    from srgp_pymc.inference.nutpie_model import POINT, nutpie_model

    model = nutpie_model(plan)

    def report(states: list[Any]) -> None:
        if progress:
            progress("sampling", sum(s.finished_draws for s in states), chains * (draws + tune))

    start = time.perf_counter()
    # Not `mindepth`: it mixes faster in few dimensions, but its draws are too narrow.
    run = nutpie.sample(
        model,
        draws=draws,
        tune=tune,
        chains=chains,
        cores=cores,
        seed=int(rng.integers(2**63)),
        target_accept=target_accept,
        save_warmup=False,
        progress_bar=False,
        progress_callback=report if progress else None,
        blocking=False,
        return_raw_trace=True,
    )
    try:
        values, statistics = run.wait().get_arrow_trace()
    except BaseException:  # left to itself, nutpie answers Ctrl-C with a cut-short trace
        run.cancel()
        raise
    points, filling = np.split(_kept(values, POINT, draws).reshape(chains, draws, -1), [size], -1)
    posterior = plan.posterior(plan.constrain(points.reshape(-1, size)), chains, rng)
    posterior.attrs |= {
        "method": "nuts",
        "inference_library": "nutpie",
        "inference_library_version": nutpie.__version__,
        "sampling_time": time.perf_counter() - start,
        "tuning_steps": tune,
    }
    stats = {name: _kept(statistics, name, draws) for name in _STATS}
    # The PyMC model's density has the auxiliary normals in it, and not the filling.
    stats["logp"] += np.sum(filling**2, axis=-1) / 2
    stats["logp"] -= np.sum(posterior[AUXILIARY].values ** 2 + np.log(2 * np.pi), axis=-1) / 2
    sample_stats = xr.Dataset(
        {name: (SAMPLE_DIMS, column) for name, column in stats.items()},
        {dim: posterior[dim] for dim in SAMPLE_DIMS},
        {"sample_dims": list(SAMPLE_DIMS)},
    )
    return plan.assemble(posterior, sample_stats)


def _kept(chains: list[Any], name: str, draws: int) -> np.ndarray:
    """A column of each chain's Arrow table, after tuning.

    nutpie's own conversion also labels the tuning draws, and takes a fifth of a small fit's time.
    """
    import pyarrow

    columns = [pyarrow.array(chain.column(name))[-draws:] for chain in chains]
    flat = [column.flatten() if hasattr(column, "flatten") else column for column in columns]
    return np.array([column.to_numpy(zero_copy_only=False) for column in flat])
